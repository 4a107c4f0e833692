"""The one check that every solution passes. It shares no logic with the methods, and works times out again."""

import math
from collections import Counter
from functools import cache

import numpy as np

from scootroute.solve.problem import Costs, Fleet, Problem, Solution, Trip, Visit

LEGS_AT_ONCE = 100


class InvalidSolutionError(RuntimeError):
    """A method broke the rules, which is a bug."""


def check(problem: Problem, solution: Solution) -> None:
    _check_visits(problem, [visit for trip in solution.trips for visit in trip.visits])
    loads = [trip.load for trip in solution.trips]
    _require(max(loads, default=0) <= problem.k, "a trip is over capacity")
    _require(not problem.full_trips or sum(load < problem.k for load in loads) <= 1, "more than one trip is not full")
    cost_of = cache(lambda route: _along(problem.costs, route))
    cost = sum(cost_of(trip.route) for trip in solution.trips)
    if problem.counts_walks:
        cost += sum(visit.quantity * _walk(problem, visit) for trip in solution.trips for visit in trip.visits)
    _require(math.isclose(cost, solution.cost, rel_tol=1e-9, abs_tol=1e-9), "the cost is wrong")
    _require(solution.lower_bound is None or solution.lower_bound <= solution.cost, "the bound is above the cost")
    if problem.fleet is None:
        _require(all(trip.start == trip.end == 0 for trip in solution.trips), "a trip misses the depot")
        return
    nights: dict[int, list[Trip]] = {van: [] for van in range(len(problem.fleet.vans))}
    for trip in solution.trips:
        _require(trip.van in nights or (problem.fleet.grows and trip.van > 0), "there is no such van")
        nights.setdefault(trip.van, []).append(trip)
    for van, trips in nights.items():
        _check_night(problem, problem.fleet, van, trips)


def _check_visits(problem: Problem, visits: list[Visit]) -> None:
    tasks, taken = problem.tasks, Counter[int]()
    for visit, times in Counter(visits).items():
        _require(0 <= visit.task < len(tasks) and visit.quantity > 0, "a visit collects nothing")
        _require(visit.spot in tasks.spots_of(visit.task).tolist(), "the van is not where the scooter is")
        _require(not problem.whole_piles or visit.quantity == tasks.quantity[visit.task], "a pile is shared")
        taken[visit.task] += times * visit.quantity
    _require(all(count <= tasks.quantity[task] for task, count in taken.items()), "a scooter is collected twice")
    may_leave = problem.fleet is not None and problem.fleet.is_limited
    _require(may_leave or taken.total() == problem.size, "a scooter is left")


def _check_night(problem: Problem, fleet: Fleet, number: int, trips: list[Trip]) -> None:
    van, times = fleet.van(number), fleet.times
    here, load, seconds = van.spot, van.load, van.elapsed
    for trip in trips:
        load += trip.load
        _require(trip.start == here and trip.end in fleet.depots, "a van's trips do not join up")
        _require(load <= problem.k, "a van is over capacity")
        if van.shift is not None:
            for visit in trip.visits:
                seconds += visit.quantity * (times.loading + _walk(problem, visit))
                seconds += times.parking if visit.spot != here else 0
                here = visit.spot
            seconds += _along(times.driving, trip.route) + (times.unloading if load else 0)
        here, load = trip.end, 0
    _require(here == 0 and load == 0, "a van does not finish at the depot")
    if any(trip.visits for trip in trips):  # a van that is already late may still drive back
        _require(seconds <= (van.shift or math.inf) + 1e-6, "a shift is overrun")
        _require(len(trips) <= max(van.is_out, (van.max_trips or math.inf) - van.trips_done), "too many trips")


def _walk(problem: Problem, visit: Visit) -> float:
    tasks = problem.tasks
    return tasks.walks[tasks.first_choice[visit.task] + tasks.spots_of(visit.task).tolist().index(visit.spot)]


def _along(costs: Costs, route: tuple[int, ...]) -> float:
    pieces = (np.array(route[low : low + LEGS_AT_ONCE + 1]) for low in range(0, len(route) - 1, LEGS_AT_ONCE))
    return math.fsum(leg for piece in pieces for leg in costs(piece[:-1], piece[1:]).diagonal())


def _require(condition: bool, fault: str) -> None:
    if not condition:
        raise InvalidSolutionError(f"The plan failed its check: {fault}.")
