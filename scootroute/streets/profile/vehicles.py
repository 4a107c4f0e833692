"""What differs between vehicles, as tables. docs/driving-rules.md states the same in words."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from scootroute.streets.osm.tags import MOTORWAYS, STREETS


@dataclass(frozen=True)
class Size:
    height: float  # metres
    width: float
    length: float
    weight: float  # tonnes, fully laden


@dataclass(frozen=True)
class VehicleProfile:
    name: str
    size: Size
    modes: tuple[str, ...]  # the access keys that speak of it, the most general first
    ways: frozenset[str]  # open unless a tag closes them
    ways_by_leave: frozenset[str]  # closed unless a tag for one of its modes opens them
    barred_by: Mapping[str, str]  # tags that close any way
    barriers: frozenset[str]  # that it passes
    contraflow: frozenset[tuple[str, str]]  # tags that lift a one-way
    limits: Mapping[str, float]  # km/h on each class of way where none is mapped
    top_speed: float
    pace: float  # its average on ordinary streets, as a share of the limit
    fast_pace: float  # on motorways and trunk roads
    turn_seconds: tuple[float, float, float]  # a right angle with the traffic, one across it, and turning round
    stop_seconds: float
    is_in_traffic: bool

    def sized(self, **measures: float | None) -> "VehicleProfile":
        size = replace(self.size, **{name: value for name, value in measures.items() if value is not None})
        is_lorry = "goods" in self.modes and size.weight > HEAVIEST_VAN
        return replace(self, size=size, modes=self.modes + ("hgv",) * is_lorry)


HEAVIEST_VAN = 3.5
GATES = frozenset(
    {"gate", "lift_gate", "swing_gate", "sliding_gate", "sliding_beam", "bump_gate", "hampshire_gate", "toll_booth"}
    | {"border_control", "cattle_grid", "entrance", "arch", "sally_port", "height_restrictor", "no"}
)
MOTOR_LIMITS = {
    **{"motorway": 100, "trunk": 70, "primary": 50, "secondary": 50, "tertiary": 40},
    **{"motorway_link": 60, "trunk_link": 50, "primary_link": 40, "secondary_link": 40, "tertiary_link": 30},
    **{"unclassified": 35, "residential": 30, "road": 30, "living_street": 15, "service": 15},
    **{"busway": 30, "track": 15, "pedestrian": 8, "cycleway": 10, "path": 8, "footway": 8, "bridleway": 8},
}
VAN = VehicleProfile(
    name="van",
    size=Size(height=2.6, width=2.0, length=6.0, weight=HEAVIEST_VAN),
    modes=("access", "vehicle", "motor_vehicle", "motorcar", "goods"),
    ways=frozenset(STREETS),
    ways_by_leave=frozenset(MOTOR_LIMITS).difference(STREETS),
    barred_by={},
    barriers=GATES,
    contraflow=frozenset(),
    limits=MOTOR_LIMITS,
    top_speed=110,
    pace=0.7,
    fast_pace=0.85,
    turn_seconds=(2.0, 6.0, 25.0),
    stop_seconds=90.0,
    is_in_traffic=True,
)
CAR = replace(
    VAN,
    name="car",
    size=Size(height=1.6, width=1.8, length=4.5, weight=2.0),
    modes=VAN.modes[:-1],
    turn_seconds=(1.5, 5.0, 15.0),
    stop_seconds=60.0,
)
CARGO_BIKE = VehicleProfile(
    name="cargo-bike",
    size=Size(height=1.9, width=0.9, length=2.6, weight=0.3),
    modes=("access", "vehicle", "bicycle", "cargo_bike"),
    ways=frozenset(STREETS) - MOTORWAYS | {"cycleway", "path", "track"},
    ways_by_leave=frozenset({"pedestrian", "footway", "bridleway", "busway"}),
    barred_by={"motorroad": "yes"},
    barriers=GATES | {"bollard", "block", "planter", "bus_trap", "sump_buster"},
    contraflow=frozenset(
        {
            (f"cycleway{side}", value)
            for side in ("", ":left", ":right", ":both")
            for value in ("opposite", "opposite_lane", "opposite_track", "opposite_share_busway")
        }
        | {(f"cycleway:{side}:oneway", value) for side in ("left", "right") for value in ("-1", "no")}
    ),
    limits={
        **dict.fromkeys((*STREETS, "cycleway", "busway"), 22),
        **{"living_street": 15, "service": 18, "track": 14, "path": 14, "pedestrian": 8, "footway": 8, "bridleway": 8},
    },
    top_speed=22,
    pace=0.8,
    fast_pace=0.8,
    turn_seconds=(0.5, 4.0, 6.0),
    stop_seconds=20.0,
    is_in_traffic=False,
)
VEHICLE_PROFILES = {vehicle.name: vehicle for vehicle in (VAN, CAR, CARGO_BIKE)}
