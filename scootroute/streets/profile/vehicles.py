"""What differs between vehicles, as tables. docs/driving-rules.md states the same in words."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from scootroute.model.choices import VehicleName
from scootroute.streets.osm.tags import MOTORWAYS, STREETS


@dataclass(frozen=True)
class Size:
    """A vehicle's measures, for the limits on ways and barriers."""

    height: float  # metres
    width: float
    length: float
    weight: float  # tonnes, fully laden


class TurnSeconds(NamedTuple):
    """The time that a vehicle takes to turn. The first two are for a right angle."""

    with_traffic: float
    across_traffic: float
    u_turn: float


@dataclass(frozen=True)
class VehicleProfile:
    """Where one kind of vehicle may drive, and how fast."""

    name: str
    size: Size
    modes: tuple[str, ...]  # the OSM access keys that apply to it, the most general first
    open_highways: frozenset[str]  # open unless a tag closes them
    highways_by_permission: frozenset[str]  # closed unless a tag for one of its modes opens them
    closing_tags: Mapping[str, str]  # tags that close any way
    passable_barriers: frozenset[str]
    contraflow_tags: frozenset[tuple[str, str]]  # tags that lift a one-way
    default_limits_kmh: Mapping[str, float]  # on each class of way where no limit is mapped
    top_speed_kmh: float
    share_of_limit: float  # its average speed on ordinary streets, as a share of the limit
    fast_road_share_of_limit: float  # on motorways and trunk roads
    turn_seconds: TurnSeconds
    stop_seconds: float  # to park
    is_in_traffic: bool  # whether traffic slows it by day

    def sized(self, **measures: float | None) -> "VehicleProfile":
        """Copy the profile with other measures, ignoring any that are None. A heavy van also obeys `hgv` tags."""
        size = replace(self.size, **{name: value for name, value in measures.items() if value is not None})
        is_lorry = "goods" in self.modes and size.weight > MAX_VAN_TONNES
        modes = (*self.modes, "hgv") if is_lorry else self.modes
        return replace(self, size=size, modes=modes)


MAX_VAN_TONNES = 3.5
GATES = frozenset(
    {"gate", "lift_gate", "swing_gate", "sliding_gate", "sliding_beam", "bump_gate", "hampshire_gate", "toll_booth"}
    | {"border_control", "cattle_grid", "entrance", "arch", "sally_port", "height_restrictor", "no"}
)
MOTOR_LIMITS_KMH = {
    **{"motorway": 100, "trunk": 70, "primary": 50, "secondary": 50, "tertiary": 40},
    **{"motorway_link": 60, "trunk_link": 50, "primary_link": 40, "secondary_link": 40, "tertiary_link": 30},
    **{"unclassified": 35, "residential": 30, "road": 30, "living_street": 15, "service": 15},
    **{"busway": 30, "track": 15, "pedestrian": 8, "cycleway": 10, "path": 8, "footway": 8, "bridleway": 8},
}
VAN = VehicleProfile(
    name=VehicleName.VAN.value,
    size=Size(height=2.6, width=2.0, length=6.0, weight=MAX_VAN_TONNES),
    modes=("access", "vehicle", "motor_vehicle", "motorcar", "goods"),
    open_highways=frozenset(STREETS),
    highways_by_permission=frozenset(MOTOR_LIMITS_KMH).difference(STREETS),
    closing_tags={},
    passable_barriers=GATES,
    contraflow_tags=frozenset(),
    default_limits_kmh=MOTOR_LIMITS_KMH,
    top_speed_kmh=110,
    share_of_limit=0.7,
    fast_road_share_of_limit=0.85,
    turn_seconds=TurnSeconds(with_traffic=2.0, across_traffic=6.0, u_turn=25.0),
    stop_seconds=90.0,
    is_in_traffic=True,
)
CAR = replace(
    VAN,
    name=VehicleName.CAR.value,
    size=Size(height=1.6, width=1.8, length=4.5, weight=2.0),
    modes=("access", "vehicle", "motor_vehicle", "motorcar"),
    turn_seconds=TurnSeconds(with_traffic=1.5, across_traffic=5.0, u_turn=15.0),
    stop_seconds=60.0,
)
CARGO_BIKE = VehicleProfile(
    name=VehicleName.CARGO_BIKE.value,
    size=Size(height=1.9, width=0.9, length=2.6, weight=0.3),
    modes=("access", "vehicle", "bicycle", "cargo_bike"),
    open_highways=(frozenset(STREETS) - MOTORWAYS) | {"cycleway", "path", "track"},
    highways_by_permission=frozenset({"pedestrian", "footway", "bridleway", "busway"}),
    closing_tags={"motorroad": "yes"},
    passable_barriers=GATES | {"bollard", "block", "planter", "bus_trap", "sump_buster"},
    contraflow_tags=frozenset(
        {
            (f"cycleway{side}", value)
            for side in ("", ":left", ":right", ":both")
            for value in ("opposite", "opposite_lane", "opposite_track", "opposite_share_busway")
        }
        | {(f"cycleway:{side}:oneway", value) for side in ("left", "right") for value in ("-1", "no")}
    ),
    default_limits_kmh={
        **dict.fromkeys((*STREETS, "cycleway", "busway"), 22),
        **{"living_street": 15, "service": 18, "track": 14, "path": 14, "pedestrian": 8, "footway": 8, "bridleway": 8},
    },
    top_speed_kmh=22,
    share_of_limit=0.8,
    fast_road_share_of_limit=0.8,
    turn_seconds=TurnSeconds(with_traffic=0.5, across_traffic=4.0, u_turn=6.0),
    stop_seconds=20.0,
    is_in_traffic=False,
)
VEHICLE_PROFILES = {vehicle.name: vehicle for vehicle in (VAN, CAR, CARGO_BIKE)}
