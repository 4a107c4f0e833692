"""The dispatcher's live page, and what it is sent: the routes once for each plan, and the progress all the time."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from scootroute.dispatch.report import VanReport, build_report
from scootroute.dispatch.state.checklist import Checklist, Mark
from scootroute.dispatch.state.known_scooters import LAPSED_REASONS
from scootroute.dispatch.state.night import Night
from scootroute.dispatch.state.night_clock import night_time
from scootroute.dispatch.state.route_steps import Item, steps_of
from scootroute.dispatch.undo import can_be_undone
from scootroute.model.clock import format_duration
from scootroute.model.events import Event, NotFound, StreetEvent, Unloaded, VanOut, Withdrawn
from scootroute.model.skip_reasons import FILTERED, REASONS
from scootroute.web.pages.driver.page import UNNAMED_STREET, RunSheets, leg_indices, with_previous
from scootroute.web.pages.shared.html import MAP_SCRIPTS, packed_points, page_with_map, van_colour
from scootroute.wording import plan_phrases
from scootroute.wording.night_phrases import describe_event, describe_lateness

MAX_EVENTS_SHOWN = 60
SCRIPTS = (
    *MAP_SCRIPTS,
    "shared/server.js",
    "shared/panel.js",
    "board/board-map.js",
    "board/board-panel.js",
    "board/board-links.js",
    "board/board.js",
)

# A van's progress is sent as one letter for each item of its route.
OPEN_LETTER = "o"
DONE_LETTER = "d"
LETTERS_FOR_NOT_DONE: dict[type[Event], str] = {NotFound: "n", Withdrawn: "w"}


def board_page() -> str:
    """The page's HTML, which holds no data."""
    return page_with_map("board", "scootroute dispatcher", {}, SCRIPTS, "shared/panel.css")


# The routes. Rows are lists, not objects, to keep the reply small for a whole city.


def routes_data(sheets: RunSheets) -> dict[str, Any]:
    """All that the page's map draws of one plan."""
    plan = sheets.plan
    return {
        "vans": {van: _step_rows(sheets, van) for van in plan.vans},
        "depots": [[plan_phrases.depot_name(index), depot.lat, depot.lon] for index, depot in enumerate(plan.depots)],
        "avoid": plan.settings.avoid or [],
        "left": _left_scooter_rows(sheets),
    }


def _step_rows(sheets: RunSheets, van: int) -> list[list[Any]]:
    """For each step: its leg, its street, its arrival time and its items. An unloading has no street and no time."""
    rows: list[list[Any]] = []
    for previous, step in with_previous(steps_of(sheets.plan, van, sheets.scooters)):
        first, last = leg_indices(step, previous)
        leg = packed_points(*np.array(step.trip.path[first : last + 1]).T)
        items = [_item_row(sheets, item) for item in step.items]
        if step.stop:
            rows.append([leg, step.stop.street or UNNAMED_STREET, step.stop.arrival_time, items])
        else:
            rows.append([leg, None, None, items])
    return rows


def _item_row(sheets: RunSheets, item: Item) -> list[Any] | None:
    scooter = item.scooter
    return [scooter.id, sheets.short_ids[scooter.id], scooter.lat, scooter.lon] if scooter else None


def _left_scooter_rows(sheets: RunSheets) -> list[list[Any]]:
    """The scooters that are or were wanted, and are in no route. The last column says whether one has a stop."""
    rows = []
    for scooter in sheets.plan.skipped:
        has_stop = scooter.id in sheets.scooters
        if scooter.reason not in FILTERED and (has_stop or scooter.reason in LAPSED_REASONS):
            short_id = sheets.short_ids.get(scooter.id, scooter.id)
            reason = REASONS.get(scooter.reason, scooter.reason)
            rows.append([scooter.id, short_id, scooter.lat, scooter.lon, reason, has_stop])
    return rows


# The progress. Unlike the report, its counts of done and pending work include the scooters that are put down.


def progress_data(night: Night) -> dict[str, Any]:
    """The night's totals, a card for each van, and the latest events."""
    now, is_wall_clock = night_time(night)
    plan = night.plan
    vans = night.vans
    scooters = night.scooters
    checklists = [Checklist(night, van.van) for van in vans]
    report = build_report(night, now, checklists)
    longest_shift = max(van.shift or 0 for van in vans)
    latest_events = reversed(night.event_index.events[-MAX_EVENTS_SHOWN:])
    return {
        "plan": night.plan_event.document,
        "place": plan.place,
        "notice": plan_phrases.sample_notice(plan),
        "clock": night.clock.time_at(now),
        "isWall": is_wall_clock,
        "start": report.start,
        "timezone": report.timezone,
        "shift": format_duration(longest_shift) if longest_shift else "",
        "replans": report.replans,
        "done": len(report.done) + report.put_down,
        "missing": len(report.missing),
        "pending": len(report.pending) + sum(map(_still_to_put_down, checklists)),
        "unplanned": sum(1 for left in report.left if left.id in scooters and left.reason != "withdrawn"),
        "earned": None if report.earnings is None else plan_phrases.format_money(report.earnings),
        "vans": [_van_card(night, checklist, van) for checklist, van in zip(checklists, report.vans, strict=True)],
        "events": [_event_data(night, event) for event in latest_events],
    }


def _van_card(night: Night, checklist: Checklist, report: VanReport) -> dict[str, Any]:
    van = report.van
    next_step = checklist.next_step()
    return {
        "van": van,
        "name": plan_phrases.van_name(night.plan, van),
        "colour": van_colour(van),
        "state": report.state,
        "done": report.done + report.put_down,
        "missing": report.missing,
        "pending": report.pending + _still_to_put_down(checklist),
        "passedOver": len(checklist.passed_over()),
        "late": report.late,
        "lateness": describe_lateness(report.late),
        "end": None if report.end is None else night.clock.time_at(report.end),
        "plannedEnd": None if report.planned_end is None else night.clock.time_at(report.planned_end),
        "next": next((index for index, step in enumerate(checklist.steps) if step is next_step), None),
        "at": _last_position(checklist.events),
        "marks": "".join(_letter(mark) for step_marks in checklist.marks for mark in step_marks),
        "outEvent": next((event.number for event in night.event_index.standing(VanOut) if event.van == van), None),
        "changed": van in night.plan_event.changed,
    }


def _letter(mark: Mark) -> str:
    return LETTERS_FOR_NOT_DONE.get(type(mark[0]), DONE_LETTER) if mark else OPEN_LETTER


def _still_to_put_down(checklist: Checklist) -> int:
    return sum(step.stop.dropped for step, item in checklist.ahead() if step.stop and item.scooter is None)


def _last_position(van_events: Sequence[StreetEvent]) -> list[float] | None:
    """The latitude and the longitude of the stop or the depot where a van last reported something."""
    for event in reversed(van_events):
        if isinstance(event, Unloaded):
            return [event.depot.lat, event.depot.lon]
        if event.place is not None:
            return [event.place.stop.lat, event.place.stop.lon]
    return None


def _event_data(night: Night, event: Event) -> dict[str, Any]:
    is_undone = event.id in night.event_index.undone
    return {
        "number": event.number,
        "time": night.clock.time_at(event.at),
        "text": describe_event(night, event),
        "undone": is_undone,
        "canUndo": not is_undone and can_be_undone(night, event),
    }
