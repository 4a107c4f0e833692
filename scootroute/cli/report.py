"""scootroute report"""

import json
import sys
from dataclasses import asdict
from typing import Any

from scootroute.cli.summaries import show_table
from scootroute.cli.terminal import reporting, say
from scootroute.dispatch.report import Report, VanReport, build_report
from scootroute.dispatch.state.night import Night
from scootroute.model.clock import format_duration
from scootroute.model.events import scooter_id_of, van_of
from scootroute.model.local_clock import LocalClock
from scootroute.options.night import EVENTS, NIGHT_NUMBER
from scootroute.options.shared import FOLDER, JSON
from scootroute.options.values import OptionValues
from scootroute.reporting import counted, short_list
from scootroute.steps.night import night_to_read
from scootroute.storage.workspace import Workspace
from scootroute.wording.clock_phrases import describe_clock
from scootroute.wording.night_phrases import describe_event
from scootroute.wording.plan_phrases import SAMPLE_NOTICE, format_money
from scootroute.wording.scooter_counts import by_reason

HALF_MINUTE = 30  # a smaller difference is shown as "+0 min", never as "-0 min"


def run(values: OptionValues) -> None:
    workspace = Workspace(values[FOLDER])
    with reporting() as reporter, night_to_read(workspace, values[NIGHT_NUMBER], reporter) as night:
        report = build_report(night, night.event_index.furthest.at)
        events = _event_records(night) if values[EVENTS] else []
        if values[JSON]:
            document = asdict(report)
            if values[EVENTS]:
                document["events"] = events
            sys.stdout.write(json.dumps(document) + "\n")
        else:
            _show_events(events, night.clock)
            _show_vans(night, report)
            _show_totals(night, report)


def _event_records(night: Night) -> list[dict[str, Any]]:
    """The night's events as `--json` prints them."""
    return [
        {
            "number": event.number,
            "id": event.id,
            "kind": event.kind,
            "at": event.at,
            "van": van_of(event),
            "scooter": scooter_id_of(event),
            "undone": event.id in night.event_index.undone,
            "text": describe_event(night, event),
        }
        for event in night.event_index.events
    ]


def _show_events(events: list[dict[str, Any]], clock: LocalClock) -> None:
    for event in events:
        line = f"{event['number']:>5}  {clock.time_at(event['at'])}  {event['text']}"
        if event["undone"]:
            say(f"{line} (undone)", "dim")
        else:
            say(line)


def _show_vans(night: Night, report: Report) -> None:
    now = _clock_time(night.clock, report.now)
    say(f"{night.plan.place}, from {report.start} to {now}, with {counted(report.replans, 'replan')}")
    for line in describe_clock(night.clock, until=report.now):
        say(line)
    headings = ["Van", "State", "Done", "Missing", "Pending"]
    if report.earnings is not None:
        headings.append("Earned")
    headings += ["Planned end", "End", "Difference"]
    show_table(headings, [_van_row(van, night.clock) for van in report.vans])


def _van_row(van: VanReport, clock: LocalClock) -> list[object]:
    row: list[object] = [van.van, van.state, van.done, van.missing, van.pending]
    if van.earnings is not None:
        row.append(format_money(van.earnings))
    end = _clock_time(clock, van.end)
    if van.end is not None and van.state in ("waiting", "working"):
        end += " expected"
    return [*row, _clock_time(clock, van.planned_end), end, _difference_from_plan(van)]


def _clock_time(clock: LocalClock, elapsed: float | None) -> str:
    return "-" if elapsed is None else clock.time_at(elapsed)


def _difference_from_plan(van: VanReport) -> str:
    if van.end is None or van.planned_end is None or van.state == "out":
        return "-"
    delay = van.end - van.planned_end
    sign = "-" if delay < -HALF_MINUTE else "+"
    return sign + format_duration(abs(delay))


def _show_totals(night: Night, report: Report) -> None:
    done = f"Done     {len(report.done):,}"
    if report.put_down:
        done += f", and {report.put_down:,} put down"
    say(done, "bold")
    missing = f"Missing  {len(report.missing):,}"
    if report.missing:
        missing += f" ({short_list(report.missing)})"
    say(missing)
    say(f"Pending  {len(report.pending):,}")
    say(f"Left     {by_reason(report.left)}")
    if report.earnings is not None:
        say(f"Earned   {format_money(report.earnings)} ({night.plan.settings.value})", "bold")
    if any(stop.estimated for van in report.vans for stop in van.stops):
        say("Codes carry no times, so those of the stops that they report are estimates.", "dim")
    if night.plan.sample:
        say(SAMPLE_NOTICE, "yellow")
