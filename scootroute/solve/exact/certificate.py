"""Turn any dual prices into a valid lower bound (a Lagrangian bound).

A plan costs the sum of all prices plus the reduced costs of its trips, and pricing over all arcs says how low those
can be. So every round of pricing yields a valid bound, whatever the prices.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.solve.exact.pricing import new_labels, price_routes, trace_routes
from scootroute.solve.exact.relaxation import build_relaxation
from scootroute.solve.problem import Problem
from scootroute.solve.reformulations import pool_tasks

MACHINE_EPSILON = float(np.finfo(float).eps)
ROUNDING_ERROR = 8 * MACHINE_EPSILON  # allowed for each price that is added up, relative to the largest price
# The first guess at how many labels pricing needs. It is doubled whenever it proves too low.
LABELS_PER_STATE = 16  # a state is a load at a spot
SPARE_LABELS = 1024
NO_PILE = -1


@dataclass(frozen=True)
class Certificate:
    """Dual prices, and what they prove."""

    prices: Floats
    bound: float  # no plan costs less
    base_cost: float  # no plan costs less than this plus the reduced cost of any one of its trips


class Routes(NamedTuple):
    """ng-routes, as columns for the master problem."""

    piles: Ints  # a row for each route: the pile of each scooter, then NO_PILE, and last pile 0 for the trip itself
    costs: Floats


class Pricer:
    """Prices the routes of one problem, again and again. It holds the labels and reduced costs of the latest round.

    Its own `problem` has the tasks at one place pooled, and `pools` leads back to the original.
    """

    def __init__(self, problem: Problem, known_cost: float) -> None:
        """`known_cost` is the cost of some plan for the problem."""
        self.pools = pool_tasks(problem)
        self.problem = self.pools.problem
        costs = self.problem.choice_matrix()
        self.has_integer_costs = np.array_equal(costs, np.floor(costs))
        # No shorter plan has a leg this dear, and a far dearer one would drown the others in rounding.
        self.true_costs = np.minimum(costs, 2 * known_cost)
        self.relaxation = build_relaxation(self.problem, self.true_costs)
        self.max_load = len(self.relaxation.is_allowed_load) - 1
        self.demand = self.relaxation.quantity.astype(float)  # what a plan must cover of each pile
        self.demand[0] = self.relaxation.min_trips
        self.reduced_costs = np.full((self.max_load + 1, len(costs)), np.inf)  # [load, first spot], the least
        self.labels = new_labels(self.relaxation, LABELS_PER_STATE * self.reduced_costs.size + SPARE_LABELS)

    def certify(self, prices: Floats) -> Certificate:
        """Run a round of pricing, and return the bound that these prices prove."""
        while not price_routes(self.relaxation, self.labels, prices, self.reduced_costs):
            self.labels = new_labels(self.relaxation, 2 * len(self.labels.cost))
        self.reduced_costs -= prices[0]
        self.reduced_costs[~self.relaxation.is_allowed_load] = np.inf

        scooter_count = self.problem.size
        # Large prices cancel out, but their rounding errors do not.
        rounding_error = ROUNDING_ERROR * scooter_count * (self.max_load + 1) * float(np.abs(prices).max())
        sum_of_prices = float(self.demand @ prices) - rounding_error
        pile_rates = np.minimum.reduceat(self._rates().min(axis=0), self.relaxation.first_spot)
        return Certificate(
            prices=prices,
            bound=sum_of_prices + self._least_total_reduced_cost(pile_rates),
            base_cost=sum_of_prices + scooter_count * min(0.0, float(pile_rates.min())),
        )

    def best_routes(self, prices: Floats) -> Routes:
        """Return routes of negative reduced cost from the latest round of pricing, which was at these prices.

        For each first spot they are the route of least reduced cost, and that of the least for each scooter.
        """
        rates = self._rates()
        spots = np.flatnonzero(rates.min(axis=0) < 0)
        best_loads = np.concatenate([rates.argmin(axis=0)[spots] + 1, self.reduced_costs.argmin(axis=0)[spots]])
        loads, first_spots = np.ascontiguousarray(np.unique([best_loads, np.tile(spots, 2)], axis=1))
        piles = np.full((len(first_spots), self.max_load + 1), NO_PILE)
        trace_routes(self.relaxation, self.labels, loads, first_spots, piles)
        piles[:, -1] = 0
        covered_prices = np.where(piles != NO_PILE, prices[piles], 0).sum(axis=1)
        return Routes(piles, self.reduced_costs[loads, first_spots] + covered_prices)

    def _rates(self) -> Floats:
        """Return the least reduced cost for each scooter carried, by [load - 1, first spot]."""
        return self.reduced_costs[1:] / np.arange(1, self.max_load + 1)[:, None]

    def _least_total_reduced_cost(self, pile_rates: Floats) -> float:
        """Bound the sum of a plan's reduced costs, given the least rate of the trips that start at each pile.

        The trips hold every scooter once, and no more of them start at a pile than it can have visits. So the
        scooters are shared out among the first piles, those of the lowest rate first.
        """
        order = np.argsort(pile_rates)
        max_visits = self.relaxation.quantity // np.maximum(self.relaxation.min_visit_quantity, 1)
        scooters_so_far = np.minimum(np.cumsum(max_visits[order] * self.max_load), self.problem.size)
        shares = np.diff(scooters_so_far, prepend=0)
        has_share = shares > 0
        return float(shares[has_share] @ pile_rates[order][has_share])
