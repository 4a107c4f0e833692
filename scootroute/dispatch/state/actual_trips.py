"""Sort a van's events into the trips and stops that it has really made, which may differ from any plan's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from scootroute.model.events import (
    PutDown,
    ScooterEvent,
    ScooterServed,
    StopEvent,
    StopSnapshot,
    StreetEvent,
    Unloaded,
    UnloadingKey,
)
from scootroute.model.vehicles import Van


@dataclass
class ActualStop:
    """A stop that a van has made, with the events that it reported there."""

    place: StopSnapshot
    events: list[StopEvent]  # never empty

    @property
    def plan(self) -> int | None:
        """The document of the plan that sent the van here."""
        return self.events[0].plan

    @property
    def departure(self) -> float:
        return self.events[-1].at

    def is_place_of(self, event: StopEvent) -> bool:
        """Whether the event ticks the same stop of the same plan."""
        return (event.plan, event.stop, event.place) == (self.plan, self.events[0].stop, self.place)


@dataclass
class ActualTrip:
    """A trip that a van has made or begun, with what is aboard after its last stop."""

    stops: list[ActualStop] = field(default_factory=list)
    unloading: Unloaded | None = None  # None if the trip is under way, or the unloading was never reported
    is_over: bool = False
    start_load: int | None = None
    healthy: int = 0  # scooters aboard that may be put down
    collected: int = 0  # scooters aboard that go to the depot
    batteries_used: int = 0

    def add(self, event: StopEvent, place: StopSnapshot) -> None:
        """Add an event to the last stop or to a new one, and bring the load up to date."""
        if not self.stops:
            self.start_load = place.start_load
            self.healthy = place.start_load or 0
        if self.stops and self.stops[-1].is_place_of(event):
            self.stops[-1].events.append(event)
        else:
            self.stops.append(ActualStop(place, [event]))

        if isinstance(event, PutDown):
            self.healthy = max(0, self.healthy - event.count)
        elif isinstance(event, ScooterServed):
            effects = event.task.effects
            self.healthy += effects.healthy
            self.collected += effects.load - effects.healthy
            self.batteries_used += effects.batteries

    def has_room_for(self, event: StopEvent, van: Van) -> bool:
        """Whether the van can have done this without unloading first.

        Healthy scooters do not count as load, because a drop that nobody reported would explain them. A limit of 0 is
        ignored, since unloading would not have helped.
        """
        if not isinstance(event, ScooterServed):
            return True
        effects = event.task.effects
        is_out_of_batteries = effects.batteries > 0 and 0 < van.batteries <= self.batteries_used
        is_full = effects.load > 0 and 0 < van.k <= self.collected
        return not (is_out_of_batteries or is_full)


def actual_trips(
    van: Van, events: Sequence[StreetEvent], deciding_events: Mapping[str, ScooterEvent]
) -> list[ActualTrip]:
    """Split a van's events into trips. Only the last trip can be under way.

    A trip ends with a reported unloading, or when the van takes more than it holds and so must have unloaded.
    """
    trips = [ActualTrip()]
    seen_unloadings: set[UnloadingKey] = set()
    for event in events:
        if isinstance(event, Unloaded):
            if event.key not in seen_unloadings:
                seen_unloadings.add(event.key)
                trips[-1].unloading = event
                trips[-1].is_over = True
                trips.append(ActualTrip())
        elif event.place is not None and _counts_as_work(event, deciding_events):
            if not trips[-1].has_room_for(event, van):
                trips[-1].is_over = True
                trips.append(ActualTrip())
            trips[-1].add(event, event.place)
    if not trips[-1].stops:
        trips.pop()
    return trips


def _counts_as_work(event: StopEvent, deciding_events: Mapping[str, ScooterEvent]) -> bool:
    """False for an event that repeats another, or that another overrules."""
    if isinstance(event, PutDown):
        return event.count != 0
    return deciding_events.get(event.scooter.id) is event
