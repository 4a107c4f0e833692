"""A certified lower bound, by column generation.

Each round prices all routes, which proves a bound by itself, and adds the best routes to a pool. The pool only serves
to find better prices for the next round.
"""

import math
from dataclasses import replace

import numpy as np

from scootroute.arrays import Floats
from scootroute.reporting import Reporter
from scootroute.solve.exact.certificate import Certificate, Pricer
from scootroute.solve.exact.route_pool import RoutePool
from scootroute.solve.options import Deadline
from scootroute.solve.problem import Problem, Solution
from scootroute.solve.reformulations import pool_tasks

MAX_SPOTS = 4000
MAX_STATES = 400_000  # spots times k
MAX_PRICING_STEPS = 200_000_000  # in one round, where each number of scooters is tried at each spot

SAFETY_MARGIN = 1e-12  # relative; far above the rounding error of a plan's cost
CLOSED_GAP = 1e-9  # relative to the plan's cost; a bound this close is not improved further

# The smoothing and the step of `RoutePool.prices_near` are measured by the plan's cost for each scooter.
FIRST_SMOOTHING = 3
MIN_SMOOTHING = 1e-6  # at this the prices have converged
SMOOTHING_DECAY = 0.7
FIRST_STEP_DIVISOR = 20
STEP_GROWTH = 1.2
STEP_DECAY = 0.9
MIN_STEP_PER_SMOOTHING = 10  # the step shrinks to this many times the smoothing, or to the first step if that is less
STALL_DIVISOR = 50  # prices have stalled if their sum moves by less than its distance from the bound over this


def why_too_large(problem: Problem) -> str | None:
    """Return the reason why a problem is too large for a proof, or None if it is not."""
    tasks = pool_tasks(problem).problem.tasks
    max_load = min(problem.k, problem.size)
    spot_count = len(tasks.spots) + 1
    if spot_count > MAX_SPOTS or spot_count * max_load > MAX_STATES:
        return (
            f"proofs go up to {MAX_SPOTS:,} stops (each heading counts) and {MAX_STATES:,} for stops times k, "
            f"and this has {spot_count:,} stops"
        )
    if not problem.whole_piles:
        quantities_to_try = np.minimum(tasks.quantity, max_load)[tasks.task_of_choice].sum()
        if quantities_to_try * max_load > MAX_PRICING_STEPS:
            return f"where piles may be shared, proofs go up to {MAX_PRICING_STEPS:,} for scooters times k"
    return None


def prove_bound(problem: Problem, solution: Solution, deadline: Deadline, reporter: Reporter) -> Solution:
    """Return the solution with the best lower bound that can be proved before the deadline."""
    if solution.cost == 0:
        return with_bound(solution, 0.0, has_integer_costs=False)
    pricer = Pricer(problem, solution.cost)
    certificate = best_certificate(pricer, solution.cost, deadline, reporter)
    return with_bound(solution, certificate.bound, has_integer_costs=pricer.has_integer_costs)


def with_bound(solution: Solution, bound: float, *, has_integer_costs: bool) -> Solution:
    """Attach a bound, less a margin for floating point, and rounded up where every cost is a whole number."""
    safe_bound = max(0.0, bound * (1 - SAFETY_MARGIN))
    if has_integer_costs:
        safe_bound = float(math.ceil(safe_bound))
    # The tolerance is wider than the margin, or a bound that equals the cost would prove nothing.
    is_optimal = safe_bound >= solution.cost * (1 - 3 * SAFETY_MARGIN)
    return replace(solution, lower_bound=solution.cost if is_optimal else safe_bound, optimal=is_optimal)


def best_certificate(pricer: Pricer, plan_cost: float, deadline: Deadline, reporter: Reporter) -> Certificate:
    """Improve the prices until they converge, the bound meets the cost of a known plan, or time runs out."""
    prices = _radial_prices(pricer)
    best = pricer.certify(prices)
    pool = RoutePool(pricer.demand, has_fixed_trip_count=pricer.problem.full_trips)
    stabilisation = _Stabilisation(cost_per_scooter=plan_cost / pricer.problem.size)
    while not deadline.passed and best.bound < plan_cost * (1 - CLOSED_GAP) and not stabilisation.has_converged:
        pool.add(pricer.best_routes(prices), prices)
        new_prices = pool.prices_near(prices, smoothing=stabilisation.smoothing, step=stabilisation.step)
        certificate = pricer.certify(new_prices)
        if certificate.bound > best.bound:
            best = certificate

        # The pool is a good model if pricing found no route much better than the pool's own best.
        least_in_pool = float(pool.reduced_costs(new_prices).min(initial=0))
        pool_was_accurate = pricer.reduced_costs.min() >= 2 * least_in_pool
        price_movement = abs(pricer.demand @ (new_prices - prices))
        has_stalled = price_movement <= (pricer.demand @ new_prices - certificate.bound) / STALL_DIVISOR
        stabilisation.adapt(pool_was_accurate=pool_was_accurate, has_stalled=has_stalled)
        prices = new_prices

        shown_bound = max(best.bound, plan_cost / 10)  # an early bound may be 0 or less
        reporter.step(f"Proving a bound: the plan is within {100 * (plan_cost / shown_bound - 1):.1f}%")
    return best


def _radial_prices(pricer: Pricer) -> Floats:
    """Return the prices of the radial bound: each scooter pays its share of a full trip to its pile and back."""
    relaxation = pricer.relaxation
    round_trips = relaxation.costs_into[0] + relaxation.costs_into[:, 0]
    prices = np.minimum.reduceat(round_trips, relaxation.first_spot) / pricer.max_load
    prices[relaxation.quantity == 0] = 0
    return prices


class _Stabilisation:
    """How far the prices may move in a round (`step`), and how much the pool's dual is smoothed."""

    def __init__(self, cost_per_scooter: float) -> None:
        self.cost_per_scooter = cost_per_scooter
        self.first_step = cost_per_scooter / FIRST_STEP_DIVISOR
        self.step = self.first_step
        self.smoothing = FIRST_SMOOTHING * cost_per_scooter

    @property
    def has_converged(self) -> bool:
        return self.smoothing <= MIN_SMOOTHING * self.cost_per_scooter

    def adapt(self, *, pool_was_accurate: bool, has_stalled: bool) -> None:
        """Trust an accurate pool farther, and smooth it less once the prices have stalled."""
        if pool_was_accurate:
            self.step = min(self.step * STEP_GROWTH, self.cost_per_scooter)
            if has_stalled:
                self.smoothing *= SMOOTHING_DECAY
        else:
            min_step = min(self.first_step, MIN_STEP_PER_SMOOTHING * self.smoothing)
            self.step = max(self.step * STEP_DECAY, min_step)
