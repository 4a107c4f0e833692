"""The restricted master problem of column generation: the routes found so far, and the dual prices they suggest.

The prices come from a smoothed, proximal form of the pool's dual, which is steadier than simplex duals.
"""

import math

import numpy as np
from scipy import optimize, sparse

from scootroute.arrays import Floats
from scootroute.solve.exact.certificate import NO_PILE, Routes

# The pool keeps this many routes, and some more for each pile.
BASE_CAPACITY = 2000
CAPACITY_PER_PILE = 20
# A fixed number of iterations, with no test for convergence.
LBFGS_OPTIONS = {"maxiter": 50, "ftol": 0, "gtol": 0}


class RoutePool:
    """Routes and their costs. `cover[route, pile]` counts the scooters taken, and is 1 for pile 0."""

    def __init__(self, demand: Floats, *, has_fixed_trip_count: bool) -> None:
        self.demand = demand
        self.has_fixed_trip_count = has_fixed_trip_count
        self.cover = sparse.csr_matrix((0, len(demand)))
        self.costs = np.zeros(0)
        # Routes that take the same scooters are recognised by the sum of these random keys.
        self.pile_keys = np.random.default_rng(0).integers(1 << 30, size=len(demand)).astype(float)

    def add(self, routes: Routes, prices: Floats) -> None:
        """Add routes. Of those that take the same scooters, and of too many, the least reduced costs stay."""
        pile_count = len(self.demand)
        rows, columns = np.nonzero(routes.piles != NO_PILE)
        entries = (np.ones(len(rows)), (rows, routes.piles[rows, columns]))
        cover = sparse.vstack([self.cover, sparse.csr_matrix(entries, (len(routes.piles), pile_count))], "csr")
        costs = np.concatenate([self.costs, routes.costs])
        order = np.argsort(costs - cover @ prices)
        _, first_with_key = np.unique((cover @ self.pile_keys)[order], return_index=True)
        capacity = BASE_CAPACITY + CAPACITY_PER_PILE * pile_count
        kept = order[np.sort(first_with_key)[:capacity]]
        self.cover = cover[kept]
        self.costs = costs[kept]

    def reduced_costs(self, prices: Floats) -> Floats:
        return self.costs - self.cover @ prices

    def prices_near(self, centre: Floats, *, smoothing: float, step: float) -> Floats:
        """Return the prices that maximise the dual objective, less two quadratic penalties.

        One penalty is on each negative reduced cost, and is milder with more `smoothing`. The other is on the distance
        from the prices `centre`, and is milder with a larger `step`.
        """
        slack = self.reduced_costs(centre)
        cover_by_pile = self.cover.T
        # A diagonal preconditioner: the optimiser's variables are the changes of price divided by this scale.
        scale = np.full(len(centre), math.sqrt(smoothing))
        scale /= np.sqrt(1 + np.asarray(self.cover[slack < 0].power(2).sum(axis=0)).ravel())

        def loss_and_gradient(scaled_change: Floats) -> tuple[float, Floats]:
            change = scaled_change * scale
            route_use = np.maximum(self.cover @ change - slack, 0) / smoothing  # the matching primal solution
            violation_penalty = smoothing * np.square(route_use).sum() / 2
            distance_penalty = np.square(change).sum() / (2 * step)
            loss = violation_penalty + distance_penalty - (self.demand * change).sum()
            gradient = (cover_by_pile @ route_use + change / step - self.demand) * scale
            return loss, gradient

        # Where a plan may have more trips than the fewest, the price of a trip must not be negative.
        min_change = np.full(len(centre), -np.inf)
        if not self.has_fixed_trip_count:
            min_change[0] = -centre[0] / scale[0]
        result = optimize.minimize(
            loss_and_gradient,
            np.zeros(len(centre)),
            jac=True,
            method="L-BFGS-B",
            bounds=optimize.Bounds(min_change),
            options=dict(LBFGS_OPTIONS),
        )
        prices = centre + result.x * scale
        if not self.has_fixed_trip_count:
            prices[0] = max(prices[0], 0.0)  # despite rounding
        return prices
