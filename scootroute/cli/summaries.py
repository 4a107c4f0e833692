"""Print what the commands have done. Imports are inside the functions, to keep `--help` quick."""

import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from scootroute.cli.terminal import console, say
from scootroute.model.tasks import TaskKind
from scootroute.wording.scooter_counts import by_reason, by_task

if TYPE_CHECKING:
    from scootroute.model.plan import Plan
    from scootroute.model.snapped import SnappedScooters
    from scootroute.planning.compare import ComparisonRow
    from scootroute.storage.workspace import Workspace


def show_snapped(snapped: "SnappedScooters") -> None:
    """Say what became of the scooters and targets that were read."""
    from scootroute.model.skip_reasons import FILTERED
    from scootroute.wording.plan_phrases import SAMPLE_NOTICE
    from scootroute.wording.target_phrases import describe_snapped_targets

    scooters = snapped.scooters
    filtered = [scooter for scooter in snapped.skipped if scooter.reason in FILTERED]
    unusable = [scooter for scooter in snapped.skipped if scooter.reason not in FILTERED]
    stop_count = len({scooter.node for scooter in scooters})
    say(f"Read      {len(scooters) + len(snapped.skipped)}")
    say(f"Filtered  {by_reason(filtered)}")
    say(f"Skipped   {by_reason(unusable)}")
    say(f"Snapped   {len(scooters)} (stops: {stop_count})", "bold")
    task_counts = Counter(scooter.task for scooter in scooters)
    if set(task_counts) - {TaskKind.COLLECT}:
        say(f"          {by_task(task_counts)}")
    if snapped.targets:
        totals, *details = describe_snapped_targets(snapped.targets)
        say(f"Targets   {totals}", "bold")
        for line in details:
            say(f"          {line}")
    longest_walk = max((scooter.walk for scooter in scooters), default=0)
    say(f"Longest walk {longest_walk:.0f} m")
    if snapped.sample:
        say(SAMPLE_NOTICE, "yellow")


def show_stored_plan(workspace: "Workspace", plan: "Plan", as_json: bool) -> None:
    """Print a plan, and where its files are. With `as_json`, only the JSON goes to stdout."""
    from scootroute.model.plan import StreetPlan
    from scootroute.storage import record_files
    from scootroute.wording.plan_summary import opening_lines, summary_lines, trip_table

    for line in opening_lines(plan):
        say(line.text, line.style, stderr=as_json)
    if as_json:
        sys.stdout.write(record_files.as_json(plan))
    else:
        show_table(*trip_table(plan))
        for line in summary_lines(plan):
            say(line.text, line.style)
    say(f"Plan: {workspace.plan_path.resolve()}", stderr=as_json)
    if isinstance(plan, StreetPlan):
        say(f"Map: {workspace.map_path.resolve()}", stderr=as_json)


def show_comparison(rows: Sequence["ComparisonRow"], plan: "Plan") -> None:
    """Print the results of `compare`. `plan` is any of the plans compared."""
    from scootroute.wording import plan_phrases

    def cells(row: "ComparisonRow") -> list[object]:
        return [
            row.k,
            row.method,
            plan_phrases.format_distance(plan, row.distance),
            row.trips,
            f"{row.seconds:.2f} s",
            _format_excess(row.excess_over_best),
            _format_excess(row.excess_over_bound),
        ]

    show_table(["k", "Method", "Distance", "Trips", "Run time", "Over best", "Over bound"], map(cells, rows))
    if plan.sample:
        say(plan_phrases.SAMPLE_NOTICE, "yellow")


def _format_excess(percent: float | None) -> str:
    return "-" if percent is None else f"+{percent:.1f}%"


def show_table(titles: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table. Every column but the methods' names is aligned to the right, as numbers are."""
    from rich import box
    from rich.table import Column, Table

    columns = [Column(title, justify="left" if title == "Method" else "right") for title in titles]
    table = Table(*columns, box=box.SIMPLE_HEAD)
    for row in rows:
        table.add_row(*map(str, row))
    console().print(table)
