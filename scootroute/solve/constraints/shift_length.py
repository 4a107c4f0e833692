"""Each van has only so much time. Times are whole ticks."""

from typing import Any, NamedTuple

import numpy as np

from scootroute.arrays import Ints, Records, record, records
from scootroute.jit import inlined
from scootroute.jit.references import move
from scootroute.solve.sisr.insertion import FORBIDDEN
from scootroute.solve.sisr.state import INFEASIBLE, NONE, SearchData, SearchState

BOOKING = record(np.int64, "van", "ticks")  # what a trip takes, and from whom


class ShiftLength(NamedTuple):
    legs: Records  # laid out like `SearchData.pair`
    work: Ints  # [choice], for each scooter
    least_work: Ints  # [task]
    limits: Ints  # [van]
    spare: Ints  # [van]
    bookings: Records  # [trip]
    kept_bookings: Records

    def room(self, data: SearchData, state: SearchState, trip: int, task: int) -> int:
        van, each = state.trips[trip].van, self.least_work[task]
        if van == NONE or self.spare[van] >= each * data.k:
            return INFEASIBLE
        return self.spare[van] // max(each, 1)

    def surcharge(
        self, state: SearchState, trip: int, after: int, task: int, choice: int, spot: int, quantity: int
    ) -> int:
        added = added_ticks(self, state, trip, after, choice, spot, quantity)
        return FORBIDDEN * (added > self.spare[state.trips[trip].van])

    def try_opening(self, state: SearchState, spare: int, opening: int) -> int:
        """The least busy van is preferred."""
        van = max(state.trips[spare].van, 0)
        return self.limits[van] - self.spare[van]

    def update(self, data: SearchData, state: SearchState, trip: int, position: int) -> None:
        _retime(self, state, trip)

    def settle(self, data: SearchData, state: SearchState) -> None:
        for index in range(state.tally.touched_count):
            _retime(self, state, state.touched[index])

    def charge(self, data: SearchData, state: SearchState) -> int:
        for van in range(len(self.spare)):
            if self.spare[van] < 0:
                return INFEASIBLE
        return 0

    def keep(self, data: SearchData, state: SearchState) -> None:
        for index in range(state.tally.touched_count):
            move(self.bookings[state.touched[index]], self.kept_bookings[state.touched[index]], 1)

    def undo(self, state: SearchState) -> None:
        for index in range(state.tally.touched_count):
            kept = self.kept_bookings[state.touched[index]]
            _book(self, state.touched[index], kept.van, kept.ticks)


def time_rule(state: SearchState, legs: Records, work: Ints, least_work: Ints, limits: Ints) -> ShiftLength:
    bookings = records(BOOKING, len(state.trips))
    return ShiftLength(legs, work, least_work, limits, limits.copy(), bookings, bookings.copy())


@inlined
def added_ticks(time: Any, state: SearchState, trip: int, after: int, choice: int, spot: int, quantity: int) -> int:
    legs, here, there = time.legs, state.visits[trip, after].spot, state.visits[trip, after + 1].spot
    return legs[spot, here].into + legs[spot, there].out_of - legs[here, there].out_of + quantity * time.work[choice]


@inlined
def _retime(time: ShiftLength, state: SearchState, trip: int) -> None:
    visits, ticks = state.visits, time.legs[state.visits[trip, 0].spot, state.visits[trip, 1].spot].out_of
    for position in range(1, state.trips[trip].size + 1):
        visit = visits[trip, position]
        ticks += (
            visit.quantity * time.work[visit.choice] + time.legs[visit.spot, visits[trip, position + 1].spot].out_of
        )
    _book(time, trip, max(state.trips[trip].van, 0), ticks)  # a trip with no van is empty, and takes no time


@inlined
def _book(time: ShiftLength, trip: int, van: int, ticks: int) -> None:
    booking = time.bookings[trip]
    time.spare[booking.van] += booking.ticks
    time.spare[van] -= ticks
    booking.van, booking.ticks = van, ticks
