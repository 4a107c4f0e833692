"""Restate a problem with other tasks, and hand the answer back in terms of the original ones."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from scootroute.arrays import Ints, group
from scootroute.solve.problem import Problem, Trip, Visit


@dataclass(frozen=True)
class Pooled:
    """Tasks that share all their spots, as one task. For the cost of a plan they are interchangeable."""

    original: Problem
    problem: Problem
    pool_of: Ints  # for each original task

    def restored(self, trips: Iterable[Trip]) -> list[Trip]:
        members, starts = group(self.pool_of, len(self.problem.tasks))
        members, following, left = members.tolist(), starts.tolist(), self.original.tasks.quantity.tolist()
        restored = []
        for trip in trips:
            visits = []
            for pool, wanted, spot in trip.visits:
                while wanted:
                    task = members[following[pool]]
                    taken = min(wanted, left[task])
                    visits.append(Visit(task, taken, spot))
                    wanted, left[task] = wanted - taken, left[task] - taken
                    following[pool] += left[task] == 0
            restored.append(replace(trip, visits=tuple(visits)))
        return restored


def pooled(problem: Problem) -> Pooled:
    """Whole piles stay apart, since each may go its own way."""
    tasks = problem.tasks
    if problem.whole_piles:
        return Pooled(problem, problem, np.arange(len(tasks)))
    spots, pools = tasks.spots.tolist(), dict[tuple[int, ...], int]()
    places = (tuple(spots[first:end]) for first, end in pairwise(tasks.first_choice.tolist()))
    pool_of = np.array([pools.setdefault(place, len(pools)) for place in places], np.int64)
    firsts = np.unique(pool_of, return_index=True)[1]
    quantity = np.bincount(pool_of, tasks.quantity).astype(np.int64)
    return Pooled(problem, replace(problem, tasks=tasks.take(firsts, quantity)), pool_of)


@dataclass(frozen=True)
class Singles:
    """Every scooter as a task of its own, as the thesis has it."""

    problem: Problem
    task_of: Ints  # for each scooter

    def restored(self, trips: Iterable[Trip]) -> list[Trip]:
        task_of = self.task_of.tolist()
        return [
            replace(trip, visits=joined(visit._replace(task=task_of[visit.task]) for visit in trip.visits))
            for trip in trips
        ]


def singles(problem: Problem) -> Singles:
    task_of = np.repeat(np.arange(len(problem.tasks)), problem.tasks.quantity)
    return Singles(replace(problem, tasks=problem.tasks.take(task_of, np.ones_like(task_of))), task_of)


def joined(visits: Iterable[Visit]) -> tuple[Visit, ...]:
    """Visits in a row to one task at one spot, as one visit."""
    merged: list[Visit] = []
    for visit in visits:
        if merged and (merged[-1].task, merged[-1].spot) == (visit.task, visit.spot):
            visit = visit._replace(quantity=visit.quantity + merged.pop().quantity)
        merged.append(visit)
    return tuple(merged)
