"""Phrases that the terminal and the pages share."""

import math

from scootroute.planning.clock import hours_and_minutes
from scootroute.planning.plan import Plan, StreetPlan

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
    "unreachable": "unreachable",
}


def length(plan: Plan, distance: float) -> str:
    """An instance's costs have no unit."""
    return f"{distance / 1000:,.1f} km" if isinstance(plan, StreetPlan) else f"{distance:,.10g}"


def proof(plan: Plan) -> str:
    """What is proved about the plan, rounded so that it stays true; empty if nothing is."""
    shorter, longer = ("quicker to drive", "slower") if plan.settings.objective == "time" else ("shorter", "longer")
    if plan.optimal:
        return f"Proved optimal: no plan can be {shorter}."
    if plan.gap is None:
        return ""
    if plan.lower_bound is not None:
        step = 100 if isinstance(plan, StreetPlan) else 0.01
        floor = length(plan, math.floor(plan.lower_bound / step + 1e-6) * step)
    elif isinstance(plan, StreetPlan) and plan.driving_time_bound is not None:
        floor = hours_and_minutes(plan.driving_time_bound // 60 * 60)
    return (
        f"No plan can be {shorter} than {floor}; this one is at most {math.ceil(plan.gap * 1000) / 10:.1f}% {longer}."
    )


def depot_name(index: int) -> str:
    return f"Station {index + 1}" if index else "Depot"
