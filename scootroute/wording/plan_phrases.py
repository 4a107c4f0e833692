"""Phrases that the terminal and the pages share."""

import math
from collections.abc import Sequence

from scootroute.model.clock import format_duration
from scootroute.model.plan import Plan, StreetPlan
from scootroute.model.scooters import PlacedScooter
from scootroute.model.targets import Target
from scootroute.model.trips import StreetTrip
from scootroute.planning.work_totals import WorkTotals
from scootroute.reporting import counted

CREDIT = "Map data © OpenStreetMap contributors, ODbL"
SAMPLE_NOTICE = "Sample data: these scooters are generated, not real."
COMPARED = {
    "distance": ("shorter", "longer"),
    "time": ("quicker to drive", "slower"),
    **dict.fromkeys(("work", "finish"), ("less work", "more")),
}


def length(plan: Plan, distance: float) -> str:
    """An instance's costs have no unit."""
    return f"{distance / 1000:,.1f} km" if isinstance(plan, StreetPlan) else f"{distance:,.10g}"


def proof(plan: Plan) -> str:
    """What is proved about the plan, rounded so that it stays true; empty if nothing is."""
    better, worse = COMPARED[plan.settings.objective]
    plans = "plan with these places to park" if plan.settings.chooses_parking else "plan"
    if plan.optimal:
        return f"Proved optimal: no {plans} can be {better}."
    if plan.gap is None:
        return ""
    if isinstance(plan, StreetPlan) and (seconds := plan.driving_time_bound or plan.work_bound):
        floor = format_duration(seconds // 60 * 60)
    else:
        step = 100 if isinstance(plan, StreetPlan) else 0.01
        floor = length(plan, math.floor((plan.lower_bound or 0) / step + 1e-6) * step)
    excess = math.ceil(plan.gap * 1000) / 10
    return f"No {plans} can be {better} than {floor}; this one is at most {excess:.1f}% {worse}."


def work_done(results: WorkTotals, trips: Sequence[StreetTrip]) -> str:
    counts = results.counts(trips)
    if set(counts) <= {"collected"}:
        return counted(counts.get("collected", 0), "scooter")
    return ", ".join(f"{count:,} {name}" for name, count in counts.items())


def earned(results: WorkTotals, trips: Sequence[StreetTrip]) -> str:
    amount = results.earnings(trips)
    return "" if amount is None else f"Earns {money(amount)} ({results.plan.settings.value})"


def money(amount: float) -> str:
    return f"{amount:,.2f}".removesuffix(".00")


def van_name(plan: StreetPlan, van: int) -> str:
    name = plan.fleet[van - 1].name if 0 < van <= len(plan.fleet) else "van"
    return f"Van {van}" + f" ({name})" * (name != "van")


def to_load(trip: StreetTrip) -> str:
    things = [counted(trip.start_load, "charged scooter")] if trip.start_load else []
    return " and ".join(things + [f"{trip.swaps:,} batter{'y' if trip.swaps == 1 else 'ies'}"] * bool(trip.swaps))


def job(it: PlacedScooter | Target, is_mixed: bool) -> str:
    """What to do, and when."""
    verb = "" if isinstance(it, Target) or not is_mixed else it.task.effects.instruction
    window = [f"{word} {moment[-5:]}" for word, moment in (("from", it.ready), ("by", it.due)) if moment]
    return " ".join([verb, *window]).strip()


def depot_name(index: int) -> str:
    return f"Station {index + 1}" if index else "Depot"
