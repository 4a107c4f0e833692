"""Find the walk from each scooter to the stop that is nearest on foot.

One Dijkstra search from all stops gives every node of the walk network its nearest stop. Each scooter then takes the
access leg that makes its whole walk cheapest. The cost is *effort*: metres, with surcharges for private ways and gaps.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from scootroute.arrays import Floats, Ints, group_indices
from scootroute.snapping.access_legs import (
    AccessLegs,
    distances,
    legs_onto_ways,
    legs_straight_to_stops,
    usual_access_legs,
)
from scootroute.streets.walk_network import TOUCH_METRES, WalkNetwork

GPS_ERROR_METRES = 5.0  # a scooter that is shut in, but this close to the obstacle, is taken to be on its other side
SCOOTERS_PER_BATCH = 20_000  # bounds the memory for access legs
BEND_DECIMALS = 6  # of degrees
NO_NODE = -1


@dataclass(frozen=True)
class Walks:
    """One walk for each scooter."""

    stop: Ints  # an index into the stops that were given
    metres: Floats  # infinite where no way was found
    bends: Floats  # the longitude and latitude of the points between scooter and stop, walk after walk
    first_bend: Ints  # where each walk starts in `bends`

    def bends_of(self, scooter: int) -> list[list[float]]:
        return self.bends[self.first_bend[scooter] : self.first_bend[scooter + 1]].tolist()


class _BestLegs:
    """The access leg that has been chosen for each scooter so far."""

    def __init__(self, walk_network: WalkNetwork, points: Floats, effort_to_stop: Floats) -> None:
        self.walk_network = walk_network
        self.points = points
        self.effort_to_stop = effort_to_stop  # by node
        self.node = np.full(len(points), NO_NODE)
        self.via = points.copy()

    def choose_among(self, legs: AccessLegs, scooters: Ints) -> None:
        """Give each of these scooters its cheapest leg that leads to a stop. `legs.scooter` indexes `scooters`."""
        effort = legs.metres(self.walk_network, self.points[scooters]) + self.effort_to_stop[legs.node]
        order = np.lexsort((effort, legs.scooter))
        _, first_of_each_scooter = np.unique(legs.scooter[order], return_index=True)
        best = order[first_of_each_scooter]
        best = best[np.isfinite(effort[best])]
        served = scooters[legs.scooter[best]]
        self.node[served] = legs.node[best]
        self.via[served] = legs.via[best]


def walks_to_stops(walk_network: WalkNetwork, stops: Ints, lon: Floats, lat: Floats, reach: float) -> Walks:
    """Find each scooter's walk. `stops` are nodes of `walk_network`. No walk crosses over `reach` metres of open
    ground.
    """
    points = walk_network.project(lon, lat)
    effort_to_stop, next_node, _ = csgraph.dijkstra(
        walk_network.graph, directed=False, indices=stops, return_predecessors=True, min_only=True
    )
    stop_tree = KDTree(walk_network.points[stops], balanced_tree=False)
    best_legs = _BestLegs(walk_network, points, effort_to_stop)
    for start in range(0, len(points), SCOOTERS_PER_BATCH):
        batch = np.arange(start, min(start + SCOOTERS_PER_BATCH, len(points)))
        best_legs.choose_among(usual_access_legs(walk_network, points[batch]), batch)
        # Where the nearest ways lead to no stop, look farther, and then also allow for an error in the position.
        for leeway in (TOUCH_METRES, GPS_ERROR_METRES):
            stranded = batch[best_legs.node[batch] == NO_NODE]
            to_ways = legs_onto_ways(walk_network, points[stranded], reach=reach, leeway=leeway)
            to_stops = legs_straight_to_stops(
                walk_network, points[stranded], stops, stop_tree, reach=reach, leeway=leeway
            )
            best_legs.choose_among(to_ways.joined_with(to_stops), stranded)
    return _trace_walks(walk_network, best_legs, stops, next_node)


def _trace_walks(walk_network: WalkNetwork, legs: _BestLegs, stops: Ints, next_node: Ints) -> Walks:
    """Follow all walks to their stops together, one node at a time. `next_node` is negative at a stop."""
    node = legs.node.copy()
    access_metres = distances(legs.points, legs.via) + distances(legs.via, walk_network.points[node])
    metres = np.where(node == NO_NODE, np.inf, access_metres)
    with_bent_leg = np.flatnonzero((legs.via != legs.points).any(axis=1))
    bend_scooters = [with_bent_leg]
    bend_points = [legs.via[with_bent_leg]]

    walking = np.flatnonzero(node != NO_NODE)
    while True:
        walking = walking[next_node[node[walking]] >= 0]
        if len(walking) == 0:
            break
        here = walk_network.points[node[walking]]
        node[walking] = next_node[node[walking]]
        metres[walking] += distances(here, walk_network.points[node[walking]])
        bend_scooters.append(walking)
        bend_points.append(here)

    by_scooter, first_bend = group_indices(np.concatenate(bend_scooters), len(node))
    bends = walk_network.unproject(np.concatenate(bend_points)[by_scooter]).round(BEND_DECIMALS)
    stops_by_node = np.argsort(stops)
    stop = stops_by_node[np.searchsorted(stops, node, sorter=stops_by_node)]
    return Walks(stop=stop, metres=metres, bends=bends, first_bend=first_bend)
