"""The trips and stops of a finished plan, as they are laid out in plan.json. Lengths are metres, and times seconds."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from scootroute.model.fields import Amount, Count, Index, Latitude, Line, Longitude, Number, VanNumber, omitted
from scootroute.model.tasks import IN_PLACE_KINDS, SERVED_FIELDS, TaskKind


@dataclass(frozen=True, kw_only=True)
class Stop:
    """A place where a van parks, and the work that is done from there."""

    lat: Latitude
    lon: Longitude
    scooters: tuple[str, ...]  # the ids of those taken aboard
    street: str | None = None  # None if it has no name
    arrival: Amount  # seconds after the start
    departure: Amount
    arrival_time: str  # HH:MM
    path_index: Index  # into the trip's path
    node: Index
    state: int  # of the street network, which fixes the van's heading
    done: bool = omitted(False)
    swapped: tuple[str, ...] = omitted(())
    inspected: tuple[str, ...] = omitted(())
    not_found: tuple[str, ...] = omitted(())
    dropped: Count = omitted(0)
    target: str | None = None  # for which scooters are dropped
    waiting: Amount = omitted(0.0)

    @property
    def served(self) -> tuple[str, ...]:
        """The ids of all scooters that get work here, of any kind."""
        return tuple(scooter_id for name in SERVED_FIELDS for scooter_id in getattr(self, name))

    def listed_for(self, kind: TaskKind) -> tuple[str, ...]:
        """The ids in the field that holds this kind of task. The kinds that take scooters aboard share one field."""
        field = kind.effects.stop_field
        return getattr(self, field) if field else ()


def served_fields(scooters: Iterable[tuple[str, TaskKind]]) -> dict[str, Any]:
    """Sort pairs of an id and a task kind into the fields of a `Stop`. Every such field is in the result."""
    ids_by_field: dict[str | None, list[str]] = {}
    for scooter_id, kind in scooters:
        ids_by_field.setdefault(kind.effects.stop_field, []).append(scooter_id)
    return {name: tuple(ids_by_field.get(name, ())) for name in SERVED_FIELDS}


@dataclass(frozen=True, kw_only=True)
class StreetTrip:
    """A van's drive from one depot call to the next."""

    van: VanNumber
    distance: Amount
    duration: Amount  # until the van has unloaded
    departure: Amount
    driving_time: Amount
    from_depot: Index
    to_depot: Index
    start_load: Index | None = None  # None if the plan is plain collection
    done: bool = omitted(False)
    stops: tuple[Stop, ...]
    path: Line

    @property
    def load(self) -> int:
        """The number of scooters taken aboard."""
        return sum(len(stop.scooters) for stop in self.stops)

    @property
    def batteries_used(self) -> int:
        return sum(kind.effects.batteries * self.count_listed_for(kind) for kind in IN_PLACE_KINDS)

    def count_listed_for(self, kind: TaskKind) -> int:
        """The number of ids that `Stop.listed_for` gives, over the whole trip."""
        return sum(len(stop.listed_for(kind)) for stop in self.stops)

    @property
    def end(self) -> float:
        return self.departure + self.duration


@dataclass(frozen=True)
class InstanceStop:
    """A call at one vertex of an instance."""

    scooters: tuple[str, ...]  # the vertex's name, once for each scooter taken
    dropped: Count = omitted(0)
    target: str | None = None  # the vertex's name, if scooters are dropped


@dataclass(frozen=True, kw_only=True)
class InstanceTrip:
    """A trip on an instance, which has costs but no map and no times."""

    van: int
    distance: Number
    duration: None
    start_load: int | None = None
    stops: tuple[InstanceStop, ...]

    @property
    def load(self) -> int:
        """The number of scooters taken aboard."""
        return sum(len(stop.scooters) for stop in self.stops)
