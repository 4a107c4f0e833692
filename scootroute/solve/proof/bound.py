"""A certified lower bound, by column generation.

Give every scooter a price. Any plan costs the sum of all prices plus what its trips cost net of them, and pricing over
all arcs says how low that can be. So every round yields a valid bound, whatever the prices; the pool of routes only
serves to find good ones. They come from a smoothed form of the pool's dual, steadier than simplex duals.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, sparse

from scootroute.arrays import Floats, Ints
from scootroute.reporting import Reporter
from scootroute.solve.options import Deadline
from scootroute.solve.problem import Problem, Solution
from scootroute.solve.proof.pricing import new_labels, price, trace
from scootroute.solve.proof.relaxation import Relaxation, relax

MOST_SPOTS = 4000
MOST_STATES = 400_000  # spots times k
SAFETY = 1e-9  # relative; far above the rounding error of the sums


def too_large(problem: Problem) -> str | None:
    if problem.spot_count > MOST_SPOTS or problem.spot_count * min(problem.k, problem.size) > MOST_STATES:
        return (
            f"proofs go up to {MOST_SPOTS:,} stops (each heading counts) and {MOST_STATES:,} for stops times k, "
            f"and this has {problem.spot_count:,} stops"
        )
    return None


@dataclass(frozen=True)
class Certificate:
    """`prices` has one entry for each site, except that entry 0 is the price of a trip."""

    prices: Floats
    bound: float
    floor: float  # no plan costs less than this plus the net cost of any one of its trips


class Pricer:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.true_costs = problem.spot_matrix()
        self.relaxation: Relaxation = relax(problem, self.true_costs)
        self.demand = self.relaxation.piles.astype(float)
        self.demand[0] = self.relaxation.trips
        self.net = np.full((len(self.relaxation.allowed_load), problem.spot_count), np.inf)
        self.labels = new_labels(self.relaxation, 16 * self.net.size + 1024)

    def certify(self, prices: Floats) -> Certificate:
        while not price(self.relaxation, self.labels, prices, self.net):
            self.labels = new_labels(self.relaxation, 2 * len(self.labels.cost))
        self.net -= prices[0]
        self.net[~self.relaxation.allowed_load] = np.inf
        # Trips hold every scooter once, and no more of them start at a site than it has scooters.
        rates = np.minimum.reduceat(self._rates().min(axis=0), self.problem.first_spot[:-1])
        order = np.argsort(rates)
        room = np.minimum(np.cumsum(self.relaxation.piles[order] * (len(self.net) - 1)), self.problem.size)
        shares = np.diff(room, prepend=0)
        total = float(self.demand @ prices)
        bound = total + float(shares[shares > 0] @ rates[order][shares > 0])
        return Certificate(prices, bound, total + self.problem.size * min(0.0, float(rates.min())))

    def _rates(self) -> Floats:
        return self.net[1:] / np.arange(1, len(self.net))[:, None]

    def best_routes(self, prices: Floats) -> tuple[Ints, Floats]:
        """From each spot, the routes that gain most, in all and for each scooter: their sites and costs."""
        rates = self._rates()
        spots = np.flatnonzero(rates.min(axis=0) < 0)
        best_loads = np.concatenate([rates.argmin(axis=0)[spots] + 1, self.net.argmin(axis=0)[spots]])
        loads, spots = np.ascontiguousarray(np.unique([best_loads, np.tile(spots, 2)], axis=1))
        sites = np.full((len(spots), len(self.net)), -1)
        trace(self.relaxation, self.labels, loads, spots, sites)
        sites[:, -1] = 0
        return sites, self.net[loads, spots] + np.where(sites >= 0, prices[sites], 0).sum(axis=1)


class _Pool:
    def __init__(self, sites: int) -> None:
        self.cover = sparse.csr_matrix((0, sites))
        self.costs = np.zeros(0)
        self.keys = np.random.default_rng(0).integers(1 << 30, size=sites).astype(float)

    def add(self, sites: Ints, costs: Floats, prices: Floats) -> None:
        rows, columns = np.nonzero(sites >= 0)
        new = sparse.csr_matrix((np.ones(len(rows)), (rows, sites[rows, columns])), (len(sites), len(prices)))
        cover, costs = sparse.vstack([self.cover, new], "csr"), np.concatenate([self.costs, costs])
        order = np.argsort(costs - cover @ prices)
        distinct = np.sort(np.unique((cover @ self.keys)[order], return_index=True)[1])
        kept = order[distinct[: 2000 + 20 * len(prices)]]
        self.cover, self.costs = cover[kept], costs[kept]

    def prices_near(self, centre: Floats, demand: Floats, softness: float, step: float, free_trips: bool) -> Floats:
        """The best prices when a route's gain is fined by its square, and so is moving away from `centre`."""
        slack, transposed = self.costs - self.cover @ centre, self.cover.T
        stretch = np.full(len(centre), math.sqrt(softness))
        stretch /= np.sqrt(1 + np.asarray(self.cover[slack < 0].power(2).sum(axis=0)).ravel())

        def loss(scaled: Floats) -> tuple[float, Floats]:
            move = scaled * stretch
            use = np.maximum(self.cover @ move - slack, 0) / softness
            value = softness * np.square(use).sum() / 2 + np.square(move).sum() / (2 * step) - (demand * move).sum()
            return value, (transposed @ use + move / step - demand) * stretch

        lowest = np.full(len(centre), -np.inf)
        lowest[0] = -np.inf if free_trips else -centre[0] / stretch[0]
        settings = {"maxiter": 50, "ftol": 0, "gtol": 0}
        result = optimize.minimize(
            loss, np.zeros(len(centre)), jac=True, method="L-BFGS-B", bounds=optimize.Bounds(lowest), options=settings
        )
        prices = centre + result.x * stretch
        prices[0] = prices[0] if free_trips else max(prices[0], 0.0)
        return prices


