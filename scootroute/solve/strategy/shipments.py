"""Pair surplus scooters with the targets that lack them: a transportation problem, solved by the least-cost method.

The pairs only say which tasks belong together. The search decides later which scooter goes where.
"""

from typing import NamedTuple

import numpy as np

from scootroute.arrays import Ints
from scootroute.solve.problem import Problem
from scootroute.solve.strategy.regions import partition
from scootroute.solve.timing import leg_seconds, work_seconds

MAX_CLUSTER_TASKS = 1500  # no matrix holds a whole city, so tasks are first paired within clusters
MAX_PASSES = 4  # each pairs what the last one left, so its clusters reach further
PAIRS_PER_BATCH = 2000  # between two checks for the pairs that can still ship something


class Shipment(NamedTuple):
    source: int  # an optional task, which takes surplus scooters
    drop: int
    quantity: int


def pair_surplus(problem: Problem, quantities: Ints, rng: np.random.Generator) -> list[Shipment]:
    """Ship as much as possible of these quantities, one for each task. The most valuable drops are supplied first."""
    tasks = problem.tasks
    remaining = quantities.copy()
    shipments: list[Shipment] = []
    for _ in range(MAX_PASSES):
        open_tasks = np.flatnonzero((remaining > 0) & (tasks.is_drop | tasks.is_optional))
        if tasks.is_drop[open_tasks].all() or tasks.is_optional[open_tasks].all():
            break
        cluster_count = len(open_tasks) // MAX_CLUSTER_TASKS + 1
        for cluster in partition(problem, tasks.first_spots[open_tasks], cluster_count, rng):
            shipments += _pair_within(problem, open_tasks[cluster], remaining)
        if cluster_count == 1:
            break
    return shipments


def _pair_within(problem: Problem, cluster: Ints, remaining: Ints) -> list[Shipment]:
    """Ship along the cheapest pairs of these tasks first, and take what is shipped off `remaining`."""
    tasks = problem.tasks
    fleet = problem.require_fleet()
    sources = cluster[tasks.is_optional[cluster]]
    drops = cluster[tasks.is_drop[cluster]]
    if len(sources) == 0 or len(drops) == 0:
        return []

    # The time for one scooter: the work at both ends, and its share of the drive.
    work = tasks.least(work_seconds(fleet, tasks))
    load = np.minimum(np.minimum(remaining[sources, None], remaining[drops]), problem.k)
    driving = leg_seconds(fleet, tasks.first_spots[sources], tasks.first_spots[drops])
    seconds = driving / load + work[sources, None] + work[drops]
    rows, columns = np.nonzero(np.isfinite(seconds))
    order = np.lexsort((seconds[rows, columns], -tasks.value[drops[columns]]))
    pairs = np.column_stack([sources[rows[order]], drops[columns[order]]])

    shipments = []
    for first in range(0, len(pairs), PAIRS_PER_BATCH):
        batch = pairs[first : first + PAIRS_PER_BATCH]
        for source, drop in batch[remaining[batch].min(axis=1) > 0].tolist():
            quantity = int(min(remaining[source], remaining[drop]))
            if quantity > 0:
                shipments.append(Shipment(source, drop, quantity))
                remaining[[source, drop]] -= quantity
    return shipments
