"""The settings of `snap` and `plan`, as they are stored in scooters.json and plan.json, each with its option.

The order of the fields is the order of the stored keys, so a new field goes last. Its annotation says what a stored
file may hold, and its option says what a user may type. The only other edit that a new setting needs is its type for
Python callers, in `api/keyword_types.py`.
"""

from dataclasses import dataclass
from typing import Annotated, Any

from msgspec import Meta

from scootroute.model.choices import MAX_VANS, OBJECTIVES, VehicleName
from scootroute.model.fields import MAX_COUNT, Amount, Area, Count, Number, omitted
from scootroute.model.local_clock import LocalClock
from scootroute.model.option import IGNORED_BY_INSTANCES, REFUSED_BY_INSTANCES, Group, Option, excluded_without, setting
from scootroute.model.option_types import (
    FACTOR,
    KILOMETRES,
    METRES,
    PERCENT,
    TONNES,
    AreaFile,
    Choice,
    Date,
    Duration,
    Flag,
    Integer,
    Measure,
    Text,
    TimeOfDay,
    TimeZone,
)
from scootroute.model.tasks import TaskKind

MAX_SETTING = 10**9
Whole = Annotated[int, Meta(ge=0, le=MAX_SETTING)]
Quantity = Whole | Annotated[float, Meta(ge=0, le=MAX_SETTING)]

BATTERY_THRESHOLD = Measure(PERCENT, 0, 101)  # 101 takes in a full battery
WALK_LENGTH = Measure(METRES, 0, 100_000)
SERVICE_TIME = Duration(doubtful_up_to=5, likely_unit="minutes")
SHIFT_LENGTH = Duration(doubtful_up_to=24, likely_unit="hours")


def _column(name: str, help_text: str) -> Any:
    return setting(Option(name, Text("NAME"), help_text, group=Group.COLUMNS))


@dataclass(frozen=True)
class ReadSettings:
    """What the user has said about a source's layout. It is stored, so that a fresh feed is read in the same way."""

    lat_column: str | None = _column("lat-column", "The column of latitudes.")
    lon_column: str | None = _column("lon-column", "The column of longitudes.")
    position_column: str | None = _column("position-column", "One column that holds both.")
    id_column: str | None = _column("id-column", "The column of ids.")
    battery_column: str | None = _column("battery-column", "The column of battery levels.")
    type_column: str | None = _column("type-column", "The column of vehicle types.")
    time_column: str | None = _column(
        "time-column", "In a log, the column that says which row is newest; none keeps all."
    )
    records: str | None = setting(
        Option(
            "records", Text("PATH"), "In JSON, the list that holds the vehicles; several as a,b.", group=Group.READING
        )
    )
    decimal_mark: str | None = setting(
        Option(
            "decimal-mark",
            Choice(["point", "comma"]),
            "Whether 1.200 or 1,200 is under two.",
            default_text="told from the data",
            group=Group.READING,
        )
    )
    battery_scale: str | None = setting(
        Option(
            "battery-scale",
            Choice(["percent", "fraction"]),
            "Whether a full battery is 100 or 1.",
            default_text="told from the data",
            group=Group.READING,
            listed_before="type-column",
        )
    )
    encoding: str | None = setting(
        Option("encoding", Text("NAME"), "A text file's encoding, such as cp1251.", group=Group.READING)
    )
    crs: str | None = setting(
        Option(
            "crs", Text("CODE"), "The coordinate system, such as EPSG:25832, if a file names none.", group=Group.READING
        )
    )
    swap_lat_lon: bool = setting(
        Option(
            "swap-lat-lon", Flag(), "Read latitude as longitude, and the reverse.", default=False, group=Group.READING
        ),
        omitted=True,
    )
    task_column: str | None = _column("task-column", "The column that says collect, swap or inspect.")
    ready_column: str | None = _column("ready-column", "The column that says when work may begin.")
    due_column: str | None = _column("due-column", "The column of deadlines.")


def _target_column(name: str, help_text: str) -> Any:
    exclusion = excluded_without("targets")
    return setting(Option(name, Text("NAME"), help_text, group=Group.SWAPS_AND_TARGETS, exclusion=exclusion))


@dataclass(frozen=True)
class TargetColumns:
    """The columns that the user has named in a table of targets. They are stored for a fresh table in a replan."""

    target_column: str | None = _target_column("target-column", "The column of the numbers wanted.")
    capacity_column: str | None = _target_column("capacity-column", "The column of the targets' capacities.")
    count_column: str | None = _target_column("count-column", "The column of the numbers there now; none ignores it.")


