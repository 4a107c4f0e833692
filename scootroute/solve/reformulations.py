"""Restate a problem with other tasks, so that a method can solve it.

Each reformulation has the new `problem`, and a method `restored` that turns trips for it into trips for the original.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from scootroute.arrays import Floats, Ints, group_indices
from scootroute.solve.problem import Problem
from scootroute.solve.trips import Trip, Visit


@dataclass(frozen=True)
class PooledTasks:
    """Tasks that share all their choices, as one task. For the cost of a plan they are interchangeable."""

    original: Problem
    problem: Problem
    pool_of_task: Ints  # for each original task, its task in `problem`

    def original_trips(self, trips: Iterable[Trip]) -> list[Trip]:
        """Share each visit to a pool among the pool's tasks, emptying them in order."""
        tasks_by_pool, pool_starts = group_indices(self.pool_of_task, len(self.problem.tasks))
        members = tasks_by_pool.tolist()
        next_member = pool_starts.tolist()  # for each pool, the position in `members` of its first unfinished task
        remaining = self.original.tasks.quantity.tolist()
        original_trips = []
        for trip in trips:
            visits = []
            for pool, quantity, spot in trip.visits:
                while quantity > 0:
                    task = members[next_member[pool]]
                    taken = min(quantity, remaining[task])
                    visits.append(Visit(task, taken, spot))
                    quantity -= taken
                    remaining[task] -= taken
                    if remaining[task] == 0:
                        next_member[pool] += 1
            original_trips.append(replace(trip, visits=tuple(visits)))
        return original_trips


def pool_tasks(problem: Problem) -> PooledTasks:
    """Make a problem smaller by pooling the tasks at each place.

    Nothing is pooled with whole piles, since each may go its own way, nor where tasks differ in other ways.
    """
    tasks = problem.tasks
    if problem.whole_piles or not problem.is_plain_collection:
        return PooledTasks(original=problem, problem=problem, pool_of_task=np.arange(len(tasks)))
    walks = tasks.walks if problem.counts_walks else np.zeros_like(tasks.walks)
    choices = list(zip(tasks.spots.tolist(), walks.tolist(), strict=True))
    pool_of_choices: dict[tuple[tuple[int, float], ...], int] = {}
    pools = []
    for first, end in pairwise(tasks.first_choice.tolist()):
        pools.append(pool_of_choices.setdefault(tuple(choices[first:end]), len(pool_of_choices)))
    pool_of_task = np.array(pools, np.int64)
    _, first_members = np.unique(pool_of_task, return_index=True)
    quantity = np.bincount(pool_of_task, tasks.quantity).astype(np.int64)
    pooled_problem = replace(problem, tasks=tasks.take(first_members, quantity))
    return PooledTasks(original=problem, problem=pooled_problem, pool_of_task=pool_of_task)


@dataclass(frozen=True)
class SplitTasks:
    """Each task split into several. With one for each scooter, this is the problem as the thesis has it."""

    problem: Problem
    original_task: Ints  # for each task in `problem`

    def original_trips(self, trips: Iterable[Trip]) -> list[Trip]:
        original_task = self.original_task.tolist()
        original_trips = []
        for trip in trips:
            visits = (visit._replace(task=original_task[visit.task]) for visit in trip.visits)
            original_trips.append(replace(trip, visits=merge_repeated_visits(visits)))
        return original_trips


def split_into_scooters(problem: Problem) -> SplitTasks:
    """Make every scooter a task of its own."""
    original_task = np.repeat(np.arange(len(problem.tasks)), problem.tasks.quantity)
    scooters = problem.tasks.take(original_task, np.ones_like(original_task))
    return SplitTasks(replace(problem, tasks=scooters), original_task)


@dataclass(frozen=True)
class WalksInLegs:
    """Each choice as a spot of its own, whose walk is paid on the leg that leads there."""

    problem: Problem
    split: SplitTasks  # the step before, which fixed each visit's quantity and so its walk
    original_spot: Ints  # for each spot in `problem`

    def original_trips(self, trips: Iterable[Trip]) -> list[Trip]:
        original_spot = self.original_spot.tolist()

        def at_original_spots(trip: Trip) -> Trip:
            return Trip(tuple(visit._replace(spot=original_spot[visit.spot]) for visit in trip.visits))

        return self.split.original_trips(map(at_original_spots, trips))


def fold_walks_into_legs(problem: Problem) -> WalksInLegs:
    """Restate a problem whose walks count, for the methods that know only the costs of legs."""
    split = SplitTasks(problem, np.arange(len(problem.tasks))) if problem.whole_piles else split_into_scooters(problem)
    tasks = split.problem.tasks
    original_spot = np.append(0, tasks.spots)
    walk_at_spot = np.append(0, tasks.walks * tasks.quantity[tasks.task_of_choice])

    def costs(rows: Ints, columns: Ints) -> Floats:
        driving = problem.costs(original_spot[rows], original_spot[columns])
        return driving + np.where(rows[:, None] == columns, 0.0, walk_at_spot[columns])

    tasks_at_own_spots = replace(tasks, spots=np.arange(1, len(original_spot)), walks=np.zeros(len(tasks.spots)))
    folded = replace(problem, costs=costs, tasks=tasks_at_own_spots, fleet=None, counts_walks=False)
    return WalksInLegs(folded, split, original_spot)


def merge_repeated_visits(visits: Iterable[Visit]) -> tuple[Visit, ...]:
    """Merge consecutive visits to one task at one spot into one visit."""
    merged: list[Visit] = []
    for visit in visits:
        if merged and merged[-1].task == visit.task and merged[-1].spot == visit.spot:
            merged[-1] = visit._replace(quantity=merged[-1].quantity + visit.quantity)
        else:
            merged.append(visit)
    return tuple(merged)
