"""All the stops around a scooter, and the walk to each."""

from typing import NamedTuple

import numpy as np

from scootroute.arrays import Floats, Ints, group
from scootroute.geo import in_space, metres_between
from scootroute.jit import kernel
from scootroute.snapping.parking import Parking
from scootroute.snapping.walks import first_steps
from scootroute.streets.routing.heap import drop_top, push

NONE, UNSEEN = -1, 1 << 60
MILLIMETRES = 1000


class StraightLines:
    """`beyond` is how much farther than the nearest stop the others may lie."""

    def __init__(self, parking: Parking, lon: Floats, lat: Floats, beyond: float) -> None:
        self.parking, self.lon, self.lat, self.points = parking, lon, lat, in_space(lon, lat)
        self.reach = parking.tree.query(self.points)[0] + beyond

    def stops(self, scooter: int) -> tuple[Ints, Floats]:
        """Nodes of the network, and the metres to them."""
        parking, network = self.parking, self.parking.network
        nodes = parking.nodes[parking.tree.query_ball_point(self.points[scooter], self.reach[scooter])]
        return nodes, metres_between(self.lon[scooter], self.lat[scooter], network.lon[nodes], network.lat[nodes])

    def bends(self, scooter: int, node: int) -> list[list[float]]:
        return []


class _Search(NamedTuple):
    """A Dijkstra over the ground, with its tables for each node."""

    first_edge: Ints
    edge_to: Ints
    edge_effort: Ints
    points: Floats
    stop: Ints  # the network's node, or NONE
    effort: Ints
    metres: Floats
    parent: Ints  # for a node that is stepped onto, minus one less the step's number
    seen: Ints
    heap: Ints


class Paths:
    """Like StraightLines, by the ground's ways."""

    def __init__(self, parking: Parking, lon: Floats, lat: Floats, beyond: float) -> None:
        ground = parking.streets.ground
        assert ground is not None
        self.ground, self.map_node, self.beyond = ground, parking.network.map_node, round(beyond * MILLIMETRES)
        self.points = ground.flat(lon, lat)
        steps = first_steps(ground, self.points)
        order, self.first_step = group(steps.scooter, len(lon))
        self.step_node, self.step_via = steps.node[order].astype(np.int64), steps.via[order]
        self.step_metres = steps.metres(ground, self.points)[order]
        graph, size = (ground.graph + ground.graph.T).tocsr(), len(ground.points)
        stop = np.full(size, NONE)
        stop[self.map_node[parking.nodes]] = parking.nodes
        edges = (graph.indptr.astype(np.int64), graph.indices.astype(np.int64), (graph.data * MILLIMETRES).astype(int))
        tables = (np.full(size, UNSEEN), np.zeros(size), np.zeros(size, np.int64), np.zeros(size + 1, np.int64))
        heap = np.zeros((graph.nnz + len(order) + 2, 2), np.int64)
        self.search = _Search(*edges, ground.points, stop, *tables, heap)

    def stops(self, scooter: int) -> tuple[Ints, Floats]:
        first, end = self.first_step[scooter : scooter + 2]
        found = self.search.seen[: _spread(self.search, self.step_node, self.step_metres, first, end, self.beyond)]
        return self.search.stop[found], self.search.metres[found]

    def bends(self, scooter: int, node: int) -> list[list[float]]:
        self.stops(scooter)
        passed, before = [], self.search.parent[self.map_node[node]]
        while before >= 0:
            passed.append(self.ground.points[before])
            before = self.search.parent[before]
        if (self.step_via[-1 - before] != self.points[scooter]).any():
            passed.append(self.step_via[-1 - before])
        return self.ground.degrees(np.array(passed[::-1]).reshape(-1, 2)).round(6).tolist()


@kernel
def _spread(search: _Search, step_node: Ints, step_metres: Floats, first: int, end: int, beyond: int) -> int:
    """Walk from these steps until `beyond` past the first stop. The stops reached are left at the start of `seen`."""
    _, edge_to, edge_effort, points, stop, effort, metres, parent, seen, heap = search
    size, count, limit = 0, 0, UNSEEN - 1
    for step in range(first, end):
        node, total = step_node[step], int(step_metres[step] * MILLIMETRES)
        if total < effort[node]:
            seen[count] = node
            count += effort[node] == UNSEEN
            effort[node], metres[node], parent[node] = total, step_metres[step], -1 - step
            size = push(heap, size, total, node)
    while size and heap[0, 0] <= limit:
        so_far, node = heap[0, 0], heap[0, 1]
        size = drop_top(heap, size)
        if stop[node] != NONE:
            limit = min(limit, so_far + beyond)
        for edge in range(search.first_edge[node], search.first_edge[node + 1] if so_far == effort[node] else 0):
            other, total = edge_to[edge], so_far + edge_effort[edge]
            if total < effort[other]:
                if effort[other] == UNSEEN:
                    seen[count] = other
                    count += 1
                east, north = points[other, 0] - points[node, 0], points[other, 1] - points[node, 1]
                effort[other], metres[other], parent[other] = total, metres[node] + (east**2 + north**2) ** 0.5, node
                size = push(heap, size, total, other)
    stops = 0
    for index in range(count):
        node = seen[stops] = seen[index]
        stops += (stop[node] != NONE) & (effort[node] <= limit)
        effort[node] = UNSEEN
    return stops
