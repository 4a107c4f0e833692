"""The bookkeeping for a resource of which each van has only so much for the night, such as time or range."""

from typing import Any, NamedTuple, Self

import numpy as np

from scootroute.arrays import Ints, Records, record_type, records
from scootroute.jit import inlined
from scootroute.jit.tuple_pointers import move_records
from scootroute.solve.constraints.build_context import FleetContext
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.edits import leave_unserved
from scootroute.solve.sisr.journal import is_first_iteration
from scootroute.solve.sisr.sentinels import FORBIDDEN, INFEASIBLE, NONE, UNLIMITED
from scootroute.solve.sisr.state import SearchState

BOOKING = record_type(np.int64, "van", "usage")  # how much a trip uses, and the van that is charged for it


class ResourceLimit(NamedTuple):
    """A limit on the sum of what a van's legs and work use, in whole units.

    For a new resource, write a subclass whose `build` calls `from_tables`.
    """

    legs: Records  # [spot, spot], as made by `integer_costs.leg_table`
    work: Ints  # [choice], for one scooter
    min_work: Ints  # [task]
    limits: Ints  # [van]
    remaining: Ints  # [van], in the working solution; negative if the van is over its limit
    bookings: Records  # [trip] of BOOKING
    accepted_bookings: Records

    @classmethod
    def from_tables(cls, context: FleetContext, *, legs: Records, limits: Ints, work: Ints | None = None) -> Self:
        """Build the constraint. Without `work`, only legs use the resource. The loaded trips must keep the limits."""
        tasks = context.tables.tasks
        if work is None:
            work = np.zeros(len(tasks.spots), np.int64)
        bookings = records(BOOKING, len(context.state.trips))
        return cls(
            legs=legs,
            work=work,
            min_work=tasks.least(work),
            limits=limits,
            remaining=limits.copy(),
            bookings=bookings,
            accepted_bookings=bookings.copy(),
        )

    def max_quantity(self, data: SearchData, state: SearchState, trip: int, task: int) -> int:
        """How many of the task's scooters the van's remainder pays for, driving aside. Negative if it is overdrawn."""
        van = state.trips[trip].van
        unit_usage = self.min_work[task]
        if van == NONE or self.remaining[van] >= unit_usage * data.capacity:
            return UNLIMITED  # even a whole vanload fits, so the slow division is not needed
        return self.remaining[van] // max(unit_usage, 1)

    def insertion_penalty(
        self, state: SearchState, trip: int, after: int, task: int, choice: int, spot: int, quantity: int
    ) -> int:
        usage = added_usage(self, state, trip, after, choice, spot, quantity)
        return FORBIDDEN * (usage > self.remaining[state.trips[trip].van])  # without a branch, for speed

    def after_insertion(self, data: SearchData, state: SearchState, trip: int, position: int) -> None:
        _measure_trip(self, state, trip)

    def refresh(self, data: SearchData, state: SearchState) -> None:
        for index in range(state.totals.touched_count):
            _measure_trip(self, state, state.touched[index])

    def repair(self, data: SearchData, state: SearchState) -> bool:
        """Bring a first solution back within every van's limit, by giving up the last visit of a trip.

        Other constraints edit trips by cost, which need not be this resource, so their edits can exceed a limit. In any
        later iteration `penalty` rejects such a solution, but the first one is accepted in any case.
        """
        if not is_first_iteration(state):
            return False
        for index in range(state.totals.touched_count - 1, -1, -1):
            trip = state.touched[index]
            size = state.trips[trip].size
            if size > 0 and self.remaining[state.trips[trip].van] < 0:
                leave_unserved(data, state, trip, size, state.visits[trip, size].quantity)
                return True
        return False

    def penalty(self, data: SearchData, state: SearchState) -> int:
        for van in range(len(self.remaining)):
            if self.remaining[van] < 0:
                return INFEASIBLE
        return 0

    def commit(self, data: SearchData, state: SearchState) -> None:
        for index in range(state.totals.touched_count):
            trip = state.touched[index]
            move_records(self.bookings[trip], self.accepted_bookings[trip], 1)

    def rollback(self, state: SearchState) -> None:
        for index in range(state.totals.touched_count):
            trip = state.touched[index]
            accepted = self.accepted_bookings[trip]
            _book(self, trip, accepted.van, accepted.usage)


@inlined
def added_usage(resource: Any, state: SearchState, trip: int, after: int, choice: int, spot: int, quantity: int) -> int:
    """How much more a trip would use with one more visit. `resource` is any constraint with `legs` and `work`."""
    legs = resource.legs
    previous_spot = state.visits[trip, after].spot
    next_spot = state.visits[trip, after + 1].spot
    # `legs[a, b].inbound` is the leg from b to a, so both new legs are read from one row of the table.
    leg_to_spot = legs[spot, previous_spot].inbound
    leg_from_spot = legs[spot, next_spot].outbound
    replaced_leg = legs[previous_spot, next_spot].outbound
    return leg_to_spot + leg_from_spot - replaced_leg + quantity * resource.work[choice]


@inlined
def _measure_trip(resource: ResourceLimit, state: SearchState, trip: int) -> None:
    """Add up what a trip uses now, and charge that to its van."""
    visits = state.visits
    usage = resource.legs[visits[trip, 0].spot, visits[trip, 1].spot].outbound
    for position in range(1, state.trips[trip].size + 1):
        visit = visits[trip, position]
        onward = resource.legs[visit.spot, visits[trip, position + 1].spot].outbound
        usage += visit.quantity * resource.work[visit.choice] + onward
    van = max(state.trips[trip].van, 0)  # a trip with no van is empty, and uses nothing
    _book(resource, trip, van, usage)


@inlined
def _book(resource: ResourceLimit, trip: int, van: int, usage: int) -> None:
    """Replace a trip's booking, and refund the old one."""
    booking = resource.bookings[trip]
    resource.remaining[booking.van] += booking.usage
    resource.remaining[van] -= usage
    booking.van = van
    booking.usage = usage
