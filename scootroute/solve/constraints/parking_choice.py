"""Choose where to park, when walks count and each task has many spots.

Pricing every spot at every position is slow. So only a task's nearest spots are tried at all positions, and its other
spots only where the trip already stops. After each insertion, the whole stop moves to its best spot.
"""

from typing import Any, NamedTuple, Self

import numpy as np

from scootroute.arrays import Records, record_type, records
from scootroute.jit import inlined
from scootroute.solve.constraints.build_context import ConstraintContext
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.edits import update_leg_cost
from scootroute.solve.sisr.rng import one_in
from scootroute.solve.sisr.sentinels import INFEASIBLE
from scootroute.solve.sisr.state import SearchState

# Working space for one spot. It is never cleared, so each entry is checked before it is used.
SPOT_SCRATCH = record_type(
    np.int64,
    "position",  # at which the trip being priced stops there
    "walk_cost",  # for the visits of the stop being moved
    "stamp",  # counts those visits that have this spot, starting from the stamp of the move
)
PARKING_STATUS = record_type(
    np.int64,
    "tries_all_spots",  # drawn for each iteration
    "next_stamp",  # above all stamps in use
)
TRY_ALL_SPOTS_ONE_IN = 30  # iterations
BLINK_ONE_IN = 3  # spots, in such an iteration


class ParkingChoice(NamedTuple):
    """It forbids nothing, but guides the search among each task's choices."""

    spots: Records  # [spot] of SPOT_SCRATCH
    status: Any  # PARKING_STATUS

    @classmethod
    def build(cls, context: ConstraintContext) -> Self:
        return cls(spots=records(SPOT_SCRATCH, len(context.data.legs)), status=records(PARKING_STATUS, 1)[0])

    def after_removal(self, data: SearchData, state: SearchState) -> None:
        self.status.tries_all_spots = one_in(state, TRY_ALL_SPOTS_ONE_IN)

    def restrict_positions(self, data: SearchData, state: SearchState, task: int, choice: int, insertion: Any) -> bool:
        visits = state.visits
        trip = insertion.trip
        size = insertion.last_position
        no_position = size + 1  # as the first position, this leaves none to try
        if choice < data.tasks[task].end_nearest or self.status.tries_all_spots:
            if choice == data.tasks[task].first_choice:
                for position in range(1, size + 1):
                    self.spots[visits[trip, position].spot].position = position
            if self.status.tries_all_spots and one_in(state, BLINK_ONE_IN):
                insertion.first_position = no_position
            return False

        spot = data.choices[choice].spot
        position = min(self.spots[spot].position, size)
        if visits[trip, position].spot == spot:
            insertion.first_position = position
            insertion.last_position = position
        else:
            insertion.first_position = no_position
        # Choices come by their walks. Once the walk alone costs more than the best so far, none can be better.
        return insertion.quantity * data.choices[choice].unit_cost >= insertion.cost

    def after_insertion(self, data: SearchData, state: SearchState, trip: int, position: int) -> None:
        first = _first_visit_of_stop(state, trip, position)
        last = _last_visit_of_stop(state, trip, position)
        # When all spots are tried, a new stop stays put. Otherwise none could open where only a later task gains.
        if first < last or not self.status.tries_all_spots:
            _move_stop(self, data, state, trip, first, last)


@inlined
def _first_visit_of_stop(state: SearchState, trip: int, position: int) -> int:
    while position > 1 and state.visits[trip, position - 1].spot == state.visits[trip, position].spot:
        position -= 1
    return position


@inlined
def _last_visit_of_stop(state: SearchState, trip: int, position: int) -> int:
    size = state.trips[trip].size
    while position < size and state.visits[trip, position + 1].spot == state.visits[trip, position].spot:
        position += 1
    return position


@inlined
def _move_stop(parking: ParkingChoice, data: SearchData, state: SearchState, trip: int, first: int, last: int) -> None:
    """Move a stop to the best spot from which all its visits can be served. That may merge it with the next stop."""
    previous_spot = state.visits[trip, first - 1].spot
    next_spot = state.visits[trip, last + 1].spot
    stamp = parking.status.next_stamp
    parking.status.next_stamp += last - first + 2
    best_spot = 0
    cheapest = INFEASIBLE
    for position in range(first, last + 1):
        visit = state.visits[trip, position]
        for choice in range(data.tasks[visit.task].first_choice, data.tasks[visit.task].end_choice):
            spot = data.choices[choice].spot
            scratch = parking.spots[spot]
            if position == first:
                scratch.walk_cost = 0
                scratch.stamp = stamp
            serves_all_so_far = scratch.stamp == stamp + position - first
            if serves_all_so_far:
                scratch.walk_cost += visit.quantity * data.choices[choice].unit_cost
                scratch.stamp += 1
                if position == last:
                    leg_costs = data.legs[previous_spot, spot].outbound + data.legs[next_spot, spot].inbound
                    cost = scratch.walk_cost + leg_costs
                    if cost < cheapest:
                        best_spot = spot
                        cheapest = cost
    if best_spot == state.visits[trip, first].spot:
        return

    for position in range(first, last + 1):
        visit = state.visits[trip, position]
        choice = data.tasks[visit.task].first_choice
        while data.choices[choice].spot != best_spot:
            choice += 1
        state.totals.cost += visit.quantity * (data.choices[choice].unit_cost - data.choices[visit.choice].unit_cost)
        visit.choice = choice
        visit.spot = best_spot
    for position in range(first - 1, last + 1):
        update_leg_cost(data, state, trip, position)
