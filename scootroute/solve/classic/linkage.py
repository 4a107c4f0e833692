"""Agglomerative clustering with a limit on a cluster's size (the thesis's algorithms 7 to 10).

A cluster is numbered by its lowest scooter, which also settles ties.
"""

from dataclasses import replace

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.jit import compiled, inlined
from scootroute.solve.classic.tours import route_clusters
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Problem, Solution

# Linkage rules: the distance between two clusters is
SINGLE = 0  # that of their closest two scooters,
COMPLETE = 1  # that of their farthest two,
AVERAGE = 2  # or the mean over all pairs.
NO_PARTNER = -1


def linkage(problem: Problem, options: SolverOptions, rule: int) -> Solution:
    """Merge the closest two clusters that fit in one trip, until none do. The solution keeps the list of merges."""
    deadline = options.deadline(options.time_limit)
    matrix = problem.task_matrix()
    distances = matrix[1:, 1:] + matrix[1:, 1:].T
    distances /= 2  # the mean of both directions; in place, since the matrix may be large
    merge_rows = _merge_clusters(distances, problem.k, rule).tolist()
    merges = tuple((int(kept), int(absorbed), distance) for kept, absorbed, distance in merge_rows)

    members = {scooter: [scooter] for scooter in range(problem.size)}
    for kept, absorbed, _ in merges:
        members[kept] += members.pop(absorbed)
    clusters = [np.sort(scooters) + 1 for scooters in members.values()]  # as rows of the matrix
    solution = route_clusters(problem, matrix, clusters, options=options, deadline=deadline)
    return replace(solution, merges=merges)


@compiled
def _merge_clusters(distances: Floats, k: int, rule: int) -> Floats:
    """Return a row for each merge: the cluster kept, the cluster absorbed, and their distance. Overwrites `distances`.

    Each cluster remembers its closest later partner. That gives the order of the thesis's heap without its n² entries.
    """
    count = len(distances)
    sizes = np.ones(count, np.int64)  # 0 once absorbed
    partner = np.empty(count, np.int64)
    partner_distance = np.empty(count)
    for cluster in range(count):
        _find_partner(distances, sizes, k, cluster, partner, partner_distance)

    merges = np.empty((count, 3))
    for merge_count in range(count):
        kept = int(np.argmin(partner_distance))
        absorbed = partner[kept]
        if absorbed == NO_PARTNER:
            return merges[:merge_count]
        merges[merge_count, 0] = kept
        merges[merge_count, 1] = absorbed
        merges[merge_count, 2] = partner_distance[kept]

        _update_distances(distances, sizes, rule, kept, absorbed)
        sizes[kept] += sizes[absorbed]
        sizes[absorbed] = 0
        partner[absorbed] = NO_PARTNER
        partner_distance[absorbed] = np.inf
        for cluster in range(absorbed):
            may_prefer_merged = (
                cluster < kept and sizes[cluster] > 0 and distances[kept, cluster] <= partner_distance[cluster]
            )
            if may_prefer_merged or partner[cluster] == kept or partner[cluster] == absorbed:
                _find_partner(distances, sizes, k, cluster, partner, partner_distance)
    return merges[:0]  # only if there are no scooters


@inlined
def _find_partner(
    distances: Floats, sizes: Ints, k: int, cluster: int, partner: Ints, partner_distance: Floats
) -> None:
    """Note the closest cluster of a higher number that fits in one trip with this one."""
    partner[cluster] = NO_PARTNER
    partner_distance[cluster] = np.inf
    for candidate in range(cluster + 1, len(sizes)):
        if distances[cluster, candidate] < partner_distance[cluster] and 0 < sizes[candidate] <= k - sizes[cluster]:
            partner[cluster] = candidate
            partner_distance[cluster] = distances[cluster, candidate]


@inlined
def _update_distances(distances: Floats, sizes: Ints, rule: int, kept: int, absorbed: int) -> None:
    """Give the kept cluster the distances that it has once merged (the Lance-Williams update)."""
    for cluster in range(len(sizes)):
        if sizes[cluster] == 0:
            continue
        from_kept = distances[kept, cluster]
        from_absorbed = distances[absorbed, cluster]
        if rule == SINGLE:
            distance = min(from_kept, from_absorbed)
        elif rule == AVERAGE and from_kept != from_absorbed:  # rounding the mean of equals could break a tie
            distance = (sizes[kept] * from_kept + sizes[absorbed] * from_absorbed) / (sizes[kept] + sizes[absorbed])
        else:
            distance = max(from_kept, from_absorbed)
        distances[kept, cluster] = distance
        distances[cluster, kept] = distance
