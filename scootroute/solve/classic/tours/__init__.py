"""Order the scooters of one cluster: a travelling salesman problem.

Each tour function takes a cost matrix whose row 0 is the depot. It returns a *tour*: the other rows, in driving order.
"""

from collections.abc import Sequence

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.solve.classic.tours.held_karp import MAX_HELD_KARP_SCOOTERS, held_karp
from scootroute.solve.classic.tours.two_opt import two_opt
from scootroute.solve.options import Deadline, SolverOptions
from scootroute.solve.problem import Problem, Solution
from scootroute.solve.spot_selection import choose_best_spots


def route_clusters(
    problem: Problem, matrix: Floats, clusters: Sequence[Ints], *, options: SolverOptions, deadline: Deadline
) -> Solution:
    """Make one trip of each cluster, ordered by `options.tour`. A cluster lists rows of the task matrix."""
    if options.tour == "held-karp" and any(len(cluster) > MAX_HELD_KARP_SCOOTERS for cluster in clusters):
        options.reporter.warn(
            f"Held-Karp orders up to {MAX_HELD_KARP_SCOOTERS} scooters; larger trips use cutting planes."
        )
    trips = []
    for cluster in clusters:
        rows = np.concatenate([[0], cluster])
        tour = _find_tour(_with_finite_costs(matrix[np.ix_(rows, rows)]), options.tour, deadline)
        tasks = rows[tour] - 1
        trips.append(choose_best_spots(problem, [(task, 1) for task in tasks.tolist()]))
    if deadline.passed:
        options.reporter.warn(f"Time ran out before {options.tour} had ordered every trip; raise --time-limit.")
    return problem.solution(trips)


def _with_finite_costs(costs: Floats) -> Floats:
    """Give each impossible leg a finite cost, higher than that of any tour without one."""
    big_m = costs[np.isfinite(costs)].sum() + 1
    return np.minimum(costs, big_m)


def _find_tour(costs: Floats, algorithm: str, deadline: Deadline) -> Ints:
    """Run the named algorithm. Cutting planes take what is too large for Held-Karp, and 2-opt what is too late."""
    if algorithm == "2-opt" or deadline.passed:
        return two_opt(costs, deadline)
    if algorithm == "held-karp" and len(costs) - 1 <= MAX_HELD_KARP_SCOOTERS:
        return held_karp(costs)
    from scootroute.solve.classic.tours.cutting_plane import cutting_plane  # scipy and HiGHS are slow to import

    return cutting_plane(costs, deadline)
