"""Restate a problem with other tasks, and hand the answer back in terms of the original ones."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from scootroute.arrays import Floats, Ints, group
from scootroute.solve.problem import Problem
from scootroute.solve.trips import Trip, Visit


@dataclass(frozen=True)
class Pooled:
    """Tasks that share all their choices, as one task. For the cost of a plan they are interchangeable."""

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
    """Whole piles stay apart, since each may go its own way, and so do tasks that differ in other ways."""
    tasks = problem.tasks
    if problem.whole_piles or not problem.is_plain_collection:
        return Pooled(problem, problem, np.arange(len(tasks)))
    choices = list(zip(tasks.spots.tolist(), (tasks.walks * problem.counts_walks).tolist(), strict=True))
    places = (tuple(choices[first:end]) for first, end in pairwise(tasks.first_choice.tolist()))
    pools: dict[tuple[tuple[int, float], ...], int] = {}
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


@dataclass(frozen=True)
class WalksInLegs:
    """Each choice as a spot of its own, whose walk is paid on the way there. For methods that know only legs."""

    problem: Problem
    scooters: Singles
    spot_of: Ints

    def restored(self, trips: Iterable[Trip]) -> list[Trip]:
        spot_of = self.spot_of.tolist()
        return self.scooters.restored(
            Trip(tuple(visit._replace(spot=spot_of[visit.spot]) for visit in trip.visits)) for trip in trips
        )


def fold_walks_into_legs(problem: Problem) -> WalksInLegs:
    scooters = Singles(problem, np.arange(len(problem.tasks))) if problem.whole_piles else singles(problem)
    tasks = scooters.problem.tasks
    spot_of, walks = np.append(0, tasks.spots), np.append(0, tasks.walks * tasks.quantity[tasks.task_of_choice])

    def costs(rows: Ints, columns: Ints) -> Floats:
        return problem.costs(spot_of[rows], spot_of[columns]) + walks[columns] * (rows[:, None] != columns)

    own_spots = replace(tasks, spots=np.arange(1, len(spot_of)), walks=np.zeros(len(tasks.spots)))
    folded = replace(problem, costs=costs, tasks=own_spots, fleet=None, counts_walks=False)
    return WalksInLegs(folded, scooters, spot_of)


def joined(visits: Iterable[Visit]) -> tuple[Visit, ...]:
    """Visits in a row to one task at one spot, as one visit."""
    merged: list[Visit] = []
    for visit in visits:
        if merged and (merged[-1].task, merged[-1].spot) == (visit.task, visit.spot):
            visit = visit._replace(quantity=visit.quantity + merged.pop().quantity)
        merged.append(visit)
    return tuple(merged)
