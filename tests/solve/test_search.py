"""The default method on plain problems."""

import math
import threading
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import scootroute
from scootroute.solve.methods import METHODS, solve
from scootroute.solve.options import SolverOptions
from scootroute.solve.trips import Trip
from scootroute.solve.validation import InvalidSolutionError, validate_solution
from tests.support.oracles import METRIC_OR_NOT, optimum, random_problem
from tests.support.scenarios import scenarios


def random_distances(size, seed=0):
    """The distances between random points in a square."""
    points = np.random.default_rng(seed).random(size) + 1j * np.random.default_rng(seed + 1).random(size)
    return np.abs(np.subtract.outer(points, points))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("scooters", [0, 1, 2])
@pytest.mark.parametrize("k", [1, 2, 9])
def test_the_smallest_problems(method, scooters, k):
    result = scootroute.plan(1 - np.eye(scooters + 1), k=k, method=method, iterations=50, bound=True)
    legs = scooters + math.ceil(scooters / k)
    assert result.cost == legs
    assert result.lower_bound <= legs


@pytest.mark.parametrize("full_trips", [False, True])
@scenarios(15, metric=METRIC_OR_NOT, coinciding_piles={"separate-piles": False, "coinciding-piles": True})
def test_search_finds_small_optima_with_piles_and_headings(seed, metric, coinciding_piles, full_trips):
    problem = random_problem(seed, 7, spots=2, metric=metric, coinciding_piles=coinciding_piles, full_trips=full_trips)
    assert solve(problem, "search", SolverOptions(iterations=8000)).cost == optimum(problem)


@pytest.mark.parametrize("size", [60, 500, 2000])
@pytest.mark.parametrize("full_trips", [False, True])
def test_a_seed_repeats_its_plan_on_any_number_of_threads(size, full_trips):
    matrix = random_distances(size)
    plan = partial(scootroute.plan, matrix, k=7, full_trips=full_trips)
    on_one_thread = plan(iterations=20_000, seed=1, threads=1)
    assert plan(iterations=20_000, seed=1, threads=2) == on_one_thread
    assert plan(iterations=20_000, seed=2, threads=2) != on_one_thread
    assert on_one_thread.cost < plan(method="greedy-clustering").cost


def test_an_interrupted_search_returns_a_whole_plan():
    stopped = threading.Event()
    stopped.set()
    problem = random_problem(0, 40, coinciding_piles=True)
    solution = solve(problem, "search", SolverOptions(time_limit=1000, interrupted=stopped))
    assert sum(trip.load for trip in solution.trips) == 40


def test_search_comes_within_a_percent_of_the_best_known(cli, data):
    plan = cli.plan("--instance", data / "instances/oslo-1000.vrp", iterations=600_000)
    best_known = float((data / "instances/oslo-1000.sol").read_text().split()[-1])
    assert plan["total_distance"] < 1.01 * best_known


def test_the_check_catches_each_fault():
    problem = replace(random_problem(0, 6, coinciding_piles=True), k=2)
    good = solve(problem, "greedy", SolverOptions())
    first, second, third = good.trips
    joined = Trip(first.visits + second.visits)
    at_the_depot = Trip(tuple(visit._replace(spot=0) for visit in first.visits))
    faults = {
        "left": problem.solution([first, second]),
        "twice": problem.solution([*good.trips, first]),
        "capacity": problem.solution([joined, third]),
        "not where": problem.solution([at_the_depot, second, third]),
        "cost is wrong": replace(good, cost=good.cost + 1),
        "bound": replace(good, lower_bound=good.cost + 1),
    }
    for fault, solution in faults.items():
        with pytest.raises(InvalidSolutionError, match=fault):
            validate_solution(problem, solution)
