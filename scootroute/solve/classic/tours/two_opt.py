"""Best-improvement 2-opt (thesis 3.3), for directed costs."""

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.jit import kernel
from scootroute.solve.options import Deadline

ALWAYS_FINISHED = 50  # tours this short take microseconds, so no deadline cuts them


def two_opt(costs: Floats, deadline: Deadline) -> Ints:
    """The thesis leaves the first order open. That of the nearest neighbour leaves least to undo."""
    tour = _nearest_neighbour(costs)
    while len(costs) <= ALWAYS_FINISHED or not deadline.passed:
        first, last = _best_reversal(costs, tour)
        if first == last:
            break
        tour[first : last + 1] = tour[first : last + 1][::-1]
    return tour[1:-1]


def _nearest_neighbour(costs: Floats) -> Ints:
    tour, waiting = [0], np.arange(1, len(costs))
    while len(waiting):
        nearest = np.argmin(costs[tour[-1], waiting])
        tour.append(waiting[nearest])
        waiting = np.delete(waiting, nearest)
    return np.array([*tour, 0])


@kernel
def _best_reversal(costs: Floats, tour: Ints) -> tuple[int, int]:
    length = 0.0
    for position in range(len(tour) - 1):
        length += costs[tour[position], tour[position + 1]]
    best_change, best = -1e-12 * length, (0, 0)
    for first in range(1, len(tour) - 2):
        before, head, turned = tour[first - 1], tour[first], 0.0
        for last in range(first + 1, len(tour) - 1):
            tail, after = tour[last], tour[last + 1]
            turned += costs[tail, tour[last - 1]] - costs[tour[last - 1], tail]
            change = turned + costs[before, tail] + costs[head, after] - costs[before, head] - costs[tail, after]
            if change < best_change:
                best_change, best = change, (first, last)
    return best
