"""Remove strings of consecutive visits near one task."""

from scootroute.jit import inlined
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.edits import remove_visits, touch
from scootroute.solve.sisr.rng import one_in, random_below, random_fraction
from scootroute.solve.sisr.sentinels import NONE
from scootroute.solve.sisr.state import SearchState

MAX_STRING_LENGTH = 10
SPLIT_STRING_ONE_IN = 2
RANDOM_MIDDLE_ONE_IN = 10  # split strings; the others spare as many visits as they can

# For `remove_short_strings`.
MAX_SHORT_STRING_LENGTH = 6
MAX_SHORT_STRINGS = 4


def max_strings(typical_trip_size: int, mean_removed: float) -> float:
    """The bound on the number of strings at which a ruin removes `mean_removed` visits on average.

    This is the formula of the SISR paper, but never below 2.
    """
    return max(2.0, 4 * mean_removed / (1 + min(typical_trip_size, MAX_STRING_LENGTH)) - 1)


@inlined
def draw_string_count(data: SearchData, state: SearchState) -> int:
    return int(1 + random_fraction(state) * data.max_strings)


@inlined
def remove_string(data: SearchData, state: SearchState, trip: int, around: int, length: int) -> None:
    """Remove `length` visits from a touched trip, in a string that covers the position `around`.

    Half the time the string is *split*: it is longer, and the visits in its middle stay.
    """
    size = state.trips[trip].size
    spared = 0
    if 1 < length < size and one_in(state, SPLIT_STRING_ONE_IN):
        # Sparing nearly the whole trip frees its two ends, which is how trips trade the scooters on their way.
        spared = size - length
        if one_in(state, RANDOM_MIDDLE_ONE_IN):
            spared = 1 + random_below(state, spared)

    span = length + spared
    min_first = max(1, around - span + 1)
    max_first = min(around, size - span + 1)
    first = min_first + random_below(state, max_first - min_first + 1)
    head_length = length
    if spared > 0:
        head_length = 1 + random_below(state, length - 1)
        remove_visits(data, state, trip, first + head_length + spared, length - head_length)
    remove_visits(data, state, trip, first, head_length)


@inlined
def remove_adjacent_strings(data: SearchData, state: SearchState, seed_task: int, string_count: int) -> None:
    """Remove one string from each of the untouched trips that pass nearest to the seed task."""
    for rank in range(data.neighbours.shape[1]):
        status = state.task_status[data.neighbours[seed_task, rank]]
        trip = status.trip
        position = status.position
        while trip != NONE and string_count > 0:
            if not state.trip_status[trip].is_touched:
                touch(state, trip)
                length = 1 + random_below(state, min(state.trips[trip].size, MAX_STRING_LENGTH))
                remove_string(data, state, trip, position, length)
                string_count -= 1
            link = state.visit_links[trip, position]
            trip = link.trip
            position = link.position
        if string_count == 0:
            break


@inlined
def remove_short_strings(data: SearchData, state: SearchState, seed_task: int, string_count: int) -> None:
    """Remove short strings at the tasks nearest to the seed task, even several from one trip.

    This suits long trips, which pass through one neighbourhood many times.
    """
    for rank in range(data.neighbours.shape[1]):
        if string_count == 0:
            break
        task = data.neighbours[seed_task, rank]
        trip = state.task_status[task].trip
        if trip == NONE:
            continue
        # The trip may already be edited, so the task's accepted position is of no use.
        for position in range(1, state.trips[trip].size + 1):
            if state.visits[trip, position].task == task:
                touch(state, trip)
                length = 1 + random_below(state, min(state.trips[trip].size, MAX_SHORT_STRING_LENGTH))
                remove_string(data, state, trip, position, length)
                string_count -= 1
                break
