"""What the commands print when they are done."""

import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from scootroute.cli.terminal import console, say
from scootroute.model.tasks import TaskKind
from scootroute.reporting import counted

if TYPE_CHECKING:
    from scootroute.model.plan import Plan, StreetPlan
    from scootroute.model.scooters import SkippedScooter
    from scootroute.model.snapped import SnappedScooters
    from scootroute.planning.compare import ComparisonRow
    from scootroute.planning.work_totals import WorkTotals
    from scootroute.storage.workspace import Workspace

MAX_TRIPS_LISTED = 60
LONG_NIGHT = 12 * 3600
WORTH_SAVING = 0.01  # of the work


def show_snapped(snapped: "SnappedScooters") -> None:
    from scootroute.model.skip_reasons import FILTERED
    from scootroute.wording.plan_phrases import SAMPLE_NOTICE

    scooters = snapped.scooters
    say(f"Read      {len(scooters) + len(snapped.skipped)}")
    say(f"Filtered  {by_reason([s for s in snapped.skipped if s.reason in FILTERED])}")
    say(f"Skipped   {by_reason([s for s in snapped.skipped if s.reason not in FILTERED])}")
    say(f"Snapped   {len(scooters)} (stops: {len({scooter.node for scooter in scooters})})", "bold")
    tasks = Counter(scooter.task for scooter in scooters)
    if set(tasks) - {TaskKind.COLLECT}:
        say(
            f"          {tasks[TaskKind.COLLECT]} to collect, {tasks[TaskKind.SWAP]} to swap, "
            f"{tasks[TaskKind.SURPLUS]} that may be moved"
        )
    if snapped.targets:
        shortage = [target.shortage for target in snapped.targets if target.shortage]
        say(f"Targets   {len(snapped.targets)} ({len(shortage)} short, by {sum(shortage)} in all)", "bold")
    say(f"Longest walk {max((scooter.walk for scooter in scooters), default=0):.0f} m")
    if snapped.sample:
        say(SAMPLE_NOTICE, "yellow")


def show_stored_plan(workspace: "Workspace", plan: "Plan", as_json: bool) -> None:
    from scootroute.model.plan import StreetPlan
    from scootroute.storage import workspace as stored

    if as_json:
        sys.stdout.write(stored.as_json(plan))
    else:
        _show_plan(plan)
    say(f"Plan: {workspace.plan_path.resolve()}", stderr=as_json)
    if isinstance(plan, StreetPlan):
        say(f"Map: {workspace.map_path.resolve()}", stderr=as_json)


def _show_plan(plan: "Plan") -> None:
    from scootroute.model.clock import format_duration
    from scootroute.model.plan import StreetPlan
    from scootroute.planning.work_totals import WorkTotals
    from scootroute.wording import plan_phrases

    _show_trips(plan)
    if isinstance(plan, StreetPlan):
        results, work = WorkTotals(plan), f", {format_duration(plan.total_duration)} of work"
        _show_vans(plan, results)
        done = plan_phrases.work_done(results, plan.trips)
    else:
        done, work, dropped = (
            counted(plan.collected, "scooter"),
            "",
            sum(it.dropped for t in plan.trips for it in t.stops),
        )
        done += f" taken and {dropped:,} put down" * bool(dropped)
    totals = f"{done} in {counted(len(plan.trips), 'trip')}"
    say(f"{totals}: {plan_phrases.length(plan, plan.total_distance)}{work} ({plan.method}, k = {plan.k})", "bold")
    if isinstance(plan, StreetPlan) and (earned := plan_phrases.earned(results, plan.trips)):
        say(earned, "bold")
    if isinstance(plan, StreetPlan) and plan.targets:
        _show_targets(plan)
    if isinstance(plan, StreetPlan) and not any(stop.done for trip in plan.trips for stop in trip.stops):
        _show_hours(plan)
    shift, vans = plan.settings.shift, plan.settings.vans
    vans_out = plan.vans_out if isinstance(plan, StreetPlan) else ()
    if shift is not None and vans is None:
        say(f"{counted(len(plan.vans), 'van')} needed for shifts of {format_duration(shift)}.", "bold")
    if vans is not None and vans > len(set(plan.vans) | set(vans_out)):
        could_hurry = isinstance(plan, StreetPlan) and plan.settings.objective != "finish"
        advice = " With --objective finish more of them share it, and are home sooner." * could_hurry
        say(f"There is work for only {len(plan.vans)} of the {vans} vans.{advice}")
    if shift is None and isinstance(plan, StreetPlan) and any(trip.end > LONG_NIGHT for trip in plan.trips):
        say("That is more than a night's work. Add --shift 6h to learn how many vans it takes.")
    if isinstance(plan, StreetPlan) and plan.traffic != 1 and plan.settings.traffic is None:
        say(f"Driving is timed at {plan.traffic:.2f} times the night's, for the traffic at this hour; see --traffic.")
    if plan_phrases.proof(plan):
        say(plan_phrases.proof(plan), "green")
    if plan.skipped:
        say(f"{'Left' if not plan.is_plain_collection else 'Not collected'}: {by_reason(plan.skipped)}")
    if plan.sample:
        say(f"{plan_phrases.SAMPLE_NOTICE} For real ones, run `scootroute snap FILE|URL --depot LAT,LON`.", "yellow")


