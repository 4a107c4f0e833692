"""Targets: places, such as docking stations, that should have a number of scooters in the morning."""

from dataclasses import dataclass
from typing import ClassVar

from scootroute.model.fields import Area, Count, Latitude, Longitude, Number, Point, omitted
from scootroute.model.tasks import TaskKind


@dataclass(frozen=True, slots=True)
class TargetKey:
    """Names a target among sites. A scooter may have the same id."""

    id: str


@dataclass(frozen=True)
class Target:
    """A target, with the number of rideable scooters that it has before and after a plan.

    A target counts the scooters within its `radius` or its `zone`. A *station* has neither, and a stated count.
    """

    id: str
    lat: Latitude
    lon: Longitude
    target: Count  # the number wanted
    radius: Number | None = None  # metres
    before: Count = 0
    after: int = 0
    name: str | None = None
    ready: str | None = None  # as for a scooter
    due: str | None = None
    numbers: dict[str, Number] | None = None
    walk: Number | None = None  # metres from the stop at which a plan serves it
    zone: Area | None = None
    limit: Count | None = None  # the most rideable scooters that it can hold: those present, and one for each free dock
    is_renting: bool = omitted(True)  # if not, vans leave it alone
    is_returning: bool = omitted(True)  # if not, nothing is put down there
    type_ids: tuple[str, ...] = omitted(())  # the feed's vehicle types that a station counts; empty for all
    is_virtual: bool = omitted(False)  # a station with no docks
    to_collect: tuple[str, ...] = omitted(())  # flat scooters that a station's source counts, and `before` does not
    ridden_away: Count = omitted(0)  # what a fresh feed lacks of tonight's drops, even with `before` lowered to 0
    reason: str | None = None  # why a plan leaves it short; see `skip_reasons.py`

    @property
    def is_station(self) -> bool:
        return self.radius is None and self.zone is None

    @property
    def is_open(self) -> bool:
        """Whether scooters may be put down here."""
        return self.is_renting and self.is_returning

    @property
    def shortage(self) -> int:
        """The number of scooters to put down: those that the target lacks before the plan, and can take."""
        if not self.is_open:
            return 0
        attainable = self.target if self.limit is None else min(self.target, self.limit)
        return max(0, attainable - self.before)

    @property
    def surplus(self) -> int:
        """The number of scooters that the target can spare before the plan."""
        return max(0, self.before - self.target) if self.is_renting else 0

    @property
    def is_met(self) -> bool:
        """Whether the plan leaves the wanted number. A station must not have more, since riders need its free docks."""
        return self.after == self.target if self.is_station else self.after >= self.target

    def count_with(self, gain: int) -> int:
        """The count once vans have put down `gain` scooters more than they have taken."""
        return max(0, self.before + gain - self.ridden_away)


@dataclass(frozen=True, slots=True)
class PlacedTarget:
    """A target with the stop from which scooters are put down for it. Only planning uses this; it is not stored."""

    task: ClassVar[TaskKind] = TaskKind.DROP
    required: ClassVar[bool] = False

    target: Target
    node: int
    walk: float  # metres, one way
    walk_path: list[Point] | None = None
    detour: bool = False

    @property
    def key(self) -> TargetKey:
        return TargetKey(self.target.id)

    @property
    def id(self) -> str:
        return self.target.id

    @property
    def lat(self) -> float:
        return self.target.lat

    @property
    def lon(self) -> float:
        return self.target.lon

    @property
    def ready(self) -> str | None:
        return self.target.ready

    @property
    def due(self) -> str | None:
        return self.target.due

    @property
    def numbers(self) -> dict[str, float] | None:
        return self.target.numbers
