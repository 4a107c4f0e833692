"""The walk from each scooter to the stop that is nearest on foot."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from scootroute.arrays import Floats, Ints, group, ranges
from scootroute.streets.walk_network import TOUCH, WalkNetwork

BEYOND_NEAREST = 8.0  # metres; a way this much farther than the nearest one may be made for as well
GPS_ERROR = 5.0  # a scooter that is shut in, but this close to the obstacle, is taken to be on its other side
PIECES_TRIED, STOPS_TRIED = 24, 8
AT_ONCE = 20_000  # scooters


@dataclass(frozen=True)
class Walks:
    stop: Ints  # an index into the stops given
    metres: Floats  # infinite where no way was found
    bends: Floats  # the longitude and latitude of the points between the scooter and the stop
    first_bend: Ints

    def bends_of(self, scooter: int) -> list[list[float]]:
        return self.bends[self.first_bend[scooter] : self.first_bend[scooter + 1]].tolist()


@dataclass(frozen=True)
class _Steps:
    """Ways from scooters over open ground to a node, each by one point."""

    scooter: Ints
    via: Floats
    node: Ints

    def metres(self, ground: WalkNetwork, points: Floats) -> Floats:
        return _lengths(points[self.scooter], self.via) + _lengths(self.via, ground.points[self.node])


def first_steps(ground: WalkNetwork, points: Floats) -> _Steps:
    return _joined(_onto_ways(ground, points, 0, TOUCH), _over_squares(ground, points))


def walks_to(ground: WalkNetwork, stops: Ints, lon: Floats, lat: Floats, reach: float) -> Walks:
    """`stops` are nodes of the ground. Nobody is sent over more than `reach` of open ground."""
    points = ground.flat(lon, lat)
    effort, onward, _ = csgraph.dijkstra(ground.graph, False, stops, return_predecessors=True, min_only=True)
    node, via = np.full(len(points), -1), points.copy()
    stop_tree = KDTree(ground.points[stops], balanced_tree=False)

    def take_best(scooters: Ints, steps: _Steps) -> None:
        total = steps.metres(ground, points[scooters]) + effort[steps.node]
        order = np.lexsort((total, steps.scooter))
        best = order[np.unique(steps.scooter[order], return_index=True)[1]]
        best = best[np.isfinite(total[best])]
        node[scooters[steps.scooter[best]]], via[scooters[steps.scooter[best]]] = steps.node[best], steps.via[best]

    for low in range(0, len(points), AT_ONCE):
        scooters = np.arange(low, min(low + AT_ONCE, len(points)))
        take_best(scooters, first_steps(ground, points[scooters]))
        for leeway in (TOUCH, GPS_ERROR):  # for those that the nearest ways lead nowhere
            scooters = scooters[node[scooters] < 0]
            stranded = points[scooters]
            direct = _to_stops(ground, stop_tree, stops, stranded, reach, leeway)
            take_best(scooters, _joined(_onto_ways(ground, stranded, reach, leeway), direct))
    return _traced(ground, stops, points, via, node, onward)


def _onto_ways(ground: WalkNetwork, points: Floats, reach: float, leeway: float) -> _Steps:
    """To both ends of the nearest pieces, and of any within reach: straight if that is clear, else along the piece."""
    pieces, closest = ground.pieces_near(points, PIECES_TRIED)
    metres = _lengths(points[:, None], closest)
    most = np.maximum(metres.min(axis=1, initial=np.inf) + BEYOND_NEAREST, reach)
    scooter, column = np.nonzero(metres <= most[:, None])
    clear = ground.is_clear(points[scooter], closest[scooter, column], leeway)
    scooter, column = np.repeat(scooter[clear], 2), np.repeat(column[clear], 2)
    node = ground.surface[pieces[scooter, column], np.arange(len(scooter)) % 2]
    is_straight = ground.is_clear(points[scooter], ground.points[node], leeway)
    return _Steps(scooter, np.where(is_straight[:, None], points[scooter], closest[scooter, column]), node)


def _over_squares(ground: WalkNetwork, points: Floats) -> _Steps:
    square, scooter = shapely.STRtree(shapely.points(points)).query(ground.squares, "contains")
    first, end = ground.square_start[square], ground.square_start[square + 1]
    square, scooter, node = (
        np.repeat(square, end - first),
        np.repeat(scooter, end - first),
        ground.square_nodes[ranges(first, end)],
    )
    clear = ground.stays_on(square, points[scooter], ground.points[node])
    return _Steps(scooter[clear], points[scooter[clear]], node[clear])


def _to_stops(ground: WalkNetwork, tree: KDTree, stops: Ints, points: Floats, reach: float, leeway: float) -> _Steps:
    metres, found = tree.query(points, list(range(1, STOPS_TRIED + 1)))
    scooter, column = np.nonzero(metres <= reach + TOUCH)
    node = stops[found[scooter, column]]
    clear = ground.is_clear(points[scooter], ground.points[node], leeway)
    return _Steps(scooter[clear], points[scooter[clear]], node[clear])


def _joined(one: _Steps, other: _Steps) -> _Steps:
    return _Steps(*(np.concatenate(pair) for pair in zip(vars(one).values(), vars(other).values(), strict=True)))


def _traced(ground: WalkNetwork, stops: Ints, points: Floats, via: Floats, node: Ints, onward: Ints) -> Walks:
    """Follow everyone to their stops, a node at a time."""
    metres = np.where(node < 0, np.inf, _lengths(points, via) + _lengths(via, ground.points[node]))
    bent = np.flatnonzero((via != points).any(axis=1))
    owners, bends = [bent], [via[bent]]
    node, walking = node.copy(), np.flatnonzero(node >= 0)
    while len(walking := walking[onward[node[walking]] >= 0]):
        here, node[walking] = ground.points[node[walking]], onward[node[walking]]
        metres[walking] += _lengths(here, ground.points[node[walking]])
        owners.append(walking)
        bends.append(here)
    order, first_bend = group(np.concatenate(owners), len(points))
    by_node = np.argsort(stops)
    stop = by_node[np.searchsorted(stops, node, sorter=by_node)]
    return Walks(stop, metres, ground.degrees(np.concatenate(bends)[order]).round(6), first_bend)


def _lengths(starts: Floats, ends: Floats) -> Floats:
    return np.linalg.norm(ends - starts, axis=-1)
