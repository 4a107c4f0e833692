"""A night's events in memory, and which of them still stand."""

from collections import defaultdict
from collections.abc import Iterable

from scootroute.model.events import ON_THE_STREET, PLANNED, UNDO, Event


class Ledger:
    def __init__(self, events: Iterable[Event] = ()) -> None:
        self.events: list[Event] = []
        self.by_id: dict[str, Event] = {}
        self.undone: set[str] = set()
        self.other_names: dict[str, set[str]] = {}  # all the ids that feeds have given one scooter
        self._by_kind: dict[str, list[Event]] = defaultdict(list)
        self._by_van: dict[int, list[Event]] = defaultdict(list)
        self._by_scooter: dict[str, list[Event]] = defaultdict(list)
        self._furthest: Event | None = None
        for event in events:
            self.add(event)

    def add(self, event: Event) -> None:
        self.events.append(event)
        self.by_id[event.id] = event
        self._by_kind[event.kind].append(event)
        if event.van is not None and event.kind in ON_THE_STREET:
            self._by_van[event.van].append(event)
        if event.scooter is not None:
            self._by_scooter[event.scooter.id].append(event)
        for old, new in (event.renamed or {}).items():
            names = self.other_names.get(old, {old}) | self.other_names.get(new, {new})
            self.other_names.update(dict.fromkeys(names, names))
        if event.kind in (PLANNED, UNDO):
            self._furthest = None
        elif self._furthest and event.kind in ON_THE_STREET and event.at >= self._furthest.at:
            self._furthest = event
        if any(self.by_id[name].kind == UNDO for name in event.undoes):
            self._settle_undoings()
        else:
            self.undone.update(event.undoes)

    def _settle_undoings(self) -> None:
        """Backwards, since an undo that is itself undone takes nothing back."""
        self.undone = set()
        for undo in reversed(self._by_kind[UNDO]):
            if undo.id not in self.undone:
                self.undone.update(undo.undoes)

    def _standing(self, events: Iterable[Event]) -> list[Event]:
        return [event for event in events if event.id not in self.undone]

    def ever(self, kind: str) -> list[Event]:
        return self._by_kind.get(kind, [])

    def of_kind(self, kind: str) -> list[Event]:
        return self._standing(self.ever(kind))

    def of_van(self, van: int) -> list[Event]:
        """What it did on the street, in order."""
        return self._standing(self._by_van.get(van, ()))

    def of_scooter(self, name: str) -> list[Event]:
        return self._standing(self._by_scooter[name]) if name in self._by_scooter else []

    @property
    def has_work(self) -> bool:
        return any(event.id not in self.undone for found in self._by_van.values() for event in found)

    @property
    def furthest(self) -> Event:
        """The latest moment that the night is known to have reached, since the plan in force was made."""
        if self._furthest is None:
            planning = self.of_kind(PLANNED)[-1]
            later = (it for it in self.events if it.number > planning.number and it.kind in ON_THE_STREET)
            self._furthest = max(reversed([planning, *self._standing(later)]), key=lambda it: it.at)
        return self._furthest

    @property
    def scooters(self) -> Iterable[str]:
        return self._by_scooter.keys()
