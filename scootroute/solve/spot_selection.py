"""Choose each visit's spot by a dynamic program along the trip."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from scootroute.arrays import Bools
from scootroute.solve.problem import Problem
from scootroute.solve.trips import Trip, Visit


def choose_best_spots(
    problem: Problem, work: Sequence[tuple[int, int]], start: int = 0, end: int = 0, among: Sequence[Bools] = ()
) -> Trip:
    """The cheapest way to serve these pairs of a task and a quantity in this order, perhaps by some choices only."""
    allowed: Sequence[Bools | slice] = among or [slice(None)] * len(work)
    layers = [problem.tasks.spots_of(task)[its] for (task, _), its in zip(work, allowed, strict=True)]
    picks = [0] * len(layers)
    if any(len(layer) > 1 for layer in layers):
        cheapest, came_from = np.zeros(1), []
        legs = pairwise([np.array([start]), *layers, np.array([end])])
        walks = [
            quantity * problem.counts_walks * problem.tasks.walks_of(task)[its]
            for (task, quantity), its in zip(work, allowed, strict=True)
        ]
        for (here, there), walk in zip(legs, [*walks, np.zeros(1)], strict=True):
            totals = cheapest[:, None] + problem.costs(here, there) + walk
            came_from.append(totals.argmin(axis=0))
            cheapest = totals.min(axis=0)
        pick = 0
        for position in reversed(range(len(layers))):
            pick = picks[position] = came_from[position + 1][pick]
    visits = (Visit(*job, int(layer[pick])) for job, layer, pick in zip(work, layers, picks, strict=True))
    return Trip(tuple(visits), start=start, end=end)
