"""Find all the stops around a scooter, and the walk to each: in straight lines, or along footpaths.

Both finders take `extra_metres`, which is how much farther than the nearest stop the others may lie.
"""

from typing import NamedTuple

import numpy as np

from scootroute.arrays import Floats, Ints, group_indices
from scootroute.geo import metres_between, to_cartesian
from scootroute.jit import kernel
from scootroute.snapping.access_legs import usual_access_legs
from scootroute.snapping.parking import Parking
from scootroute.snapping.walks import BEND_DECIMALS
from scootroute.streets.routing.heap import drop_top, push

NOT_A_STOP = -1
UNREACHED = 1 << 60  # as an effort
EFFORT_PER_METRE = 1000  # the heap's keys are whole numbers, so the search counts in millimetres


class StraightStopFinder:
    """Finds the stops around each of some scooters, as the crow flies."""

    def __init__(self, parking: Parking, lon: Floats, lat: Floats, extra_metres: float) -> None:
        self.parking = parking
        self.lon = lon
        self.lat = lat
        self.points = to_cartesian(lon, lat)
        nearest_metres, _ = parking.tree.query(self.points)
        self.reach = nearest_metres + extra_metres

    def stops_around(self, scooter: int) -> tuple[Ints, Floats]:
        """Return nodes of the street network, and the metres to them."""
        network = self.parking.network
        nodes = self.parking.nodes[self.parking.tree.query_ball_point(self.points[scooter], self.reach[scooter])]
        return nodes, metres_between(self.lon[scooter], self.lat[scooter], network.lon[nodes], network.lat[nodes])

    def bends(self, scooter: int, node: int) -> list[list[float]]:
        return []


class _WalkSearch(NamedTuple):
    """The walk network, and the tables of a Dijkstra search over it, which are reused from scooter to scooter."""

    first_edge: Ints  # by node
    edge_head: Ints
    edge_effort: Ints
    points: Floats  # by node
    street_node: Ints  # by node: the stop that it is in the street network, or NOT_A_STOP
    effort: Ints  # by node; UNREACHED between searches
    metres: Floats  # by node
    parent: Ints  # by node; where access leg number n ends, it is -1 - n
    reached: Ints  # a list of nodes
    heap: Ints


class FootpathStopFinder:
    """Finds the stops around each of some scooters, by the walk network."""

    def __init__(self, parking: Parking, lon: Floats, lat: Floats, extra_metres: float) -> None:
        walk_network = parking.streets.walk_network
        assert walk_network is not None
        self.walk_network = walk_network
        self.walk_node = parking.network.map_node  # by node of the street network
        self.extra_effort = round(extra_metres * EFFORT_PER_METRE)
        self.points = walk_network.project(lon, lat)

        legs = usual_access_legs(walk_network, self.points)
        by_scooter, self.first_leg = group_indices(legs.scooter, len(lon))
        self.leg_node = legs.node[by_scooter].astype(np.int64)
        self.leg_via = legs.via[by_scooter]
        self.leg_metres = legs.metres(walk_network, self.points)[by_scooter]

        graph = (walk_network.graph + walk_network.graph.T).tocsr()
        node_count = len(walk_network.points)
        street_node = np.full(node_count, NOT_A_STOP)
        street_node[self.walk_node[parking.nodes]] = parking.nodes
        self.search = _WalkSearch(
            first_edge=graph.indptr.astype(np.int64),
            edge_head=graph.indices.astype(np.int64),
            edge_effort=(graph.data * EFFORT_PER_METRE).astype(int),
            points=walk_network.points,
            street_node=street_node,
            effort=np.full(node_count, UNREACHED),
            metres=np.zeros(node_count),
            parent=np.zeros(node_count, np.int64),
            reached=np.zeros(node_count, np.int64),
            heap=np.zeros((graph.nnz + len(by_scooter) + 2, 2), np.int64),
        )

    def stops_around(self, scooter: int) -> tuple[Ints, Floats]:
        """Return nodes of the street network, and the metres to them."""
        first_leg, end_leg = self.first_leg[scooter : scooter + 2]
        count = _search_for_stops(self.search, self.leg_node, self.leg_metres, first_leg, end_leg, self.extra_effort)
        stops = self.search.reached[:count]
        return self.search.street_node[stops], self.search.metres[stops]

    def bends(self, scooter: int, node: int) -> list[list[float]]:
        """Return the longitude and latitude of the points between a scooter and one of the stops around it."""
        self.stops_around(scooter)  # fills in the parents
        backwards = []
        parent = self.search.parent[self.walk_node[node]]
        while parent >= 0:
            backwards.append(self.walk_network.points[parent])
            parent = self.search.parent[parent]
        via = self.leg_via[-1 - parent]
        if (via != self.points[scooter]).any():
            backwards.append(via)
        points = np.array(backwards[::-1]).reshape(-1, 2)
        return self.walk_network.unproject(points).round(BEND_DECIMALS).tolist()


@kernel
def _search_for_stops(
    search: _WalkSearch, leg_node: Ints, leg_metres: Floats, first_leg: int, end_leg: int, extra_effort: int
) -> int:
    """Search from one scooter's access legs until `extra_effort` past the nearest stop.

    Returns the number of stops found, and leaves them at the start of `search.reached`.
    """
    first_edge, edge_head, edge_effort, points, street_node, effort, metres, parent, reached, heap = search
    heap_size = 0
    reached_count = 0
    for leg in range(first_leg, end_leg):
        node = leg_node[leg]
        leg_effort = int(leg_metres[leg] * EFFORT_PER_METRE)
        if leg_effort < effort[node]:
            if effort[node] == UNREACHED:
                reached[reached_count] = node
                reached_count += 1
            effort[node] = leg_effort
            metres[node] = leg_metres[leg]
            parent[node] = -1 - leg
            heap_size = push(heap, heap_size, leg_effort, node)

    max_effort = UNREACHED - 1
    while heap_size and heap[0, 0] <= max_effort:
        node_effort = heap[0, 0]
        node = heap[0, 1]
        heap_size = drop_top(heap, heap_size)
        if street_node[node] != NOT_A_STOP:
            max_effort = min(max_effort, node_effort + extra_effort)
        if node_effort != effort[node]:  # an outdated entry of the heap
            continue
        for edge in range(first_edge[node], first_edge[node + 1]):
            head = edge_head[edge]
            head_effort = node_effort + edge_effort[edge]
            if head_effort < effort[head]:
                if effort[head] == UNREACHED:
                    reached[reached_count] = head
                    reached_count += 1
                east = points[head, 0] - points[node, 0]
                north = points[head, 1] - points[node, 1]
                effort[head] = head_effort
                metres[head] = metres[node] + (east**2 + north**2) ** 0.5
                parent[head] = node
                heap_size = push(heap, heap_size, head_effort, head)

    # Move the stops to the front, and reset the efforts. Adding a boolean avoids a branch that is hard to predict.
    stop_count = 0
    for index in range(reached_count):
        node = reached[index]
        reached[stop_count] = node
        stop_count += (street_node[node] != NOT_A_STOP) & (effort[node] <= max_effort)
        effort[node] = UNREACHED
    return stop_count
