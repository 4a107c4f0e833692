"""Costs that span many orders of magnitude, such as 1e9 for a forbidden arc beside costs near 1.

The search rounds costs to whole steps and has one temperature, so it sees one magnitude at a time. Where costs fall
into bands, it is tried with the dearer bands closed, and the true costs decide.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.solve.options import Budget
from scootroute.solve.problem import Problem
from scootroute.solve.trips import Trip

SAMPLED_SPOTS = 300
GAP = 16  # a factor between two costs with none in between
WIDEST_BAND = 2.0**16
FAIR_SHARE = 3  # one in so many
MAX_CEILINGS = 6
SHARE_FOR_TRIALS = 0.3


def at_every_magnitude(problem: Problem, budget: Budget, search: Callable[[Problem, Budget], list[Trip]]) -> list[Trip]:
    found = ceilings(problem)
    if not found:
        return search(problem, budget)

    def badness(trips: list[Trip]) -> tuple[float, float]:
        return -float(problem.served(trips) @ problem.tasks.value), problem.solution(trips).cost

    best: list[Trip] = []
    most_useful = math.inf  # no shorter plan has a leg that costs more than the best plan
    for ceiling, part in zip([math.inf, *found], budget.share(SHARE_FOR_TRIALS).parts(len(found) + 1), strict=True):
        trips = search(_closed_above(problem, ceiling), part)
        if ceiling == math.inf or badness(trips) <= badness(best):
            best, most_useful = trips, min(ceiling, problem.solution(trips).cost)
    return min(search(_closed_above(problem, most_useful), budget.rest(SHARE_FOR_TRIALS)), best, key=badness)


def ceilings(problem: Problem) -> list[float]:
    """Costs that lie between two bands, from the highest down. None for ordinary costs."""
    spots = np.unique(np.append(0, problem.tasks.spots))
    sample, home = spots[:: -(-len(spots) // SAMPLED_SPOTS)], spots[:1]
    between = problem.costs(sample, sample)
    costs = np.concatenate([between.ravel(), problem.costs(home, spots)[0], problem.costs(spots, home)[:, 0]])
    costs = np.unique(costs[(costs > 0) & np.isfinite(costs)])
    # A band is of no use unless a fair share of the spots have some way onward in it.
    lowest = np.sort(between.min(axis=1, initial=np.inf, where=between > 0))[len(sample) // FAIR_SHARE]
    costs = costs[costs >= lowest]
    found: list[float] = []
    while len(costs) > 1 and len(found) < MAX_CEILINGS:
        gaps = np.flatnonzero(costs[1:] / GAP >= costs[:-1])
        top = max(gaps.max(initial=-1), np.searchsorted(costs, costs[-1] / WIDEST_BAND) - 1)
        if top < 0:
            break
        found.append(float(min(costs[top] * GAP / 4, costs[top] / 2 + costs[top + 1] / 2)))
        costs = costs[: top + 1]
    return found


def _closed_above(problem: Problem, ceiling: float) -> Problem:
    def costs(rows: Ints, columns: Ints) -> Floats:
        block = problem.costs(rows, columns)
        return np.where(block > ceiling, np.inf, block)

    return replace(problem, costs=costs)
