"""The events of a night's log: a tagged union, with one class for each kind. docs/formats.md describes the storage.

An event carries everything that it refers to, such as the scooter and the stop, so it keeps its meaning under any
later plan. The names and the order of the fields are the stored layout. A field that has its default is not stored.

To add a kind of event, declare its class here, name it in the groups to which it belongs, and give it a phrase in
`wording/night_phrases.py`. A new kind of task needs none of that: its event comes from the table in `tasks.py`.
"""

import secrets
import time
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass

from msgspec import Struct, defstruct, field
from msgspec.structs import asdict

from scootroute.geo import Polygons
from scootroute.model.fields import Number
from scootroute.model.scooters import PlacedScooter
from scootroute.model.settings import PlanSettings
from scootroute.model.sites import Depot
from scootroute.model.tasks import SCOOTER_KINDS, TaskKind
from scootroute.model.trips import Stop


def new_id() -> str:
    return secrets.token_hex(8)


class Event(Struct, frozen=True, kw_only=True, tag_field="kind"):
    """What all kinds of event have."""

    at: Number  # seconds into the night
    id: str = field(default_factory=new_id)
    recorded: float = field(default_factory=time.time)  # the same moment by the computer's clock
    number: int = 0  # its position in the log, once it is there
    batch: str | None = None  # shared by all events that one replan records

    @property
    def kind(self) -> str:
        return kind_of(type(self))


def kind_of(event_type: type[Event]) -> str:
    """The tag under which the events of this class are stored, such as "van-out"."""
    return str(event_type.__struct_config__.tag)


# What a van does on the street. Each of these events ticks one item of one step of a plan.


@dataclass(frozen=True)
class StopSnapshot:
    """A stop as its plan had it, without its scooters."""

    stop: Stop
    came_from: list[float]  # the point before the stop on the path, which gives the van's heading on any network
    start_load: int | None = None  # of the stop's trip


class ScooterServed(Event, frozen=True, kw_only=True):
    """A van has done a scooter's task. `SERVED_EVENT_TYPES` has the subclasses, such as "taken" and "swapped"."""

    estimated: bool = False  # `at` is a guess, because a progress code says what is done but not when
    van: int
    scooter: PlacedScooter
    plan: int | None = None  # the plan's document in the log; None for a run sheet whose plan is not this night's
    trip: int  # an index among the van's trips in that plan
    stop: int  # counted from 1 through the van's whole night
    planned: Number  # when that plan had the step end
    place: StopSnapshot

    @property
    def task(self) -> TaskKind:
        """The task that was done. It is the scooter's own, unless the kind of event says otherwise."""
        event_kind = self.kind
        return next(task for task in (self.scooter.task, *TaskKind) if task.effects.event == event_kind)


SERVED_EVENT_TYPES: dict[str, type[ScooterServed]] = {
    kind: defstruct(kind.title(), [], bases=(ScooterServed,), module=__name__, tag=kind)  # type: ignore[misc]
    for kind in dict.fromkeys(task.effects.event for task in SCOOTER_KINDS)
}


class NotFound(Event, frozen=True, kw_only=True, tag="not-found"):
    """A scooter was not where the plan had it. The fields mean the same as in `ScooterServed`.

    If the dispatcher reports this without a run sheet, the event names no step, and perhaps no van.
    """

    estimated: bool = False
    van: int | None = None
    scooter: PlacedScooter
    plan: int | None = None
    trip: int | None = None
    stop: int | None = None
    planned: Number | None = None
    place: StopSnapshot | None = None


class PutDown(Event, frozen=True, kw_only=True, tag=TaskKind.DROP.effects.event):
    """A van has put scooters down for its stop's target. The other fields mean the same as in `ScooterServed`."""

    estimated: bool = False
    van: int
    count: int  # 0 if an earlier event has counted these scooters
    plan: int | None = None
    trip: int
    stop: int
    planned: Number
    place: StopSnapshot

    @property
    def target(self) -> str | None:
        return self.place.stop.target


UnloadingKey = tuple[int | None, int, int]


