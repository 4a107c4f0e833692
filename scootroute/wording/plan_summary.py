"""The summary of a plan for the terminal: a table of its trips, and then lines of totals and advice."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from scootroute.model.clock import HOUR, format_duration
from scootroute.model.plan import InstancePlan, Plan, StreetPlan
from scootroute.model.skip_reasons import LIMIT_REASONS
from scootroute.model.tasks import TaskKind
from scootroute.model.trips import InstanceTrip, StreetTrip
from scootroute.planning.time_breakdown import savings_on_foot, time_breakdown
from scootroute.planning.work_totals import WorkTotals
from scootroute.reporting import counted, short_list
from scootroute.wording import plan_phrases, target_phrases, work_left
from scootroute.wording.clock_phrases import describe_clock
from scootroute.wording.scooter_counts import by_reason

MAX_TRIPS_LISTED = 60
MAX_VANS_LISTED = 60
MAX_VERTICES_LISTED = 40
MAX_USUAL_NIGHT_SECONDS = 12 * HOUR
MIN_SAVING_TO_MENTION = 0.01  # as a fraction of the crew's working time


class Line(NamedTuple):
    text: str
    style: str = ""  # as rich names it


class Table(NamedTuple):
    titles: list[str]
    rows: list[list[object]]


def opening_lines(plan: Plan) -> list[Line]:
    """The lines that come before all else."""
    required_left = work_left.required_work_left(plan) if isinstance(plan, StreetPlan) else ""
    return [Line(required_left, "bold red")] if required_left else []


def trip_table(plan: Plan) -> Table:
    """A row for each of the first trips. `summary_lines` says how many are left out."""
    in_place = plan.in_place_kinds if isinstance(plan, StreetPlan) else ()
    is_plain = plan.is_plain_collection
    work_titles = ["Scooters"] if is_plain else _work_titles(in_place)
    rows = []
    trips_so_far: Counter[int] = Counter()
    for trip in plan.trips[:MAX_TRIPS_LISTED]:
        trips_so_far[trip.van] += 1
        row: list[object] = [trip.van, trips_so_far[trip.van], len(trip.stops)]
        row += [trip.load] if is_plain else _work_cells(trip, in_place)
        row.append(plan_phrases.format_distance(plan, trip.distance))
        if isinstance(trip, StreetTrip):
            row.append(plan.settings.clock.time_at(trip.departure))
            row.append(plan.settings.clock.time_at(trip.end))
            if is_plain:
                row.append(format_duration(trip.duration))
        rows.append(row)
    titles = ["Van", "Trip", "Stops", *work_titles, "Distance"]
    if isinstance(plan, StreetPlan):
        titles += ["Leaves", "Unloaded", "Takes"] if is_plain else ["Leaves", "Done"]
    return Table(titles, rows)


def _work_titles(in_place: Sequence[TaskKind]) -> list[str]:
    kinds = (TaskKind.COLLECT, *in_place, TaskKind.DROP)
    return ["Out", *(kind.effects.verb.capitalize() for kind in kinds)]


def _work_cells(trip: StreetTrip | InstanceTrip, in_place: Sequence[TaskKind]) -> list[int]:
    in_place_counts = [trip.count_listed_for(kind) for kind in in_place] if isinstance(trip, StreetTrip) else []
    return [trip.start_load or 0, trip.load, *in_place_counts, sum(stop.dropped for stop in trip.stops)]


def summary_lines(plan: Plan) -> Iterator[Line]:
    """The lines that follow the table of trips."""
    if len(plan.trips) > MAX_TRIPS_LISTED:
        yield Line(f"... and {counted(len(plan.trips) - MAX_TRIPS_LISTED, 'more trip')} in plan.json")
    if isinstance(plan, StreetPlan):
        yield from _street_totals(plan)
        yield from _fleet_size(plan)
        yield from map(Line, describe_clock(plan.settings.clock, until=plan.end))
        yield from _timing_advice(plan)
    else:
        yield _instance_totals(plan)
        yield from _fleet_size(plan)
    statement = plan_phrases.optimality_statement(plan)
    if statement:
        yield Line(statement, "green")
    if plan.skipped:
        heading = "Not collected" if plan.is_plain_collection else "Left"
        yield Line(f"{heading}: {by_reason(plan.skipped)}")
    if isinstance(plan, StreetPlan):
        sentences = [work_left.deadlines_given_up(plan), work_left.unmet_targets(plan)]
        yield from (Line(sentence, "yellow") for sentence in sentences if sentence)
        yield from map(Line, work_left.advice(plan))
    if plan.skipped and isinstance(plan, InstancePlan):
        vertices = list(dict.fromkeys(scooter.id for scooter in plan.skipped))
        yield Line(f"Vertices not served in full: {short_list(vertices, MAX_VERTICES_LISTED)}", "yellow")
    if plan.sample:
        advice = "For real ones, run `scootroute snap FILE|URL --depot LAT,LON`."
        yield Line(f"{plan_phrases.SAMPLE_NOTICE} {advice}", "yellow")


def _headline(plan: Plan, *, work: str, cost: str) -> Line:
    return Line(f"{work} in {counted(len(plan.trips), 'trip')}: {cost} ({plan.method}, k = {plan.k})", "bold")


def _instance_totals(plan: InstancePlan) -> Line:
    work = counted(plan.collected, "scooter")
    dropped = sum(stop.dropped for trip in plan.trips for stop in trip.stops)
    if dropped:
        work += f" taken and {dropped:,} put down"
    return _headline(plan, work=work, cost=plan_phrases.format_distance(plan, plan.total_distance))


def _street_totals(plan: StreetPlan) -> Iterator[Line]:
    totals = WorkTotals(plan)
    if 1 < len(plan.vans) <= MAX_VANS_LISTED:
        for van in plan.vans:
            yield _van_totals(plan, totals, van)
    distance = plan_phrases.format_distance(plan, plan.total_distance)
    cost = f"{distance}, {format_duration(plan.total_duration)} of work"
    yield _headline(plan, work=plan_phrases.work_phrase(totals, plan.trips), cost=cost)
    earned = plan_phrases.earnings_phrase(totals, plan.trips)
    if earned:
        yield Line(earned, "bold")
    if plan.targets:
        yield _target_totals(plan)
        yield from map(Line, target_phrases.describe_station_changes(plan.targets))
        if surplus := target_phrases.describe_surplus_left(plan):
            yield Line(surplus)
    is_under_way = any(stop.done for trip in plan.trips for stop in trip.stops)
    if not is_under_way:
        yield from _working_hours(plan)


def _van_totals(plan: StreetPlan, totals: WorkTotals, van: int) -> Line:
    clock = plan.settings.clock
    trips = plan.trips_of(van)
    parts = [f"{plan_phrases.work_phrase(totals, trips)} in {counted(len(trips), 'trip')}"]
    break_start = plan.break_of(van)
    if break_start is not None:
        parts.append(f"break at {clock.time_at(break_start)}")
    ending = "out since" if van in plan.vans_out else "done at"
    parts.append(f"{ending} {clock.time_at(trips[-1].end)}")
    return Line(f"{plan_phrases.van_name(plan, van)}: {', '.join(parts)}")


def _target_totals(plan: StreetPlan) -> Line:
    shortage_before = sum(target.shortage for target in plan.targets)
    shortage_after = sum(replace(target, before=target.after).shortage for target in plan.targets)
    met = sum(1 for target in plan.targets if target.is_met)
    text = f"{met} of {counted(len(plan.targets), 'target')} met."
    text += f" They lacked {shortage_before:,}, and now lack {shortage_after:,}."
    supply = plan.settings.stock + sum(1 for scooter in plan.scooters if scooter.task == TaskKind.SURPLUS)
    unmoved = supply - (shortage_before - shortage_after)
    if supply == 0 and shortage_after:
        text += " None is spare; give the depot's --stock."
    elif unmoved > 0 and any(target.reason in LIMIT_REASONS for target in plan.targets):
        text += f" The vans' nights as planned have no room to put out {counted(unmoved, 'more spare scooter')}."
    return Line(text)


def _working_hours(plan: StreetPlan) -> Iterator[Line]:
    """Where the crew's time goes, and whether --objective work would save some."""
    activities = [f"{activity} {format_duration(seconds)}" for activity, seconds in time_breakdown(plan).items()]
    yield Line(", ".join(activities).capitalize())
    savings = [] if plan.settings.chooses_parking else savings_on_foot(plan)
    if sum(savings) > MIN_SAVING_TO_MENTION * plan.total_duration:
        stops = counted(len(savings), "stop")
        yield Line(f"Walking would beat driving to {stops}. --objective work also chooses where to park.")


def _fleet_size(plan: Plan) -> Iterator[Line]:
    """How many vans are needed, if the user left that open, or that some of the user's vans are idle."""
    settings = plan.settings
    if settings.vans is None:
        if settings.shift is not None:
            needed = counted(len(plan.vans), "van")
            yield Line(f"{needed} needed for shifts of {format_duration(settings.shift)}.", "bold")
        return
    out_of_service = plan.vans_out if isinstance(plan, StreetPlan) else ()
    if settings.vans > len({*plan.vans, *out_of_service}):
        text = f"There is work for only {len(plan.vans)} of the {settings.vans} vans."
        if isinstance(plan, StreetPlan) and settings.objective != "finish":
            text += " With --objective finish more of them share it, and are home sooner."
        yield Line(text)


def _timing_advice(plan: StreetPlan) -> Iterator[Line]:
    if plan.settings.shift is None and any(trip.end > MAX_USUAL_NIGHT_SECONDS for trip in plan.trips):
        yield Line("That is more than a night's work. Add --shift 6h to learn how many vans it takes.")
    if plan.traffic != 1 and plan.settings.traffic is None:
        yield Line(
            f"Driving is timed at {plan.traffic:.2f} times the night's, for the traffic at this hour; see --traffic."
        )
