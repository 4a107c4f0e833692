"""The least work and the earliest finish, against brute force over spots."""

import math
from dataclasses import replace
from functools import cache
from itertools import combinations, permutations, product

import numpy as np
import pytest

from scootroute.errors import InputError
from scootroute.solve.methods import METHODS, solve
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Fleet, Problem
from scootroute.solve.tasks import Tasks
from scootroute.solve.timing import duration, with_working_time_as_cost
from scootroute.solve.trips import matrix_costs
from tests.support.fleets import vehicle, work_times
from tests.support.oracles import random_matrix
from tests.support.scenarios import scenarios

PARKING = 9
LOADING = 2
UNLOADING = 5
OPTIONS = SolverOptions(iterations=20_000)


def parking_problem(seed, piles, k, spots=6, **fleet):
    """A problem whose cost is the working time, in which each pile can be served from three of the spots."""
    rng = np.random.default_rng(seed)
    count = len(piles)
    choices = np.concatenate([1 + rng.choice(spots, 3, replace=False) for _ in piles])
    walks = np.sort(rng.integers(0, 16, (count, 3))).ravel().astype(float)
    tasks = Tasks(
        quantity=np.array(piles),
        value=np.ones(count),
        first_choice=3 * np.arange(count + 1),
        spots=choices,
        walks=walks,
    )
    costs = matrix_costs(random_matrix(rng, spots + 1) + 1 - np.eye(spots + 1))
    times = work_times(costs, PARKING, LOADING, UNLOADING)
    return with_working_time_as_cost(Problem(costs, tasks, k, fleet=Fleet(times, **fleet)))


def least_seconds(problem):
    """Return a function from some scooters to the least time in which one van fetches them, by brute force."""
    tasks = problem.tasks
    spots = np.arange(tasks.spots.max() + 1)
    driving = problem.fleet.times.driving(spots, spots).tolist()
    choices_by_scooter = [
        list(zip(tasks.spots_of(task).tolist(), tasks.walks_of(task), strict=True))
        for task in np.repeat(np.arange(len(tasks)), tasks.quantity)
    ]

    def route_seconds(choices):
        seconds = 0
        here = 0
        for spot, walk in choices:
            if spot != here:
                seconds += driving[here][spot] + PARKING
            seconds += walk + LOADING
            here = spot
        return seconds + driving[here][0] + UNLOADING

    @cache
    def trip_seconds(scooters):
        return min(
            route_seconds(choices)
            for order in permutations(scooters)
            for choices in product(*(choices_by_scooter[scooter] for scooter in order))
        )

    @cache
    def night_seconds(scooters):
        """Try every trip that takes the first of these scooters."""
        if not scooters:
            return 0
        totals = []
        for size in range(problem.k):
            for companions in combinations(scooters[1:], size):
                remainder = tuple(scooter for scooter in scooters[1:] if scooter not in companions)
                totals.append(trip_seconds((scooters[0], *companions)) + night_seconds(remainder))
        return min(totals)

    return night_seconds


def van_seconds(problem, trips):
    return np.bincount([trip.van for trip in trips], [duration(problem, trip) for trip in trips])


@scenarios(12, k=[2, 3, 4])
@pytest.mark.parametrize("method", ["search", "exact"])
def test_the_least_work_is_found(seed, k, method):
    problem = parking_problem(seed, [1, 1, 2, 1, 1], k)
    solution = solve(problem, method, OPTIONS)
    assert solution.cost + 6 * LOADING == least_seconds(problem)(tuple(range(6)))
    assert van_seconds(problem, solution.trips).sum() == solution.cost + 6 * LOADING


@pytest.mark.parametrize("seed", range(12))
def test_a_short_shift_parks_so_as_to_collect_the_most(seed):
    problem = parking_problem(seed, [1] * 6, 3, vehicles=(vehicle(shift_end=75),))
    night_seconds = least_seconds(problem)
    subsets = [scooters for count in range(7) for scooters in combinations(range(6), count)]
    fitting = [(-len(scooters), night_seconds(scooters)) for scooters in subsets if night_seconds(scooters) <= 75]
    trips = solve(problem, "search", OPTIONS).trips
    assert (-sum(trip.load for trip in trips), van_seconds(problem, trips).sum()) == min(fitting)


@scenarios(12, vans=[2, 3], k=[2, 3, 4])
def test_the_earliest_finish_comes_first_and_then_the_least_work(seed, vans, k):
    problem = parking_problem(seed, [1, 2, 1, 1, 1], k, vehicles=(vehicle(),) * vans, minimise_makespan=True)
    night_seconds = least_seconds(problem)
    outcomes = []
    for van_of_scooter in product(range(vans), repeat=6):
        loads = [tuple(scooter for scooter in range(6) if van_of_scooter[scooter] == van) for van in range(vans)]
        seconds = [night_seconds(load) for load in loads]
        outcomes.append((max(seconds), sum(seconds)))
    planned_seconds = van_seconds(problem, solve(problem, "search", SolverOptions(iterations=50_000)).trips)
    assert (planned_seconds.max(), planned_seconds.sum()) == min(outcomes)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("whole_piles", [False, True])
def test_every_method_pays_for_its_walks_and_bounds_hold(method, whole_piles):
    piles = [1, 1, 1, 1, 1, 1] if whole_piles and not METHODS[method].takes_piles else [2, 1, 2, 1]
    problem = replace(parking_problem(3, piles, 3), whole_piles=whole_piles)
    solution = solve(problem, method, replace(OPTIONS, bound_time=5))
    assert 0 < solution.lower_bound <= solve(problem, "exact", OPTIONS).cost <= solution.cost


def test_only_the_search_plans_for_the_finish():
    with pytest.raises(InputError, match="--objective work"):
        solve(parking_problem(0, [1, 1], 2, vehicles=(vehicle(),) * 2, minimise_makespan=True), "exact", OPTIONS)


def test_too_many_spots_are_thinned_out(monkeypatch):
    monkeypatch.setattr("scootroute.solve.sisr.region_tables.MAX_SPOTS", 3)
    problem = parking_problem(1, [1] * 9, 4, spots=30, vehicles=(vehicle(shift_end=900),) * 2, minimise_makespan=True)
    trips = solve(problem, "search", OPTIONS).trips
    assert sum(trip.load for trip in trips) == 9 and math.isfinite(problem.solution(trips).cost)
