"""Choose each stop's spot by a dynamic program along the trip."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from scootroute.solve.problem import Problem, Trip


def best_trip(problem: Problem, scooters: Sequence[int], start: int = 0, end: int = 0) -> Trip:
    """The cheapest way to collect the scooters in this order."""
    sites = problem.site_of[list(scooters)]
    layers = [np.arange(problem.first_spot[site], problem.first_spot[site + 1]) for site in sites]
    trip = Trip(tuple(int(scooter) for scooter in scooters), (), start=start, end=end)
    if all(len(layer) == 1 for layer in layers):
        return replace(trip, spots=tuple(int(layer[0]) for layer in layers))
    layers = [np.array([start]), *layers, np.array([end])]
    cheapest, came_from = np.zeros(1), []
    for here, there in pairwise(layers):
        totals = cheapest[:, None] + problem.costs(here, there)
        came_from.append(totals.argmin(axis=0))
        cheapest = totals.min(axis=0)
    choice, spots = 0, []
    for layer, origins in zip(layers[-2:0:-1], came_from[:0:-1], strict=True):
        choice = origins[choice]
        spots.append(int(layer[choice]))
    return replace(trip, spots=tuple(reversed(spots)))
