"""Where a plan's hours go, and where they could be saved."""

from itertools import pairwise

from scootroute.geo import metres_between
from scootroute.planning.piles import walking_seconds
from scootroute.planning.plan import StreetPlan

CROOKED = 1.3  # a walk's length over the straight line


def seconds_spent(plan: StreetPlan) -> dict[str, float]:
    settings, placed = plan.settings, plan.scooters_by_id()
    stops = [stop for trip in plan.trips for stop in trip.stops]
    return {
        "driving": sum(trip.driving_time for trip in plan.trips),
        "parking": len(stops) * settings.stop_time,
        "walking": walking_seconds(sum(placed[name].walk for stop in stops for name in stop.scooters)),
        "loading": plan.collected * settings.scooter_time,
        "unloading": sum(trip.load > 0 for trip in plan.trips) * settings.unload_time,
    }


def quicker_on_foot(plan: StreetPlan) -> list[float]:
    """For each stop that it would be quicker to walk to from the one before, a guess at the seconds saved."""
    savings = []
    for trip in plan.trips:
        for before, stop in pairwise(trip.stops):
            metres = CROOKED * metres_between(before.lon, before.lat, stop.lon, stop.lat)
            walking = min(len(before.scooters), len(stop.scooters)) * walking_seconds(metres)
            if metres <= plan.snap_settings.max_walk:
                savings.append(stop.arrival - before.departure + plan.settings.stop_time - walking)
    return [saving for saving in savings if saving > 0]
