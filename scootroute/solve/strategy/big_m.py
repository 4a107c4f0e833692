"""Search a problem whose costs span many orders of magnitude, such as 1e9 for a forbidden leg beside costs near 1.

The search rounds costs to whole steps and has one temperature, so it sees one magnitude at a time. Where costs fall
into separate *bands*, it is tried with the dearer bands closed, and the true costs decide among the results.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.solve.options import Budget
from scootroute.solve.problem import Problem
from scootroute.solve.trips import Trip

MAX_SAMPLED_SPOTS = 300
MIN_GAP_RATIO = 16  # between two consecutive costs that are in different bands
MAX_BAND_RATIO = 2.0**16  # between the highest and the lowest cost of a band
CEILING_RATIO = 4  # between a ceiling and the highest cost seen below it, since the costs are only a sample
CONNECTED_ONE_IN = 3  # a band is of no use unless one in so many spots has a way onward within it
MAX_CEILINGS = 6
TRIAL_FRACTION = 0.3  # of the budget


def search_each_cost_band(
    problem: Problem, budget: Budget, search: Callable[[Problem, Budget], list[Trip]]
) -> list[Trip]:
    """Run `search` briefly under each ceiling, and then at length under the best. Ordinary costs need only one run."""
    ceilings = cost_ceilings(problem)
    if not ceilings:
        return search(problem, budget)

    def sort_key(trips: list[Trip]) -> tuple[int, float, float]:
        required_count, value = problem.worth(trips)
        return -required_count, -value, problem.solution(trips).cost

    best_trips: list[Trip] = []
    best_ceiling = math.inf
    trial_budgets = budget.share(TRIAL_FRACTION).equal_parts(len(ceilings) + 1)
    for ceiling, trial_budget in zip([math.inf, *ceilings], trial_budgets, strict=True):
        trips = search(_without_legs_above(problem, ceiling), trial_budget)
        is_first_trial = ceiling == math.inf
        if is_first_trial or sort_key(trips) <= sort_key(best_trips):
            best_trips = trips
            # No cheaper plan has a single leg that costs more than this whole plan.
            best_ceiling = min(ceiling, problem.solution(trips).cost)
    trips = search(_without_legs_above(problem, best_ceiling), budget.remainder(TRIAL_FRACTION))
    return min(trips, best_trips, key=sort_key)


def cost_ceilings(problem: Problem) -> list[float]:
    """Find a cost between each two bands, from the highest down. The list is empty for ordinary costs."""
    costs = _sample_costs(problem)
    ceilings: list[float] = []
    while len(costs) > 1 and len(ceilings) < MAX_CEILINGS:
        before_gaps = np.flatnonzero(costs[1:] / MIN_GAP_RATIO >= costs[:-1])
        last_too_small = np.searchsorted(costs, costs[-1] / MAX_BAND_RATIO) - 1
        last_below_band = max(before_gaps.max(initial=-1), last_too_small)
        if last_below_band < 0:
            break
        below = costs[last_below_band]
        above = costs[last_below_band + 1]
        ceilings.append(float(min(below * CEILING_RATIO, below / 2 + above / 2)))
        costs = costs[: last_below_band + 1]
    return ceilings


def _sample_costs(problem: Problem) -> Floats:
    """The distinct costs among a sample of the spots and to and from the depot, sorted, from the lowest useful band."""
    spots = np.unique(np.append(0, problem.tasks.spots))
    depot = spots[:1]
    sample = spots[:: math.ceil(len(spots) / MAX_SAMPLED_SPOTS)]
    within_sample = problem.costs(sample, sample)
    costs = np.concatenate([within_sample.ravel(), problem.costs(depot, spots)[0], problem.costs(spots, depot)[:, 0]])
    costs = np.unique(costs[(costs > 0) & np.isfinite(costs)])
    cheapest_onward = within_sample.min(axis=1, initial=np.inf, where=within_sample > 0)
    lowest_useful = np.sort(cheapest_onward)[len(sample) // CONNECTED_ONE_IN]
    return costs[costs >= lowest_useful]


def _without_legs_above(problem: Problem, ceiling: float) -> Problem:
    def costs(rows: Ints, columns: Ints) -> Floats:
        block = problem.costs(rows, columns)
        return np.where(block > ceiling, np.inf, block)

    return replace(problem, costs=costs)
