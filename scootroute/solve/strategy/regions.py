"""Cut a problem into regions that threads search apart, each on a small matrix of its own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from scootroute.arrays import Ints
from scootroute.solve.constraints.capacity import load_rule
from scootroute.solve.constraints.parking_choice import parking_rules
from scootroute.solve.constraints.soft_capacity import overload_rule
from scootroute.solve.options import Budget
from scootroute.solve.problem import Problem
from scootroute.solve.sisr.cooling import cool
from scootroute.solve.sisr.state import Routes
from scootroute.solve.sisr.tables import Tables
from scootroute.solve.trips import Trip, visit_columns

REGION_TASKS, REGION_SPOTS = 800, 1600
TRIPS_IN_A_REGION = 12
LONGEST_TRIP = 5000  # visits
FULL_SHARE = 0.8  # of a run from nothing, spent with full trips
FAR = 1e300


def visits_in_a_trip(problem: Problem) -> int:
    return min(len(problem.tasks), math.ceil(problem.k / problem.tasks.quantity.mean()))


def region_size(problem: Problem) -> int:
    """In tasks."""
    trip, spots_a_task = visits_in_a_trip(problem), len(np.unique(problem.tasks.spots)) / len(problem.tasks)
    usual = min(REGION_TASKS, int(REGION_SPOTS / spots_a_task))
    largest = int(LONGEST_TRIP / max(2, spots_a_task))
    return max(usual, min(TRIPS_IN_A_REGION * trip, largest), trip)


def split(problem: Problem, spots: Ints, parts: int, rng: np.random.Generator) -> list[Ints]:
    """Indices into `spots`, in compact parts of about the same size.

    There are no coordinates here, so each cut sorts by how much nearer a spot is to one random pivot than another.
    """

    def halve(members: Ints, count: int) -> list[Ints]:
        share = round(len(members) * (count // 2) / count)
        if not 0 < share < len(members):
            return [members]
        from_pivots = np.minimum(problem.costs(spots[rng.choice(members, 2, replace=False)], spots[members]), FAR)
        members = members[np.lexsort((spots[members], from_pivots[0] - from_pivots[1]))]
        return halve(members[:share], count // 2) + halve(members[share:], count - count // 2)

    return halve(np.arange(len(spots)), parts)


@dataclass(frozen=True)
class TaskSubset:
    """Some quantity of some tasks, and perhaps the trips that serve it so far."""

    tasks: Ints
    quantity: Ints
    trips: Sequence[Trip] = ()

    @classmethod
    def served_by(cls, trips: Sequence[Trip]) -> "TaskSubset":
        tasks, quantities, _ = visit_columns(trips)
        distinct, first, number = np.unique(tasks, return_index=True, return_inverse=True)
        order = np.argsort(first)
        return cls(distinct[order], np.bincount(number, quantities).astype(np.int64)[order], trips)

    def plus(self, tasks: Ints, waiting: Ints) -> "TaskSubset":
        """With all that is waiting of these tasks."""
        quantity = np.zeros_like(waiting)
        quantity[tasks] = waiting[tasks]
        quantity[self.tasks] += self.quantity
        tasks = np.append(self.tasks, tasks[~np.isin(tasks, self.tasks)])
        return TaskSubset(tasks, quantity[tasks], self.trips)


def first_shares(problem: Problem, parts: int, rng: np.random.Generator) -> list[TaskSubset]:
    """Compact shares of all tasks. Where piles may be cut at a border, all but the last fill their trips exactly."""
    groups = split(problem, problem.tasks.first_spots, parts, rng)
    tasks = np.concatenate(groups)
    ends = np.cumsum(problem.tasks.quantity[tasks])
    starts = ends - problem.tasks.quantity[tasks]
    borders = ends[np.cumsum([len(group) for group in groups[:-1]], dtype=np.int64) - 1]
    borders = np.unique([0, *(borders if problem.whole_piles else borders // problem.k * problem.k), ends[-1]])
    shares = []
    for low, high in pairwise(borders):
        quantity = np.minimum(ends, high) - np.maximum(starts, low)
        shares.append(TaskSubset(tasks[quantity > 0], quantity[quantity > 0]))
    return shares


@dataclass(frozen=True)
class Outcome:
    trips: list[Trip]
    barred: int  # legs with no way
    cost: float  # of the others

    def badness(self) -> tuple[int, float]:
        return self.barred, self.cost


def together(outcomes: Sequence[Outcome]) -> Outcome:
    trips = [trip for outcome in outcomes for trip in outcome.trips]
    return Outcome(trips, sum(outcome.barred for outcome in outcomes), sum(outcome.cost for outcome in outcomes))


class Region:
    """A share as a problem of its own."""

    def __init__(self, problem: Problem, share: TaskSubset) -> None:
        self.problem, self.tables = problem, Tables(problem, share.tasks, share.quantity, trips=share.trips)
        self.costs = problem.costs(self.tables.spots, self.tables.spots)
        tasks = self.tables.local
        self.walks = tasks.walks * problem.counts_walks
        # Every plan pays each task's least walk. Without it, a hopeless rebuild shows sooner.
        self.data = self.tables.data(self.costs, work=self.walks - tasks.least(self.walks)[tasks.task_of_choice])

    def search(
        self, start: Sequence[Trip], budget: Budget, temperatures: tuple[float, float], seed: int, best: bool = True
    ) -> Outcome:
        """Anneal from `start`, or from nothing. Without `best`, return where the run stands, to be cooled further."""
        if not (start or self.problem.full_trips or self.problem.whole_piles or not self.problem.is_plain_collection):
            # While it is hot, slack would spread over the trips and freeze there. Keeping them full avoids that.
            hot, cold = temperatures
            temperatures = (hot * (cold / hot) ** FULL_SHARE, cold)
            start = self.tables.read(self._cool([], budget.share(FULL_SHARE), (hot, temperatures[0]), seed, True, True))
            budget = budget.rest(FULL_SHARE)
        routes = self._cool(start, budget, temperatures, seed, self.problem.full_trips, best)
        used = np.flatnonzero(routes.trips["size"])
        spots = routes.visits["spot"][used]
        driven = np.arange(spots.shape[1] - 1) <= routes.trips["size"][used, None]
        legs = self.costs[spots[:, :-1][driven], spots[:, 1:][driven]]
        visits = routes.visits[used, 1:][np.arange(1, spots.shape[1]) <= routes.trips["size"][used, None]]
        cost = legs[np.isfinite(legs)].sum() + visits["quantity"] @ self.walks[visits["choice"]]
        return Outcome(self.tables.read(routes), int(np.isinf(legs).sum()), float(cost))

    def _cool(
        self,
        start: Sequence[Trip],
        budget: Budget,
        temperatures: tuple[float, float],
        seed: int,
        full: bool,
        best: bool,
    ) -> Routes:
        state = self.tables.load(self.data, start, seed)
        if not self.problem.is_plain_collection:
            cool(self.data, (overload_rule(self.data, state, self.tables.local),), state, budget, temperatures)
            return state.best
        rules = (load_rule(self.data, state, full), *parking_rules(self.problem, self.data))
        cool(self.data, rules, state, budget, temperatures)
        return state.best if best or budget.deadline.interrupted.is_set() else state.kept
