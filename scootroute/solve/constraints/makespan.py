"""The objective that the last van is home as early as possible. The makespan is added to the score as a penalty."""

from typing import Any, NamedTuple, Self

import numpy as np

from scootroute.arrays import Ints, record_type, records
from scootroute.jit import inlined
from scootroute.solve.constraints.build_context import FleetContext
from scootroute.solve.constraints.resource_limit import added_usage
from scootroute.solve.constraints.shift_length import ShiftLength
from scootroute.solve.constraints.time_windows import TimeWindows
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.rng import one_in, random_fraction
from scootroute.solve.sisr.sentinels import UNLIMITED
from scootroute.solve.sisr.state import SearchState

MAKESPAN_STATUS = record_type(
    np.int64,
    "accepted_makespan",
    "accepted_mean_return",
    # Drawn for each iteration.
    "target_makespan",
    "halves_piles",
)
HALVE_PILES_ONE_IN = 4  # iterations
LOWER_TARGET_ONE_IN = 2  # iterations; the others aim at the accepted makespan
PENALTY_PER_TICK_OVER_TARGET = 64  # while inserting


class Makespan(NamedTuple):
    """It reads the vans' times from the constraint that keeps them. All times are in ticks."""

    time: ShiftLength | TimeWindows
    shift_ends: Ints  # [van]; when the van would return if it used all its remaining time
    weight: int  # the cost of one tick of the makespan
    status: Any  # MAKESPAN_STATUS

    @classmethod
    def build(cls, context: FleetContext, time: ShiftLength | TimeWindows) -> Self:
        return cls(
            time=time,
            shift_ends=context.times.start_times(context.vehicles) + time.limits,
            weight=context.makespan_weight,
            status=records(MAKESPAN_STATUS, 1)[0],
        )

    def after_removal(self, data: SearchData, state: SearchState) -> None:
        """Draw the makespan that this iteration aims at, between the vans' mean return and their last."""
        status = self.status
        status.halves_piles = self.weight > 0 and one_in(state, HALVE_PILES_ONE_IN)
        status.target_makespan = status.accepted_makespan
        if one_in(state, LOWER_TARGET_ONE_IN):
            spread = status.accepted_makespan - status.accepted_mean_return
            status.target_makespan -= 1 + int(spread * random_fraction(state))

    def max_quantity(self, data: SearchData, state: SearchState, trip: int, task: int) -> int:
        """Sometimes force a pile to be shared. Sharing always adds work, so no cheapest insertion would try it."""
        if self.status.halves_piles:
            return max(data.tasks[task].min_quantity, state.task_status[task].unassigned // 2)
        return UNLIMITED

    def insertion_penalty(
        self, state: SearchState, trip: int, after: int, task: int, choice: int, spot: int, quantity: int
    ) -> int:
        slack = max(0, self.status.target_makespan - _return_time(self, state.trips[trip].van))
        ticks_over = max(0, added_usage(self.time, state, trip, after, choice, spot, quantity) - slack)
        return PENALTY_PER_TICK_OVER_TARGET * ticks_over * (self.weight > 0)  # without a branch, for speed

    def penalty(self, data: SearchData, state: SearchState) -> int:
        return self.weight * _last_return_time(self)

    def commit(self, data: SearchData, state: SearchState) -> None:
        van_count = len(self.shift_ends)
        total = 0
        for van in range(van_count):
            total += _return_time(self, van)
        self.status.accepted_mean_return = total // van_count
        self.status.accepted_makespan = _last_return_time(self)


@inlined
def _return_time(makespan: Makespan, van: int) -> int:
    return makespan.shift_ends[van] - makespan.time.remaining[van]


@inlined
def _last_return_time(makespan: Makespan) -> int:
    latest = 0
    for van in range(len(makespan.shift_ends)):
        latest = max(latest, _return_time(makespan, van))
    return latest
