"""A van holds k. With full trips their number is fixed, and one of them is short: it holds only the remainder."""

from typing import NamedTuple

import numpy as np

from scootroute.arrays import Ints
from scootroute.solve.sisr.edits import touch
from scootroute.solve.sisr.rng import below, one_in
from scootroute.solve.sisr.state import INFEASIBLE, NONE, SearchData, SearchState
from scootroute.solve.sisr.string_removal import LONGEST_STRING, cut_string

RUIN_SHORT_TRIP_ONE_IN = 16
CUT_DOWN_HEIR_ONE_IN = 4


class Capacity(NamedTuple):
    full_trips: bool
    short_trip: Ints  # its one entry is NONE if there is none

    def room(self, data: SearchData, state: SearchState, trip: int, task: int) -> int:
        return state.trips[trip].capacity - state.trips[trip].load

    def try_opening(self, state: SearchState, spare: int, opening: int) -> int:
        return INFEASIBLE if self.full_trips else 0

    def loosen(self, data: SearchData, state: SearchState) -> None:
        """Let the short trip pass its role to another ruined one."""
        short = self.short_trip[0]
        if short == NONE:
            return
        trip, most = short, state.trips[short].load - 1
        if state.marks[short].touched:
            trip, most = state.touched[below(state, state.tally.touched_count)], state.trips[short].capacity
            surplus = state.trips[trip].load - most
            if surplus > LONGEST_STRING * data.typical_quantity:
                return
            if surplus > 0 and not one_in(state, CUT_DOWN_HEIR_ONE_IN):
                return
            state.trips[short].capacity = data.k
            state.trips[trip].capacity = most
        elif one_in(state, RUIN_SHORT_TRIP_ONE_IN):
            touch(state, short)
            most -= below(state, min(most + 1, LONGEST_STRING * data.typical_quantity))
        else:
            return
        header = state.trips[trip]
        while header.load > most:
            length = min(header.size, max(1, (header.load - most) // data.typical_quantity))
            cut_string(data, state, trip, 1 + below(state, header.size), length)

    def keep(self, data: SearchData, state: SearchState) -> None:
        for index in range(state.tally.touched_count if self.full_trips else 0):
            if state.trips[state.touched[index]].capacity < data.k:
                self.short_trip[0] = state.touched[index]


def load_rule(data: SearchData, state: SearchState, full_trips: bool) -> Capacity:
    """For a newly loaded state. With full trips, this opens them all."""
    if full_trips:
        total = int(data.tasks["quantity"].sum())
        count = -(-total // data.k)
        short = count - 1 - int(np.argmin(state.trips["load"][:count][::-1]))
        state.trips["capacity"][short] = total - (count - 1) * data.k
        state.touched[:count], state.marks["touched"][:count] = np.arange(count), 1
        state.tally["touched_count"] = count
    return Capacity(full_trips, np.array([NONE]))
