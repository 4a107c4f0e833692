"""What a driver's phone is told each time it asks: the plan in force, and which of its items are settled."""

from typing import Any

from scootroute.dispatch.state.checklist import Checklist, Mark
from scootroute.dispatch.state.night import Night
from scootroute.dispatch.state.route_steps import Step
from scootroute.model.events import van_of
from scootroute.wording.night_phrases import describe_event

MAX_UNLISTED_SHOWN = 50


def van_state(night: Night | None, van: int) -> dict[str, Any]:
    """The reply for one van. Its `marks` have keys such as "3.0", for the first item of the step with index 3."""
    if night is None or van > night.plan.van_count:
        return {"plan": None, "marks": {}, "unlisted": [], "message": "Nothing is planned for this van now"}
    checklist = Checklist(night, van)
    marks = {}
    for step_index, (step, step_marks) in enumerate(zip(checklist.steps, checklist.marks, strict=True)):
        for item_index, mark in enumerate(step_marks):
            if mark:
                marks[f"{step_index}.{item_index}"] = _mark_data(checklist, step, mark)
    unlisted = checklist.unlisted_events()[-MAX_UNLISTED_SHOWN:]
    return {
        "plan": checklist.plan,
        "marks": marks,
        "unlisted": [{"text": describe_event(night, event), "ids": [event.id]} for event in unlisted],
        "message": _message(night, checklist),
    }


def _mark_data(checklist: Checklist, step: Step, mark: Mark) -> dict[str, Any]:
    deciding_van = van_of(mark[0])
    own_ids = [event.id for event in mark if van_of(event) == checklist.van]
    position_numbers = [event.number for event in mark if checklist.shows_position(step, event)]
    return {
        "kind": mark[0].kind,
        "van": deciding_van,
        "order": max(position_numbers) if position_numbers else None,  # the page goes on from the highest
        "ids": own_ids if deciding_van == checklist.van else [],  # the events that the Undo button takes back
    }


def _message(night: Night, checklist: Checklist) -> str:
    """Why the van has nothing to do; empty if it has."""
    if checklist.van in night.plan.vans_out:
        return "This van is taken out"
    return "" if checklist.steps else "No work for this van"
