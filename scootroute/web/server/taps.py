"""Turn the taps that a driver's phone sends into events."""

import re
import time
from collections.abc import Sequence

from msgspec import Struct, structs

from scootroute.dispatch.state.night import Night
from scootroute.dispatch.state.night_clock import night_time
from scootroute.dispatch.state.route_steps import Item, Step, StepItem, steps_of
from scootroute.errors import InputError
from scootroute.model.events import Event, PutDown, ScooterServed, StreetEvent, Undo, as_not_found
from scootroute.model.fields import Number

TAP_ID = re.compile(r"[\w-]{1,64}", re.ASCII)


class Tap(Struct, frozen=True):
    """A driver ticks one item of the plan that the phone had, or takes earlier taps back."""

    id: str  # made by the phone, so that sending a tap again is harmless
    plan: int  # the plan's document in the log
    age: Number = 0.0  # seconds since the tap, so that it does not matter what time the phone's clock shows
    step: int = -1  # an index among the van's steps
    item: int = -1  # an index among the step's items
    found: bool = True
    undo: tuple[str, ...] = ()  # the ids of the events to take back

    def event_id(self, van: int) -> str:
        if not TAP_ID.fullmatch(self.id):
            raise InputError("A tap's id takes up to 64 letters, digits and dashes.")
        return f"van-{van}-{self.id}"


def event_for_tap(night: Night, van: int, tap: Tap, unrecorded: Sequence[Event]) -> Event:
    """Check a tap, and return its event. `unrecorded` has the van's earlier taps that are not yet in the log."""
    now = night_time(night).elapsed
    age = min(max(0.0, tap.age), now)
    if tap.undo:
        _require_own_events(night, van, tap.undo, unrecorded)
        event: Event = Undo(at=round(now - age, 2), van=van, undoes=tap.undo)
    else:
        event = _tick_event(night, van, tap, unrecorded, at=now - age)
    return structs.replace(event, id=tap.event_id(van), recorded=time.time() - age)


def _require_own_events(night: Night, van: int, event_ids: Sequence[str], unrecorded: Sequence[Event]) -> None:
    unrecorded_by_id = {event.id: event for event in unrecorded}
    for event_id in event_ids:
        event = unrecorded_by_id.get(event_id) or night.event_index.by_id.get(event_id)
        if not isinstance(event, StreetEvent) or event.van != van:
            raise InputError("A van can undo only what it has reported itself.")


def _tick_event(night: Night, van: int, tap: Tap, unrecorded: Sequence[Event], *, at: float) -> StreetEvent:
    step, item = _tapped_item(night, van, tap)
    event = step.done_event(item, plan=tap.plan, at=at)
    if not tap.found:
        if not isinstance(event, ScooterServed):
            raise InputError("Only a scooter can be reported as not found.")
        return as_not_found(event)
    if isinstance(event, PutDown) and _is_already_counted(event, item, _standing_drops(night, van, unrecorded)):
        return structs.replace(event, count=0)
    return event


def _tapped_item(night: Night, van: int, tap: Tap) -> StepItem:
    plan_event = night.find_plan_event(tap.plan)
    steps: list[Step] = []
    if plan_event is night.plan_event:
        steps = night.steps(van)
    elif plan_event is not None:
        steps = steps_of(night.plan_of(plan_event), van)
    if not (0 <= tap.step < len(steps) and 0 <= tap.item < len(steps[tap.step].items)):
        raise InputError("That is no stop of this van's. Reload the page.")
    step = steps[tap.step]
    return step, step.items[tap.item]


def _standing_drops(night: Night, van: int, unrecorded: Sequence[Event]) -> list[PutDown]:
    """The van's drops so far, whether they are in the log yet or not."""
    undone_ids = {event_id for event in unrecorded if isinstance(event, Undo) for event_id in event.undoes}
    events = (*night.event_index.of_van(van), *unrecorded)
    return [event for event in events if isinstance(event, PutDown) and event.id not in undone_ids]


def _is_already_counted(drop: PutDown, item: Item, earlier_drops: Sequence[PutDown]) -> bool:
    """Whether a second phone in the van, or a progress code, has reported these scooters, which have no ids."""
    at_target = [earlier for earlier in earlier_drops if earlier.count and earlier.target == drop.target]
    if any(earlier.plan == drop.plan and earlier.stop == drop.stop for earlier in at_target):
        return True
    # Another plan numbers its stops differently, so only the total can tell.
    has_other_plan = any(earlier.plan != drop.plan for earlier in at_target)
    return has_other_plan and sum(earlier.count for earlier in at_target) >= item.total_put_down
