"""Choose the spot of each visit in a trip whose order is fixed: a shortest path through one layer for each visit."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from scootroute.arrays import Bools, Floats, Ints
from scootroute.solve.problem import Problem
from scootroute.solve.trips import Costs, Trip, Visit


def choose_best_spots(
    problem: Problem, work: Sequence[tuple[int, int]], start: int = 0, end: int = 0, among: Sequence[Bools] = ()
) -> Trip:
    """Build the cheapest trip from the spot `start` to the spot `end` that does this work in order.

    `work` has a task and a quantity for each visit. If `among` is given, it says for each visit which of its task's
    choices may be used.
    """
    allowed_choices: Sequence[Bools | slice] = among or [slice(None)] * len(work)
    layers = [problem.tasks.spots_of(task)[allowed] for (task, _), allowed in zip(work, allowed_choices, strict=True)]
    if any(len(layer) > 1 for layer in layers):
        walks: list[Floats | float] = [0.0] * len(work)
        if problem.counts_walks:
            for position, (task, quantity) in enumerate(work):
                walks[position] = quantity * problem.tasks.walks_of(task)[allowed_choices[position]]
        spots = _cheapest_path(problem.costs, layers, walks, start=start, end=end)
    else:
        spots = [int(layer[0]) for layer in layers]
    visits = tuple(Visit(task, quantity, spot) for (task, quantity), spot in zip(work, spots, strict=True))
    return Trip(visits, start=start, end=end)


def _cheapest_path(
    costs: Costs, layers: Sequence[Ints], walks: Sequence[Floats | float], *, start: int, end: int
) -> list[int]:
    """Return one spot from each layer, so that the legs and the walks at those spots cost the least."""
    legs = pairwise([np.array([start]), *layers, np.array([end])])
    cost_so_far = np.zeros(1)  # to each spot of the layer reached
    predecessors = []  # for each leg and each spot that it may end at, the best index in the layer before
    for (from_spots, to_spots), walk in zip(legs, [*walks, 0.0], strict=True):
        totals = cost_so_far[:, None] + costs(from_spots, to_spots) + walk
        predecessors.append(totals.argmin(axis=0))
        cost_so_far = totals.min(axis=0)

    spots_backwards = []
    index = 0  # of the end, which is alone in its layer
    for position in reversed(range(len(layers))):
        index = predecessors[position + 1][index]
        spots_backwards.append(int(layers[position][index]))
    return spots_backwards[::-1]