def best_certificate(pricer: Pricer, cost: float, deadline: Deadline, reporter: Reporter) -> Certificate:
    """Improve the prices until they settle, meet `cost`, or time runs out."""
    problem, costs = pricer.problem, pricer.relaxation.costs_into
    # Start from the radial bound: each scooter pays its share of the way there and back.
    prices = np.minimum.reduceat(costs[0] + costs[:, 0], problem.first_spot[:-1]) / (len(pricer.net) - 1)
    prices[pricer.relaxation.piles == 0] = 0
    best = pricer.certify(prices)
    pool = _Pool(len(prices))
    typical = cost / problem.size
    softness, step = 3 * typical, typical / 20
    while not deadline.passed and best.bound < cost * (1 - SAFETY) and softness > 1e-6 * typical:
        pool.add(*pricer.best_routes(prices), prices)
        moved = pool.prices_near(prices, pricer.demand, softness, step, problem.full_trips)
        expected_gain = -float((pool.costs - pool.cover @ moved).min(initial=0))
        certificate = pricer.certify(moved)
        best = max(best, certificate, key=lambda candidate: candidate.bound)
        # Where the pool foresaw what pricing found, it can be trusted farther; once prices rest, it is sharpened.
        foreseen = -pricer.net.min() <= 2 * expected_gain
        step = min(step * 1.2, typical) if foreseen else max(step * 0.9, min(typical / 20, 10 * softness))
        if foreseen and abs(pricer.demand @ (moved - prices)) <= (pricer.demand @ moved - certificate.bound) / 50:
            softness *= 0.7
        prices = moved
        reporter.step(f"Proving a bound: the plan is within {100 * (cost / max(best.bound, cost / 10) - 1):.1f}%")
    return best


def with_bound(solution: Solution, bound: float, costs: Floats) -> Solution:
    """Attach a bound, less a margin for floating point, and rounded up where every cost is a whole number."""
    safe = max(0.0, bound * (1 - SAFETY))
    if np.array_equal(costs, np.floor(costs)):
        safe = float(math.ceil(safe))
    optimal = safe >= solution.cost * (1 - 3 * SAFETY)
    return replace(solution, lower_bound=solution.cost if optimal else safe, optimal=optimal)


def prove_bound(problem: Problem, solution: Solution, deadline: Deadline, reporter: Reporter) -> Solution:
    if solution.cost == 0:
        return with_bound(solution, 0.0, np.zeros(0))
    pricer = Pricer(problem)
    return with_bound(solution, best_certificate(pricer, solution.cost, deadline, reporter).bound, pricer.true_costs)
