"""Order the scooters of one cluster. A tour function takes a matrix whose row 0 is the depot."""

from collections.abc import Sequence

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.solve.classic.tours.held_karp import HELD_KARP_LIMIT, held_karp
from scootroute.solve.classic.tours.two_opt import two_opt
from scootroute.solve.options import Deadline, SolverOptions
from scootroute.solve.problem import Problem, Solution
from scootroute.solve.spot_selection import choose_best_spots


def order_clusters(
    problem: Problem, matrix: Floats, clusters: Sequence[Ints], options: SolverOptions, deadline: Deadline
) -> Solution:
    """One trip for each cluster of rows of the task matrix."""
    if options.tour == "held-karp" and max(map(len, clusters), default=0) > HELD_KARP_LIMIT:
        options.reporter.warn(f"Held-Karp orders up to {HELD_KARP_LIMIT} scooters; larger trips use cutting planes.")
    trips = []
    for cluster in clusters:
        rows = np.concatenate([[0], cluster])
        costs = matrix[np.ix_(rows, rows)]
        no_way = costs[np.isfinite(costs)].sum() + 1
        order = _tour(np.minimum(costs, no_way), options.tour, deadline)
        trips.append(choose_best_spots(problem, [(row - 1, 1) for row in rows[order].tolist()]))
    if deadline.passed:
        options.reporter.warn(f"Time ran out before {options.tour} had ordered every trip; raise --time-limit.")
    return problem.solution(trips)


def _tour(costs: Floats, name: str, deadline: Deadline) -> Ints:
    if name == "2-opt" or deadline.passed:
        return two_opt(costs, deadline)
    if name == "held-karp" and len(costs) - 1 <= HELD_KARP_LIMIT:
        return held_karp(costs)
    from scootroute.solve.classic.tours.cutting_plane import cutting_plane

    return cutting_plane(costs, deadline)