@dataclass(frozen=True)
class SnapSettings:
    """Which scooters need work, and how their stops are chosen. Lengths are metres, and battery levels percent."""

    max_walk: Amount = setting(
        Option(
            "max-walk", WALK_LENGTH, "Skip scooters farther than this from a street.", default=150, group=Group.WALKS
        )
    )
    gather: Amount = setting(
        Option(
            "gather",
            WALK_LENGTH,
            "Serve scooters within this walk from one stop; try 50.",
            default=0,
            group=Group.WALKS,
        )
    )
    battery_below: Number | None = setting(
        Option("battery-below", BATTERY_THRESHOLD, "Only scooters with less battery than this.", group=Group.FILTERS)
    )
    all_disabled: bool = setting(
        Option(
            "all-disabled",
            Flag(),
            "Collect disabled scooters whatever their battery.",
            default=False,
            group=Group.FILTERS,
        )
    )
    operators: tuple[str, ...] = setting(
        Option("operator", Text("NAME"), "Only this operator's; may repeat.", repeats=True, group=Group.FILTERS)
    )
    vehicle_types: tuple[str, ...] = setting(
        Option(
            "vehicle-type",
            Text("TYPE"),
            "scooter (default), bicycle, moped, car, other or all; may repeat.",
            repeats=True,
            group=Group.FILTERS,
        )
    )
    within: Area | None = setting(Option("within", AreaFile(), "Only work inside this area.", group=Group.FILTERS))
    walks: str = setting(
        Option(
            "walks",
            Choice(["paths", "straight"]),
            "Walk by mapped paths, or in straight lines.",
            default="paths",
            group=Group.WALKS,
        )
    )
    swap_below: Number | None = setting(
        Option(
            "swap-below",
            BATTERY_THRESHOLD,
            "Swap batteries under this on the spot, and collect broken scooters.",
            group=Group.SWAPS_AND_TARGETS,
        )
    )
    rebalances: bool = omitted(False)
    reading: ReadSettings = omitted(ReadSettings())
    target_columns: TargetColumns = omitted(TargetColumns())

    @property
    def has_thresholds(self) -> bool:
        return self.battery_below is not None or self.swap_below is not None


