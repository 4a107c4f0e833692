"""Which tasks lie near each other. Tasks at one place are measured once."""

import numpy as np

from scootroute.arrays import Ints, Records, group, offsets
from scootroute.jit import kernel
from scootroute.solve.sisr.state import UNREACHABLE

NEAR_COUNT = 100
FROM_ONE_PLACE = 8  # a crowded place is only sampled, so that it cannot fill the list
FAIRLY_NEAR = 10  # the rank of a neighbour


def neighbours(pair: Records, tasks: Records, choices: Records) -> tuple[Ints, float]:
    """Each task's nearest, from itself on, and the mean cost of going to a fairly near one and back."""
    _, firsts, place_of = np.unique(tasks["spot"], return_index=True, return_inverse=True)
    apart = np.empty((len(firsts), len(firsts)), np.int32)
    _measure_apart(pair, tasks[firsts], choices, apart)
    width = min(NEAR_COUNT, len(firsts))
    places = np.argpartition(apart, width - 1, axis=1)[:, :width]
    places = np.take_along_axis(places, np.lexsort((places, np.take_along_axis(apart, places, 1))), 1)
    near = firsts[places[place_of]] if len(firsts) == len(tasks) else _tasks_at(places, place_of)
    hops = apart[place_of[:, None], place_of[near[:, : FAIRLY_NEAR + 1]]]
    return np.ascontiguousarray(near, np.int32), float(hops.max(axis=1, initial=0, where=hops < UNREACHABLE).mean())


def _tasks_at(near_places: Ints, place_of: Ints) -> Ints:
    members, starts = group(place_of, len(near_places))
    crowd = np.diff(starts)
    sampled = np.minimum(crowd, max(FROM_ONE_PLACE, NEAR_COUNT // near_places.shape[1]))
    near = np.empty((len(place_of), min(NEAR_COUNT, int(sampled.sum()))), np.int32)
    for place, nearby in enumerate(near_places):
        places = np.repeat(nearby, sampled[nearby])[: near.shape[1]]
        turns = np.arange(len(places)) - np.repeat(offsets(sampled[nearby])[:-1], sampled[nearby])[: len(places)]
        # Each task of this place starts its sample of every place at another member.
        picks = (np.arange(crowd[place])[:, None] + turns) % crowd[places]
        near[members[starts[place] : starts[place + 1]]] = members[starts[places] + picks]
    return near


@kernel
def _measure_apart(pair: Records, tasks: Records, choices: Records, apart: Ints) -> None:
    """There and back between tasks, each way in the best of their nearest spots. A task is nearest to itself."""
    for task in range(len(tasks)):
        for other in range(len(tasks)):
            there = back = UNREACHABLE
            for choice in range(tasks[task].first_choice, tasks[task].end_nearest):
                for other_choice in range(tasks[other].first_choice, tasks[other].end_nearest):
                    costs = pair[choices[choice].spot, choices[other_choice].spot]
                    there, back = min(there, costs.out_of), min(back, costs.into)
            apart[task, other] = -1 if task == other else there + back
