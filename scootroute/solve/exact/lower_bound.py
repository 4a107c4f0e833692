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
from scootroute.solve.exact.pricing import new_labels, price, trace
from scootroute.solve.exact.relaxation import Relaxation, relax
from scootroute.solve.options import Deadline
from scootroute.solve.problem import Problem, Solution
from scootroute.solve.reformulations import pooled

MAX_SPOTS = 4000
MAX_STATES = 400_000  # spots times k
MAX_STEPS = 200_000_000  # in one round of pricing, where each number of scooters is tried at each spot
SAFETY = 1e-12  # relative; far above the rounding error of a plan's cost
SETTLED, SHARPEST = 1e-9, 1e-6  # relative to a plan's cost, and to a scooter's share of it
EPSILON = float(np.finfo(float).eps)


def too_large(problem: Problem) -> str | None:
    tasks, most = pooled(problem).problem.tasks, min(problem.k, problem.size)
    spots = len(tasks.spots) + 1
    if spots > MAX_SPOTS or spots * most > MAX_STATES:
        return (
            f"proofs go up to {MAX_SPOTS:,} stops (each heading counts) and {MAX_STATES:,} for stops times k, "
            f"and this has {spots:,} stops"
        )
    if not problem.whole_piles and np.minimum(tasks.quantity, most)[tasks.task_of_choice].sum() * most > MAX_STEPS:
        return f"where piles may be shared, proofs go up to {MAX_STEPS:,} for scooters times k"
    return None


@dataclass(frozen=True)
class Certificate:
    """`prices` has one entry for each pile, except that entry 0 is the price of a trip."""

    prices: Floats
    bound: float
    floor: float  # no plan costs less than this plus the net cost of any one of its trips


class Pricer:
    """Its own problem has the tasks at one place pooled."""

    def __init__(self, problem: Problem, known_cost: float) -> None:
        self.pools = pooled(problem)
        self.problem = problem = self.pools.problem
        costs = problem.choice_matrix()
        self.has_whole_costs = np.array_equal(costs, np.floor(costs))
        # No shorter plan has a leg this dear, and a far dearer one would drown the others in rounding.
        self.true_costs = np.minimum(costs, 2 * known_cost)
        self.relaxation: Relaxation = relax(problem, self.true_costs)
        self.demand = self.relaxation.quantity.astype(float)
        self.demand[0] = self.relaxation.trips
        self.net = np.full((len(self.relaxation.allowed_load), len(costs)), np.inf)
        self.labels = new_labels(self.relaxation, 16 * self.net.size + 1024)

    def certify(self, prices: Floats) -> Certificate:
        while not price(self.relaxation, self.labels, prices, self.net):
            self.labels = new_labels(self.relaxation, 2 * len(self.labels.cost))
        self.net -= prices[0]
        self.net[~self.relaxation.allowed_load] = np.inf
        # Trips hold every scooter once, and no more of them start at a pile than it can have visits.
        rates = np.minimum.reduceat(self._rates().min(axis=0), self.relaxation.first_spot)
        order = np.argsort(rates)
        visits = self.relaxation.quantity // np.maximum(self.relaxation.least, 1)
        room = np.minimum(np.cumsum(visits[order] * (len(self.net) - 1)), self.problem.size)
        shares = np.diff(room, prepend=0)
        # Large prices cancel out, but their rounding errors do not.
        error = 8 * EPSILON * self.problem.size * len(self.net) * float(np.abs(prices).max())
        total = float(self.demand @ prices) - error
        bound = total + float(shares[shares > 0] @ rates[order][shares > 0])
        return Certificate(prices, bound, total + self.problem.size * min(0.0, float(rates.min())))

    def _rates(self) -> Floats:
        return self.net[1:] / np.arange(1, len(self.net))[:, None]

    def best_routes(self, prices: Floats) -> tuple[Ints, Floats]:
        """From each spot, the routes that gain most, in all and for each scooter: their piles and costs."""
        rates = self._rates()
        spots = np.flatnonzero(rates.min(axis=0) < 0)
        best_loads = np.concatenate([rates.argmin(axis=0)[spots] + 1, self.net.argmin(axis=0)[spots]])
        loads, spots = np.ascontiguousarray(np.unique([best_loads, np.tile(spots, 2)], axis=1))
        piles = np.full((len(spots), len(self.net)), -1)
        trace(self.relaxation, self.labels, loads, spots, piles)
        piles[:, -1] = 0
        return piles, self.net[loads, spots] + np.where(piles >= 0, prices[piles], 0).sum(axis=1)


class _Pool:
    def __init__(self, piles: int) -> None:
        self.cover = sparse.csr_matrix((0, piles))
        self.costs = np.zeros(0)
        self.keys = np.random.default_rng(0).integers(1 << 30, size=piles).astype(float)

    def add(self, piles: Ints, costs: Floats, prices: Floats) -> None:
        rows, columns = np.nonzero(piles >= 0)
        new = sparse.csr_matrix((np.ones(len(rows)), (rows, piles[rows, columns])), (len(piles), len(prices)))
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
    prices = np.minimum.reduceat(costs[0] + costs[:, 0], pricer.relaxation.first_spot) / (len(pricer.net) - 1)
    prices[pricer.relaxation.quantity == 0] = 0
    best = pricer.certify(prices)
    pool = _Pool(len(prices))
    typical = cost / problem.size
    softness, step = 3 * typical, typical / 20
    while not deadline.passed and best.bound < cost * (1 - SETTLED) and softness > SHARPEST * typical:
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


def with_bound(solution: Solution, bound: float, has_whole_costs: bool) -> Solution:
    """Attach a bound, less a margin for floating point, and rounded up where every cost is a whole number."""
    safe = max(0.0, bound * (1 - SAFETY))
    if has_whole_costs:
        safe = float(math.ceil(safe))
    optimal = safe >= solution.cost * (1 - 3 * SAFETY)
    return replace(solution, lower_bound=solution.cost if optimal else safe, optimal=optimal)


def prove_bound(problem: Problem, solution: Solution, deadline: Deadline, reporter: Reporter) -> Solution:
    if solution.cost == 0:
        return with_bound(solution, 0.0, False)
    pricer = Pricer(problem, solution.cost)
    certificate = best_certificate(pricer, solution.cost, deadline, reporter)
    return with_bound(solution, certificate.bound, pricer.has_whole_costs)
