"""A proof must stay true when pricing is cut short, and leaves prices that are far from the best."""

import numpy as np
import pytest

from scootroute.solve.exact import optimum
from scootroute.solve.methods import solve
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Problem
from scootroute.solve.tasks import Tasks
from scootroute.solve.trips import matrix_costs

SCOOTERS = 11


class DeadlineAfterChecks:
    """A deadline that passes after it has been asked a number of times, whatever the machine's speed."""

    def __init__(self, checks):
        self.checks_left = checks

    @property
    def passed(self):
        self.checks_left -= 1
        return self.checks_left < 0

    @property
    def left(self):
        return 0.0 if self.checks_left < 0 else 99.0


def problem_with_forbidden_arcs(seed):
    rng = np.random.default_rng(seed)
    shape = (SCOOTERS + 1, SCOOTERS + 1)
    small = rng.integers(1, 20, shape) / 7
    huge = rng.choice([1e6, 1e12], shape)
    matrix = np.where(rng.random(shape) < 0.35, huge, small)
    np.fill_diagonal(matrix, 0)
    return Problem(matrix_costs(matrix), Tasks.at(np.arange(1, SCOOTERS + 1)), k=2)


@pytest.mark.parametrize("checks", [0, 12])
@pytest.mark.parametrize("seed", range(12))
def test_no_worse_plan_is_called_optimal(seed, checks, monkeypatch):
    problem = problem_with_forbidden_arcs(seed)
    best = solve(problem, "exact", SolverOptions()).cost  # by dynamic programming over subsets
    best_certificate = optimum.best_certificate

    def cut_short(pricer, cost, _deadline, reporter):
        return best_certificate(pricer, cost, DeadlineAfterChecks(checks), reporter)

    monkeypatch.setattr(optimum, "best_certificate", cut_short)
    monkeypatch.setattr(optimum, "MAX_SUBSET_TASKS", 0)
    solution = solve(problem, "exact", SolverOptions(iterations=0))
    assert solution.lower_bound <= best * (1 + 1e-11)
    assert solution.cost == pytest.approx(best, rel=1e-11) or not solution.optimal
