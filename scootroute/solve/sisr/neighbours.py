"""Find each task's nearest tasks. Tasks with the same first spot are one *place*, which is measured only once."""

from typing import NamedTuple

import numpy as np

from scootroute.arrays import Ints, Records, group_indices, offsets
from scootroute.jit import kernel
from scootroute.solve.sisr.sentinels import UNREACHABLE

MAX_NEIGHBOURS = 100
MIN_SAMPLE_PER_PLACE = 8  # tasks; a crowded place is only sampled, so that it cannot fill a whole list
TYPICAL_NEIGHBOUR_RANK = 10


class Neighbours(NamedTuple):
    """Which tasks lie near each task, and how near."""

    by_task: Ints  # [task, rank], starting with the task itself
    typical_round_trip: float  # the mean cost of going to the neighbour of TYPICAL_NEIGHBOUR_RANK and back


def find_neighbours(legs: Records, tasks: Records, choices: Records) -> Neighbours:
    """Rank tasks by the cost of going there and back. The arguments are tables of `SearchData`."""
    _, first_task_of_place, place_of_task = np.unique(tasks["spot"], return_index=True, return_inverse=True)
    place_count = len(first_task_of_place)
    round_trips = np.empty((place_count, place_count), np.int32)
    _fill_round_trips(legs, tasks[first_task_of_place], choices, round_trips)

    near_places = _nearest_places(round_trips)
    if place_count == len(tasks):
        near_tasks = first_task_of_place[near_places[place_of_task]]
    else:
        near_tasks = _sample_tasks(near_places, place_of_task)

    closest_places = place_of_task[near_tasks[:, : TYPICAL_NEIGHBOUR_RANK + 1]]
    to_closest = round_trips[place_of_task[:, None], closest_places]
    to_typical = to_closest.max(axis=1, initial=0, where=to_closest < UNREACHABLE)
    return Neighbours(np.ascontiguousarray(near_tasks, np.int32), float(to_typical.mean()))


def _nearest_places(round_trips: Ints) -> Ints:
    """For each place, the nearest places in order. Ties go to the lower number."""
    width = min(MAX_NEIGHBOURS, len(round_trips))
    places = np.argpartition(round_trips, width - 1, axis=1)[:, :width]
    costs = np.take_along_axis(round_trips, places, axis=1)
    return np.take_along_axis(places, np.lexsort((places, costs)), axis=1)


def _sample_tasks(near_places: Ints, place_of_task: Ints) -> Ints:
    """Turn each place's list of near places into a list of near tasks for each of its tasks."""
    tasks_by_place, place_starts = group_indices(place_of_task, len(near_places))
    task_counts = np.diff(place_starts)
    sample_sizes = np.minimum(task_counts, max(MIN_SAMPLE_PER_PLACE, MAX_NEIGHBOURS // near_places.shape[1]))
    width = min(MAX_NEIGHBOURS, int(sample_sizes.sum()))
    near_tasks = np.empty((len(place_of_task), width), np.int32)
    for place, nearby in enumerate(near_places):
        sizes = sample_sizes[nearby]
        place_by_rank = np.repeat(nearby, sizes)[:width]
        sample_start_by_rank = np.repeat(offsets(sizes)[:-1], sizes)[:width]
        index_in_sample = np.arange(len(place_by_rank)) - sample_start_by_rank
        # Each task of this place starts its sample of every place at a different task.
        index_in_place = (np.arange(task_counts[place])[:, None] + index_in_sample) % task_counts[place_by_rank]
        own_tasks = tasks_by_place[place_starts[place] : place_starts[place + 1]]
        near_tasks[own_tasks] = tasks_by_place[place_starts[place_by_rank] + index_in_place]
    return near_tasks


@kernel
def _fill_round_trips(legs: Records, tasks: Records, choices: Records, round_trips: Ints) -> None:
    """Compute the cost there and back between all tasks, each way between the best of their nearest spots.

    The diagonal is -1, so that every task is its own first neighbour.
    """
    for origin in range(len(tasks)):
        for destination in range(len(tasks)):
            there = UNREACHABLE
            back = UNREACHABLE
            for origin_choice in range(tasks[origin].first_choice, tasks[origin].end_nearest):
                for destination_choice in range(tasks[destination].first_choice, tasks[destination].end_nearest):
                    pair = legs[choices[origin_choice].spot, choices[destination_choice].spot]
                    there = min(there, pair.outbound)
                    back = min(back, pair.inbound)
            round_trips[origin, destination] = -1 if origin == destination else there + back