def _show_hours(plan: "StreetPlan") -> None:
    from scootroute.model.clock import format_duration
    from scootroute.planning.time_breakdown import savings_on_foot, time_breakdown

    spent = (f"{name} {format_duration(seconds)}" for name, seconds in time_breakdown(plan).items())
    say(", ".join(spent).capitalize())
    savings = [] if plan.settings.chooses_parking else savings_on_foot(plan)
    if sum(savings) > WORTH_SAVING * plan.total_duration:
        stops = counted(len(savings), "stop")
        say(f"Walking would beat driving to {stops}. --objective work also chooses where to park.")


def _show_trips(plan: "Plan") -> None:
    from scootroute.model.clock import format_duration, format_time_of_day
    from scootroute.model.plan import StreetPlan
    from scootroute.model.trips import StreetTrip
    from scootroute.wording import plan_phrases

    rows, made = [], Counter[int]()
    for trip in plan.trips[:MAX_TRIPS_LISTED]:
        made[trip.van] += 1
        counts = [trip.load]
        if not plan.is_plain_collection:
            swaps = [trip.swaps] if isinstance(trip, StreetTrip) else []
            counts = [trip.start_load or 0, trip.load, *swaps, sum(stop.dropped for stop in trip.stops)]
        rows.append([trip.van, made[trip.van], len(trip.stops), *counts, plan_phrases.length(plan, trip.distance)])
        if isinstance(trip, StreetTrip):
            rows[-1] += [format_time_of_day(plan.settings.start, moment) for moment in (trip.departure, trip.end)]
            rows[-1] += [format_duration(trip.duration)] * (plan.is_plain_collection)
    on_streets = isinstance(plan, StreetPlan)
    titles = ["Scooters", "Distance", *["Leaves", "Unloaded", "Takes"] * on_streets]
    if not plan.is_plain_collection:
        titles = [
            "Out",
            "Take",
            *["Swap"] * on_streets,
            "Drop",
            "Distance",
            *["Leaves", "Done"] * on_streets,
        ]
    show_table(["Van", "Trip", "Stops", *titles], rows)
    if len(plan.trips) > len(rows):
        say(f"... and {counted(len(plan.trips) - len(rows), 'more trip')} in plan.json")


def _show_targets(plan: "StreetPlan") -> None:
    before, after = (sum(max(0, it.target - getattr(it, when)) for it in plan.targets) for when in ("before", "after"))
    met = sum(target.after >= target.target for target in plan.targets)
    supply = plan.settings.stock + sum(scooter.task == TaskKind.SURPLUS for scooter in plan.scooters)
    advice = " There are no more scooters to put out; --stock adds the depot's." * (
        0 < supply == before - after < before
    )
    advice += " None is spare; give the depot's --stock." * (supply == 0 < after)
    say(f"{met} of {counted(len(plan.targets), 'target')} met. They lacked {before:,}, and now lack {after:,}.{advice}")


def _show_vans(plan: "StreetPlan", results: "WorkTotals") -> None:
    from scootroute.model.clock import format_time_of_day
    from scootroute.wording import plan_phrases

    for van in plan.vans if 1 < len(plan.vans) <= MAX_TRIPS_LISTED else ():
        trips = plan.trips_of(van)
        work = f"{plan_phrases.work_done(results, trips)} in {counted(len(trips), 'trip')}"
        if (rest := plan.break_of(van)) is not None:
            work += f", break at {format_time_of_day(plan.settings.start, rest)}"
        end = "out since" if van in plan.vans_out else "done at"
        say(
            f"{plan_phrases.van_name(plan, van)}: {work}, "
            f"{end} {format_time_of_day(plan.settings.start, trips[-1].end)}"
        )


def show_comparison(rows: Sequence["ComparisonRow"], plan: "Plan") -> None:
    from scootroute.wording import plan_phrases

    def cells(row: "ComparisonRow") -> list[object]:
        excesses = (
            "-" if excess is None else f"+{excess:.1f}%" for excess in (row.excess_over_best, row.excess_over_bound)
        )
        return [
            row.k,
            row.method,
            plan_phrases.length(plan, row.distance),
            row.trips,
            f"{row.seconds:.2f} s",
            *excesses,
        ]

    show_table(["k", "Method", "Distance", "Trips", "Run time", "Over best", "Over bound"], map(cells, rows))
    if plan.sample:
        say(plan_phrases.SAMPLE_NOTICE, "yellow")


def by_reason(skipped: Sequence["SkippedScooter"]) -> str:
    reasons = ", ".join(f"{count} {reason}" for reason, count in Counter(s.reason for s in skipped).most_common())
    return f"{len(skipped)} ({reasons})" if skipped else "0"


def show_table(titles: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich import box
    from rich.table import Column, Table

    table = Table(
        *(Column(title, justify="left" if title == "Method" else "right") for title in titles), box=box.SIMPLE_HEAD
    )
    for row in rows:
        table.add_row(*map(str, row))
    console().print(table)
