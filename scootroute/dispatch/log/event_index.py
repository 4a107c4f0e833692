"""A night's events in memory, indexed by type, van and scooter. An event *stands* as long as it is not undone."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from scootroute.model.events import Event, FeedLoaded, Planned, ScooterEvent, StreetEvent, Undo

SomeEvent = TypeVar("SomeEvent", bound=Event)


class EventIndex:
    """The events of one night. Its lists are in the order of the log."""

    def __init__(self) -> None:
        self.events: list[Event] = []
        self.by_id: dict[str, Event] = {}
        self.undone: set[str] = set()  # ids
        self.aliases: dict[str, set[str]] = {}  # for a renamed scooter's id, all the ids that feeds have given it
        self._by_type: dict[type[Event], list[Any]] = defaultdict(list)
        self._by_van: dict[int, list[StreetEvent]] = defaultdict(list)
        self._by_scooter: dict[str, list[ScooterEvent]] = defaultdict(list)
        self._furthest: Event | None = None  # None if it has to be worked out again

    def add(self, event: Event) -> None:
        self.events.append(event)
        self.by_id[event.id] = event
        self._by_type[type(event)].append(event)
        if isinstance(event, ScooterEvent):
            self._by_scooter[event.scooter.id].append(event)

        if isinstance(event, StreetEvent):
            self._add_street_event(event)
        elif isinstance(event, FeedLoaded):
            self._add_aliases(event.renamed or {})
        elif isinstance(event, Planned):
            self._furthest = None
        elif isinstance(event, Undo):
            self._furthest = None
            self._apply_undo(event)

    def _add_street_event(self, event: StreetEvent) -> None:
        if event.van is not None:
            self._by_van[event.van].append(event)
        if self._furthest is not None and event.at >= self._furthest.at:
            self._furthest = event

    def _add_aliases(self, renamed: Mapping[str, str]) -> None:
        for old_id, new_id in renamed.items():
            all_ids = self.aliases.get(old_id, {old_id}) | self.aliases.get(new_id, {new_id})
            self.aliases.update(dict.fromkeys(all_ids, all_ids))

    def _apply_undo(self, undo: Undo) -> None:
        if not any(isinstance(event, Undo) for event in self.undone_by(undo)):
            self.undone.update(undo.undoes)
            return
        # An undo that is itself undone takes nothing back, so go through all of them again, from the latest.
        self.undone = set()
        for earlier_undo in reversed(self.recorded(Undo)):
            if earlier_undo.id not in self.undone:
                self.undone.update(earlier_undo.undoes)

    def undone_by(self, undo: Undo) -> list[Event]:
        """The events that an undo names."""
        return [self.by_id[event_id] for event_id in undo.undoes]

    def recorded(self, event_type: type[SomeEvent]) -> list[SomeEvent]:
        """All events of exactly this type, whether they stand or not."""
        return self._by_type.get(event_type, [])

    def standing(self, event_type: type[SomeEvent]) -> list[SomeEvent]:
        """The standing events of exactly this type."""
        return self._without_undone(self.recorded(event_type))

    def of_van(self, van: int) -> list[StreetEvent]:
        """The standing events that say what a van has done on the street."""
        return self._without_undone(self._by_van.get(van, ()))

    def of_scooter(self, scooter_id: str) -> list[ScooterEvent]:
        """The standing events that name a scooter by this id."""
        if scooter_id not in self._by_scooter:
            return []
        return self._without_undone(self._by_scooter[scooter_id])

    def _without_undone(self, events: Iterable[SomeEvent]) -> list[SomeEvent]:
        return [event for event in events if event.id not in self.undone]

    @property
    def scooter_ids(self) -> Iterable[str]:
        """The ids of the scooters that any event has named."""
        return self._by_scooter.keys()

    @property
    def has_work(self) -> bool:
        """Whether any van has done anything on the street."""
        return any(event.id not in self.undone for van_events in self._by_van.values() for event in van_events)

    @property
    def furthest(self) -> Event:
        """The event that shows how far the night has got: the latest in time, from the plan in force onwards."""
        if self._furthest is None:
            plan_event = self.standing(Planned)[-1]
            later = (event for event in self.events if event.number > plan_event.number)
            street_events = self._without_undone(event for event in later if isinstance(event, StreetEvent))
            candidates: list[Event] = [plan_event, *street_events]
            self._furthest = max(reversed(candidates), key=lambda event: event.at)  # of equals, the last in the log
        return self._furthest
