"""Park once: serve scooters within a short walk from one stop."""

import heapq

import numpy as np
from scipy.spatial import KDTree

from scootroute.arrays import Floats, Ints
from scootroute.geo import in_space
from scootroute.streets.graph.network import StreetNetwork


def gather(network: StreetNetwork, points: Floats, nearest: Ints, radius: float) -> Ints:
    """A node for each scooter. Greedy set cover: keep opening the stop that serves the most scooters still unserved."""
    candidates = np.unique(nearest)
    parking, scooters = in_space(network.lon[candidates], network.lat[candidates]), KDTree(points)
    # A scooter that is farther than the radius from any street needs its own stop anyway, so those open first.
    own_walk = np.linalg.norm(points - parking[np.searchsorted(candidates, nearest)], axis=1)
    opened = np.isin(candidates, nearest[own_walk > radius])
    served = own_walk > radius
    if opened.any():
        served |= KDTree(parking[opened]).query(points)[0] <= radius
    counts = scooters.query_ball_point(parking, radius, return_length=True)
    queue = [(-count, stop) for stop, count in enumerate(counts.tolist())]
    heapq.heapify(queue)
    unserved = np.count_nonzero(~served)
    while queue and unserved:
        stop = heapq.heappop(queue)[1]
        near = np.array(scooters.query_ball_point(parking[stop], radius), np.int64)
        gain = np.count_nonzero(~served[near])
        if queue and 0 < gain < -queue[0][0]:
            heapq.heappush(queue, (-gain, stop))
        elif gain:
            opened[stop], served[near], unserved = True, True, unserved - gain
    return candidates[opened][KDTree(parking[opened]).query(points)[1]]
