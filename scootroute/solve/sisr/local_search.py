"""Local search within trips, by the two moves of `segment_moves.py`, until neither saves anything.

As in the method of Lin and Kernighan, a move is built one leg at a time, each to a near task, and only while the legs
removed so far cost more than those added. Only the tasks next to a new leg are examined. They are called *active*.
"""

from typing import NamedTuple, Self

import numpy as np

from scootroute.arrays import Ints, Records, record_type, records
from scootroute.jit import inlined
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.rng import random_below
from scootroute.solve.sisr.segment_moves import exchange_segments, reversal_saves, reverse_segment
from scootroute.solve.sisr.sentinels import NONE
from scootroute.solve.sisr.state import VISIT, SearchState

MAX_SUCCESSORS = 40

SUCCESSOR = record_type(np.int32, "task", "cost")  # the cost is that of the best two headings
# Where a task was last seen. It is out of date for tasks of other trips, so it is checked before it is used.
LOCATION = record_type(np.int32, "trip", "position", "is_active")


class LocalSearch(NamedTuple):
    """The tables of the local search. A task with several visits is found only at one of them."""

    successors: Records  # [task, rank] of SUCCESSOR
    locations: Records  # [task] of LOCATION
    active: Ints  # a list of tasks
    active_count: Ints  # one entry
    buffer: Records  # [position] of VISIT

    @classmethod
    def build(cls, successors: Records, state: SearchState) -> Self:
        return cls(
            successors=successors,
            locations=records(LOCATION, len(successors)),
            active=np.zeros(len(successors), np.int32),
            active_count=np.zeros(1, np.int64),
            buffer=records(VISIT, state.visits.shape[1]),
        )


def nearest_successors(data: SearchData) -> Records:
    """For each task, list the tasks to which it is cheapest to drive on, the cheapest first."""
    neighbours = data.neighbours[:, 1:]
    opposite_spots = data.choices["spot"][data.choices["opposite"][data.tasks["first_choice"]]]
    headings = [data.tasks["spot"]] if data.is_symmetric else [data.tasks["spot"], opposite_spots]
    legs = data.legs["outbound"]
    costs = np.min([legs[here[:, None], there[neighbours]] for here in headings for there in headings], axis=0)
    ranks = np.argsort(costs, axis=1, kind="stable")[:, :MAX_SUCCESSORS]
    return records(
        SUCCESSOR,
        ranks.shape,
        task=np.take_along_axis(neighbours, ranks, axis=1),
        cost=np.take_along_axis(costs, ranks, axis=1),
    )


@inlined
def improve_touched_trips(search: LocalSearch, data: SearchData, state: SearchState) -> None:
    """Make improving moves around all legs that the accepted solution does not have, and around those the moves add."""
    for index in range(state.totals.touched_count):
        trip = state.touched[index]
        _locate(search, state, trip, 0, state.trips[trip].size)
        for position in range(1, state.trips[trip].size + 1):
            status = state.task_status[state.visits[trip, position].task]
            next_spot = state.visits[trip, position + 1].spot
            if status.trip == NONE or state.accepted.visits[status.trip, status.position + 1].spot != next_spot:
                _activate(search, state, trip, position)

    while search.active_count[0] > 0:
        index = random_below(state, search.active_count[0])
        location = search.locations[search.active[index]]
        location.is_active = False
        search.active_count[0] -= 1
        search.active[index] = search.active[search.active_count[0]]
        if not _try_exchange(search, data, state, location.trip, location.position):
            _try_reversal(search, data, state, location.trip, location.position)


@inlined
def _try_exchange(search: LocalSearch, data: SearchData, state: SearchState, trip: int, first: int) -> bool:
    """Seek an exchange of segments that replaces the leg from position `first`, and make the first that saves.

    With the three cuts after the visits a, b and c, the new legs lead from a to the successor of b, from b to that of
    c, and from c to that of a. That gives one trip and no separate loop if a, b and c follow each other around it.
    """
    visits = state.visits
    first_visit = visits[trip, first]
    for rank in range(search.successors.shape[1]):
        if search.successors[first_visit.task, rank].cost >= first_visit.leg_cost:
            break
        second = _position_of(search, state, trip, search.successors[first_visit.task, rank].task) - 1
        if second < 1 or second == first:
            continue
        second_visit = visits[trip, second]
        first_leg = data.legs[first_visit.spot, visits[trip, second + 1].spot].outbound
        saving_so_far = first_visit.leg_cost - first_leg + second_visit.leg_cost
        for second_rank in range(search.successors.shape[1]):
            if search.successors[second_visit.task, second_rank].cost >= saving_so_far:
                break
            third = _position_of(search, state, trip, search.successors[second_visit.task, second_rank].task) - 1
            if third < 0 or not (first < second < third or second < third < first or third < first < second):
                continue
            third_visit = visits[trip, third]
            second_leg = data.legs[second_visit.spot, visits[trip, third + 1].spot].outbound
            third_leg = data.legs[visits[trip, first + 1].spot, third_visit.spot].inbound
            if saving_so_far + third_visit.leg_cost > second_leg + third_leg:
                first_cut = min(first, min(second, third))
                last_cut = max(first, max(second, third))
                middle_cut = first + second + third - first_cut - last_cut
                exchange_segments(data, state, search.buffer, trip, first_cut, middle_cut, last_cut)
                _locate(search, state, trip, first_cut, last_cut)
                for cut in (first_cut, first_cut + last_cut - middle_cut, last_cut):
                    _activate(search, state, trip, cut)
                return True
    return False


@inlined
def _try_reversal(search: LocalSearch, data: SearchData, state: SearchState, trip: int, position: int) -> None:
    """Seek a reversal that puts a near task just after or just before a position, and make the first that saves."""
    task = state.visits[trip, position].task
    for shift in range(2):  # the cuts are the legs that leave the two visits, and then those that lead to them
        for rank in range(search.successors.shape[1]):
            if search.successors[task, rank].cost >= state.visits[trip, position - shift].leg_cost:
                break
            partner = _position_of(search, state, trip, search.successors[task, rank].task)
            first_cut = min(position, partner) - shift
            last_cut = max(position, partner) - shift
            if partner != NONE and reversal_saves(data, state, trip, first_cut, last_cut):
                reverse_segment(data, state, search.buffer, trip, first_cut, last_cut)
                _locate(search, state, trip, first_cut, last_cut)
                for cut in (first_cut, last_cut):
                    _activate(search, state, trip, cut)
                return


@inlined
def _position_of(search: LocalSearch, state: SearchState, trip: int, task: int) -> int:
    """The position of a task in this trip, or NONE."""
    location = search.locations[task]
    is_in_trip = location.trip == trip and 0 < location.position <= state.trips[trip].size
    return location.position if is_in_trip and state.visits[trip, location.position].task == task else NONE


@inlined
def _locate(search: LocalSearch, state: SearchState, trip: int, first_cut: int, last_cut: int) -> None:
    """Note where the visits between two cuts are."""
    for position in range(first_cut + 1, last_cut + 1):
        location = search.locations[state.visits[trip, position].task]
        location.trip = trip
        location.position = position


@inlined
def _activate(search: LocalSearch, state: SearchState, trip: int, cut: int) -> None:
    """Make the tasks at both ends of a leg active."""
    for position in range(max(cut, 1), min(cut + 1, state.trips[trip].size) + 1):
        task = state.visits[trip, position].task
        if not search.locations[task].is_active:
            search.locations[task].is_active = True
            search.active[search.active_count[0]] = task
            search.active_count[0] += 1
