"""A finished plan, on streets or for an instance. These classes are the layout of plan.json; see docs/formats.md."""

import hashlib
from collections import Counter, namedtuple
from dataclasses import dataclass
from typing import Annotated, Any, Generic, TypeVar

from msgspec import Meta

from scootroute.model.fields import Amount, Index, Number, VanNumber, omitted
from scootroute.model.scooters import PlacedScooter, SkippedScooter
from scootroute.model.settings import PlanSettings, SnapSettings
from scootroute.model.sites import Depot
from scootroute.model.targets import Target
from scootroute.model.tasks import IN_PLACE_KINDS, SERVED_FIELDS, TaskKind, kinds_to_list
from scootroute.model.trips import InstanceTrip, Stop, StreetTrip
from scootroute.model.vehicles import Van

AnyTrip = TypeVar("AnyTrip", StreetTrip, InstanceTrip)


@dataclass(frozen=True, kw_only=True)
class _Plan(Generic[AnyTrip]):
    """What plans on streets and plans for instances have in common."""

    method: str
    k: Index
    total_distance: Number
    lower_bound: Number | None
    optimal: bool
    sample: bool = False  # the scooters are generated
    place: str  # the name of the streets or of the instance
    settings: PlanSettings
    trips: tuple[AnyTrip, ...]  # by van, then in driving order
    skipped: tuple[SkippedScooter, ...]

    @property
    def collected(self) -> int:
        return sum(trip.load for trip in self.trips)

    @property
    def is_plain_collection(self) -> bool:
        """Whether identical vans only collect, at any time. Outputs then leave out task kinds and start loads."""
        return all(trip.start_load is None for trip in self.trips)

    @property
    def vans(self) -> list[int]:
        """The numbers of the vans that have trips."""
        return sorted({trip.van for trip in self.trips})

    def trips_of(self, van: int) -> list[AnyTrip]:
        return [trip for trip in self.trips if trip.van == van]

    @property
    def gap(self) -> float | None:
        """The most by which the plan can be above the optimum, as a fraction. None if nothing is proved."""
        if self.optimal:
            return 0.0
        return self.total_distance / self.lower_bound - 1 if self.lower_bound else None


@dataclass(frozen=True, kw_only=True)
class StreetPlan(_Plan[StreetTrip]):
    """A plan on real streets."""

    lower_bound: Amount | None
    trips: tuple[StreetTrip, ...]
    total_duration: Number
    driving_time_bound: Amount | None = None
    work_bound: Amount | None = None
    traffic: Number = omitted(1.0)
    timezone: str | None = None  # repeats that of the settings, for other programs
    network: str  # as in `SnappedScooters`
    roads: str | None = None
    snap_settings: SnapSettings
    depot: Depot
    depots: Annotated[tuple[Depot, ...], Meta(min_length=1)]
    fleet: tuple[Van, ...] = omitted(())  # empty if the settings describe all vans
    vans_out: tuple[VanNumber, ...] = omitted(())  # the vans that are out of service
    targets: tuple[Target, ...] = omitted(())
    scooters: tuple[PlacedScooter, ...]

    @property
    def van_count(self) -> int:
        """The number of vans, counting those that have no trips."""
        return max([self.settings.vans or 1, len(self.fleet), *self.vans])

    @property
    def end(self) -> float:
        """The second at which the last van is done."""
        return max((trip.end for trip in self.trips), default=0.0)

    @property
    def in_place_kinds(self) -> tuple[TaskKind, ...]:
        """The kinds of task done in place, such as swaps, that have a column in this plan's outputs."""
        return kinds_to_list(IN_PLACE_KINDS, present={scooter.task for scooter in self.scooters})

    def break_of(self, van: int) -> float | None:
        """The second at which a van's break begins, if it has one."""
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
        """A short hash that differs between plans whose stops differ.

        Run sheets that have been handed out carry it, so the hash of an existing plan must never change. Fields that
        came after the first format therefore enter it only where they are used.
        """
        parts: list[Any] = [(trip.van, tuple(map(_in_first_format, trip.stops))) for trip in self.trips]
        stops = [stop for trip in self.trips for stop in trip.stops]
        parts += [(stop.swapped, stop.dropped, stop.target) for stop in stops if stop.swapped or stop.dropped]
        later_fields = [name for name in SERVED_FIELDS if name not in ("scooters", "swapped")]
        parts += [(name, getattr(stop, name)) for name in later_fields for stop in stops if getattr(stop, name)]
        return hashlib.sha256(ascii(parts).encode()).hexdigest()[:12]


_FirstFormatStop = namedtuple(  # type: ignore[name-match]
    "Stop", "lat lon scooters street arrival departure arrival_time path_index node state done"
)


def _in_first_format(stop: Stop) -> _FirstFormatStop:
    """A value that prints as a stop did when the fingerprint was defined."""
    values = {name: getattr(stop, name) for name in _FirstFormatStop._fields}
    return _FirstFormatStop(**values | {"done": stop.done or None})


@dataclass(frozen=True)
class InstanceDepot:
    id: str


@dataclass(frozen=True, kw_only=True)
class InstancePlan(_Plan[InstanceTrip]):
    """A plan for a VRPLIB file, a graph or a matrix."""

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
