"""Scooters attached to the streets. These classes are the layout of scooters.json."""

from dataclasses import dataclass

from scootroute.geo import Polygons
from scootroute.schema import omitted

# Reasons for skipping that mean the user did not ask for the scooter.
FILTERED = {"battery-not-low", "battery-unknown", "other-operator", "outside-area", "other-vehicle-type"}
FILTERED |= {"reserved", "in-use", "not-on-street"}


@dataclass(frozen=True)
class SnapSettings:
    max_walk: float = 150.0
    gather: float = 0.0
    battery_below: float | None = None
    all_disabled: bool = False
    operators: tuple[str, ...] = ()
    vehicle_types: tuple[str, ...] = ()
    within: Polygons | None = None
    walks: str = "paths"


@dataclass(frozen=True)
class Depot:
    lat: float
    lon: float
    node: int


@dataclass(frozen=True, slots=True)
class Wanted:
    """A scooter that has passed the filters."""

    id: str
    lat: float
    lon: float
    battery: float | None = None
    operator: str | None = None
    numbers: dict[str, float] | None = None


@dataclass(frozen=True, slots=True)
class Placed:
    id: str
    lat: float
    lon: float
    node: int
    walk: float  # metres, one way
    battery: float | None = None
    operator: str | None = None
    numbers: dict[str, float] | None = None
    walk_path: list[list[float]] | None = None  # from the scooter to the stop; None if it is straight
    detour: bool = omitted(False)  # the walk is far longer than the straight line


@dataclass(frozen=True, slots=True)
class Skipped:
    id: str
    reason: str
    lat: float | None = None
    lon: float | None = None


@dataclass(frozen=True)
class Snapped:
    network: str  # the id of the fetched streets
    sample: bool
    settings: SnapSettings
    depots: tuple[Depot, ...]
    scooters: tuple[Placed, ...]
    skipped: tuple[Skipped, ...]
    roads: str | None = None  # the id of the network that node numbers refer to, if it is not `network`
    unplaced: tuple[Wanted, ...] = omitted(())  # skipped for want of a stop, which another vehicle may find
    depots_given: list[list[float]] | None = None

    @property
    def depot_nodes(self) -> list[int]:
        return [depot.node for depot in self.depots]
