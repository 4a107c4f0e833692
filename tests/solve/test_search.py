import threading
from dataclasses import replace

import numpy as np
import pytest

import scootroute
from scootroute.solve.methods import METHODS, solve
from scootroute.solve.options import SolverOptions
from scootroute.solve.trips import Trip, Visit
from scootroute.solve.validation import InvalidSolutionError, validate_solution
from tests.support.oracles import METRIC_OR_NOT, optimum, random_problem
from tests.support.scenarios import scenarios


def plane(size, seed=0):
    points = np.random.default_rng(seed).random(size) + 1j * np.random.default_rng(seed + 1).random(size)
    return np.abs(np.subtract.outer(points, points))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("scooters", [0, 1, 2])
@pytest.mark.parametrize("k", [1, 2, 9])
def test_the_smallest_problems(method, scooters, k):
    result = scootroute.plan(1 - np.eye(scooters + 1), k=k, method=method, iterations=50, bound=True)
    assert result.cost == scooters + -(-scooters // k) >= result.lower_bound


@pytest.mark.parametrize("full_trips", [False, True])
@scenarios(15, metric=METRIC_OR_NOT, coinciding_piles={"separate-piles": False, "coinciding-piles": True})
def test_search_finds_small_optima_with_piles_and_headings(seed, metric, coinciding_piles, full_trips):
    problem = random_problem(seed, 7, spots=2, metric=metric, coinciding_piles=coinciding_piles, full_trips=full_trips)
    assert solve(problem, "search", SolverOptions(iterations=8000)).cost == optimum(problem)


@pytest.mark.parametrize("size", [60, 500, 2000])
@pytest.mark.parametrize("full_trips", [False, True])
def test_a_seed_repeats_its_plan_on_any_number_of_threads(size, full_trips):
    matrix, options = plane(size), {"k": 7, "full_trips": full_trips}
    one, two, other = (
        scootroute.plan(matrix, iterations=20_000, seed=s, threads=t, **options) for s, t in ((1, 1), (1, 2), (2, 2))
    )
    assert one == two != other
    assert one.cost < scootroute.plan(matrix, method="greedy-clustering", **options).cost


def test_an_interrupted_search_returns_a_whole_plan():
    stopped = threading.Event()
    stopped.set()
    solution = solve(
        random_problem(0, 40, coinciding_piles=True), "search", SolverOptions(time_limit=1000, interrupted=stopped)
    )
    assert sum(trip.load for trip in solution.trips) == 40


def test_search_comes_within_a_percent_of_the_best_known(cli, data):
    plan = cli.plan("--instance", data / "instances/oslo-1000.vrp", iterations=600_000)
    assert plan["total_distance"] < 1.01 * float((data / "instances/oslo-1000.sol").read_text().split()[-1])


def test_the_check_catches_each_fault():
    problem = replace(random_problem(0, 6, coinciding_piles=True), k=2)
    good = solve(problem, "greedy", SolverOptions())
    first, second, third = good.trips
    joined = Trip(first.visits + second.visits)
    faults = {
        "left": problem.solution([first, second]),
        "twice": problem.solution([*good.trips, first]),
        "capacity": problem.solution([joined, third]),
        "not where": problem.solution([Trip(tuple(Visit(*visit[:2], 0) for visit in first.visits)), second, third]),
        "cost is wrong": replace(good, cost=good.cost + 1),
        "bound": replace(good, lower_bound=good.cost + 1),
    }
    for fault, solution in faults.items():
        with pytest.raises(InvalidSolutionError, match=fault):
            validate_solution(problem, solution)
