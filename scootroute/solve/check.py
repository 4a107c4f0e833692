"""The one check that every solution passes. It shares no logic with the methods."""

import math
from collections import Counter

import numpy as np

from scootroute.solve.problem import Costs, Problem, Solution, Trip


class InvalidSolutionError(RuntimeError):
    """A method broke the rules, which is a bug."""


def check(problem: Problem, solution: Solution) -> None:
    times_collected = Counter(scooter for trip in solution.trips for scooter in trip.scooters)
    may_leave = problem.fleet is not None and problem.fleet.is_limited
    _require(set(times_collected) <= set(range(problem.size)), "an unknown scooter is collected")
    _require(all(count == 1 for count in times_collected.values()), "a scooter is collected twice")
    _require(may_leave or len(times_collected) == problem.size, "a scooter is left")
    for trip in solution.trips:
        _require(len(trip.scooters) <= problem.k, "a trip is over capacity")
        sites = problem.site_of[list(trip.scooters)]
        at_site = (problem.first_spot[sites] <= trip.spots) & (trip.spots < problem.first_spot[sites + 1])
        _require(bool(at_site.all()), "the van is not where the scooter is")
    short = sum(len(trip.scooters) < problem.k for trip in solution.trips)
    _require(not problem.full_trips or short <= 1, "more than one trip is not full")
    cost = sum(_along(problem.costs, trip) for trip in solution.trips)
    _require(math.isclose(cost, solution.cost, rel_tol=1e-9, abs_tol=1e-9), "the cost is wrong")
    _require((solution.lower_bound or 0) <= solution.cost, "the bound is above the cost")
    if problem.fleet is None:
        _require(all(trip.start == trip.end == 0 for trip in solution.trips), "a trip misses the depot")
    else:
        for van in {trip.van for trip in solution.trips} | set(range(len(problem.fleet.starts))):
            _check_van(problem, van, [trip for trip in solution.trips if trip.van == van])


def _check_van(problem: Problem, van: int, trips: list[Trip]) -> None:
    fleet = problem.fleet
    assert fleet is not None
    _require(0 <= van < (fleet.vans or math.inf), "there is no such van")
    start = fleet.start(van)
    here, load, seconds = start.spot, start.load, start.elapsed
    for trip in trips:
        load += len(trip.scooters)
        _require(trip.start == here and trip.end in fleet.stations, "a van's trips do not join up")
        _require(load <= problem.k, "a van is over capacity")
        for scooter, spot in zip(trip.scooters, trip.spots, strict=True):
            seconds += fleet.handling[scooter] + (fleet.stop_time if spot != here else 0)
            here = spot
        seconds += (_along(fleet.seconds, trip) if fleet.shift else 0) + (fleet.unload_time if load else 0)
        here, load = trip.end, 0
    _require(here == 0 and load == 0, "a van does not finish at the depot")
    if any(trip.scooters for trip in trips):  # a van that is already late may still drive back
        _require(seconds <= (fleet.shift or math.inf) + 1e-6, "a shift is overrun")
        _require(len(trips) <= max(start.is_out, (fleet.max_trips or math.inf) - start.trips_done), "too many trips")


def _along(costs: Costs, trip: Trip) -> float:
    route = np.array(trip.route)
    pieces = (route[low : low + 101] for low in range(0, len(route) - 1, 100))
    return math.fsum(leg for piece in pieces for leg in costs(piece[:-1], piece[1:]).diagonal())


def _require(condition: bool, fault: str) -> None:
    if not condition:
        raise InvalidSolutionError(f"The plan failed its check: {fault}.")
