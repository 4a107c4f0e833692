"""A finished plan, on streets or for an instance. These classes are the layout of plan.json; see docs/formats.md."""

import hashlib
from collections import Counter, namedtuple
from dataclasses import dataclass
from typing import Generic, TypeVar

from scootroute.geo import Polygons
from scootroute.model.snapped import Depot, PlacedScooter, SkippedScooter, SnapSettings, Target
from scootroute.schema import omitted

OBJECTIVES = ("distance", "time", "work", "finish")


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
    whole_piles: bool = omitted(False)
    vehicle: str = omitted("van")
    height: float | None = None  # these four are the vehicle's own unless given
    width: float | None = None
    length: float | None = None
    weight: float | None = None
    date: str | None = None  # None if the streets have no rule that it could matter to
    avoid: Polygons | None = None
    traffic: float | None = None  # None goes by the hour
    batteries: int | None = None
    swap_time: float = omitted(45.0)
    stock: int = omitted(0)
    break_time: float | None = None

    @property
    def chooses_parking(self) -> bool:
        return self.objective in ("work", "finish")

    @property
    def routed_by(self) -> str:
        return "distance" if self.objective == "distance" else "time"


@dataclass(frozen=True)
class Van:
    van: int
    name: str
    vehicle: str
    k: int
    batteries: int
    start: str
    shift: float | None
    stop_time: float
    depot: int = 0
    break_at: float | None = None


@dataclass(frozen=True, kw_only=True)
class Stop:
    lat: float
    lon: float
    scooters: tuple[str, ...]
    street: str | None = None  # None if it has no name
    arrival: float  # seconds after the start
    departure: float
    arrival_time: str  # on the clock
    path_index: int
    node: int
    state: int  # of the network, which fixes the van's heading
    done: bool = omitted(False)
    swapped: tuple[str, ...] = omitted(())
    not_found: tuple[str, ...] = omitted(())
    dropped: int = omitted(0)
    target: str | None = None
    waiting: float = omitted(0.0)

    @property
    def served(self) -> tuple[str, ...]:
        return self.scooters + self.swapped


@dataclass(frozen=True, kw_only=True)
class StreetTrip:
    van: int
    distance: float
    duration: float
    departure: float
    driving_time: float
    from_depot: int
    to_depot: int
    start_load: int | None = None  # None if the plan only collects
    done: bool = omitted(False)
    stops: tuple[Stop, ...]
    path: list[list[float]]

    @property
    def load(self) -> int:
        return sum(len(stop.scooters) for stop in self.stops)

    @property
    def swaps(self) -> int:
        return sum(len(stop.swapped) for stop in self.stops)

    @property
    def end(self) -> float:
        return self.departure + self.duration


@dataclass(frozen=True)
class InstanceStop:
    scooters: tuple[str, ...]  # its vertex, once for each scooter taken
    dropped: int = omitted(0)
    target: str | None = None


@dataclass(frozen=True, kw_only=True)
class InstanceTrip:
    van: int
    distance: float
    duration: None
    start_load: int | None = None
    stops: tuple[InstanceStop, ...]

    @property
    def load(self) -> int:
        return sum(len(stop.scooters) for stop in self.stops)


@dataclass(frozen=True)
class InstanceDepot:
    id: str


AnyTrip = TypeVar("AnyTrip", StreetTrip, InstanceTrip)


@dataclass(frozen=True, kw_only=True)
class _Plan(Generic[AnyTrip]):
    method: str
    k: int
    total_distance: float
    lower_bound: float | None
    optimal: bool
    sample: bool = False
    place: str  # the name of the network or the instance
    settings: PlanSettings
    trips: tuple[AnyTrip, ...]
    skipped: tuple[SkippedScooter, ...]

    @property
    def collected(self) -> int:
        return sum(trip.load for trip in self.trips)

    @property
    def is_mixed(self) -> bool:
        """Whether there is more to it than vans that are alike collecting scooters at any time."""
        return any(trip.start_load is not None for trip in self.trips)

    @property
    def vans(self) -> list[int]:
        return sorted({trip.van for trip in self.trips})

    def trips_of(self, van: int) -> list[AnyTrip]:
        return [trip for trip in self.trips if trip.van == van]

    @property
    def gap(self) -> float | None:
        """How far above the best possible the plan is at most, as a fraction."""
        if self.optimal:
            return 0.0
        return self.total_distance / self.lower_bound - 1 if self.lower_bound else None


@dataclass(frozen=True, kw_only=True)
class StreetPlan(_Plan[StreetTrip]):
    trips: tuple[StreetTrip, ...]
    total_duration: float
    driving_time_bound: float | None = None
    work_bound: float | None = None
    traffic: float = omitted(1.0)
    network: str
    roads: str | None = None
    snap_settings: SnapSettings
    depot: Depot
    depots: tuple[Depot, ...]
    fleet: tuple[Van, ...] = omitted(())  # empty if the settings say it all
    vans_out: tuple[int, ...] = omitted(())  # taken out of the night
    targets: tuple[Target, ...] = omitted(())
    scooters: tuple[PlacedScooter, ...]

    @property
    def van_count(self) -> int:
        """With those that have no trips."""
        return max([self.settings.vans or 1, len(self.fleet), *self.vans])

    def break_of(self, van: int) -> float | None:
        return self.fleet[van - 1].break_at if self.fleet else None

    def scooters_by_id(self) -> dict[str, PlacedScooter]:
        return {scooter.id: scooter for scooter in self.scooters}

    @property
    def gap(self) -> float | None:
        if self.driving_time_bound and not self.optimal:
            return sum(trip.driving_time for trip in self.trips) / self.driving_time_bound - 1
        if self.work_bound and not self.optimal:
            return self.total_duration / self.work_bound - 1
        return super().gap

    @property
    def fingerprint(self) -> str:
        """Differs between plans whose stops differ. Run sheets carry it, so its recipe must never change."""
        trips = [(trip.van, tuple(map(_printed, trip.stops))) for trip in self.trips]
        more = [
            (it.swapped, it.dropped, it.target) for trip in self.trips for it in trip.stops if it.swapped or it.dropped
        ]
        return hashlib.sha256(ascii(trips + more).encode()).hexdigest()[:12]


_Printed = namedtuple("Stop", "lat lon scooters street arrival departure arrival_time path_index node state done")  # type: ignore


def _printed(stop: Stop) -> _Printed:
    return _Printed(*(getattr(stop, name) for name in _Printed._fields))._replace(done=stop.done or None)


@dataclass(frozen=True, kw_only=True)
class InstancePlan(_Plan[InstanceTrip]):
    trips: tuple[InstanceTrip, ...]
    total_duration: None
    depot: InstanceDepot
    depots: tuple[InstanceDepot, ...]
    scooters: tuple[PlacedScooter, ...] = ()  # always empty

    @property
    def shared_piles(self) -> list[str]:
        """The vertices that are served in more than one visit."""
        visits = Counter(stop.target or stop.scooters[0] for trip in self.trips for stop in trip.stops)
        return [vertex for vertex, count in visits.items() if count > 1]


Plan = StreetPlan | InstancePlan
