"""Phrases that the terminal and the pages share."""

import math
from collections.abc import Sequence

from scootroute.model.clock import format_duration
from scootroute.model.plan import Plan, StreetPlan, StreetTrip
from scootroute.model.snapped import PlacedScooter, Target
from scootroute.planning.work_totals import WorkTotals
from scootroute.reporting import counted

CREDIT = "Map data © OpenStreetMap contributors, ODbL"
SAMPLE_NOTICE = "Sample data: these scooters are generated, not real."
REASONS = {
    "too-far-from-street": "too far from a street",
    "no-position": "no usable position",
    "bad-count": "count is no whole number",
    "battery-not-low": "battery not low",
    "battery-unknown": "battery unknown",
    "other-operator": "another operator's",
    "outside-area": "outside the area",
    "other-vehicle-type": "another type of vehicle",
    "reserved": "reserved",
    "in-use": "in use",
    "not-on-street": "not on the street",
    "does-not-fit-shift": "no time left in the shifts",
    "over-trip-limit": "no room in the trips allowed",
    "already-collected": "just collected, but still in the feed",
    "vanished": "gone from the feed",
    "not-found": "not found by the driver",
    "withdrawn": "dropped by the dispatcher",
    "unreachable": "unreachable",
    "stays": "healthy, and left where it is",
    "bad-task": "task is neither collect nor swap",
    "bad-time": "ready or due is no time",
    "past-due": "cannot be done by its deadline",
    "no-van-for-it": "no van has the room or the batteries",
}
VERBS = {None: "Collect", "swap": "Swap", "move": "Take to put down"}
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
    verb = "" if isinstance(it, Target) or not is_mixed else VERBS[it.task]
    window = [f"{word} {moment[-5:]}" for word, moment in (("from", it.ready), ("by", it.due)) if moment]
    return " ".join([verb, *window]).strip()


def depot_name(index: int) -> str:
    return f"Station {index + 1}" if index else "Depot"
