"""How the search spends its time and threads on the plain problem.

Several short runs compete, since the broad shape of a plan freezes early and differs by luck. The winner is then
reheated and cooled slowly. Where there are enough trips, threads share that work by region.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from scootroute.arrays import Ints
from scootroute.errors import InputError
from scootroute.solve.options import Budget, Options
from scootroute.solve.problem import Problem, Trip
from scootroute.solve.search.regions import Outcome, Region, split
from scootroute.solve.search.run import COLD, HOT, WARM

REGION_SIZE = 800
LARGEST_TRIP = 5000
TYPICAL_SPEED = 400_000  # iterations a second; only used to decide how many runs the time is worth
ITERATIONS_FOR_A_START = 1000  # for each scooter
SHARE_FOR_STARTS = 0.5

Item = TypeVar("Item")
Result = TypeVar("Result")


def lanes(options: Options) -> int:
    """How many runs go side by side. Fixed when iterations are given, so that any machine finds the same plan."""
    return options.workers if options.iterations is None else 2


def in_parallel(options: Options, work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    with ThreadPoolExecutor(options.workers) as pool:
        try:
            return list(pool.map(work, items))
        except BaseException:
            options.interrupted.set()  # or leaving the pool would wait for the whole time limit
            raise


def search_plain(problem: Problem, options: Options, budget: Budget) -> list[Trip]:
    if min(problem.k, problem.size) > LARGEST_TRIP:
        raise InputError(f"search plans trips of up to {LARGEST_TRIP:,} scooters; lower --k.")
    return _Search(problem, options).run(budget).trips if problem.size else []


def expected_iterations(budget: Budget) -> float:
    return budget.deadline.left * TYPICAL_SPEED if budget.iterations is None else budget.iterations


def _cheapest(outcomes: Iterable[Outcome]) -> Outcome:
    return min(outcomes, key=lambda outcome: outcome.cost)


class _Search:
    def __init__(self, problem: Problem, options: Options) -> None:
        self.problem, self.options = problem, options
        self.rng = np.random.default_rng(options.seed)
        self.lanes = lanes(options)
        self.spots = problem.first_spot[problem.site_of]
        self.region_size = max(REGION_SIZE, min(12 * problem.k, LARGEST_TRIP // 2), problem.k)

    def run(self, budget: Budget) -> Outcome:
        size = self.problem.size
        if size > 2 * self.region_size:
            return self._by_regions(None, budget, HOT)
        whole = Region(self.problem, np.concatenate(split(self.problem, self.spots, size // 24 + 1, self.rng)))
        starts = int(min(expected_iterations(budget) * SHARE_FOR_STARTS / (size * ITERATIONS_FOR_A_START), 16))
        if starts == 0:
            return self._compete(whole, [], budget, HOT, 1)
        best = self._compete(whole, [], budget.share(SHARE_FOR_STARTS), HOT, starts)
        if self.lanes > 1 and size >= max(400, 20 * self.problem.k):
            return self._by_regions(best, budget.rest(SHARE_FOR_STARTS), WARM)
        for part in budget.rest(SHARE_FOR_STARTS).parts(min(starts, 4)):
            best = self._compete(whole, best.trips, part, WARM, 1)
        return best

    def _seeds(self, count: int) -> list[int]:
        return self.rng.integers(1 << 62, size=count).tolist()

    def _compete(self, whole: Region, start: Sequence[Trip], budget: Budget, heat: float, runs: int) -> Outcome:
        def lane(seed: int) -> Outcome:
            parts = budget.parts(runs)
            return _cheapest(whole.search(start, part, (heat, COLD), seed + run) for run, part in enumerate(parts))

        return _cheapest(in_parallel(self.options, lane, self._seeds(self.lanes)))

    def _by_regions(self, best: Outcome | None, budget: Budget, heat: float) -> Outcome:
        """One long cooling, in rounds that each cut the plan into regions anew."""
        size = self.problem.size
        count = self.lanes * math.ceil(size / self.region_size / self.lanes)
        count = max(1, min(count, size // max(100, min(5 * self.problem.k, self.region_size))))
        # Setting a region up costs about as much as 25 iterations for each of its scooters.
        rounds = int(np.clip(expected_iterations(budget) * self.lanes / size / 150, 2, 40))
        schedule = np.geomspace(heat, COLD, rounds + 1).tolist()
        current = best
        for done, part in enumerate(budget.parts(rounds)):
            if best is not None and budget.deadline.passed:
                break
            temperatures = (schedule[done], schedule[done + 1])
            current = self._round(self._regions(current, count), part, temperatures, done == rounds - 1)
            best = current if best is None else _cheapest([best, current])
        assert best is not None
        return best

    def _regions(self, current: Outcome | None, count: int) -> list[tuple[Ints, list[Trip]]]:
        if current is None:
            return [(part, []) for part in split(self.problem, self.spots, count, self.rng, self.problem.k)]
        marks = np.array([trip.spots[self.rng.integers(len(trip.spots))] for trip in current.trips])
        groups = [[current.trips[index] for index in part] for part in split(self.problem, marks, count, self.rng)]
        return [(np.concatenate([trip.scooters for trip in trips]), trips) for trips in groups]

    def _round(
        self, regions: list[tuple[Ints, list[Trip]]], budget: Budget, temperatures: tuple[float, float], last: bool
    ) -> Outcome:
        seeds = self._seeds(len(regions))

        def lane(number: int) -> list[Outcome]:
            mine = range(number, len(regions), self.lanes)
            return [
                Region(self.problem, regions[index][0]).search(
                    regions[index][1], part, temperatures, seeds[index], last
                )
                for index, part in zip(mine, budget.parts(len(mine)), strict=True)
            ]

        outcomes = [outcome for found in in_parallel(self.options, lane, range(self.lanes)) for outcome in found]
        return Outcome([trip for outcome in outcomes for trip in outcome.trips], sum(o.cost for o in outcomes))
