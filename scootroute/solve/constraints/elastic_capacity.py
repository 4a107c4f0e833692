"""Capacity for long trips that only collect. Trips may be too full for a while.

Good long trips are nearly all full. Under a hard limit, a visit can then change trips only if an equal load comes back
in the same iteration, and the borders between trips hardly move. So loads are steered by an augmented Lagrangian
instead. A trip with a load of `capacity + overload` pays

    price * overload + stiffness * overload ** 2

and nothing more is refunded once that stops falling. Each trip's *price* rises while the trip is too full, and falls
while it has room. The *stiffness* goes through cycles. It stays low while the trips change their shapes, and then rises
until every trip fits.
"""

import math
from typing import Any, NamedTuple, Self

import numpy as np

from scootroute.arrays import Floats, record_type, records
from scootroute.jit import inlined
from scootroute.solve.constraints.build_context import ConstraintContext
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.journal import is_first_iteration
from scootroute.solve.sisr.rng import one_in
from scootroute.solve.sisr.sentinels import FORBIDDEN
from scootroute.solve.sisr.state import SearchState
from scootroute.solve.sisr.state_io import MAX_OVERLOAD_VISITS

# These are multiples of the cost scale, for an overload of one typical visit.
MIN_STIFFNESS = 0.015
MAX_STIFFNESS = 4.0
MIN_PRICE_STEP = 0.02  # it grows with the square root of the stiffness

CYCLE_ITERATIONS_PER_TASK = 500
LOOSE_FRACTION = 0.6  # of a cycle, at the least stiffness
HARD_LIMIT_ONE_IN = 5  # iterations insert under the true capacity, which is how piles come to be shared
ITERATIONS_PER_PRICE_STEP = 8  # for each trip
MAX_SHED_OVERLOAD_VISITS = 3  # that one iteration is expected to take off a trip

ELASTIC_STATUS = record_type(
    np.int64,
    "overload",  # this and the next two are of the accepted solution
    "trip_count",
    "slot_count",  # one more than the highest slot that has held a trip
    "iterations_to_price_step",
    "recoverable_cost",
    "is_hard",  # drawn for each iteration
    stiffness=np.float64,
)


class ElasticCapacity(NamedTuple):
    """Takes the place of `Capacity`. Only a solution with no overload can become the best."""

    capacity: int
    min_trip_count: int  # with fewer trips, no stiffness could make the loads fit
    cycle_count: int  # in the run
    prices: Floats  # [trip]
    status: Any  # ELASTIC_STATUS

    @classmethod
    def build(cls, context: ConstraintContext) -> Self:
        """Make the tables, and raise the capacities in the trips' headers by the largest overload."""
        data = context.data
        state = context.state
        for trips in (state.trips, state.accepted.trips, state.best.trips):
            trips["capacity"] = data.capacity + MAX_OVERLOAD_VISITS * data.typical_quantity
        return cls(
            capacity=data.capacity,
            min_trip_count=math.ceil(data.tasks["quantity"].sum() / data.capacity),
            cycle_count=max(1, round(context.expected_iterations / len(data.tasks) / CYCLE_ITERATIONS_PER_TASK)),
            prices=np.zeros(len(state.trips)),
            status=records(ELASTIC_STATUS, 1, stiffness=1.0)[0],
        )

    def perturb(self, data: SearchData, state: SearchState, seed_task: int) -> bool:
        status = self.status
        status.is_hard = one_in(state, HARD_LIMIT_ONE_IN)
        status.iterations_to_price_step -= 1
        if status.iterations_to_price_step <= 0:
            status.iterations_to_price_step = ITERATIONS_PER_PRICE_STEP * status.trip_count
            _step_prices(self, data, state)
        return False

    def after_removal(self, data: SearchData, state: SearchState) -> None:
        """Estimate what the iteration could save by taking the overload off its trips."""
        saving = 0.0
        for index in range(state.totals.touched_count):
            overload = max(0, state.accepted.trips[state.touched[index]].load - self.capacity)
            saving += self.status.stiffness * overload * min(overload, MAX_SHED_OVERLOAD_VISITS * data.typical_quantity)
        self.status.recoverable_cost = int(min(saving, FORBIDDEN))

    def recoverable_cost(self, data: SearchData) -> int:
        return self.status.recoverable_cost

    def max_quantity(self, data: SearchData, state: SearchState, trip: int, task: int) -> int:
        is_hard = self.status.is_hard or is_first_iteration(state)
        return (self.capacity if is_hard else state.trips[trip].capacity) - state.trips[trip].load

    def insertion_penalty(
        self, state: SearchState, trip: int, after: int, task: int, choice: int, spot: int, quantity: int
    ) -> int:
        load = state.trips[trip].load
        return _charge_for_change(self, trip, load, load + quantity)

    def steering_cost(self, data: SearchData, state: SearchState) -> int:
        if self.status.trip_count + _added_trip_count(state) < self.min_trip_count:
            return FORBIDDEN
        cost = 0
        for index in range(state.totals.touched_count):
            trip = state.touched[index]
            cost += _charge_for_change(self, trip, state.accepted.trips[trip].load, state.trips[trip].load)
        return cost

    def commit(self, data: SearchData, state: SearchState) -> None:
        status = self.status
        status.trip_count += _added_trip_count(state)
        for index in range(state.totals.touched_count):
            trip = state.touched[index]
            status.slot_count = max(status.slot_count, trip + 1)
            status.overload += max(0, state.trips[trip].load - self.capacity)
            status.overload -= max(0, state.accepted.trips[trip].load - self.capacity)

    def infeasibility(self) -> int:
        return self.status.overload


@inlined
def _step_prices(constraint: ElasticCapacity, data: SearchData, state: SearchState) -> None:
    """Set the stiffness for this point in its cycle, and move each trip's price by the trip's overload or room."""
    cycle_progress = state.totals.progress * constraint.cycle_count % 1
    tightening = max(0.0, cycle_progress - LOOSE_FRACTION) / (1 - LOOSE_FRACTION)
    growth = (MAX_STIFFNESS / MIN_STIFFNESS) ** tightening
    unit = data.cost_scale / (data.typical_quantity * data.typical_quantity)
    constraint.status.stiffness = MIN_STIFFNESS * unit * growth
    price_step = MIN_PRICE_STEP * unit * math.sqrt(growth)
    for trip in range(constraint.status.slot_count):
        overload = state.accepted.trips[trip].load - constraint.capacity
        constraint.prices[trip] = max(0.0, constraint.prices[trip] + price_step * overload)


@inlined
def _charge_for_change(constraint: ElasticCapacity, trip: int, old_load: int, new_load: int) -> int:
    """How much more a trip pays with the new load than with the old."""
    stiffness = constraint.status.stiffness
    # The charge is the stiffness times the square of the load above this base, apart from a constant.
    base = constraint.capacity - constraint.prices[trip] / (2 * stiffness)
    old_excess = max(0.0, old_load - base)
    new_excess = max(0.0, new_load - base)
    return int(stiffness * (new_excess * new_excess - old_excess * old_excess))


@inlined
def _added_trip_count(state: SearchState) -> int:
    """How many more trips the working solution has than the accepted one."""
    count = 0
    for index in range(state.totals.touched_count):
        trip = state.touched[index]
        count += min(state.trips[trip].size, 1) - min(state.accepted.trips[trip].size, 1)
    return count