@dataclass(frozen=True)
class PlanSettings:
    """What the user has said about the night. Lengths of time are seconds, and lengths are metres."""

    objective: str = setting(
        Option(
            "objective",
            Choice(OBJECTIVES),
            "Least driving, by distance or time; least paid work; or earliest finish.",
            default="distance",
            exclusion=REFUSED_BY_INSTANCES,
        )
    )
    full_trips: bool = setting(
        Option(
            "full-trips", Flag(negatable=True), "Every trip but one holds exactly k.", default=False, group=Group.TRIPS
        )
    )
    u_turns: bool = setting(
        Option(
            "u-turns",
            Flag(negatable=True),
            "Allow turning round at a stop on a minor street.",
            default=True,
            group=Group.STREETS,
            exclusion=IGNORED_BY_INSTANCES,
        )
    )
    start: str = setting(
        Option(
            "start",
            TimeOfDay(),
            "When the vans leave.",
            default="22:00",
            group=Group.TIMES,
            in_van_table=True,
            exclusion=IGNORED_BY_INSTANCES,
        )
    )
    # Where the option is not given, `plan` stores the vehicle profile's own time.
    stop_time: Quantity = setting(
        Option(
            "stop-time",
            SERVICE_TIME,
            "Time to park and pull out.",
            default_text="90s for a van",
            group=Group.TIMES,
            exclusion=IGNORED_BY_INSTANCES,
        ),
        stored_default=90.0,
    )
    scooter_time: Quantity = setting(
        Option(
            "scooter-time",
            SERVICE_TIME,
            "Time to load a scooter, without the walk.",
            default="60s",
            group=Group.TIMES,
            exclusion=IGNORED_BY_INSTANCES,
        )
    )
    unload_time: Quantity = setting(
        Option(
            "unload-time",
            Duration(doubtful_up_to=120, likely_unit="minutes"),
            "Time to empty the van.",
            default="15m",
            group=Group.TIMES,
            exclusion=IGNORED_BY_INSTANCES,
        )
    )
    vans: Count | None = setting(
        Option("vans", Integer(1, MAX_VANS), "Vans to share the work.", default_text="1, or as many as --shift needs")
    )
    shift: Quantity | None = setting(
        Option(
            "shift",
            SHIFT_LENGTH,
            "How long a van may work, such as 6h.",
            in_van_table=True,
            exclusion=REFUSED_BY_INSTANCES,
        )
    )
    max_trips: Whole | None = setting(
        Option("max-trips", Integer(1, MAX_COUNT), "The most trips a van makes.", group=Group.TRIPS)
    )
    value: str | None = setting(
        Option(
            "value",
            Text("COLUMN"),
            "If not all fit, prefer high numbers here, or `battery` for the emptiest.",
            group=Group.TRIPS,
            exclusion=REFUSED_BY_INSTANCES,
        )
    )
    whole_piles: bool = setting(
        Option(
            "whole-piles",
            Flag(negatable=True),
            "Never share a pile between trips.",
            default=False,
            group=Group.TRIPS,
            listed_before="max-trips",
        ),
        omitted=True,
    )
    vehicle: str = setting(
        Option(
            "vehicle",
            Choice(VehicleName),
            "What does the driving.",
            default=VehicleName.VAN.value,
            group=Group.STREETS,
            in_van_table=True,
            exclusion=REFUSED_BY_INSTANCES,
        ),
        omitted=True,
    )
    # These four are the vehicle profile's own unless given.
    height: Quantity | None = setting(
        Option(
            "height",
            Measure(METRES, 0.01, 5),
            "The vehicle's, if it is not the usual.",
            group=Group.STREETS,
            exclusion=IGNORED_BY_INSTANCES,
        )
    )
    width: Quantity | None = setting(
        Option("width", Measure(METRES, 0.01, 3), "Likewise.", group=Group.STREETS, exclusion=IGNORED_BY_INSTANCES)
    )
    length: Quantity | None = setting(
        Option("length", Measure(METRES, 0.01, 20), "Likewise.", group=Group.STREETS, exclusion=IGNORED_BY_INSTANCES)
    )
    weight: Quantity | None = setting(
        Option(
            "weight",
            Measure(TONNES, 0.01, 44),
            "Likewise, fully laden.",
            group=Group.STREETS,
            exclusion=IGNORED_BY_INSTANCES,
        )
    )
    # `plan` stores the date that it has assumed. A plan of an earlier release may have none.
    date: str | None = setting(
        Option(
            "date",
            Date(),
            "The day the shift starts.",
            default_text="when --start next occurs",
            group=Group.TIMES,
            listed_before="stop-time",
            exclusion=REFUSED_BY_INSTANCES,
        )
    )
    avoid: Area | None = setting(
        Option(
            "avoid",
            AreaFile(),
            "Keep off the streets in this area.",
            group=Group.STREETS,
            exclusion=REFUSED_BY_INSTANCES,
        )
    )
    traffic: Quantity | None = setting(
        Option(
            "traffic",
            Measure(FACTOR, 0.1, 10),
            "How much longer driving takes than at night.",
            default_text="by the hour",
            group=Group.STREETS,
            exclusion=REFUSED_BY_INSTANCES,
        )
    )
    batteries: Whole | None = setting(
        Option(
            "batteries",
            Integer(0, MAX_COUNT),
            "Charged batteries a van holds.",
            default_text="40 for a van, if any are swapped",
            group=Group.SWAPS_AND_TARGETS,
            in_van_table=True,
            exclusion=REFUSED_BY_INSTANCES,
        )
    )
    swap_time: Quantity = setting(
        Option(
            "swap-time",
            SERVICE_TIME,
            "Time to swap a battery, without the walk.",
            default="45s",
            group=Group.TIMES,
            listed_before="unload-time",
            exclusion=IGNORED_BY_INSTANCES,
        ),
        omitted=True,
    )
    stock: Whole = setting(
        Option(
            "stock",
            Integer(0, MAX_SETTING),
            "Charged scooters at the depot, to put out at targets.",
            default=0,
            group=Group.SWAPS_AND_TARGETS,
            exclusion=REFUSED_BY_INSTANCES,
        ),
        omitted=True,
    )
    break_time: Quantity | None = setting(
        Option(
            "break",
            Duration(doubtful_up_to=120, likely_unit="minutes", zero_is_none=True),
            "One break around the middle of each shift, in a wait if there is one.",
            group=Group.TIMES,
            listed_before="start",
            python_name="break_time",
            exclusion=REFUSED_BY_INSTANCES,
        )
    )
    max_distance: Quantity | None = setting(
        Option(
            "max-distance",
            Measure(KILOMETRES, 0.1, 10_000),
            "The most that a van drives in the whole night, such as an electric van's range.",
            group=Group.TRIPS,
            in_van_table=True,
            exclusion=REFUSED_BY_INSTANCES,
        )
    )
    inspect_time: Quantity = setting(
        Option(
            "inspect-time",
            SERVICE_TIME,
            "Time to inspect a scooter, without the walk.",
            default="5m",
            group=Group.TIMES,
            listed_before="unload-time",
            exclusion=IGNORED_BY_INSTANCES,
        ),
        omitted=True,
    )
    # `plan` stores the map's zone if none is given. A plan of an earlier release has none.
    timezone: str | None = setting(
        Option(
            "timezone",
            TimeZone(),
            "The time zone of all times, such as Europe/Oslo.",
            default_text="the map's",
            group=Group.TIMES,
            listed_before="stop-time",
            exclusion=REFUSED_BY_INSTANCES,
        )
    )

    @property
    def clock(self) -> LocalClock:
        """The night's clock, which converts between elapsed seconds and local times."""
        return LocalClock(self.start, self.date, self.timezone)

    clear_surplus: bool = setting(
        Option(
            "clear-surplus",
            Flag(negatable=True),
            "Bring the spare scooters that no target needs to the depot.",
            default=False,
            group=Group.SWAPS_AND_TARGETS,
            exclusion=REFUSED_BY_INSTANCES,
        ),
        omitted=True,
    )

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
