"""scootroute report"""

import json
import sys
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

from scootroute.cli import options as shared
from scootroute.cli.options import option
from scootroute.cli.summaries import show_table
from scootroute.cli.terminal import reporting, say
from scootroute.reporting import counted, short_list
from scootroute.wording.scooter_counts import by_reason

if TYPE_CHECKING:
    from scootroute.dispatch.report import Report, VanReport
    from scootroute.dispatch.state.night import Night


def report(
    night: Annotated[int | None, option("An earlier night, by its number.", metavar="N")] = None,
    with_events: Annotated[bool, option("List every event, with the number that undoes it.", "--events")] = False,
    as_json: shared.Json = False,
    folder: shared.Folder = None,
) -> None:
    """Show the night so far, or how it ended: done, missing, left, earnings and times."""
    from scootroute.dispatch.report import report_on
    from scootroute.model.clock import format_time_of_day
    from scootroute.steps.night import night_to_read
    from scootroute.storage.workspace import Workspace

    with reporting() as reporter, night_to_read(Workspace(folder), night, reporter) as found:
        result, listed = report_on(found, found.ledger.furthest.at), _events(found) if with_events else []
        if as_json:
            sys.stdout.write(json.dumps(asdict(result) | ({"events": listed} if with_events else {})) + "\n")
            return
        for it in listed:
            line = f"{it['number']:>5}  {format_time_of_day(result.start, it['at'])}  {it['text']}"
            say(line + " (undone)" * it["undone"], "dim" * it["undone"])
        _show(found, result)


def _events(night: "Night") -> list[dict[str, Any]]:
    from scootroute.wording.night_phrases import described

    return [
        {"number": it.number, "id": it.id, "kind": it.kind, "at": it.at, "van": it.van}
        | {
            "scooter": it.scooter and it.scooter.id,
            "undone": it.id in night.ledger.undone,
            "text": described(night, it),
        }
        for it in night.ledger.events
    ]


def _show(night: "Night", result: "Report") -> None:
    from scootroute.model.clock import format_duration, format_time_of_day
    from scootroute.wording.plan_phrases import SAMPLE_NOTICE, money

    def clock(moment: float | None) -> str:
        return "-" if moment is None else format_time_of_day(result.start, moment)

    def cells(van: "VanReport") -> list[object]:
        is_comparable = van.end is not None and van.planned_end is not None and van.state != "out"
        later = (van.end or 0) - (van.planned_end or 0)
        against = f"{'-' if later < -30 else '+'}{format_duration(abs(later))}" if is_comparable else "-"
        end = clock(van.end) + " expected" * (van.end is not None and van.state in ("waiting", "working"))
        earned = [] if van.earnings is None else [money(van.earnings)]
        return [van.van, van.state, van.done, van.missing, van.pending, *earned, clock(van.planned_end), end, against]

    earned = ["Earned"] * (result.earnings is not None)
    say(f"{night.plan.place}, from {result.start} to {clock(result.now)}, with {counted(result.replans, 'replan')}")
    show_table(
        ["Van", "State", "Done", "Missing", "Pending", *earned, "Planned end", "End", "Difference"],
        map(cells, result.vans),
    )
    say(f"Done     {len(result.done):,}" + f", and {result.put_down:,} put down" * bool(result.put_down), "bold")
    say(f"Missing  {len(result.missing):,}" + f" ({short_list(result.missing)})" * bool(result.missing))
    say(f"Pending  {len(result.pending):,}")
    say(f"Left     {by_reason(result.left)}")
    if result.earnings is not None:
        say(f"Earned   {money(result.earnings)} ({night.plan.settings.value})", "bold")
    if any(stop.estimated for van in result.vans for stop in van.stops):
        say("Codes carry no times, so those of the stops that they report are estimates.", "dim")
    if night.plan.sample:
        say(SAMPLE_NOTICE, "yellow")
