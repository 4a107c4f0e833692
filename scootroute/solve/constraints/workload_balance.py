"""A secondary objective: vans should finish at about the same time."""

from typing import NamedTuple, Self

from scootroute.arrays import Ints
from scootroute.solve.constraints.build_context import FleetContext
from scootroute.solve.constraints.shift_length import ShiftLength
from scootroute.solve.constraints.time_windows import TimeWindows
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.sentinels import UNLIMITED
from scootroute.solve.sisr.state import SearchState

IMBALANCE_WEIGHT = 0.5  # of a tick of imbalance, relative to a tick of driving


class WorkloadBalance(NamedTuple):
    """A penalty on the gap between the van with the most time left and the van with the least."""

    remaining: Ints  # [van], in ticks; the constraint that keeps the time updates it
    tolerance: int  # the gap that is free
    weight: float  # the cost of one tick beyond the tolerance

    @classmethod
    def build(cls, context: FleetContext, time: ShiftLength | TimeWindows) -> Self:
        weight = IMBALANCE_WEIGHT * context.cost_per_tick if context.balances_workload else 0.0
        return cls(remaining=time.remaining, tolerance=_standing_ticks_per_trip(context), weight=weight)

    def penalty(self, data: SearchData, state: SearchState) -> int:
        min_remaining = UNLIMITED
        max_remaining = -UNLIMITED
        for van in range(len(self.remaining)):
            min_remaining = min(min_remaining, self.remaining[van])
            max_remaining = max(max_remaining, self.remaining[van])
        return int(self.weight * max(0, max_remaining - min_remaining - self.tolerance))


def _standing_ticks_per_trip(context: FleetContext) -> int:
    """How long it takes to load and unload one full trip."""
    times = context.times
    load = min(context.problem.k, int(context.tables.tasks.quantity.sum()))
    return int(load * times.mean_work + context.fleet.times.unloading * times.ticks_per_second)
