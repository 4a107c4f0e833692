"""Each van has only so much time. Times are whole ticks."""

from typing import Any, NamedTuple

import numpy as np

from scootroute.arrays import Ints, Records, record, records
from scootroute.jit import inlined
from scootroute.jit.references import move
from scootroute.solve.sisr.insertion import BARRED
from scootroute.solve.sisr.state import NEVER, NONE, State, World

BOOKING = record(np.int64, "van", "ticks")  # what a trip takes, and from whom


class Time(NamedTuple):
    legs: Records  # laid out like `World.pair`
    work: Ints  # [choice], for each scooter
    least_work: Ints  # [task]
    limits: Ints  # [van]
    spare: Ints  # [van]
    bookings: Records  # [trip]
    kept_bookings: Records

    def room(self, world: World, state: State, trip: int, task: int) -> int:
        van, each = state.trips[trip].van, self.least_work[task]
        if van == NONE or self.spare[van] >= each * world.k:
            return NEVER
        return self.spare[van] // max(each, 1)

    def surcharge(self, state: State, trip: int, after: int, task: int, choice: int, spot: int, quantity: int) -> int:
        added = added_ticks(self, state, trip, after, choice, spot, quantity)
        return BARRED * (added > self.spare[state.trips[trip].van])

    def try_opening(self, state: State, spare: int, opening: int) -> int:
        """The least busy van is preferred."""
        van = max(state.trips[spare].van, 0)
        return self.limits[van] - self.spare[van]

    def update(self, world: World, state: State, trip: int, position: int) -> None:
        _retime(self, state, trip)

    def settle(self, world: World, state: State) -> None:
        for index in range(state.tally.touched_count):
            _retime(self, state, state.touched[index])

    def charge(self, world: World, state: State) -> int:
        for van in range(len(self.spare)):
            if self.spare[van] < 0:
                return NEVER
        return 0

    def keep(self, world: World, state: State) -> None:
        for index in range(state.tally.touched_count):
            move(self.bookings[state.touched[index]], self.kept_bookings[state.touched[index]], 1)

    def undo(self, state: State) -> None:
        for index in range(state.tally.touched_count):
            kept = self.kept_bookings[state.touched[index]]
            _book(self, state.touched[index], kept.van, kept.ticks)


def time_rule(state: State, legs: Records, work: Ints, least_work: Ints, limits: Ints) -> Time:
    bookings = records(BOOKING, len(state.trips))
    return Time(legs, work, least_work, limits, limits.copy(), bookings, bookings.copy())


@inlined
def added_ticks(time: Any, state: State, trip: int, after: int, choice: int, spot: int, quantity: int) -> int:
    legs, here, there = time.legs, state.visits[trip, after].spot, state.visits[trip, after + 1].spot
    return legs[spot, here].into + legs[spot, there].out_of - legs[here, there].out_of + quantity * time.work[choice]


@inlined
def _retime(time: Time, state: State, trip: int) -> None:
    visits, ticks = state.visits, time.legs[state.visits[trip, 0].spot, state.visits[trip, 1].spot].out_of
    for position in range(1, state.trips[trip].size + 1):
        visit = visits[trip, position]
        ticks += (
            visit.quantity * time.work[visit.choice] + time.legs[visit.spot, visits[trip, position + 1].spot].out_of
        )
    _book(time, trip, max(state.trips[trip].van, 0), ticks)  # a trip with no van is empty, and takes no time


@inlined
def _book(time: Time, trip: int, van: int, ticks: int) -> None:
    booking = time.bookings[trip]
    time.spare[booking.van] += booking.ticks
    time.spare[van] -= ticks
    booking.van, booking.ticks = van, ticks
