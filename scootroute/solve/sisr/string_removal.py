"""Cut strings of visits out of neighbouring trips."""

from scootroute.jit import inlined
from scootroute.solve.sisr.edits import cut, touch
from scootroute.solve.sisr.rng import below, one_in, uniform
from scootroute.solve.sisr.state import NONE, SearchData, SearchState

LONGEST_STRING, LONGEST_PASS = 10, 6
MAX_PASSES = 4
SHORT_MIDDLE_ONE_IN = 10


def most_strings(typical_trip: int, mean_removed: float) -> float:
    return max(2.0, 4 * mean_removed / (1 + min(typical_trip, LONGEST_STRING)) - 1)


@inlined
def string_count(data: SearchData, state: SearchState) -> int:
    return int(1 + uniform(state) * data.most_strings)


@inlined
def cut_string(data: SearchData, state: SearchState, trip: int, around: int, length: int) -> None:
    """Remove `length` visits at a position. Half the time the string is split, and its middle stays."""
    size, middle = state.trips[trip].size, 0
    if 1 < length < size and one_in(state, 2):
        # Keeping nearly the whole trip frees its two ends, which is how trips trade the scooters on their way.
        middle = 1 + below(state, size - length) if one_in(state, SHORT_MIDDLE_ONE_IN) else size - length
    span = length + middle
    earliest, latest = max(1, around - span + 1), min(around, size - span + 1)
    first = earliest + below(state, latest - earliest + 1)
    if middle:
        head = 1 + below(state, length - 1)
        cut(data, state, trip, first + head + middle, length - head)
        length = head
    cut(data, state, trip, first, length)


@inlined
def cut_strings(data: SearchData, state: SearchState, seed: int, strings: int) -> None:
    """Cut one string from each of the nearest trips that are still whole."""
    for rank in range(data.near.shape[1]):
        status = state.status[data.near[seed, rank]]
        trip, position = status.trip, status.position
        while trip != NONE and strings:
            if not state.marks[trip].touched:
                touch(state, trip)
                cut_string(data, state, trip, position, 1 + below(state, min(state.trips[trip].size, LONGEST_STRING)))
                strings -= 1
            link = state.links[trip, position]
            trip, position = link.trip, link.position
        if not strings:
            break


@inlined
def cut_passes(data: SearchData, state: SearchState, seed: int, strings: int) -> None:
    """Cut short strings at the nearest tasks, also out of one trip. A long trip passes a neighbourhood many times."""
    for rank in range(data.near.shape[1]):
        if not strings:
            break
        task = data.near[seed, rank]
        trip = state.status[task].trip
        for position in range(1, state.trips[trip].size + 1 if trip != NONE else 0):
            if state.visits[trip, position].task == task:
                touch(state, trip)
                cut_string(data, state, trip, position, 1 + below(state, min(state.trips[trip].size, LONGEST_PASS)))
                strings -= 1
                break
