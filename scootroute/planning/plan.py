"""A finished plan. These classes are the layout of plan.json; docs/formats.md describes each field."""

import hashlib
from dataclasses import dataclass

from scootroute.scooters.snapped import Depot, Placed, Skipped, SnapSettings


@dataclass(frozen=True)
class PlanSettings:
    objective: str = "distance"
    full_trips: bool = False
    u_turns: bool = True
    start: str = "22:00"
    stop_time: float = 90.0
    scooter_time: float = 60.0
    unload_time: float = 900.0
    vans: int | None = None
    shift: float | None = None
    max_trips: int | None = None
    value: str | None = None


@dataclass(frozen=True, kw_only=True)
class Stop:
    lat: float | None = None
    lon: float | None = None
    scooters: tuple[str, ...]
    street: str | None = None
    arrival: float | None = None  # seconds after the start
    departure: float | None = None
    arrival_time: str | None = None  # on the clock
    path_index: int | None = None
    node: int | None = None
    state: int | None = None  # of the network, which fixes the van's heading
    done: bool | None = None


@dataclass(frozen=True, kw_only=True)
class PlannedTrip:
    van: int
    distance: float
    duration: float | None
    departure: float | None = None
    driving_time: float | None = None
    from_depot: int | None = None
    to_depot: int | None = None
    done: bool | None = None
    stops: tuple[Stop, ...]
    path: list[list[float]] | None = None

    @property
    def load(self) -> int:
        return sum(len(stop.scooters) for stop in self.stops)

    @property
    def end(self) -> float:
        return (self.departure or 0.0) + (self.duration or 0.0)


@dataclass(frozen=True, kw_only=True)
class Plan:
    method: str
    k: int
    total_distance: float
    total_duration: float | None
    lower_bound: float | None
    optimal: bool
    driving_time_bound: float | None = None
    sample: bool = False
    place: str  # the name of the network or the instance
    network: str | None = None
    settings: PlanSettings
    snap_settings: SnapSettings | None = None
    depot: Depot
    depots: tuple[Depot, ...]
    trips: tuple[PlannedTrip, ...]
    skipped: tuple[Skipped, ...]
    scooters: tuple[Placed, ...] = ()

    @property
    def collected(self) -> int:
        return sum(trip.load for trip in self.trips)

    @property
    def vans(self) -> list[int]:
        return sorted({trip.van for trip in self.trips})

    def scooters_by_id(self) -> dict[str, Placed]:
        return {scooter.id: scooter for scooter in self.scooters}

    def trips_of(self, van: int) -> list[PlannedTrip]:
        return [trip for trip in self.trips if trip.van == van]

    @property
    def gap(self) -> float | None:
        """How far above the best possible the plan is at most, as a fraction."""
        if self.optimal:
            return 0.0
        if self.driving_time_bound:
            return sum(trip.driving_time or 0 for trip in self.trips) / self.driving_time_bound - 1
        return self.total_distance / self.lower_bound - 1 if self.lower_bound else None

    @property
    def fingerprint(self) -> str:
        """Differs between plans whose stops differ."""
        return hashlib.sha256(ascii([(trip.van, trip.stops) for trip in self.trips]).encode()).hexdigest()[:12]
