"""Lower bounds never exceed the optimum, and `exact` finds it."""

from dataclasses import replace

import numpy as np
import pytest

import scootroute
from scootroute.solve.exact import optimum as exact
from scootroute.solve.exact import set_partitioning
from scootroute.solve.methods import METHODS, solve
from scootroute.solve.options import SolverOptions
from tests.support.oracles import PROBLEM_SHAPES, optimum, random_problem
from tests.support.scenarios import scenarios


@pytest.mark.parametrize("full_trips", [False, True])
@scenarios(16, shape=PROBLEM_SHAPES, scooters=range(3, 8))
def test_bound_optimum_and_heuristics_are_in_order(seed, shape, scooters, full_trips):
    problem = random_problem(seed, scooters, full_trips=full_trips, **shape)
    best = optimum(problem)
    proved = solve(problem, "exact", SolverOptions())
    assert (proved.cost, proved.lower_bound, proved.optimal) == (best, best, True)
    assert solve(problem, "greedy", SolverOptions(bound_time=5)).lower_bound <= best
    for name, method in METHODS.items():
        if method.full_trips or not full_trips:
            assert solve(problem, name, SolverOptions(iterations=100)).cost >= best


@pytest.mark.parametrize("full_trips", [False, True])
@scenarios(14, shape=PROBLEM_SHAPES, k=range(3, 7))
def test_enumeration_and_cuts_agree_with_the_subset_program(seed, shape, k, full_trips, monkeypatch):
    problem = replace(random_problem(seed, 14, full_trips=full_trips, **shape), k=k)
    best = solve(problem, "exact", SolverOptions()).cost
    monkeypatch.setattr(exact, "MAX_SUBSET_TASKS", 0)
    monkeypatch.setattr(set_partitioning, "MAX_TRIPS_WITHOUT_CUTS", 5)
    proved = solve(problem, "exact", SolverOptions(iterations=0))  # a poor start leaves the proof to find the optimum
    assert (proved.cost, proved.optimal) == (best, True)


@pytest.mark.parametrize("seed", range(4))
def test_out_of_time_the_bound_still_holds(seed, monkeypatch):
    problem = replace(random_problem(seed, 14, metric=False), k=4)
    best = solve(problem, "exact", SolverOptions()).cost
    monkeypatch.setattr(exact, "MAX_SUBSET_TASKS", 0)
    out_of_time = solve(problem, "exact", SolverOptions(time_limit=0))
    assert out_of_time.lower_bound <= best <= out_of_time.cost
    assert not out_of_time.optimal


def test_prices_settle_when_trips_are_long():
    points = np.random.default_rng(0).random((31, 2)) * 1000
    matrix = np.linalg.norm(points[:, None] - points, axis=2)
    result = scootroute.plan(matrix, k=13, iterations=20_000, bound=True)
    assert result.lower_bound > 0.96 * result.cost


def test_oslo_40_is_proved(cli, data):
    plan = cli.plan("--instance", data / "instances/oslo-40.vrp", "--method", "exact", iterations=50_000)
    assert plan["optimal"]
    assert plan["lower_bound"] == plan["total_distance"] <= 63706


def test_no_bound_exceeds_a_best_known(cli, data):
    solutions = sorted((data / "instances").glob("*.sol"))
    assert solutions
    for solution in solutions:
        plan = cli.plan("--instance", solution.with_suffix(".vrp"), "--method", "greedy", "--bound", "--bound-time", 1)
        best_known_cost = float(solution.read_text().split()[-1])
        assert 0 < plan["lower_bound"] <= best_known_cost


def test_street_bound_allows_for_headings(town):
    town("snap", "--random", 12)
    best = town.plan("--method", "exact", "--k", 4, "--no-u-turns")
    assert best["optimal"]
    assert best["lower_bound"] == best["total_distance"]
    greedy = town.plan("--method", "greedy", "--k", 4, "--no-u-turns", "--bound")
    assert 0 < greedy["lower_bound"] <= best["total_distance"]
    assert "plan can be shorter" in town("plan", "--bound", "--iterations", 99).stdout
    assert "bound does not apply" in town("plan", "--bound", "--k", 4, "--max-trips", 1, "--iterations", 99).stderr
