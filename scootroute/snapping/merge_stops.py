"""Choose few stops, so that a van parks once for scooters that are within a short walk of each other."""

import heapq

import numpy as np
from scipy.spatial import KDTree

from scootroute.arrays import Floats, Ints
from scootroute.geo import to_cartesian
from scootroute.streets.graph.network import StreetNetwork


def gather_stops(network: StreetNetwork, points: Floats, nearest_nodes: Ints, radius: float) -> Ints:
    """Return a node for each scooter, chosen among the scooters' nearest nodes.

    This is greedy set cover: keep opening the stop that has the most unserved scooters within `radius` metres.
    """
    candidates = np.unique(nearest_nodes)
    stop_points = to_cartesian(network.lon[candidates], network.lat[candidates])
    scooter_tree = KDTree(points)

    # A scooter that is farther than the radius from any street needs its own stop anyway, so those stops open first.
    nearest_metres = np.linalg.norm(points - stop_points[np.searchsorted(candidates, nearest_nodes)], axis=1)
    is_served = nearest_metres > radius
    is_open = np.isin(candidates, nearest_nodes[is_served])
    if is_open.any():
        metres_to_open_stop, _ = KDTree(stop_points[is_open]).query(points)
        is_served |= metres_to_open_stop <= radius

    # A stop's gain only falls, so a queued gain is an upper bound, and is recounted when the stop comes to the top.
    gains = scooter_tree.query_ball_point(stop_points, radius, return_length=True)
    queue = [(-gain, stop) for stop, gain in enumerate(gains.tolist())]
    heapq.heapify(queue)
    unserved_count = np.count_nonzero(~is_served)
    while queue and unserved_count:
        _, stop = heapq.heappop(queue)
        scooters_in_reach = np.array(scooter_tree.query_ball_point(stop_points[stop], radius), np.int64)
        gain = np.count_nonzero(~is_served[scooters_in_reach])
        if gain == 0:
            continue
        next_best_gain = -queue[0][0] if queue else 0
        if gain < next_best_gain:
            heapq.heappush(queue, (-gain, stop))
            continue
        is_open[stop] = True
        is_served[scooters_in_reach] = True
        unserved_count -= gain

    _, nearest_open_stop = KDTree(stop_points[is_open]).query(points)
    return candidates[is_open][nearest_open_stop]
