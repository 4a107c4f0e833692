"""The least work and the earliest finish, against brute force over spots."""

import math
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise, permutations, product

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

PARKING, LOADING, UNLOADING = 9, 2, 5
OPTIONS = SolverOptions(iterations=20_000)


def parked(seed, piles, k, spots=6, **fleet):
    """Each pile can be served from three of the spots."""
    rng, count = np.random.default_rng(seed), len(piles)
    choices = np.concatenate([1 + rng.choice(spots, 3, replace=False) for _ in piles])
    walks = np.sort(rng.integers(0, 16, (count, 3))).ravel().astype(float)
    tasks = Tasks(np.array(piles), np.ones(count), 3 * np.arange(count + 1), choices, walks)
    costs = matrix_costs(random_matrix(rng, spots + 1) + 1 - np.eye(spots + 1))
    return with_working_time_as_cost(
        Problem(costs, tasks, k, fleet=Fleet(work_times(costs, PARKING, LOADING, UNLOADING), **fleet))
    )


def least_seconds(problem):
    """A function from some scooters to the least time in which one van fetches them."""
    tasks, spots = problem.tasks, np.arange(problem.tasks.spots.max() + 1)
    driving = problem.fleet.times.driving(spots, spots).tolist()
    owners = np.repeat(np.arange(len(tasks)), tasks.quantity)
    choices = [list(zip(tasks.spots_of(task).tolist(), tasks.walks_of(task), strict=True)) for task in owners]

    @cache
    def trip(taken):
        return min(
            sum(driving[a][b] + PARKING * (a != b != 0) for a, b in pairwise([0, *(spot for spot, _ in picks), 0]))
            + sum(walk + LOADING for _, walk in picks)
            for order in permutations(taken)
            for picks in product(*(choices[scooter] for scooter in order))
        )

    @cache
    def night(left):
        trips = ((left[0], *others) for size in range(problem.k) for others in combinations(left[1:], size))
        return min(trip(it) + UNLOADING + night(tuple(s for s in left if s not in it)) for it in trips) if left else 0

    return night


def van_seconds(problem, trips):
    return np.bincount([trip.van for trip in trips], [duration(problem, trip) for trip in trips])


@scenarios(12, k=[2, 3, 4])
@pytest.mark.parametrize("method", ["search", "exact"])
def test_the_least_work_is_found(seed, k, method):
    problem = parked(seed, [1, 1, 2, 1, 1], k)
    solution = solve(problem, method, OPTIONS)
    assert solution.cost + 6 * LOADING == least_seconds(problem)(tuple(range(6)))
    assert van_seconds(problem, solution.trips).sum() == solution.cost + 6 * LOADING


@pytest.mark.parametrize("seed", range(12))
def test_a_short_shift_parks_so_as_to_collect_the_most(seed):
    problem = parked(seed, [1] * 6, 3, vehicles=(vehicle(shift_end=75),))
    night = least_seconds(problem)
    fitting = [(-n, night(some)) for n in range(7) for some in combinations(range(6), n) if night(some) <= 75]
    trips = solve(problem, "search", OPTIONS).trips
    assert (-sum(trip.load for trip in trips), van_seconds(problem, trips).sum()) == min(fitting)


@scenarios(12, vans=[2, 3], k=[2, 3, 4])
def test_the_earliest_finish_comes_first_and_then_the_least_work(seed, vans, k):
    problem = parked(seed, [1, 2, 1, 1, 1], k, vehicles=(vehicle(),) * vans, minimise_makespan=True)
    night = least_seconds(problem)
    deals = product(range(vans), repeat=6)
    nights = ([night(tuple(s for s in range(6) if deal[s] == van)) for van in range(vans)] for deal in deals)
    found = van_seconds(problem, solve(problem, "search", SolverOptions(iterations=50_000)).trips)
    assert (found.max(), found.sum()) == min((max(each), sum(each)) for each in nights)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("whole_piles", [False, True])
def test_every_method_pays_for_its_walks_and_bounds_hold(method, whole_piles):
    piles = [1, 1, 1, 1, 1, 1] if whole_piles and not METHODS[method].takes_piles else [2, 1, 2, 1]
    problem = replace(parked(3, piles, 3), whole_piles=whole_piles)
    solution = solve(problem, method, replace(OPTIONS, bound_time=5))
    assert 0 < solution.lower_bound <= solve(problem, "exact", OPTIONS).cost <= solution.cost


def test_only_the_search_plans_for_the_finish():
    with pytest.raises(InputError, match="--objective work"):
        solve(parked(0, [1, 1], 2, vehicles=(vehicle(),) * 2, minimise_makespan=True), "exact", OPTIONS)


def test_too_many_spots_are_thinned_out(monkeypatch):
    monkeypatch.setattr("scootroute.solve.sisr.region_tables.MAX_SPOTS", 3)
    problem = parked(1, [1] * 9, 4, spots=30, vehicles=(vehicle(shift_end=900),) * 2, minimise_makespan=True)
    trips = solve(problem, "search", OPTIONS).trips
    assert sum(trip.load for trip in trips) == 9 and math.isfinite(problem.solution(trips).cost)
