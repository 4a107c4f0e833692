"""Between a phone and the log: its taps as events, and its van's marks."""

import re
import time
from dataclasses import dataclass, replace
from typing import Any

from scootroute.dispatch.state.checklist import Checklist
from scootroute.dispatch.state.night import Night
from scootroute.dispatch.state.night_clock import night_time
from scootroute.dispatch.state.route_steps import Item, Step, steps_of
from scootroute.errors import InputError
from scootroute.model import events
from scootroute.model.events import Event
from scootroute.model.fields import Number
from scootroute.wording.night_phrases import described

MAX_TAPS = 100  # in one request
UNLISTED_SHOWN = 50


@dataclass(frozen=True)
class Tap:
    """On one item of the plan that the phone had, or the undoing of earlier taps."""

    id: str
    plan: int
    age: Number = 0.0  # seconds, by the phone's own clock, whatever time that shows
    step: int = -1
    item: int = -1
    found: bool = True
    undo: tuple[str, ...] = ()

    def event_id(self, van: int) -> str:
        if not re.fullmatch(r"[\w-]{1,64}", self.id, re.ASCII):
            raise InputError("A tap's id takes up to 64 letters, digits and dashes.")
        return f"van-{van}-{self.id}"


def event_for(night: Night, van: int, tap: Tap, unrecorded: list[Event]) -> Event:
    """`unrecorded` has the earlier taps of the same request."""
    now = night_time(night)[0]
    age = min(max(0.0, tap.age), now)
    facts: dict[str, Any] = {"id": tap.event_id(van), "recorded": time.time() - age}
    if tap.undo:
        known = {it.id: it for it in unrecorded}
        undone = (known.get(name) or night.ledger.by_id.get(name) for name in tap.undo)
        if not all(it and it.van == van and it.kind in events.ON_THE_STREET for it in undone):
            raise InputError("A van can undo only what it has reported itself.")
        return Event(kind=events.UNDO, at=round(now - age, 2), van=van, undoes=tap.undo, **facts)
    step, item = _tapped(night, van, tap)
    if not tap.found and item.scooter is None:
        raise InputError("Only a scooter can be reported as not found.")
    event = step.event(item, tap.plan, now - age, **facts, **({} if tap.found else {"kind": events.NOT_FOUND}))
    taken_back = {name for it in unrecorded for name in it.undoes}
    earlier = [it for it in (*night.ledger.of_van(van), *unrecorded) if it.id not in taken_back] if event.count else []
    return replace(event, count=0) if _is_counted(event, item, earlier) else event


def _tapped(night: Night, van: int, tap: Tap) -> tuple[Step, Item]:
    planning = night.planning_of(tap.plan)
    steps = (
        night.steps(van) if planning is night.planning else steps_of(night.plan_of(planning), van) if planning else []
    )
    if not (0 <= tap.step < len(steps) and 0 <= tap.item < len(steps[tap.step].items)):
        raise InputError("That is no stop of this van's. Reload the page.")
    return steps[tap.step], steps[tap.step].items[tap.item]


def _is_counted(drop: Event, item: Item, earlier: list[Event]) -> bool:
    """By a second phone in the van, or by a code."""
    same = [it for it in earlier if it.count and it.target == drop.target]
    if any((it.plan, it.stop) == (drop.plan, drop.stop) for it in same):
        return True
    return any(it.plan != drop.plan for it in same) and sum(it.count or 0 for it in same) >= item.so_far


def van_state(night: Night | None, van: int) -> dict[str, Any]:
    if night is None or van > night.plan.van_count:
        return {"plan": None, "marks": {}, "unlisted": [], "message": "Nothing is planned for this van now"}
    checklist, marks = Checklist(night, van), {}
    for index, (step, its) in enumerate(zip(checklist.steps, checklist.marks, strict=True)):
        for order, mark in enumerate(its):
            if mark:
                marks[f"{index}.{order}"] = {
                    "kind": mark[0].kind,
                    "van": mark[0].van,
                    "order": max((it.number for it in mark if checklist.leads(step, it)), default=None),
                    "ids": [it.id for it in mark if it.van == van == mark[0].van],
                }
    unlisted = [{"text": described(night, it), "ids": [it.id]} for it in checklist.unlisted()[-UNLISTED_SHOWN:]]
    message = (
        "This van is taken out" if van in night.plan.vans_out else "" if checklist.steps else "No work for this van"
    )
    return {"plan": checklist.plan, "marks": marks, "unlisted": unlisted, "message": message}
