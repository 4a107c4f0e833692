"""Scooters attached to the streets. These classes are the layout of scooters.json."""

from dataclasses import dataclass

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
    within: list[list[list[list[float]]]] | None = None  # the coordinates of a MultiPolygon


@dataclass(frozen=True)
class Depot:
    lat: float
    lon: float
    node: int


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


@dataclass(frozen=True, slots=True)
class Skipped:
    id: str
    reason: str
    lat: float | None = None
    lon: float | None = None


@dataclass(frozen=True)
class Snapped:
    network: str  # the id of the network that node numbers refer to
    sample: bool
    settings: SnapSettings
    depots: tuple[Depot, ...]
    scooters: tuple[Placed, ...]
    skipped: tuple[Skipped, ...]

    @property
    def depot_nodes(self) -> list[int]:
        return [depot.node for depot in self.depots]
