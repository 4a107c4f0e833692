"""The settings of `snap` and `plan`, as they are stored in scooters.json and plan.json."""

from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta

from scootroute.model.fields import Amount, Area, Count, Number, omitted
from scootroute.model.tasks import TaskKind

OBJECTIVES = ("distance", "time", "work", "finish")
MAX_SETTING = 10**9
Whole = Annotated[int, Meta(ge=0, le=MAX_SETTING)]
Quantity = Whole | Annotated[float, Meta(ge=0, le=MAX_SETTING)]


@dataclass(frozen=True)
class ReadSettings:
    """What the user has said about a source's layout. It is stored, so that a fresh feed is read in the same way."""

    lat_column: str | None = None
    lon_column: str | None = None
    position_column: str | None = None
    id_column: str | None = None
    battery_column: str | None = None
    type_column: str | None = None
    time_column: str | None = None
    records: str | None = None  # which list of a JSON document
    decimal_mark: str | None = None  # point or comma
    battery_scale: str | None = None  # percent or fraction
    encoding: str | None = None
    crs: str | None = None
    swap_lat_lon: bool = omitted(False)


@dataclass(frozen=True)
class SnapSettings:
    """Which scooters need work, and how their stops are chosen. Lengths are metres, and battery levels percent."""

    max_walk: Amount = 150.0
    gather: Amount = 0.0
    battery_below: Number | None = None
    all_disabled: bool = False
    operators: tuple[str, ...] = ()
    vehicle_types: tuple[str, ...] = ()
    within: Area | None = None
    walks: str = "paths"
    swap_below: Number | None = None
    rebalances: bool = omitted(False)
    reading: ReadSettings = omitted(ReadSettings())

    @property
    def has_thresholds(self) -> bool:
        return self.battery_below is not None or self.swap_below is not None


@dataclass(frozen=True)
class PlanSettings:
    """What the user has said about the night. Lengths of time are seconds."""

    objective: str = "distance"
    full_trips: bool = False
    u_turns: bool = True
    start: str = "22:00"
    stop_time: Quantity = 90.0
    scooter_time: Quantity = 60.0
    unload_time: Quantity = 900.0
    vans: Count | None = None
    shift: Quantity | None = None
    max_trips: Whole | None = None
    value: str | None = None
    whole_piles: bool = omitted(False)
    vehicle: str = omitted("van")
    height: Quantity | None = None  # these four are the vehicle profile's own unless given
    width: Quantity | None = None
    length: Quantity | None = None
    weight: Quantity | None = None
    date: str | None = None  # None if nothing depends on the date
    avoid: Area | None = None
    traffic: Quantity | None = None  # None goes by the hour
    batteries: Whole | None = None
    swap_time: Quantity = omitted(45.0)
    stock: Whole = omitted(0)
    break_time: Quantity | None = None

    @property
    def chooses_parking(self) -> bool:
        """Whether the objective counts walks, so that the solver may choose among several stops for a scooter."""
        return self.objective in ("work", "finish")

    @property
    def routed_by(self) -> str:
        """What the way between two stops minimises: "distance" or "time"."""
        return "distance" if self.objective == "distance" else "time"

    @property
    def service_seconds(self) -> dict[TaskKind, float]:
        """The time that one scooter takes for each kind of task, without the walk."""
        return {kind: getattr(self, kind.effects.time_setting) for kind in TaskKind}
