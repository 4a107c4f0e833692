"""A van's events, sorted into the trips and stops that it has really made."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from scootroute.model import events
from scootroute.model.events import Event, StopSnapshot
from scootroute.model.tasks import TaskKind
from scootroute.model.vehicles import Van


@dataclass
class ActualStop:
    """A stop."""

    place: StopSnapshot
    first: Event
    at: float
    work: list[Event] = field(default_factory=list)


@dataclass
class ActualTrip:
    """A trip, with what is aboard at its end."""

    calls: list[ActualStop] = field(default_factory=list)
    unloading: Event | None = None  # None if it is under way, or the unloading was never reported
    is_over: bool = False
    start_load: int | None = None
    healthy: int = 0
    others: int = 0
    swapped: int = 0

    def add(self, event: Event, place: StopSnapshot) -> None:
        if not self.calls:
            self.start_load, self.healthy = place.start_load, place.start_load or 0
        last = self.calls[-1] if self.calls else None
        if last is None or (last.first.plan, last.first.stop, last.place) != (event.plan, event.stop, place):
            self.calls.append(ActualStop(place, event, event.at))
        self.calls[-1].at = event.at
        self.calls[-1].work.append(event)
        if event.kind == events.NOT_FOUND:
            return
        self.healthy = max(0, self.healthy - (event.count or 0))
        if event.kind == events.SWAPPED:
            self.swapped += 1
        elif event.scooter and event.scooter.task == TaskKind.SURPLUS:
            self.healthy += 1
        elif event.scooter:
            self.others += 1

    def has_room_for(self, event: Event, van: Van) -> bool:
        """Healthy scooters are not counted: a drop that nobody reported would explain them."""
        if event.kind == events.SWAPPED:
            return not 0 < van.batteries <= self.swapped
        return not (event.kind == events.TAKEN and 0 < van.k <= self.others)


def actual_trips(van: Van, found: Sequence[Event], deciding_events: Mapping[str, Event]) -> list[ActualTrip]:
    """A van that takes more than it holds must have unloaded in between."""
    outings, unloadings = [ActualTrip()], set[tuple[int | None, ...]]()
    for event in found:
        if event.kind == events.UNLOADED and (event.plan, event.trip, event.stop) not in unloadings:
            unloadings.add((event.plan, event.trip, event.stop))
            outings[-1].unloading, outings[-1].is_over = event, True
            outings.append(ActualTrip())
        elif event.place and (deciding_events.get(event.scooter.id) is event if event.scooter else event.count):
            if not outings[-1].has_room_for(event, van):
                outings[-1].is_over = True
                outings.append(ActualTrip())
            outings[-1].add(event, event.place)
    return outings if outings[-1].calls else outings[:-1]
