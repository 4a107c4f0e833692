"""Phrases about a plan, which the terminal, the pages and the exports share."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from scootroute.model.clock import MINUTE, format_duration
from scootroute.model.local_clock import LocalClock
from scootroute.model.plan import Plan, StreetPlan
from scootroute.model.scooters import PlacedScooter
from scootroute.model.targets import Target
from scootroute.model.tasks import IN_PLACE_KINDS, TaskKind
from scootroute.model.trips import Stop, StreetTrip
from scootroute.planning.work_totals import WorkTotals
from scootroute.reporting import counted
from scootroute.wording.clock_phrases import describe_moment

CREDIT = "Map data © OpenStreetMap contributors, ODbL"
SAMPLE_NOTICE = "Sample data: these scooters are generated, not real."
DEFAULT_VAN_NAME = "van"
# A lower bound is rounded down to a multiple of these.
BOUND_STEP_METRES = 100
BOUND_STEP_OF_INSTANCE = 0.01
ROUNDING_SLACK = 1e-6  # in steps, so that an exact multiple is not lost to floating-point error


class _Comparatives(NamedTuple):
    better: str
    worse: str


COMPARATIVES_BY_OBJECTIVE = {
    "distance": _Comparatives("shorter", "longer"),
    "time": _Comparatives("quicker to drive", "slower"),
    "work": _Comparatives("less work", "more"),
    "finish": _Comparatives("less work", "more"),
}


def sample_notice(plan: Plan) -> str:
    """The notice that the scooters are generated. Empty if they are real."""
    return SAMPLE_NOTICE if plan.sample else ""


def format_distance(plan: Plan, distance: float) -> str:
    """A distance in kilometres, or as a bare number for an instance, whose costs have no unit."""
    return f"{distance / 1000:,.1f} km" if isinstance(plan, StreetPlan) else f"{distance:,.10g}"


def optimality_statement(plan: Plan) -> str:
    """What is proved about the plan, rounded so that it stays true. Empty if nothing is proved."""
    words = COMPARATIVES_BY_OBJECTIVE[plan.settings.objective]
    rival = "plan with these places to park" if plan.settings.chooses_parking else "plan"
    if plan.optimal:
        return f"Proved optimal: no {rival} can be {words.better}."
    if plan.gap is None:
        return ""
    bound = _format_lower_bound(plan)
    gap_percent = math.ceil(plan.gap * 1000) / 10  # up to the next tenth
    return f"No {rival} can be {words.better} than {bound}; this one is at most {gap_percent:.1f}% {words.worse}."


def _format_lower_bound(plan: Plan) -> str:
    """The bound in the objective's unit, rounded down."""
    step = BOUND_STEP_OF_INSTANCE
    if isinstance(plan, StreetPlan):
        seconds = plan.driving_time_bound or plan.work_bound
        if seconds:
            return format_duration(seconds // MINUTE * MINUTE)
        step = BOUND_STEP_METRES
    whole_steps = math.floor((plan.lower_bound or 0) / step + ROUNDING_SLACK)
    return format_distance(plan, whole_steps * step)


def work_phrase(totals: WorkTotals, trips: Sequence[StreetTrip]) -> str:
    """The work in some trips, such as "3 collected, 2 swapped". If they only collect, it is "3 scooters"."""
    counts = totals.counts(trips)
    collected = TaskKind.COLLECT.effects.past_participle
    if set(counts) <= {collected}:
        return counted(counts.get(collected, 0), "scooter")
    return ", ".join(f"{count:,} {participle}" for participle, count in counts.items())


def earnings_phrase(totals: WorkTotals, trips: Sequence[StreetTrip]) -> str:
    """What some trips earn, such as "Earns 120 (bounty)". Empty unless --value names a column of money."""
    amount = totals.earnings(trips)
    return "" if amount is None else f"Earns {format_money(amount)} ({totals.plan.settings.value})"


def format_money(amount: float) -> str:
    """An amount with two decimals, or with none if it is whole."""
    return f"{amount:,.2f}".removesuffix(".00")


def van_name(plan: StreetPlan, van: int) -> str:
    """A van's number, and the name from its [[van]] table if it has one: "Van 2 (bike)"."""
    name = plan.fleet[van - 1].name if 0 < van <= len(plan.fleet) else DEFAULT_VAN_NAME
    return f"Van {van}" if name == DEFAULT_VAN_NAME else f"Van {van} ({name})"


def depot_name(index: int) -> str:
    """The first depot is "Depot", and the others are "Station 2" and so on."""
    return f"Station {index + 1}" if index else "Depot"


def trip_name(van: int, trip_number: int) -> str:
    return f"Van {van} trip {trip_number}"


def stop_name(stop: Stop, *, van: int, trip_number: int, stop_number: int) -> str:
    """A name for a list of waypoints, such as "1.2.7 Storgata"."""
    return f"{van}.{trip_number}.{stop_number} {stop.street or ''}".strip()


def stop_work(stop: Stop, *, is_plain_collection: bool) -> list[str]:
    """A phrase for each kind of work at a stop, such as "take a17, a18". Plain collection has only the ids."""
    phrases = []
    if stop.dropped:
        phrases.append(f"put down {stop.dropped} at {stop.target}")
    if stop.scooters:
        ids = ", ".join(stop.scooters)
        phrases.append(ids if is_plain_collection else f"{TaskKind.COLLECT.effects.verb} {ids}")
    for kind in IN_PLACE_KINDS:
        if stop.listed_for(kind):
            phrases.append(f"{kind.effects.verb} {', '.join(stop.listed_for(kind))}")
    return phrases


def cargo_phrase(trip: StreetTrip) -> str:
    """What the van loads before a trip, such as "3 charged scooters and 2 batteries". Empty if it loads nothing."""
    cargo = []
    if trip.start_load:
        cargo.append(counted(trip.start_load, "charged scooter"))
    batteries = trip.batteries_used
    if batteries:
        cargo.append("1 battery" if batteries == 1 else f"{batteries:,} batteries")
    return " and ".join(cargo)


def task_instruction(site: PlacedScooter | Target, clock: LocalClock, names_task: bool) -> str:
    """What to do at a site, and when, such as "Swap from 23:30 by 01:00". For a target it is only the times."""
    words = []
    if names_task and isinstance(site, PlacedScooter):
        words.append(site.task.effects.instruction)
    if site.ready:
        words.append(f"from {describe_moment(site.ready, clock)}")
    if site.due:
        words.append(f"by {describe_moment(site.due, clock)}")
    return " ".join(words)
