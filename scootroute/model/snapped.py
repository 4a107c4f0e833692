"""Scooters attached to the streets. These classes are the layout of scooters.json."""

from dataclasses import dataclass

from scootroute.geo import Polygons
from scootroute.ingest.scooter import ReadSettings
from scootroute.schema import omitted

# Reasons for skipping that mean the user did not ask for the scooter.
FILTERED = {"battery-not-low", "battery-unknown", "other-operator", "outside-area", "other-vehicle-type"}
FILTERED |= {"reserved", "in-use", "not-on-street", "stays"}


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
    swap_below: float | None = None
    rebalances: bool = omitted(False)
    reading: ReadSettings = omitted(ReadSettings())  # noqa: RUF009

    @property
    def has_thresholds(self) -> bool:
        return self.battery_below is not None or self.swap_below is not None


@dataclass(frozen=True)
class Depot:
    lat: float
    lon: float
    node: int


@dataclass(frozen=True, slots=True)
class SelectedScooter:
    """A scooter that has passed the filters."""

    id: str
    lat: float
    lon: float
    battery: float | None = None
    operator: str | None = None
    numbers: dict[str, float] | None = None
    task: str | None = None  # swap, or move to where it is wanted; otherwise it is collected
    ready: str | None = None
    due: str | None = None
    target: str | None = None  # where one that may be moved is too many


@dataclass(frozen=True, slots=True)
class PlacedScooter:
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
    task: str | None = None  # these four are as for Wanted
    ready: str | None = None
    due: str | None = None
    target: str | None = None


@dataclass(frozen=True)
class Target:
    id: str
    lat: float
    lon: float
    target: int
    radius: float | None = None  # None for a station, which counts its own
    before: int = 0
    after: int = 0
    name: str | None = None
    ready: str | None = None
    due: str | None = None
    numbers: dict[str, float] | None = None
    walk: float | None = None  # from a plan's stop

    @property
    def shortage(self) -> int:
        """Before the plan."""
        return max(0, self.target - self.before)


@dataclass(frozen=True, slots=True)
class SkippedScooter:
    id: str
    reason: str
    lat: float | None = None
    lon: float | None = None


@dataclass(frozen=True)
class SnappedScooters:
    network: str  # the id of the fetched streets
    sample: bool
    settings: SnapSettings
    depots: tuple[Depot, ...]
    scooters: tuple[PlacedScooter, ...]
    skipped: tuple[SkippedScooter, ...]
    roads: str | None = None  # the id of the network that node numbers refer to, if it is not `network`
    unplaced: tuple[SelectedScooter, ...] = omitted(())  # skipped for want of a stop, which another vehicle may find
    depots_given: list[list[float]] | None = None
    targets: tuple[Target, ...] = omitted(())

    @property
    def depot_nodes(self) -> list[int]:
        return [depot.node for depot in self.depots]
