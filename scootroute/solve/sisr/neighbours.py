"""Find each task's nearest tasks. Tasks with the same first spot are one *place*, which is measured only once."""

from typing import NamedTuple

import numpy as np

from scootroute.arrays import Ints, Records, group_indices
from scootroute.jit import kernel
from scootroute.solve.sisr.sentinels import UNREACHABLE

MAX_NEIGHBOURS = 100
MIN_SAMPLE_PER_PLACE = 8  # tasks; a crowded place is only sampled, so that it cannot fill a whole list
TYPICAL_NEIGHBOUR_RANK = 10
ROWS_PER_BLOCK = 32  # places whose neighbours are sorted together, within the processor's cache

# A *packed* round trip has the destination in its low bits, so that sorting needs no second array.
PLACE_BITS = 32
PLACE_MASK = (1 << PLACE_BITS) - 1


class Neighbours(NamedTuple):
    """Which tasks lie near each task, and how near."""

    by_task: Ints  # [task, rank], starting with the task itself
    typical_round_trip: float  # the mean cost of going to the neighbour of TYPICAL_NEIGHBOUR_RANK and back


def find_neighbours(legs: Records, tasks: Records, choices: Records) -> Neighbours:
    """Rank tasks by the cost of going there and back. The arguments are tables of `SearchData`."""
    _, first_task_of_place, place_of_task = np.unique(tasks["spot"], return_index=True, return_inverse=True)
    near_places, round_trips = _nearest_places(legs, tasks[first_task_of_place], choices)
    if len(first_task_of_place) == len(tasks):
        ranks = np.arange(near_places.shape[1])[None, :].repeat(len(tasks), axis=0)
        near_tasks = first_task_of_place[near_places[place_of_task]]
    else:
        near_tasks, ranks = _sample_tasks(near_places, place_of_task)

    to_closest = round_trips[place_of_task[:, None], ranks[:, : TYPICAL_NEIGHBOUR_RANK + 1]]
    to_typical = to_closest.max(axis=1, initial=0, where=to_closest < UNREACHABLE)
    return Neighbours(np.ascontiguousarray(near_tasks, np.int32), float(to_typical.mean()))


def _nearest_places(legs: Records, places: Records, choices: Records) -> tuple[Ints, Ints]:
    """For each place, list the nearest places in order, and the round trips to them. Ties go to the lower number.

    `places` has one task for each place.
    """
    width = min(MAX_NEIGHBOURS, len(places))
    nearest = np.empty((len(places), width), np.int64)
    for first_row in range(0, len(places), ROWS_PER_BLOCK):
        rows = nearest[first_row : first_row + ROWS_PER_BLOCK]
        packed = np.empty((len(rows), len(places)), np.int64)
        _pack_round_trips(legs, places, choices, first_row, packed)
        packed.partition(width - 1, axis=1)
        rows[:] = packed[:, :width]
    nearest.sort(axis=1)
    return nearest & PLACE_MASK, nearest >> PLACE_BITS


def _sample_tasks(near_places: Ints, place_of_task: Ints) -> tuple[Ints, Ints]:
    """Turn each place's list of near places into a list of near tasks for each of its tasks.

    Also returns, for each entry of those lists, the rank of its place in `near_places`.
    """
    place_count, places_per_list = near_places.shape
    tasks_by_place, place_starts = group_indices(place_of_task, place_count)
    task_counts = np.diff(place_starts)
    sample_sizes = np.minimum(task_counts, max(MIN_SAMPLE_PER_PLACE, MAX_NEIGHBOURS // places_per_list))
    width = min(MAX_NEIGHBOURS, int(sample_sizes.sum()))

    # Lay the samples of a place's neighbours end to end, and cut that list off at the width.
    sample_ends = np.minimum(np.cumsum(sample_sizes[near_places], axis=1), width)
    kept_sizes = np.diff(sample_ends, axis=1, prepend=0)
    ranks = np.repeat(np.tile(np.arange(places_per_list), place_count), kept_sizes.ravel()).reshape(-1, width)
    places = np.take_along_axis(near_places, ranks, axis=1)[place_of_task]
    index_in_sample = np.arange(width) - np.take_along_axis(sample_ends - kept_sizes, ranks, axis=1)

    # Each task of a place starts its sample of every place at a different task.
    index_in_own_place = np.argsort(tasks_by_place) - place_starts[place_of_task]
    index_in_place = (index_in_own_place[:, None] + index_in_sample[place_of_task]) % task_counts[places]
    return tasks_by_place[place_starts[places] + index_in_place], ranks[place_of_task]


@kernel
def _pack_round_trips(legs: Records, tasks: Records, choices: Records, first_row: int, packed: Ints) -> None:
    """Compute the cost there and back from some tasks to all, each way between the best of their nearest spots.

    A task's cost to itself is -1, so that every task is its own first neighbour.
    """
    for row in range(len(packed)):
        origin = tasks[first_row + row]
        for column in range(len(tasks)):
            destination = tasks[column]
            pair = legs[origin.spot, destination.spot]
            there = pair.outbound
            back = pair.inbound
            has_other_spots = origin.end_nearest + destination.end_nearest > (
                origin.first_choice + destination.first_choice + 2
            )
            if has_other_spots:
                for origin_choice in range(origin.first_choice, origin.end_nearest):
                    for destination_choice in range(destination.first_choice, destination.end_nearest):
                        pair = legs[choices[origin_choice].spot, choices[destination_choice].spot]
                        there = min(there, pair.outbound)
                        back = min(back, pair.inbound)
            packed[row, column] = ((there + back) << PLACE_BITS) + column
        packed[row, first_row + row] = (-1 << PLACE_BITS) + first_row + row
