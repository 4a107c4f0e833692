"""How the search spends its time and threads on the plain problem.

Several short runs compete, since the broad shape of a plan freezes early and differs by luck. The best are
reheated and cooled again, fewer each time. Where there are enough trips, threads share that work by region.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scootroute.errors import InputError
from scootroute.solve.options import Budget, SolverOptions
from scootroute.solve.problem import Problem
from scootroute.solve.reformulations import pooled
from scootroute.solve.sisr.cooling import COLD, HOT, WARM
from scootroute.solve.sisr.pile_size import by_pile_size
from scootroute.solve.spot_selection import choose_best_spots
from scootroute.solve.strategy.big_m import at_every_magnitude
from scootroute.solve.strategy.parallel import draw_seeds, expected_iterations, in_lanes, in_parallel, lanes
from scootroute.solve.strategy.regions import (
    LONGEST_TRIP,
    Outcome,
    Region,
    TaskSubset,
    first_shares,
    region_size,
    split,
    together,
    visits_in_a_trip,
)
from scootroute.solve.trips import Trip

WORTH_DIVIDING = 400  # tasks; with fewer, threads do better to compete
MAX_VANLOADS = 8  # of one pile that are searched; the rest go straight home
ITERATIONS_FOR_A_START = (1000, 150)  # for each task; for small piles and for large ones
SHARE_FOR_STARTS = (0.5, 0.35)
MAX_STARTS, MAX_REHEATS = 64, 4
THINNING = 3  # one in so many plans goes on to the next reheat
NEIGHBOURHOOD = 24  # tasks that are numbered together
ITERATIONS_FOR_A_ROUND = 150  # for each task; setting a region up costs about as much as 25
MAX_ROUNDS = 40


def search_capacitated(problem: Problem, options: SolverOptions, budget: Budget) -> list[Trip]:
    if problem.size == 0:
        return []
    pools = pooled(problem)
    rest, shuttles = _without_shuttles(pools.problem)
    if visits_in_a_trip(rest) > LONGEST_TRIP:
        raise InputError(f"search plans trips of up to {LONGEST_TRIP:,} stops; lower --k.")
    trips = at_every_magnitude(rest, budget, lambda problem, budget: _Search(problem, options).run(budget).trips)
    return pools.restored([*trips, *shuttles])


def _without_shuttles(problem: Problem) -> tuple[Problem, list[Trip]]:
    """Take full loads off very large piles, so that the search's size follows the piles and not their scooters."""
    quantity, k = problem.tasks.quantity, problem.k
    loads = np.maximum(quantity // k - MAX_VANLOADS, 0)
    shuttles = [
        trip
        for task in np.flatnonzero(loads).tolist()
        for trip in [choose_best_spots(problem, [(task, k)])] * loads[task]
    ]
    return replace(problem, tasks=replace(problem.tasks, quantity=quantity - loads * k)), shuttles


class _Search:
    def __init__(self, problem: Problem, options: SolverOptions) -> None:
        self.problem, self.options = problem, options
        self.rng = np.random.default_rng(options.seed)
        self.lanes = lanes(options)
        self.size, self.trip_size = len(problem.tasks), visits_in_a_trip(problem)
        self.region_size = region_size(problem)

    def run(self, budget: Budget) -> Outcome:
        problem, size = self.problem, self.size
        if size > 2 * self.region_size:
            return self._by_regions(None, budget, HOT)
        order = np.concatenate(split(problem, problem.tasks.first_spots, size // NEIGHBOURHOOD + 1, self.rng))
        whole = Region(problem, TaskSubset(order, problem.tasks.quantity[order]))
        share, each = by_pile_size(problem, *SHARE_FOR_STARTS), by_pile_size(problem, *ITERATIONS_FOR_A_START)
        starts = int(min(expected_iterations(budget) * share / (size * each), MAX_STARTS))
        if starts == 0:
            return self._race(whole, [[]], budget, HOT)[0]
        field = self._race(whole, [[]] * starts, budget.share(share), HOT)
        budget = budget.rest(share)
        if self.lanes > 1 and size >= max(WORTH_DIVIDING, 20 * self.trip_size):
            return self._by_regions(field[0], budget, WARM)
        for part in budget.parts(min(starts, MAX_REHEATS)):
            starts = max(1, starts // THINNING)
            field = self._race(whole, [outcome.trips for outcome in field[:starts]], part, WARM)
        return field[0]

    def _race(self, whole: Region, starts: Sequence[Sequence[Trip]], budget: Budget, heat: float) -> list[Outcome]:
        """Each lane cools each start. The outcomes, from the best on."""

        def lane(seed: int) -> list[Outcome]:
            runs = enumerate(zip(starts, budget.parts(len(starts)), strict=True))
            return [whole.search(start, part, (heat, COLD), seed + run) for run, (start, part) in runs]

        found = in_parallel(self.options, lane, draw_seeds(self.rng, self.lanes))
        return sorted((outcome for outcomes in found for outcome in outcomes), key=Outcome.badness)

    def _by_regions(self, best: Outcome | None, budget: Budget, heat: float) -> Outcome:
        """One long cooling, in rounds that each cut the plan into regions anew."""
        count = self.lanes * math.ceil(self.size / self.region_size / self.lanes)
        smallest = max(100, min(5 * self.trip_size, self.region_size))
        count = max(1, min(count, self.size // smallest))
        affordable = expected_iterations(budget) * self.lanes / self.size / ITERATIONS_FOR_A_ROUND
        rounds = int(np.clip(affordable, 2, MAX_ROUNDS))
        schedule = np.geomspace(heat, COLD, rounds + 1).tolist()
        current = best
        for done, part in enumerate(budget.parts(rounds)):
            if best is not None and budget.deadline.passed:
                break
            temperatures = (schedule[done], schedule[done + 1])
            current = self._round(self._shares(current, count), part, temperatures, done == rounds - 1)
            best = current if best is None else min(best, current, key=Outcome.badness)
        assert best is not None
        return best

    def _shares(self, current: Outcome | None, count: int) -> list[TaskSubset]:
        if current is None:
            return first_shares(self.problem, count, self.rng)
        trips = current.trips
        marks = np.array([trip.visits[self.rng.integers(len(trip.visits))].spot for trip in trips])
        return [
            TaskSubset.served_by([trips[index] for index in part])
            for part in split(self.problem, marks, count, self.rng)
        ]

    def _round(
        self, shares: list[TaskSubset], budget: Budget, temperatures: tuple[float, float], last: bool
    ) -> Outcome:
        seeds = draw_seeds(self.rng, len(shares))

        def search(index: int, part: Budget) -> Outcome:
            share = shares[index]
            return Region(self.problem, share).search(share.trips, part, temperatures, seeds[index], last)

        return together(in_lanes(self.options, search, len(shares), budget))
