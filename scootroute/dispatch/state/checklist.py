"""How far a van has got in the plan in force, judged by events that may have been made on any plan."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property

from scootroute.dispatch.state.night import Night
from scootroute.dispatch.state.route_steps import Item, Step, StepItem
from scootroute.model.events import Event, PutDown, StreetEvent, Unloaded, UnloadingKey, van_of

# The events that settle one item, with the deciding one first. An item whose mark is empty is open.
Mark = list[Event]


class Checklist:
    """A van's steps in the plan in force, with a mark for each item. It does not follow later events."""

    def __init__(self, night: Night, van: int) -> None:
        self.van = van
        self.plan = night.plan_event.document
        self.steps = night.steps(van)
        self.events = night.event_index.of_van(van)
        self.marks: list[list[Mark]] = [  # by step, then by item
            [[*night.settling_events(item.scooter)] if item.scooter else [] for item in step.items]
            for step in self.steps
        ]
        self._mark_drops()
        self._mark_unloadings()

    # Marking the items that have no scooter. Such an item is always the first of its step.

    def _mark_drops(self) -> None:
        """Match drops to steps. One made on another plan names no step of this plan, so its scooters are counted."""
        put_down_by_target: Counter[str | None] = Counter()
        for event in self.events:
            if not isinstance(event, PutDown):
                continue
            put_down_by_target[event.target] += event.count
            for index in self._drops_settled_by(event, put_down_by_target[event.target]):
                self.marks[index][0].append(event)

    def _drops_settled_by(self, event: PutDown, total_put_down: int) -> list[int]:
        """The index of the step that the event names. Failing that, those of the open drops that the total covers."""
        drops = self._drop_steps.get(event.target, [])
        named = [index for index in drops if event.plan == self.plan and event.stop == self.steps[index].number]
        if named:
            return named
        open_drops = [index for index in drops if not self.marks[index][0]]
        return [index for index in open_drops if self.steps[index].items[0].total_put_down <= total_put_down]

    @cached_property
    def _drop_steps(self) -> dict[str | None, list[int]]:
        """For each target, the indices of the steps that put scooters down there."""
        indices: dict[str | None, list[int]] = {}
        for index, step in enumerate(self.steps):
            if step.stop and step.stop.dropped:
                indices.setdefault(step.stop.target, []).append(index)
        return indices

    def _mark_unloadings(self) -> None:
        """Match unloadings to trips.

        One made on another plan goes to the first trip that is not yet unloaded, provided that the van had nothing
        left to do on that trip at the time.
        """
        unloadings = [event for event in self.events if isinstance(event, Unloaded)]
        if not unloadings:
            return
        unloading_marks = {
            step.trip_index: marks[0] for step, marks in zip(self.steps, self.marks, strict=True) if step.stop is None
        }
        unfinished_trips = {step.trip_index for step, _ in self.open_items() if step.stop and not step.trip.done}
        last_work = self._last_event_numbers()

        def trip_ended_by(event: Unloaded) -> int | None:
            if event.plan == self.plan:
                return event.trip
            trip = next((trip for trip, mark in unloading_marks.items() if not mark), None)
            if trip is None or trip in unfinished_trips or event.number < last_work[trip]:
                return None
            return trip

        matched_trips: dict[UnloadingKey, int | None] = {}  # so that a second phone's tap goes to the same trip
        for event in unloadings:
            trip = matched_trips.setdefault(event.key, trip_ended_by(event))
            if trip in unloading_marks:
                unloading_marks[trip].append(event)

    def _last_event_numbers(self) -> Counter[int]:
        """For each trip, the number of the last event by which this van decided one of its items."""
        numbers: Counter[int] = Counter()
        for step, marks in zip(self.steps, self.marks, strict=True):
            for mark in marks:
                if mark and van_of(mark[0]) == self.van:
                    numbers[step.trip_index] = max(numbers[step.trip_index], mark[0].number)
        return numbers

    # Where the van is

    def shows_position(self, step: Step, event: Event) -> bool:
        """Whether an event in a step's marks shows where the van is in this plan, not work done on another route."""
        if not isinstance(event, StreetEvent):
            return False
        return event.van == self.van and (event.plan == self.plan or step.is_done)

    @cached_property
    def _position(self) -> int:
        """The index of the step that the van ticked last, or 0."""
        latest_tick = (0, 0)  # the event's number, and the step's index
        for index, (step, marks) in enumerate(zip(self.steps, self.marks, strict=True)):
            for mark in marks:
                for event in mark:
                    if self.shows_position(step, event):
                        latest_tick = max(latest_tick, (event.number, index))
        return latest_tick[1]

    def open_items(self, start: int = 0, end: int | None = None) -> Iterator[StepItem]:
        """The items that nothing has settled, in this slice of the steps."""
        for step, marks in zip(self.steps[start:end], self.marks[start:end], strict=True):
            for item, mark in zip(step.items, marks, strict=True):
                if not mark:
                    yield step, item

    def ahead(self) -> list[StepItem]:
        """The open items from where the van is. Those that it has passed over are not among them."""
        return list(self.open_items(start=self._position))

    def next_step(self) -> Step | None:
        """The step that the van is heading for, or working at."""
        return next((step for step, _ in self.open_items(start=self._position)), None)

    def passed_over(self) -> list[Item]:
        """The open items at the stops that lie behind the van."""
        return [item for step, item in self.open_items(end=self._position) if step.stop]

    def unlisted_events(self) -> list[StreetEvent]:
        """What the van has done that this plan has no item for."""
        listed_ids = {event.id for marks in self.marks for mark in marks for event in mark}
        return [event for event in self.events if event.id not in listed_ids]

    def lateness(self, now: float) -> float:
        """The seconds by which the van is behind this plan; negative if it is ahead.

        That is the delay of its last tick, or the time for which its next step has been overdue if that is longer.
        """
        delay = 0.0
        for event in reversed(self.events):
            if event.plan == self.plan and event.planned is not None:
                delay = event.at - event.planned
                break
        next_step = self.next_step()
        return delay if next_step is None else max(delay, now - next_step.ends)
