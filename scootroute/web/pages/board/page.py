"""The dispatcher's live page, and what it is sent: the routes once for each plan, and the progress all the time."""

from typing import Any

import numpy as np

from scootroute.dispatch.orders import can_be_undone
from scootroute.dispatch.report import VanReport, report_on
from scootroute.dispatch.state.checklist import Checklist
from scootroute.dispatch.state.night import Night
from scootroute.dispatch.state.night_clock import night_time
from scootroute.dispatch.state.route_steps import steps_of
from scootroute.model import events
from scootroute.model.clock import format_duration, format_time_of_day
from scootroute.model.events import Event
from scootroute.model.skip_reasons import FILTERED, REASONS
from scootroute.web.pages.driver.page import RunSheets, leg_of
from scootroute.web.pages.shared.html import MAP_SCRIPTS, packed_points, page_with_map, van_colour
from scootroute.wording import plan_phrases
from scootroute.wording.night_phrases import described, lateness

EVENTS_SHOWN = 60
OPEN, LETTERS = "o", {events.NOT_FOUND: "n", events.WITHDRAWN: "w"}  # any other mark is a d, for done


def board_page() -> str:
    own = (
        "shared/server.js",
        "shared/panel.js",
        "board/board-map.js",
        "board/board-panel.js",
        "board/board-links.js",
        "board/board.js",
    )
    return page_with_map("board", "scootroute dispatcher", {}, (*MAP_SCRIPTS, *own), "shared/panel.css")


def routes(sheets: RunSheets) -> dict[str, Any]:
    plan = sheets.plan

    def of(van: int) -> list[Any]:
        steps, rows = steps_of(plan, van, sheets.results.placed), []
        for before, step in zip([None, *steps], steps, strict=False):
            (first, last), stop = leg_of(step, before), step.stop
            items = [it and [it.id, sheets.ends[it.id], it.lat, it.lon] for it in (it.scooter for it in step.items)]
            place = [stop.street or "Unnamed street", stop.arrival_time] if stop else [None, None]
            rows.append([packed_points(*np.array(step.trip.path[first : last + 1]).T), *place, items])
        return rows

    placed = sheets.results.placed
    return {
        "vans": {van: of(van) for van in plan.vans},
        "depots": [[plan_phrases.depot_name(index), it.lat, it.lon] for index, it in enumerate(plan.depots)],
        "avoid": plan.settings.avoid or [],
        "left": [
            [
                it.id,
                sheets.ends.get(it.id, it.id),
                it.lat,
                it.lon,
                REASONS.get(it.reason, it.reason),
                it.id in placed,
            ]
            for it in plan.skipped
            if it.reason not in FILTERED and (it.id in placed or it.reason in ("not-found", "withdrawn", "vanished"))
        ],
    }


def progress(night: Night) -> dict[str, Any]:
    (now, is_wall), plan = night_time(night), night.plan
    lists = [Checklist(night, van.van) for van in night.crew]
    report, shift = report_on(night, now, lists), max(van.shift or 0 for van in night.crew)
    return {
        "plan": night.planning.document,
        "place": plan.place,
        "notice": plan_phrases.SAMPLE_NOTICE if plan.sample else "",
        "clock": format_time_of_day(report.start, now),
        "isWall": is_wall,
        "start": report.start,
        "shift": format_duration(shift) if shift else "",
        "replans": report.replans,
        "done": len(report.done) + report.put_down,
        "missing": len(report.missing),
        "pending": len(report.pending) + sum(map(_drops_ahead, lists)),
        "unplanned": sum(it.id in night.known and it.reason != "withdrawn" for it in report.left),
        "earned": None if report.earnings is None else plan_phrases.money(report.earnings),
        "vans": [_van(night, its, van) for its, van in zip(lists, report.vans, strict=True)],
        "events": [_event(night, it) for it in night.ledger.events[: -EVENTS_SHOWN - 1 : -1]],
    }


def _van(night: Night, checklist: Checklist, van: VanReport) -> dict[str, Any]:
    start, ahead = night.plan.settings.start, checklist.ahead()
    marks = (mark[0].kind if mark else None for its in checklist.marks for mark in its)
    return {
        "van": van.van,
        "name": plan_phrases.van_name(night.plan, van.van),
        "colour": van_colour(van.van),
        "state": van.state,
        "done": van.done + van.put_down,
        "missing": van.missing,
        "pending": van.pending + _drops_ahead(checklist),
        "passedOver": len(checklist.passed_over()),
        "late": van.late,
        "lateness": lateness(van.late),
        "end": None if van.end is None else format_time_of_day(start, van.end),
        "plannedEnd": None if van.planned_end is None else format_time_of_day(start, van.planned_end),
        "next": next((index for index, step in enumerate(checklist.steps) if ahead and step is ahead[0][0]), None),
        "at": _whereabouts(checklist.events),
        "marks": "".join(OPEN if kind is None else LETTERS.get(kind, "d") for kind in marks),
        "outEvent": next((it.number for it in night.ledger.of_kind(events.VAN_OUT) if it.van == van.van), None),
        "changed": van.van in night.planning.changed,
    }


def _drops_ahead(checklist: Checklist) -> int:
    return sum(step.stop.dropped for step, item in checklist.ahead() if step.stop and not item.scooter)


def _whereabouts(found: list[Event]) -> list[float] | None:
    places = (it.place.stop if it.place else it.depot for it in reversed(found))
    return next(([place.lat, place.lon] for place in places if place), None)


def _event(night: Night, event: Event) -> dict[str, Any]:
    text, is_undone = described(night, event), event.id in night.ledger.undone
    return {
        "number": event.number,
        "time": format_time_of_day(night.plan.settings.start, event.at),
        "text": text,
        "undone": is_undone,
        "canUndo": not is_undone and can_be_undone(night, event),
    }
