from dataclasses import replace

import numpy as np
import pytest

import scootroute
from scootroute.solve.classic.tours.cutting_plane import cutting_plane
from scootroute.solve.exact import optimum as exact
from scootroute.solve.methods import solve
from scootroute.solve.options import Deadline, SolverOptions
from scootroute.solve.problem import Fleet, Problem, Tasks, Vehicle, WorkTimes, matrix_costs
from scootroute.solve.strategy.big_m import ceilings
from tests.support.oracles import best_tour, length, optimum


def wide_matrix(seed, size):
    """Small costs, and some forbidden arcs: at one huge cost, at two, or at any in between."""
    rng = np.random.default_rng(seed)
    matrix = rng.integers(1, 20, (size, size)) / (1 if seed % 2 else 7)
    huge = (1e9, rng.choice([1e6, 1e12], matrix.shape), np.floor(10 ** rng.uniform(1, 12, matrix.shape)))[seed % 3]
    matrix = np.where(rng.random(matrix.shape) < 0.35, huge, matrix)
    np.fill_diagonal(matrix, 0)
    return matrix


def wide_problem(seed, scooters):
    return Problem(matrix_costs(wide_matrix(seed, scooters + 1)), Tasks.at(np.arange(1, scooters + 1)), 2 + seed % 4)


@pytest.mark.parametrize("seed", range(36))
def test_search_and_bound_meet_the_optimum_from_either_side(seed):
    problem = wide_problem(seed, 7)
    best = optimum(problem)
    rounding = 1e-6 if seed % 3 == 2 else 1e-12  # with no gap to tell bands by, costs keep 22 bits
    assert solve(problem, "search", SolverOptions(iterations=20_000)).cost == pytest.approx(best, rel=rounding)
    assert solve(problem, "greedy", SolverOptions(bound_time=0.2)).lower_bound <= best * (1 + 1e-15)


@pytest.mark.parametrize("seed", range(12))
def test_a_proof_by_enumeration_is_right(seed, monkeypatch):
    problem = wide_problem(seed, 11)
    best = solve(problem, "exact", SolverOptions()).cost
    monkeypatch.setattr(exact, "SUBSET_LIMIT", 0)
    proved = solve(problem, "exact", SolverOptions(time_limit=3, iterations=0))
    assert proved.lower_bound <= best * (1 + 1e-11)
    assert not proved.optimal or proved.cost == pytest.approx(best, rel=1e-11)


@pytest.mark.parametrize("seed", range(9))
def test_a_limit_on_trips_changes_nothing_when_it_is_loose(seed):
    problem = wide_problem(seed, 6)
    fleet = Fleet(WorkTimes(problem.costs), (Vehicle(max_trips=6),), under_way=True)
    found = solve(replace(problem, fleet=fleet), "search", SolverOptions(iterations=30_000))
    assert found.cost == pytest.approx(optimum(problem), rel=1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_exact_tours_are_exact(seed):
    matrix = wide_matrix(seed, 8)
    assert length(matrix, cutting_plane(matrix, Deadline())) == pytest.approx(best_tour(matrix, range(1, 8)), rel=1e-12)


def test_forbidding_arcs_that_no_good_plan_uses_costs_nothing():
    rng = np.random.default_rng(0)
    points = rng.random(121) + 1j * rng.random(121)
    matrix = np.abs(np.subtract.outer(points, points))
    plain = scootroute.plan(matrix, k=10, iterations=150_000).cost
    matrix[1:, 1:][matrix[1:, 1:] > 0.6] = 1e9
    assert scootroute.plan(matrix, k=10, iterations=200_000).cost < 1.01 * plain


def test_ordinary_costs_are_searched_once():
    rng = np.random.default_rng(0)
    points = np.append(rng.random(400) + 1j * rng.random(400), [0.5, 0.5 + 1e-9])  # two lie almost together
    matrix = np.abs(np.subtract.outer(points, points))
    assert ceilings(Problem(matrix_costs(matrix), Tasks.at(np.arange(1, 402)), 10)) == []
    assert ceilings(Problem(matrix_costs(matrix[-50:, -50:]), Tasks.at(np.arange(1, 50)), 10)) == []
