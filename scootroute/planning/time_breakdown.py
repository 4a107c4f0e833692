"""Where a plan's hours go, and where they could be saved."""

from itertools import groupby, pairwise

from scootroute.geo import metres_between
from scootroute.model.plan import StreetPlan
from scootroute.model.tasks import TaskKind
from scootroute.model.trips import Stop
from scootroute.planning.task_table import walking_seconds
from scootroute.planning.work_totals import WorkTotals

WALK_OVER_STRAIGHT_LINE = 1.3  # a typical ratio of lengths


def time_breakdown(plan: StreetPlan) -> dict[str, float]:
    """The crew's seconds for each activity. The activities of plain collection are listed even if they take none."""
    settings = plan.settings
    service = _service_seconds(plan)
    seconds = {
        "driving": sum(trip.driving_time for trip in plan.trips),
        "parking": _parking_seconds(plan),
        "walking": walking_seconds(_metres_to_sites(plan)),
        "loading": service.pop("loading"),
        "unloading": sum(1 for trip in plan.trips if trip.stops) * settings.unload_time,
    }
    occasional = service | {
        "waiting": sum(stop.waiting for trip in plan.trips for stop in trip.stops),
        "breaks": sum(1 for van in plan.fleet if van.break_at is not None) * (settings.break_time or 0),
    }
    return seconds | {activity: amount for activity, amount in occasional.items() if amount}


def _service_seconds(plan: StreetPlan) -> dict[str, float]:
    counts = WorkTotals(plan).count_by_kind(plan.trips)
    seconds = dict.fromkeys((kind.effects.activity for kind in TaskKind), 0.0)
    for kind, seconds_each in plan.settings.service_seconds.items():
        seconds[kind.effects.activity] += counts[kind] * seconds_each
    return seconds


def _parking_seconds(plan: StreetPlan) -> float:
    """Consecutive stops at one spot, which serve different targets, park only once."""
    seconds = 0.0
    for trip in plan.trips:
        stop_time = plan.fleet[trip.van - 1].stop_time if plan.fleet else plan.settings.stop_time
        for _ in groupby(trip.stops, key=lambda stop: (stop.node, stop.state)):
            seconds += stop_time
    return seconds


def _metres_to_sites(plan: StreetPlan) -> float:
    """The sum of all walks, one way."""
    scooters = plan.scooters_by_id()
    walk_to_target = {target.id: target.walk or 0 for target in plan.targets}
    stops = [stop for trip in plan.trips for stop in trip.stops]
    to_scooters = sum(scooters[scooter_id].walk for stop in stops for scooter_id in stop.served)
    return to_scooters + sum(stop.dropped * walk_to_target[stop.target] for stop in stops if stop.target)


def savings_on_foot(plan: StreetPlan) -> list[float]:
    """Estimate the seconds saved at each stop that it would be quicker to walk to from the stop before."""
    savings = []
    for trip in plan.trips:
        for previous, stop in pairwise(trip.stops):
            metres = WALK_OVER_STRAIGHT_LINE * metres_between(previous.lon, previous.lat, stop.lon, stop.lat)
            by_van = stop.arrival - previous.departure + plan.settings.stop_time
            on_foot = min(_scooters_at(previous), _scooters_at(stop)) * walking_seconds(metres)
            if metres <= plan.snap_settings.max_walk and by_van > on_foot:
                savings.append(by_van - on_foot)
    return savings


def _scooters_at(stop: Stop) -> int:
    return len(stop.served) + stop.dropped
