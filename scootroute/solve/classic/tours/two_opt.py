"""Best-improvement 2-opt (thesis 3.3), for directed costs."""

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.jit import kernel
from scootroute.solve.options import Deadline

MAX_ROWS_WITHOUT_DEADLINE = 50  # tours this short take microseconds, so they are always finished
MIN_IMPROVEMENT = 1e-12  # relative to the tour's cost; less could be a rounding error


def two_opt(costs: Floats, deadline: Deadline) -> Ints:
    """Return a tour that no reversal of a segment improves, or the best one so far if time runs out.

    The thesis leaves the first order open. That of the nearest neighbour leaves least to undo.
    """
    route = _nearest_neighbour_route(costs)
    while len(costs) <= MAX_ROWS_WITHOUT_DEADLINE or not deadline.passed:
        first, last = _best_reversal(costs, route)
        if first == last:
            break
        route[first : last + 1] = route[first : last + 1][::-1]
    return route[1:-1]


def _nearest_neighbour_route(costs: Floats) -> Ints:
    """Return the nearest-neighbour tour, with the depot at both ends."""
    route = [0]
    unvisited = np.arange(1, len(costs))
    while len(unvisited) > 0:
        nearest = np.argmin(costs[route[-1], unvisited])
        route.append(unvisited[nearest])
        unvisited = np.delete(unvisited, nearest)
    return np.array([*route, 0])


@kernel
def _best_reversal(costs: Floats, route: Ints) -> tuple[int, int]:
    """Return the first and last position of the segment whose reversal saves most, or (0, 0) if none saves."""
    route_cost = 0.0
    for position in range(len(route) - 1):
        route_cost += costs[route[position], route[position + 1]]
    best_change = -MIN_IMPROVEMENT * route_cost
    best_segment = (0, 0)
    for first in range(1, len(route) - 2):
        before = route[first - 1]
        start = route[first]
        inner_change = 0.0  # from driving the segment's own legs the other way
        for last in range(first + 1, len(route) - 1):
            end = route[last]
            after = route[last + 1]
            inner_change += costs[end, route[last - 1]] - costs[route[last - 1], end]
            change = inner_change + costs[before, end] + costs[start, after] - costs[before, start] - costs[end, after]
            if change < best_change:
                best_change = change
                best_segment = (first, last)
    return best_segment
