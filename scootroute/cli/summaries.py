"""What the commands print when they are done."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from scootroute.cli.terminal import console, say
from scootroute.reporting import counted

if TYPE_CHECKING:
    from scootroute.planning.compare import Row
    from scootroute.planning.plan import Plan
    from scootroute.scooters.snapped import Skipped, Snapped

MOST_TRIPS_LISTED = 60
LONG_NIGHT = 12 * 3600


def show_snapped(snapped: "Snapped") -> None:
    from scootroute.output.words import SAMPLE_NOTICE
    from scootroute.scooters.snapped import FILTERED

    scooters = snapped.scooters
    say(f"Read      {len(scooters) + len(snapped.skipped)}")
    say(f"Filtered  {_by_reason([s for s in snapped.skipped if s.reason in FILTERED])}")
    say(f"Skipped   {_by_reason([s for s in snapped.skipped if s.reason not in FILTERED])}")
    say(f"Snapped   {len(scooters)} (stops: {len({scooter.node for scooter in scooters})})", "bold")
    say(f"Longest walk {max(scooter.walk for scooter in scooters):.0f} m")
    if snapped.sample:
        say(SAMPLE_NOTICE, "yellow")


def show_plan(plan: "Plan") -> None:
    from scootroute.output import words
    from scootroute.planning.clock import hours_and_minutes, time_of_day

    timed, rows = plan.network is not None, []
    for van in plan.vans:
        for number, trip in enumerate(plan.trips_of(van), 1):
            row = [van, number, len(trip.stops), trip.load, words.length(plan, trip.distance)]
            times = (time_of_day(plan.settings.start, moment) for moment in (trip.departure or 0, trip.end))
            rows.append([*row, *times, hours_and_minutes(trip.duration or 0)] if timed else row)
    titles = ["Van", "Trip", "Stops", "Scooters", "Distance"] + ["Leaves", "Unloaded", "Takes"] * timed
    _table(titles, rows[:MOST_TRIPS_LISTED])
    if len(rows) > MOST_TRIPS_LISTED:
        say(f"... and {counted(len(rows) - MOST_TRIPS_LISTED, 'more trip')} in plan.json")
    for van in plan.vans if timed and 1 < len(plan.vans) <= MOST_TRIPS_LISTED else ():
        trips = plan.trips_of(van)
        work = f"{counted(sum(trip.load for trip in trips), 'scooter')} in {counted(len(trips), 'trip')}"
        say(f"Van {van}: {work}, done at {time_of_day(plan.settings.start, trips[-1].end)}")
    work = f", {hours_and_minutes(plan.total_duration or 0)} of work" if timed else ""
    totals = f"{counted(plan.collected, 'scooter')} in {counted(len(plan.trips), 'trip')}"
    say(f"{totals}: {words.length(plan, plan.total_distance)}{work} ({plan.method}, k = {plan.k})", "bold")
    if plan.settings.shift is not None and plan.settings.vans is None:
        say(f"{counted(len(plan.vans), 'van')} needed for shifts of {hours_and_minutes(plan.settings.shift)}.", "bold")
    if (plan.settings.vans or 0) > len(plan.vans):
        say(f"There is work for only {len(plan.vans)} of the {plan.settings.vans} vans.")
    if plan.settings.shift is None and any(trip.end > LONG_NIGHT for trip in plan.trips):
        say("That is more than a night's work. Add --shift 6h to learn how many vans it takes.")
    if words.proof(plan):
        say(words.proof(plan), "green")
    if plan.skipped:
        say(f"Not collected: {_by_reason(plan.skipped)}")
    if plan.sample:
        say(f"{words.SAMPLE_NOTICE} For real ones, run `scootroute snap FILE|URL --depot LAT,LON`.", "yellow")


def show_comparison(rows: Sequence["Row"], plan: "Plan") -> None:
    from scootroute.output import words

    def cells(row: "Row") -> list[object]:
        excesses = (
            "-" if excess is None else f"+{excess:.1f}%" for excess in (row.excess_over_best, row.excess_over_bound)
        )
        return [row.k, row.method, words.length(plan, row.distance), row.trips, f"{row.seconds:.2f} s", *excesses]

    _table(["k", "Method", "Distance", "Trips", "Run time", "Over best", "Over bound"], map(cells, rows))
    if plan.sample:
        say(words.SAMPLE_NOTICE, "yellow")


def _by_reason(skipped: Sequence["Skipped"]) -> str:
    reasons = ", ".join(f"{count} {reason}" for reason, count in Counter(s.reason for s in skipped).most_common())
    return f"{len(skipped)} ({reasons})" if skipped else "0"


def _table(titles: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich import box
    from rich.table import Column, Table

    table = Table(
        *(Column(title, justify="left" if title == "Method" else "right") for title in titles), box=box.SIMPLE_HEAD
    )
    for row in rows:
        table.add_row(*map(str, row))
    console().print(table)
