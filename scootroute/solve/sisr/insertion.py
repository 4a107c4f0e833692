"""Find the ways to insert a quantity of a task: the cheapest position in each nearby trip, and in each new trip.

This is where the search spends most of its time. Conditions here are hard to predict, so some are combined with `&` or
used as numbers, which needs no branch.
"""

from typing import Any

from scootroute.jit import inlined
from scootroute.solve.sisr import hooks
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.hooks import Constraints
from scootroute.solve.sisr.rng import random_below
from scootroute.solve.sisr.sentinels import FORBIDDEN, INFEASIBLE, NONE
from scootroute.solve.sisr.state import SearchState

BLINK_ONE_IN = 100  # positions
BLINK_COST = 1 << 40  # a position that is blinked over is taken only when there is no other

MAX_TRIPS_TO_TRY_ALL = 8  # with so few trips that have room, trying them all is quicker than finding the near ones
NEIGHBOUR_COUNT = 25  # tasks whose trips count as near
STAMP_MASK = 0x7FFFFFFF  # keeps the stamp within a trip's 32-bit field

# A *packed* cost has a position in its low bits, so that one `min` finds both the least cost and its position.
POSITION_BITS = 16
POSITION_MASK = (1 << POSITION_BITS) - 1
PACKED_FORBIDDEN = FORBIDDEN << POSITION_BITS
MAX_PACKED_ALLOWED = PACKED_FORBIDDEN // 2  # negative terms can bring a forbidden cost a little below FORBIDDEN


@inlined
def find_insertions(data: SearchData, constraints: Constraints, state: SearchState, task: int, wanted: int) -> int:
    """Fill `state.insertions`, and return their number. Each is for as much of `wanted` as its trip can take."""
    min_quantity = data.tasks[task].min_quantity
    scratch_trip = len(state.trips) - 1
    trip_count = _list_candidate_trips(data, state, task, min_quantity)
    count = 0
    cheapest_whole = INFEASIBLE  # among the insertions of all that is wanted
    # Trips and openings share one loop, so that the pricing is compiled only once.
    for index in range(trip_count + hooks.opening_count(constraints)):
        trip = state.insertions[index].trip
        opening = index - trip_count
        tie_break = 0
        if opening >= 0:
            if cheapest_whole < data.tasks[task].round_trip_cost:
                break  # no new trip can be cheaper
            trip = scratch_trip
            tie_break = 1 + hooks.prepare_opening(constraints, state, scratch_trip, opening)
            if tie_break >= INFEASIBLE:
                continue

        quantity = min(wanted, hooks.max_quantity(constraints, data, state, trip, task))
        if quantity < min_quantity:
            continue
        insertion = state.insertions[count]
        insertion.trip = trip
        insertion.opening = opening
        insertion.tie_break = tie_break
        insertion.quantity = quantity
        _find_cheapest_position(data, constraints, state, task, insertion)
        if insertion.cost < INFEASIBLE:
            count += 1
            cheapest_whole = min(cheapest_whole, insertion.cost if quantity == wanted else INFEASIBLE)
    return count


@inlined
def _list_candidate_trips(data: SearchData, state: SearchState, task: int, min_quantity: int) -> int:
    """List the touched trips and the other trips near the task, as far as they have room, and return their number.

    The list is the `trip` column of `state.insertions`.
    """
    totals = state.totals
    count = 0
    for index in range(totals.touched_count):
        count = _append_if_room(state, state.touched[index], min_quantity, count)

    if totals.with_room_count <= MAX_TRIPS_TO_TRY_ALL:
        for index in range(totals.with_room_count):
            trip = state.trips_with_room[index]
            if not state.trip_status[trip].is_touched:
                count = _append_if_room(state, trip, min_quantity, count)
        return count

    totals.listing_stamp = (totals.listing_stamp + 1) & STAMP_MASK
    for rank in range(min(NEIGHBOUR_COUNT, data.neighbours.shape[1])):
        trip = state.task_status[data.neighbours[task, rank]].trip
        if trip != NONE:
            status = state.trip_status[trip]
            is_new = (status.is_touched == 0) & (status.listing_stamp != totals.listing_stamp)
            appended = _append_if_room(state, trip, min_quantity, count) - count
            count += appended * is_new  # without a branch, for speed
            status.listing_stamp = totals.listing_stamp
    return count


@inlined
def _append_if_room(state: SearchState, trip: int, min_quantity: int, count: int) -> int:
    """Append a trip to a list of `count` candidates if it can take one more visit, and return the new length."""
    header = state.trips[trip]
    has_capacity = header.capacity - header.load >= min_quantity
    has_free_position = header.size + 2 < state.visits.shape[1]
    state.insertions[count].trip = trip
    return count + (has_capacity & has_free_position)  # without a branch, for speed


@inlined
def _find_cheapest_position(
    data: SearchData, constraints: Constraints, state: SearchState, task: int, insertion: Any
) -> None:
    """Set the insertion's position, choice and cost. The cost is INFEASIBLE if every position is forbidden."""
    trip = insertion.trip
    cheapest = MAX_PACKED_ALLOWED
    insertion.cost = INFEASIBLE
    for choice in range(data.tasks[task].first_choice, data.tasks[task].end_choice):
        insertion.first_position = 0
        insertion.last_position = state.trips[trip].size
        if hooks.restrict_positions(constraints, data, state, task, choice, insertion):
            break
        if insertion.first_position > insertion.last_position:
            continue

        spot = data.choices[choice].spot
        blink_position = random_below(state, BLINK_ONE_IN)
        packed = PACKED_FORBIDDEN
        for position in range(insertion.first_position, insertion.last_position + 1):
            previous = state.visits[trip, position]
            following = state.visits[trip, position + 1]
            cost = data.legs[spot, previous.spot].inbound + data.legs[spot, following.spot].outbound - previous.leg_cost
            cost += BLINK_COST * (position == blink_position)  # without a branch, for speed
            quantity = insertion.quantity
            penalty = hooks.insertion_penalty(constraints, state, trip, position, task, choice, spot, quantity)
            packed = min(packed, pack_cost(cost, penalty, position))
        packed += (insertion.quantity * data.choices[choice].unit_cost) << POSITION_BITS

        if packed < cheapest:
            cheapest = packed
            insertion.choice = choice
            insertion.cost = packed >> POSITION_BITS
            insertion.after = packed & POSITION_MASK


@inlined
def pack_cost(cost: int, penalty: int, position: int) -> int:
    """Pack a position's cost and penalty with the position itself."""
    # Several constraints may forbid the same position, and their sum would overflow in the shift.
    capped_penalty = min(penalty, FORBIDDEN)
    return ((cost + capped_penalty) << POSITION_BITS) + position
