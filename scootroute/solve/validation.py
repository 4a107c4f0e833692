"""The one check that every solution passes. It shares no logic with the methods, and works times out again."""

import math
from collections import Counter
from functools import cache

import numpy as np

from scootroute.solve.problem import COLLECT, DROP, SURPLUS, SWAP, Costs, Fleet, Problem, Solution, Trip, Vehicle, Visit

LEGS_AT_ONCE = 100


class InvalidSolutionError(RuntimeError):
    """A method broke the rules, which is a bug."""


def validate_solution(problem: Problem, solution: Solution) -> None:
    _check_visits(problem, [visit for trip in solution.trips for visit in trip.visits])
    loads = [trip.load for trip in solution.trips]
    _require(not problem.full_trips or sum(load < problem.k for load in loads) <= 1, "more than one trip is not full")
    cost_of = cache(lambda route: math.fsum(_legs(problem.costs, route)))
    cost = sum(cost_of(trip.route) for trip in solution.trips)
    if problem.counts_walks:
        cost += sum(visit.quantity * _walk(problem, visit) for trip in solution.trips for visit in trip.visits)
    _require(math.isclose(cost, solution.cost, rel_tol=1e-9, abs_tol=1e-9), "the cost is wrong")
    _require(solution.lower_bound is None or solution.lower_bound <= solution.cost, "the bound is above the cost")
    if problem.fleet is None:
        _require(all(trip.start == trip.end == 0 for trip in solution.trips), "a trip misses the depot")
        for trip in {id(trip): trip for trip in solution.trips}.values():
            _check_loads(problem, Vehicle(), trip, None)
        return
    nights: dict[int, list[Trip]] = {van: [] for van in range(len(problem.fleet.vans))}
    for trip in solution.trips:
        _require(trip.van in nights or (problem.fleet.minimise_fleet and trip.van > 0), "there is no such van")
        nights.setdefault(trip.van, []).append(trip)
    taken = sum(_check_night(problem, problem.fleet, van, trips) for van, trips in nights.items())
    _require(taken <= problem.fleet.stock, "the stock is overdrawn")


def _check_visits(problem: Problem, visits: list[Visit]) -> None:
    tasks, taken = problem.tasks, Counter[int]()
    for visit, times in Counter(visits).items():
        _require(0 <= visit.task < len(tasks) and visit.quantity > 0, "a visit collects nothing")
        _require(visit.spot in tasks.spots_of(visit.task).tolist(), "the van is not where the scooter is")
        may_share = not problem.whole_piles or tasks.kind[visit.task] == SURPLUS
        _require(may_share or visit.quantity == tasks.quantity[visit.task], "a pile is shared")
        taken[visit.task] += times * visit.quantity
    _require(all(count <= tasks.quantity[task] for task, count in taken.items()), "a scooter is collected twice")
    may_leave = problem.fleet is not None and (
        problem.fleet.is_limited or (problem.is_mixed and problem.fleet.stock < math.inf)
    )
    _require(may_leave or taken.total() == problem.size, "a scooter is left")


def _check_loads(problem: Problem, van: Vehicle, trip: Trip, aboard: Vehicle | None) -> int:
    """Returns what the trip takes from the stock. `aboard` is the van as it stands, if that is not at a depot."""
    healthy, others, batteries = (aboard.healthy, aboard.load - aboard.healthy, aboard.swapped) if aboard else (0, 0, 0)
    fewest, most = healthy, healthy + others
    for task, quantity, _ in trip.visits:
        kind = problem.tasks.kind[task]
        if kind == SWAP:
            batteries += quantity
        elif kind == COLLECT:
            others += quantity
        else:
            healthy += -quantity if kind == DROP else quantity
        fewest, most = min(fewest, healthy), max(most, healthy + others)
    _require(aboard is None or fewest >= 0, "a van puts down what it does not have")
    _require(most - min(fewest, 0) <= (problem.k if van.k is None else van.k), "a van is over capacity")
    _require(batteries <= van.batteries, "a van runs out of batteries")
    return -min(fewest, 0)


def _check_night(problem: Problem, fleet: Fleet, number: int, trips: list[Trip]) -> int:
    """Returns what the van takes from the stock."""
    van, taken = fleet.van(number), 0
    here = van.spot
    for trip in trips:
        _require(trip.start == here and trip.end in fleet.depots, "a van's trips do not join up")
        taken += _check_loads(problem, van, trip, None if here in fleet.depots else van)
        here = trip.end
    _require(here == van.home, "a van does not finish at its depot")
    if any(trip.visits for trip in trips):  # a van that is already late may still drive back
        _require(len(trips) <= max(van.is_out, (van.max_trips or math.inf) - van.trips_done), "too many trips")
        if van.shift is not None or problem.tasks.has_windows:
            _check_times(problem, fleet, van, trips)
    return taken


def _check_times(problem: Problem, fleet: Fleet, van: Vehicle, trips: list[Trip]) -> None:
    """By the van's own clock, on which all that follows its rest comes that much earlier."""
    times, tasks, seconds = fleet.times, problem.tasks, van.elapsed
    for trip in trips:
        here, legs = trip.start, _legs(times.driving, trip.route)
        for visit, leg in zip(trip.visits, legs, strict=False):
            ready, due = tasks.ready[visit.task], tasks.due[visit.task]
            seconds += leg + (float(times.parking_at(np.array(visit.spot))) if visit.spot != here else 0)
            seconds = max(seconds, ready if ready <= van.rest_at else max(van.rest_at, ready - van.rest))
            handling = times.swapping if tasks.kind[visit.task] == SWAP else times.loading
            seconds, here = seconds + visit.quantity * (handling + _walk(problem, visit)), visit.spot
            _require(seconds + van.rest * (seconds >= van.rest_at) <= due + 1e-6, "a deadline is missed")
        brings_something = trip.start not in fleet.depots and (van.load or van.swapped or van.has_worked)
        is_empty = not (trip.visits or brings_something)
        seconds += legs[-1] + (0 if is_empty else times.unloading)
    _require(seconds <= (van.shift or math.inf) + 1e-6, "a shift is overrun")


def _walk(problem: Problem, visit: Visit) -> float:
    tasks = problem.tasks
    return tasks.walks[tasks.first_choice[visit.task] + tasks.spots_of(visit.task).tolist().index(visit.spot)]


def _legs(costs: Costs, route: tuple[int, ...]) -> list[float]:
    pieces = (np.array(route[low : low + LEGS_AT_ONCE + 1]) for low in range(0, len(route) - 1, LEGS_AT_ONCE))
    return [leg for piece in pieces for leg in costs(piece[:-1], piece[1:]).diagonal().tolist()]


def _require(condition: bool, fault: str) -> None:
    if not condition:
        raise InvalidSolutionError(f"The plan failed its check: {fault}.")
