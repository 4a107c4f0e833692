"""How far a van has got in the plan in force, by events that may have been made on any plan."""

from collections.abc import Iterator
from functools import cached_property

from scootroute.dispatch.state.night import Night
from scootroute.dispatch.state.route_steps import Item, Step
from scootroute.model.events import PUT_DOWN, UNLOADED, Event


class Checklist:
    def __init__(self, night: Night, van: int) -> None:
        self.van, self.plan, self.steps = van, night.planning.document, night.steps(van)
        self.events = night.ledger.of_van(van)
        # For each item of each step, the events that settle it.
        self.marks = [[night.events_on(it.scooter) if it.scooter else [] for it in step.items] for step in self.steps]
        self._mark_drops()
        self._mark_unloadings()

    def _mark_drops(self) -> None:
        """Scooters that are put down have no ids, so they are counted off."""
        counts, marked = dict[str | None, int](), set[int]()
        drops = [(index, step) for index, step in enumerate(self.steps) if step.items[0].kind == PUT_DOWN]
        for event in (it for it in self.events if it.kind == PUT_DOWN):
            counts[event.target] = count = counts.get(event.target, 0) + (event.count or 0)
            its = [(index, step) for index, step in drops if step.stop and step.stop.target == event.target]
            named = [index for index, step in its if (event.plan, event.stop) == (self.plan, step.number)]
            for index in named or [i for i, step in its if i not in marked and step.items[0].so_far <= count]:
                self.marks[index][0].append(event)
                marked.add(index)

    def _mark_unloadings(self) -> None:
        """One from another plan goes to the first trip not yet unloaded, if the van had nothing left to do on it."""
        ends = {step.trip_index: index for index, step in enumerate(self.steps) if step.stop is None}
        unfinished = {step.trip_index for step, _ in self.open_items() if step.stop and not step.trip.done}
        last_work: dict[int | None, int] = {}
        for step, marks in zip(self.steps, self.marks, strict=True):
            numbers = (event.number for mark in marks for event in mark[:1] if event.van == self.van)
            last_work[step.trip_index] = max([last_work.get(step.trip_index, 0), *numbers])
        trip_of: dict[tuple[int | None, ...], int | None] = {}  # so that a second phone's tap goes to the same one
        for event in (it for it in self.events if it.kind == UNLOADED):
            trip = event.trip
            if event.plan != self.plan:
                trip = next((trip for trip, index in ends.items() if not self.marks[index][0]), None)
                trip = None if trip in unfinished or event.number < last_work.get(trip, 0) else trip
            if (trip := trip_of.setdefault((event.plan, event.trip, event.stop), trip)) in ends:
                self.marks[ends[trip or 0]][0].append(event)

    def leads(self, step: Step, event: Event) -> bool:
        """Whether the event shows where the van is in this plan, rather than work done by another route."""
        return event.van == self.van and (event.plan == self.plan or step.is_done)

    def open_items(self, first: int = 0) -> Iterator[tuple[Step, Item]]:
        for step, marks in zip(self.steps[first:], self.marks[first:], strict=True):
            yield from ((step, item) for item, mark in zip(step.items, marks, strict=True) if not mark)

    @cached_property
    def reached(self) -> int:
        """The step that was ticked last, or the first."""
        ticks = (
            (event.number, index)
            for index, (step, marks) in enumerate(zip(self.steps, self.marks, strict=True))
            for mark in marks
            for event in mark
            if self.leads(step, event)
        )
        return max(ticks, default=(0, 0))[1]

    def ahead(self) -> list[tuple[Step, Item]]:
        """What is left from where the van is. What it has passed over is not."""
        return list(self.open_items(self.reached))

    def passed_over(self) -> list[Item]:
        ahead = {id(item) for _, item in self.ahead()}
        return [item for step, item in self.open_items() if step.stop and id(item) not in ahead]

    def unlisted(self) -> list[Event]:
        """What the van has done that this plan has no item for."""
        listed = {event.id for marks in self.marks for mark in marks for event in mark}
        return [event for event in self.events if event.id not in listed]

    def lateness(self, now: float) -> float:
        """Seconds behind this plan; negative if ahead."""
        ticked = [it for it in self.events if it.plan == self.plan and it.planned is not None]
        late = ticked[-1].at - (ticked[-1].planned or 0) if ticked else 0.0
        return max([late, *(now - step.ends for step, _ in self.ahead()[:1])])
