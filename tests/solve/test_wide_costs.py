"""Costs that span many orders of magnitude, as when a huge cost forbids an arc."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

import scootroute
from scootroute.solve.classic.tours.cutting_plane import cutting_plane
from scootroute.solve.exact import optimum as exact
from scootroute.solve.methods import solve
from scootroute.solve.options import Deadline, SolverOptions
from scootroute.solve.problem import Fleet, Problem, WorkTimes
from scootroute.solve.strategy.big_m import cost_ceilings
from scootroute.solve.tasks import Tasks
from scootroute.solve.trips import matrix_costs
from tests.support.fleets import vehicle
from tests.support.oracles import best_tour, length, optimum
from tests.support.scenarios import scenarios

CAPACITIES = [2, 3, 4, 5]


@dataclass(frozen=True)
class WideCosts:
    """Small costs, and a third of the arcs forbidden by a huge cost."""

    bands: tuple[float, ...] | None  # the huge costs; None spreads them over every magnitude from 10 to 1e12
    divisor: int = 1  # of the small costs, to make them fractions

    def matrix(self, seed, size):
        rng = np.random.default_rng(seed)
        shape = (size, size)
        small = rng.integers(1, 20, shape) / self.divisor
        huge = np.floor(10 ** rng.uniform(1, 12, shape)) if self.bands is None else rng.choice(self.bands, shape)
        matrix = np.where(rng.random(shape) < 0.35, huge, small)
        np.fill_diagonal(matrix, 0)
        return matrix

    def problem(self, seed, scooters, k):
        return Problem(matrix_costs(self.matrix(seed, scooters + 1)), Tasks.at(np.arange(1, scooters + 1)), k)


WIDE_COSTS = {
    "one-band,integers": WideCosts(bands=(1e9,)),
    "one-band,fractions": WideCosts(bands=(1e9,), divisor=7),
    "two-bands,integers": WideCosts(bands=(1e6, 1e12)),
    "two-bands,fractions": WideCosts(bands=(1e6, 1e12), divisor=7),
    "every-magnitude,integers": WideCosts(bands=None),
    "every-magnitude,fractions": WideCosts(bands=None, divisor=7),
}


@scenarios(36, costs=WIDE_COSTS, k=CAPACITIES)
def test_search_and_bound_meet_the_optimum_from_either_side(seed, costs, k):
    problem = costs.problem(seed, 7, k)
    best = optimum(problem)
    rounding = 1e-6 if costs.bands is None else 1e-12  # with no gap to tell bands by, costs keep 22 bits
    assert solve(problem, "search", SolverOptions(iterations=20_000)).cost == pytest.approx(best, rel=rounding)
    assert solve(problem, "greedy", SolverOptions(bound_time=0.2)).lower_bound <= best * (1 + 1e-15)


@scenarios(12, costs=WIDE_COSTS, k=CAPACITIES)
def test_a_proof_by_enumeration_is_right(seed, costs, k, monkeypatch):
    problem = costs.problem(seed, 11, k)
    best = solve(problem, "exact", SolverOptions()).cost
    monkeypatch.setattr(exact, "MAX_SUBSET_TASKS", 0)
    # The default time limit is far more than the proof needs, so that it also completes on a busy machine.
    proved = solve(problem, "exact", SolverOptions(iterations=0))
    assert proved.optimal
    assert proved.cost == pytest.approx(best, rel=1e-11)
    assert proved.lower_bound <= best * (1 + 1e-11)


@scenarios(9, costs=WIDE_COSTS, k=CAPACITIES)
def test_a_limit_on_trips_changes_nothing_when_it_is_loose(seed, costs, k):
    problem = costs.problem(seed, 6, k)
    fleet = Fleet(WorkTimes(problem.costs), (vehicle(max_trips=6),), is_under_way=True)
    solution = solve(replace(problem, fleet=fleet), "search", SolverOptions(iterations=30_000))
    assert solution.cost == pytest.approx(optimum(problem), rel=1e-12)


@scenarios(12, costs=WIDE_COSTS)
def test_exact_tours_are_exact(seed, costs):
    matrix = costs.matrix(seed, 8)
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
    assert cost_ceilings(Problem(matrix_costs(matrix), Tasks.at(np.arange(1, 402)), 10)) == []
    assert cost_ceilings(Problem(matrix_costs(matrix[-50:, -50:]), Tasks.at(np.arange(1, 50)), 10)) == []
