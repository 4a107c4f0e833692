"""A trip that only collects holds at most its capacity.

With *full trips*, the number of trips is fixed, and all are full but the *short trip*, whose capacity is the remainder.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from scootroute.arrays import Ints
from scootroute.solve.constraints.build_context import ConstraintContext
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.edits import touch
from scootroute.solve.sisr.rng import one_in, random_below
from scootroute.solve.sisr.sentinels import INFEASIBLE, NONE
from scootroute.solve.sisr.state import SearchState
from scootroute.solve.sisr.state_io import touch_first_trips
from scootroute.solve.sisr.string_removal import MAX_STRING_LENGTH, remove_string

RUIN_SHORT_TRIP_ONE_IN = 16  # iterations whose ruin has missed the short trip
TRIM_SUCCESSOR_ONE_IN = 4  # times that the trip drawn to be the next short trip holds too much


class Capacity(NamedTuple):
    """The trips' headers hold their loads and capacities, so this needs no tables for them."""

    full_trips: bool
    short_trip: Ints  # one entry: the short trip of the accepted solution, or NONE

    @classmethod
    def build(cls, context: ConstraintContext, *, full_trips: bool) -> Self:
        if full_trips:
            _open_all_trips(context.data, context.state)
        return cls(full_trips=full_trips, short_trip=np.array([NONE]))

    def after_removal(self, data: SearchData, state: SearchState) -> None:
        """Let another ruined trip become the short trip. If the short trip is not ruined, sometimes ruin it too."""
        short_trip = self.short_trip[0]
        if short_trip == NONE:
            return
        max_removed_load = MAX_STRING_LENGTH * data.typical_quantity
        if state.trip_status[short_trip].is_touched:
            trip = state.touched[random_below(state, state.totals.touched_count)]
            max_load = state.trips[short_trip].capacity
            overflow = state.trips[trip].load - max_load
            if overflow > max_removed_load:
                return
            if overflow > 0 and not one_in(state, TRIM_SUCCESSOR_ONE_IN):
                return
            state.trips[short_trip].capacity = data.capacity
            state.trips[trip].capacity = max_load
        elif one_in(state, RUIN_SHORT_TRIP_ONE_IN):
            trip = short_trip
            touch(state, trip)
            load = state.trips[trip].load
            max_load = load - 1 - random_below(state, min(load, max_removed_load))
        else:
            return

        header = state.trips[trip]
        while header.load > max_load:
            length = min(header.size, max(1, (header.load - max_load) // data.typical_quantity))
            remove_string(data, state, trip, 1 + random_below(state, header.size), length)

    def prepare_opening(self, state: SearchState, scratch_trip: int, opening: int) -> int:
        return INFEASIBLE if self.full_trips else 0

    def max_quantity(self, data: SearchData, state: SearchState, trip: int, task: int) -> int:
        return state.trips[trip].capacity - state.trips[trip].load

    def commit(self, data: SearchData, state: SearchState) -> None:
        if self.full_trips:
            for index in range(state.totals.touched_count):
                trip = state.touched[index]
                if state.trips[trip].capacity < data.capacity:
                    self.short_trip[0] = trip


def _open_all_trips(data: SearchData, state: SearchState) -> None:
    """Open as many trips as the work fills. The last of the emptiest becomes the short trip."""
    total_load = int(data.tasks["quantity"].sum())
    trip_count = math.ceil(total_load / data.capacity)
    loads = state.trips["load"][:trip_count]
    short_trip = np.flatnonzero(loads == loads.min())[-1]
    state.trips["capacity"][short_trip] = total_load - (trip_count - 1) * data.capacity
    touch_first_trips(state, trip_count)
