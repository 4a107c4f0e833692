"""The thesis's algorithms 7 to 10: merge the closest clusters while they fit in one trip."""

from dataclasses import replace

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.jit import compiled, inlined
from scootroute.solve.classic.tours import order_clusters
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Problem, Solution

SINGLE, COMPLETE, AVERAGE = range(3)


def linkage(problem: Problem, options: SolverOptions, rule: int) -> Solution:
    deadline = options.deadline(options.time_limit)
    matrix = problem.task_matrix()
    apart = matrix[1:, 1:] + matrix[1:, 1:].T
    apart /= 2
    merges = tuple((int(low), int(high), height) for low, high, height in _merges(apart, problem.k, rule).tolist())
    members = {scooter: [scooter] for scooter in range(problem.size)}
    for low, high, _ in merges:
        members[low] += members.pop(high)
    clusters = [np.sort(scooters) + 1 for scooters in members.values()]
    return replace(order_clusters(problem, matrix, clusters, options, deadline), merges=merges)


@inlined
def _find_partner(apart: Floats, sizes: Ints, k: int, cluster: int, partner: Ints, gap: Floats) -> None:
    gap[cluster], partner[cluster] = np.inf, -1
    for other in range(cluster + 1, len(sizes)):
        if apart[cluster, other] < gap[cluster] and 0 < sizes[other] <= k - sizes[cluster]:
            gap[cluster], partner[cluster] = apart[cluster, other], other


@compiled
def _merges(apart: Floats, k: int, rule: int) -> Floats:
    """Rows of (kept cluster, absorbed cluster, height). A cluster goes by its lowest member, which settles ties.

    Each cluster remembers its closest later partner. That gives the order of the thesis's heap without its n² entries.
    """
    count = len(apart)
    sizes, partner, gap = np.ones(count, np.int64), np.empty(count, np.int64), np.empty(count)
    for cluster in range(count):
        _find_partner(apart, sizes, k, cluster, partner, gap)
    merges = np.empty((count, 3))
    for done in range(count):
        low = np.argmin(gap)
        high = partner[low]
        if high < 0:
            return merges[:done]
        merges[done, 0], merges[done, 1], merges[done, 2] = low, high, gap[low]
        for other in range(count):
            if sizes[other]:
                first, second = apart[low, other], apart[high, other]
                if rule == AVERAGE and first != second:
                    joined = (sizes[low] * first + sizes[high] * second) / (sizes[low] + sizes[high])
                else:
                    joined = min(first, second) if rule == SINGLE else max(first, second)
                apart[low, other] = apart[other, low] = joined
        sizes[low] += sizes[high]
        sizes[high], gap[high], partner[high] = 0, np.inf, -1
        for other in range(high):
            closer = other < low and sizes[other] > 0 and apart[low, other] <= gap[other]
            if closer or partner[other] == low or partner[other] == high:
                _find_partner(apart, sizes, k, other, partner, gap)
    return merges[:0]
