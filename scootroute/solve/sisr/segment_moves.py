"""Moves that reorder one trip. They are given by *cuts*: cut c is the leg from position c to position c + 1.

Like the edits of `edits.py`, they keep the cost up to date, and the trip must be touched. `buffer` is working space for
the visits of one trip.
"""

from typing import Any

from scootroute.arrays import Records
from scootroute.jit import inlined
from scootroute.jit.tuple_pointers import move_records
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.edits import update_leg_cost
from scootroute.solve.sisr.state import SearchState


@inlined
def exchange_segments(
    data: SearchData, state: SearchState, buffer: Records, trip: int, first_cut: int, middle_cut: int, last_cut: int
) -> None:
    """Let the two segments between three cuts change places. This is the one 3-opt move that reverses nothing."""
    visits = state.visits
    new_middle_cut = first_cut + last_cut - middle_cut
    move_records(visits[trip, first_cut + 1], buffer[0], middle_cut - first_cut)
    move_records(visits[trip, middle_cut + 1], visits[trip, first_cut + 1], last_cut - middle_cut)
    move_records(buffer[0], visits[trip, new_middle_cut + 1], middle_cut - first_cut)
    for cut in (first_cut, new_middle_cut, last_cut):
        update_leg_cost(data, state, trip, cut)


@inlined
def reverse_segment(
    data: SearchData, state: SearchState, buffer: Records, trip: int, first_cut: int, last_cut: int
) -> None:
    """Drive the segment between two cuts backwards, with each visit in its opposite heading. This is 2-opt."""
    visits = state.visits
    length = last_cut - first_cut
    move_records(visits[trip, first_cut + 1], buffer[0], length)
    for index in range(length):
        visit = visits[trip, last_cut - index]
        move_records(buffer[index], visit, 1)
        # Each leg's old cost goes to the visit that now starts that leg, which keeps their sum.
        visit.leg_cost = buffer[index - 1 if index > 0 else length - 1].leg_cost
        if not data.is_symmetric:
            visit.choice = data.choices[visit.choice].opposite
            visit.spot = data.choices[visit.choice].spot
    # With symmetric costs, only the legs at the two cuts have changed.
    step = length if data.is_symmetric else 1
    for cut in range(first_cut, last_cut + 1, step):
        update_leg_cost(data, state, trip, cut)


@inlined
def reversal_saves(data: SearchData, state: SearchState, trip: int, first_cut: int, last_cut: int) -> bool:
    """Whether `reverse_segment` would lower the cost. A segment that looks hopeless is not priced to its end."""
    visits = state.visits
    before = visits[trip, first_cut]
    last = visits[trip, last_cut]
    into_segment = data.legs[before.spot, _opposite_spot(data, last)].outbound
    out_of_segment = data.legs[_opposite_spot(data, visits[trip, first_cut + 1]), visits[trip, last_cut + 1].spot]
    saving = before.leg_cost + last.leg_cost - into_segment - out_of_segment.outbound
    if saving <= 0 or data.is_symmetric:
        return saving > 0
    for position in range(first_cut + 1, last_cut):
        visit = visits[trip, position]
        backwards = data.legs[_opposite_spot(data, visit), _opposite_spot(data, visits[trip, position + 1])].inbound
        saving += visit.leg_cost - backwards
        if saving < -data.cost_scale:
            return False
    return saving > 0


@inlined
def _opposite_spot(data: SearchData, visit: Any) -> int:
    return data.choices[data.choices[visit.choice].opposite].spot
