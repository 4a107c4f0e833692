"""How long work takes. The search, the dealing and the itinerary all read it here."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.solve.problem import Fleet, Problem, Tasks, Trip, leg_costs, visit_columns


def standing_seconds(fleet: Fleet, origins: Ints, targets: Ints) -> Floats:
    """The time spent on arriving: parking at a new stop, or unloading what has been collected. Arrays broadcast."""
    empty = [*fleet.depots, *(van.spot for van in fleet.vans if van.load == 0)]
    unloading = fleet.times.unloading * ~np.isin(origins, empty)
    return np.where(np.isin(targets, fleet.depots), unloading, float(fleet.times.parking) * (origins != targets))


def leg_seconds(fleet: Fleet, origins: Ints, targets: Ints) -> Floats:
    """The matrix of times from setting off at one spot to being ready at another."""
    seconds, kinds = fleet.times.driving(origins, targets), np.isin(targets, fleet.depots)
    # Spelled out for the usual leg, so that no second large matrix is needed.
    to_depots = seconds[:, kinds] + standing_seconds(fleet, origins[:, None], targets[kinds])
    seconds = np.add(seconds, fleet.times.parking, out=seconds, where=origins[:, None] != targets)
    seconds[:, kinds] = to_depots
    return seconds


def work_seconds(fleet: Fleet, tasks: Tasks) -> Floats:
    """For each choice, the time that one scooter takes."""
    return fleet.times.loading + tasks.walks


def for_least_work(problem: Problem) -> Problem:
    """The problem whose cost is all time, but for the loading, which no plan can change."""
    assert problem.fleet is not None
    return replace(problem, costs=partial(leg_seconds, problem.fleet), counts_walks=True)


@dataclass(frozen=True)
class Timeline:
    """Seconds since the trip began, for each visit and then for the depot."""

    arrivals: Floats
    departures: Floats
    driving: float

    @property
    def duration(self) -> float:
        return float(self.departures[-1])


def timeline(problem: Problem, trip: Trip) -> Timeline:
    fleet, route = problem.fleet, np.array(trip.route)
    assert fleet is not None
    tasks, quantities, spots = visit_columns([trip])
    driving, standing = leg_costs(fleet.times.driving, trip.route), standing_seconds(fleet, route[:-1], route[1:])
    served = problem.tasks.take(tasks)
    standing[:-1] += quantities * work_seconds(fleet, served)[served.choices_at(np.arange(len(tasks)), spots)]
    departures = np.cumsum(driving + standing)
    return Timeline(np.append(0, departures[:-1]) + driving, departures, float(driving.sum()))


def duration(problem: Problem, trip: Trip) -> float:
    """Seconds from setting off to having unloaded."""
    return timeline(problem, trip).duration
