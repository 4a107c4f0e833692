"""Divide a problem into regions, which threads search apart, each on a small matrix of its own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from scootroute.arrays import Ints
from scootroute.solve.problem import Problem
from scootroute.solve.trips import Trip, visit_columns

# The usual size of a region. One grows beyond that to hold enough trips.
REGION_TASKS = 800
REGION_SPOTS = 1600
TRIPS_PER_REGION = 12

MAX_UNDIVIDED_REGIONS = 2  # the size of the largest problem that is searched whole
MIN_ROUNDS = 2  # each round divides the problem anew
MAX_ROUNDS = 40
MAX_TRIP_VISITS = 5000
MAX_FINITE_COST = 1e300  # stands in for infinity where costs are subtracted


def typical_trip_size(problem: Problem) -> int:
    """The number of visits that fill a van."""
    return min(len(problem.tasks), math.ceil(problem.k / problem.tasks.quantity.mean()))


def region_size(problem: Problem) -> int:
    """The number of tasks that a region should have. It is never less than one trip's."""
    trip_size = typical_trip_size(problem)
    spots_per_task = len(np.unique(problem.tasks.spots)) / len(problem.tasks)
    usual_size = min(REGION_TASKS, int(REGION_SPOTS / spots_per_task))
    max_size = int(MAX_TRIP_VISITS / max(2, spots_per_task))
    return max(usual_size, min(TRIPS_PER_REGION * trip_size, max_size), trip_size)


def clamp_round_count(affordable_rounds: float) -> int:
    """The number of rounds to make, given how many the budget would pay for."""
    return int(np.clip(affordable_rounds, MIN_ROUNDS, MAX_ROUNDS))


def partition(problem: Problem, spots: Ints, part_count: int, rng: np.random.Generator) -> list[Ints]:
    """Divide spots into at most `part_count` compact parts of about the same size, as indices into `spots`.

    There are no coordinates here, so each cut sorts by how much nearer a spot is to one random pivot than to another.
    """

    def bisect(members: Ints, count: int) -> list[Ints]:
        first_count = count // 2
        first_size = round(len(members) * first_count / count)
        if not 0 < first_size < len(members):
            return [members]
        pivots = spots[rng.choice(members, 2, replace=False)]
        from_pivots = np.minimum(problem.costs(pivots, spots[members]), MAX_FINITE_COST)
        members = members[np.lexsort((spots[members], from_pivots[0] - from_pivots[1]))]
        return bisect(members[:first_size], first_count) + bisect(members[first_size:], count - first_count)

    return bisect(np.arange(len(spots)), part_count)


@dataclass(frozen=True)
class TaskSubset:
    """The work of one region: some quantity of some tasks, and any trips that serve it so far."""

    tasks: Ints
    quantity: Ints  # for each of those tasks
    trips: Sequence[Trip] = ()

    @classmethod
    def served_by(cls, trips: Sequence[Trip]) -> "TaskSubset":
        """The work that these trips do, with the tasks in the order of their first visits."""
        tasks, quantities, _ = visit_columns(trips)
        distinct_tasks, first_visits, index_of_visit = np.unique(tasks, return_index=True, return_inverse=True)
        totals = np.bincount(index_of_visit, quantities).astype(np.int64)
        order = np.argsort(first_visits)
        return cls(distinct_tasks[order], totals[order], trips)

    def with_unserved(self, tasks: Ints, unserved: Ints) -> "TaskSubset":
        """Add all that is unserved of these tasks. `unserved` has a quantity for every task of the problem."""
        quantity = np.zeros_like(unserved)
        quantity[tasks] = unserved[tasks]
        quantity[self.tasks] += self.quantity
        all_tasks = np.append(self.tasks, tasks[~np.isin(tasks, self.tasks)])
        return TaskSubset(all_tasks, quantity[all_tasks], self.trips)


def initial_subsets(problem: Problem, count: int, rng: np.random.Generator) -> list[TaskSubset]:
    """Divide all work into compact subsets. Where piles may be shared, all but the last are whole vanloads."""
    parts = partition(problem, problem.tasks.first_spots, count, rng)
    # Lay the scooters out in a row, part by part, and cut the row at or just before the end of each part.
    tasks = np.concatenate(parts)
    task_ends = np.cumsum(problem.tasks.quantity[tasks])
    task_starts = task_ends - problem.tasks.quantity[tasks]
    last_tasks = np.cumsum([len(part) for part in parts[:-1]], dtype=np.int64) - 1
    cuts = task_ends[last_tasks]
    if not problem.whole_piles:
        cuts = cuts // problem.k * problem.k

    subsets = []
    for low, high in pairwise(np.unique([0, *cuts, task_ends[-1]])):
        quantity = np.minimum(task_ends, high) - np.maximum(task_starts, low)
        subsets.append(TaskSubset(tasks[quantity > 0], quantity[quantity > 0]))
    return subsets
