"""Where a plan's hours go, and where they could be saved."""

from itertools import groupby, pairwise

from scootroute.geo import metres_between
from scootroute.model.plan import StreetPlan
from scootroute.planning.piles import walking_seconds

CROOKED = 1.3  # a walk's length over the straight line


def time_breakdown(plan: StreetPlan) -> dict[str, float]:
    settings, placed, targets = plan.settings, plan.scooters_by_id(), {it.id: it for it in plan.targets}
    stops = [stop for trip in plan.trips for stop in trip.stops]
    walks = sum(placed[name].walk for stop in stops for name in stop.served)
    walks += sum(stop.dropped * (targets[stop.target].walk or 0) for stop in stops if stop.target)
    parking = sum(
        plan.fleet[trip.van - 1].stop_time if plan.fleet else settings.stop_time
        for trip in plan.trips
        for _ in groupby(trip.stops, key=lambda stop: (stop.node, stop.state))
    )
    usual = {
        "driving": sum(trip.driving_time for trip in plan.trips),
        "parking": parking,
        "walking": walking_seconds(walks),
        "loading": (plan.collected + sum(stop.dropped for stop in stops)) * settings.scooter_time,
        "unloading": sum(bool(trip.stops) for trip in plan.trips) * settings.unload_time,
    }
    more = {
        "swapping": sum(trip.swaps for trip in plan.trips) * settings.swap_time,
        "waiting": sum(stop.waiting for stop in stops),
        "breaks": sum(van.break_at is not None for van in plan.fleet) * (settings.break_time or 0),
    }
    return usual | {name: seconds for name, seconds in more.items() if seconds}


def savings_on_foot(plan: StreetPlan) -> list[float]:
    """For each stop that it would be quicker to walk to from the one before, a guess at the seconds saved."""
    savings = []
    for trip in plan.trips:
        for before, stop in pairwise(trip.stops):
            metres = CROOKED * metres_between(before.lon, before.lat, stop.lon, stop.lat)
            walking = min(len(it.served) + it.dropped for it in (before, stop)) * walking_seconds(metres)
            if metres <= plan.snap_settings.max_walk:
                savings.append(stop.arrival - before.departure + plan.settings.stop_time - walking)
    return [saving for saving in savings if saving > 0]
