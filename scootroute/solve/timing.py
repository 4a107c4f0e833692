"""How long work takes. The search, the dealing and the itinerary all read it here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.solve.problem import SWAP, Fleet, Problem, Tasks, Trip, Vehicle, leg_costs, visit_columns


def standing_seconds(fleet: Fleet, origins: Ints, targets: Ints) -> Floats:
    """The time spent on arriving: parking at a new stop, or unloading what has been collected. Arrays broadcast."""
    empty = [*fleet.depots, *(van.spot for van in fleet.vans if not (van.load or van.swapped or van.has_worked))]
    unloading = fleet.times.unloading * ~np.isin(origins, empty)
    return np.where(np.isin(targets, fleet.depots), unloading, fleet.times.parking_at(targets) * (origins != targets))


def leg_seconds(fleet: Fleet, origins: Ints, targets: Ints) -> Floats:
    """The matrix of times from setting off at one spot to being ready at another."""
    seconds, kinds = fleet.times.driving(origins, targets), np.isin(targets, fleet.depots)
    # Spelled out for the usual leg, so that no second large matrix is needed.
    to_depots = seconds[:, kinds] + standing_seconds(fleet, origins[:, None], targets[kinds])
    seconds = np.add(seconds, fleet.times.parking_at(targets), out=seconds, where=origins[:, None] != targets)
    seconds[:, kinds] = to_depots
    return seconds


def work_seconds(fleet: Fleet, tasks: Tasks) -> Floats:
    """For each choice, the time that one scooter takes."""
    return np.where(tasks.kind[tasks.task_of_choice] == SWAP, fleet.times.swapping, fleet.times.loading) + tasks.walks


def with_working_time_as_cost(problem: Problem) -> Problem:
    """The problem whose cost is all time, but for the loading, which no plan can change."""
    assert problem.fleet is not None
    return replace(problem, costs=partial(leg_seconds, problem.fleet), counts_walks=True)


def _steps(problem: Problem, trip: Trip) -> tuple[Floats, Floats, Floats]:
    """For each visit and then for the depot: the driving, the parking or unloading, and the work."""
    fleet, route = problem.fleet, np.array(trip.route)
    assert fleet is not None
    tasks, quantities, spots = visit_columns([trip])
    served = problem.tasks.take(tasks)
    work = quantities * work_seconds(fleet, served)[served.choices_at(np.arange(len(tasks)), spots)]
    return (
        leg_costs(fleet.times.driving, trip.route),
        standing_seconds(fleet, route[:-1], route[1:]),
        np.append(work, 0),
    )


def duration(problem: Problem, trip: Trip) -> float:
    """Seconds from setting off to having unloaded, if the van neither waits nor rests."""
    return float(np.sum(_steps(problem, trip)))


@dataclass(frozen=True)
class Timeline:
    """Seconds on the real clock, for each visit and then for the depot."""

    began: float
    arrivals: list[float]
    waits: list[float]
    departures: list[float]
    driving: float


def timelines(problem: Problem, van: Vehicle, trips: Sequence[Trip]) -> tuple[list[Timeline], float | None]:
    """One van's trips, and when its rest begins.

    The step that runs over `van.rest_at` ends the same whenever the rest is taken within it. So the van rests before
    that step's work if it has arrived by then, and otherwise before it sets off. It skips a rest on its last way home.
    """
    clock, rested, lines = van.elapsed, None, []
    for trip in trips:
        began, arrivals, waits, departures = clock, list[float](), list[float](), list[float]()
        readies = [*problem.tasks.ready[[visit.task for visit in trip.visits]].tolist(), 0.0]
        steps = _steps(problem, trip)
        for driving, standing, work, ready in zip(*(column.tolist() for column in steps), readies, strict=True):
            arrival, rest = clock + driving, 0.0
            wait = max(0.0, ready - arrival - standing)
            is_last = trip is trips[-1] and len(arrivals) == len(trip.visits)
            if van.rest and rested is None and not is_last and arrival + standing + wait + work >= van.rest_at:
                if arrival > van.rest_at:
                    rested, arrival, began = clock, arrival + van.rest, began + van.rest * (not arrivals)
                else:
                    rested, rest = min(van.rest_at, arrival + wait), van.rest
                wait = max(0.0, ready - arrival - rest - standing)
            clock = arrival + rest + standing + wait + work
            arrivals.append(arrival)
            waits.append(wait)
            departures.append(clock)
        lines.append(Timeline(began, arrivals, waits, departures, float(steps[0].sum())))
    return lines, rested