class Unloaded(Event, frozen=True, kw_only=True, tag="unloaded"):
    """A van has ended a trip at a depot. The other fields mean the same as in `ScooterServed`."""

    estimated: bool = False
    van: int
    plan: int | None = None
    trip: int
    stop: int  # the number of the last stop before the depot
    planned: Number
    depot: Depot
    depot_index: int

    @property
    def key(self) -> UnloadingKey:
        """Equal for two reports of one unloading, as when there are two phones in the van."""
        return (self.plan, self.trip, self.stop)


# What the dispatcher decides.


class Withdrawn(Event, frozen=True, kw_only=True, tag="withdrawn"):
    """A scooter is to be left alone."""

    scooter: PlacedScooter


class VanOut(Event, frozen=True, kw_only=True, tag="van-out"):
    """A van is out of service for the rest of the night."""

    van: int


class VanAdded(Event, frozen=True, kw_only=True, tag="van-added"):
    """A van joins the night."""

    van: int
    like: int  # the van of which it is a copy


class ShiftChanged(Event, frozen=True, kw_only=True, tag="shift"):
    """Every van's shift has a new length."""

    shift: Number  # seconds, from each van's own start


class AreaClosed(Event, frozen=True, kw_only=True, tag="closed"):
    """Vans must keep off the streets in an area."""

    area: Polygons


class FeedLoaded(Event, frozen=True, kw_only=True, tag="feed"):
    """A fresh feed has replaced the night's scooters."""

    document: int  # the known scooters from then on
    renamed: dict[str, str] | None = None  # the feed's new id for each old one


# The course of the night itself.


class Planned(Event, frozen=True, kw_only=True, tag="planned"):
    """A plan has been put in force, either the night's first or a replan."""

    document: int  # the plan
    fingerprint: str
    settings: PlanSettings
    changed: tuple[int, ...] = ()  # the vans whose routes it changed


class Opened(Event, frozen=True, kw_only=True, tag="opened"):
    """The night has become the workspace's present one, for the first time or by `restore`."""


class Retired(Event, frozen=True, kw_only=True, tag="retired"):
    """The night has made way for another."""


class Undo(Event, frozen=True, kw_only=True, tag="undo"):
    """Earlier events no longer count. An undo can be undone in its turn."""

    van: int | None = None  # None if the dispatcher did it
    undoes: tuple[str, ...]  # their ids


class UnknownEvent(Event, frozen=True, kw_only=True, tag="unknown"):
    """Stands in for a kind that a later release has written. It is listed, and has no effect."""

    stored_kind: str

    @property
    def kind(self) -> str:
        return self.stored_kind


# The groups, for annotations and for `isinstance`.
StopEvent = ScooterServed | NotFound | PutDown
StreetEvent = StopEvent | Unloaded
ScooterEvent = ScooterServed | NotFound | Withdrawn  # each settles its scooter, which then needs no van
PlanInputEvent = VanOut | VanAdded | ShiftChanged | AreaClosed | FeedLoaded  # undoing one of these takes a replan
WholePlanEvent = Planned | Opened | Retired  # these cannot be undone by themselves


def _concrete_types(base: type[Event]) -> Iterator[type[Event]]:
    """The classes below `base` that have no subclasses."""
    for event_type in base.__subclasses__():
        if event_type.__subclasses__():
            yield from _concrete_types(event_type)
        else:
            yield event_type


EVENT_TYPES = {kind_of(event_type): event_type for event_type in _concrete_types(Event)}


def van_of(event: Event) -> int | None:
    """The van that an event of any kind names."""
    return getattr(event, "van", None)


def scooter_id_of(event: Event) -> str | None:
    """The id of the scooter that an event of any kind names."""
    return event.scooter.id if isinstance(event, ScooterEvent) else None


def as_not_found(event: ScooterServed) -> NotFound:
    """The event that ticks the same item, but says that the scooter was not there."""
    return NotFound(**asdict(event))


def with_not_found(events: Iterable[StreetEvent], missing_ids: Container[str]) -> list[StreetEvent]:
    """Turn the events that serve these scooters into events that say they were not found."""
    return [
        as_not_found(event) if isinstance(event, ScooterServed) and event.scooter.id in missing_ids else event
        for event in events
    ]
