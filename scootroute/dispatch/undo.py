"""Take events back. The log is never changed: an `Undo` event names the events that no longer count."""

from collections.abc import Sequence

from scootroute.dispatch.state.night import Night
from scootroute.errors import InputError
from scootroute.model.events import Event, PlanInputEvent, Undo, WholePlanEvent


def undo_last_replan(night: Night) -> Undo:
    """The event that takes back the plan in force, with all that its replan recorded."""
    if night.replan_count == 0:
        raise InputError(
            "There is no replan to undo. To bring back a night that was retired, run `scootroute restore`."
        )
    plan_event = night.plan_event
    batch_ids = tuple(event.id for event in night.event_index.events if event.batch == plan_event.batch)
    return Undo(at=plan_event.at, undoes=batch_ids)


def undo_events(night: Night, numbers: Sequence[int], now: float) -> list[Undo]:
    """The event that takes back the events with these numbers. The list is empty if none of them stands."""
    by_number = {event.number: event for event in night.event_index.events}
    standing_ids = []
    for number in numbers:
        event = by_number.get(number)
        if event is None:
            raise InputError(f"This night has no event {number}. `scootroute report --events` lists them.")
        if not can_be_undone(night, event):
            raise InputError(f"Event {number} makes or takes back a whole plan. Use --undo, or `scootroute restore`.")
        if event.id not in night.event_index.undone:
            standing_ids.append(event.id)
    return [Undo(at=now, undoes=tuple(standing_ids))] if standing_ids else []


def can_be_undone(night: Night, event: Event) -> bool:
    """Whether an event can be undone by itself. A plan goes or comes back only with all that its replan recorded."""
    if isinstance(event, Undo):
        return not any(isinstance(undone, WholePlanEvent) for undone in night.event_index.undone_by(event))
    return not isinstance(event, WholePlanEvent)


def needs_replan(night: Night, undo: Undo) -> bool:
    """Whether an undo takes back or brings back something that the plan rests on, such as a van or a feed."""
    return any(
        needs_replan(night, event) if isinstance(event, Undo) else isinstance(event, PlanInputEvent)
        for event in night.event_index.undone_by(undo)
    )
