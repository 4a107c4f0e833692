"""Find the first part of a walk: over open ground, from a scooter to a node of the walk network.

Points are in the walk network's flat coordinates, which are metres.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from scootroute.arrays import Floats, Ints, ranges
from scootroute.streets.walk_network import TOUCH_METRES, WalkNetwork

MAX_METRES_BEYOND_NEAREST = 8.0  # a way that is this much farther than the nearest one is tried as well
PIECES_TRIED = 24  # for each scooter, nearest first
STOPS_TRIED = 8


@dataclass(frozen=True)
class AccessLegs:
    """A table of legs, each from a scooter by one point to a node. A scooter may have many, or none."""

    scooter: Ints  # an index into the points that were given
    via: Floats  # the scooter's own point if the leg is straight
    node: Ints

    def metres(self, ground: WalkNetwork, points: Floats) -> Floats:
        return distances(points[self.scooter], self.via) + distances(self.via, ground.points[self.node])

    def joined_with(self, more: "AccessLegs") -> "AccessLegs":
        return AccessLegs(
            scooter=np.concatenate([self.scooter, more.scooter]),
            via=np.concatenate([self.via, more.via]),
            node=np.concatenate([self.node, more.node]),
        )


def usual_access_legs(ground: WalkNetwork, points: Floats) -> AccessLegs:
    """Find the legs onto the nearest ways, and across the square on which a scooter stands."""
    return legs_onto_ways(ground, points, reach=0, leeway=TOUCH_METRES).joined_with(
        _legs_across_squares(ground, points)
    )


def legs_onto_ways(ground: WalkNetwork, points: Floats, *, reach: float, leeway: float) -> AccessLegs:
    """Find legs to both ends of the nearest pieces of way, and of any piece within `reach` metres.

    A leg is straight if no obstacle is in the way. Otherwise it goes to the piece's closest point, and along the piece.
    Obstacles within `leeway` metres of the scooter are ignored.
    """
    pieces, closest_points = ground.pieces_near(points, PIECES_TRIED)
    metres = distances(points[:, None], closest_points)
    max_metres = np.maximum(metres.min(axis=1, initial=np.inf) + MAX_METRES_BEYOND_NEAREST, reach)
    scooter, rank = np.nonzero(metres <= max_metres[:, None])
    is_clear = ground.is_clear(points[scooter], closest_points[scooter, rank], leeway)

    # Each piece that can be reached gives two legs, one to each of its ends.
    scooter = np.repeat(scooter[is_clear], 2)
    rank = np.repeat(rank[is_clear], 2)
    piece_end = np.arange(len(scooter)) % 2
    node = ground.surface[pieces[scooter, rank], piece_end]
    is_straight = ground.is_clear(points[scooter], ground.points[node], leeway)
    via = np.where(is_straight[:, None], points[scooter], closest_points[scooter, rank])
    return AccessLegs(scooter, via, node)


def legs_straight_to_stops(
    ground: WalkNetwork, points: Floats, stops: Ints, stop_tree: KDTree, *, reach: float, leeway: float
) -> AccessLegs:
    """Find legs to the nearest stops within `reach` metres that use no way at all."""
    metres, nearest = stop_tree.query(points, k=list(range(1, STOPS_TRIED + 1)))
    scooter, rank = np.nonzero(metres <= reach + TOUCH_METRES)
    node = stops[nearest[scooter, rank]]
    is_clear = ground.is_clear(points[scooter], ground.points[node], leeway)
    return _straight_legs(points, scooter[is_clear], node[is_clear])


def _legs_across_squares(ground: WalkNetwork, points: Floats) -> AccessLegs:
    """Find legs from each scooter on a square to the square's nodes, if the straight line stays on the square."""
    square, scooter = shapely.STRtree(shapely.points(points)).query(ground.squares, "contains")
    first = ground.square_start[square]
    end = ground.square_start[square + 1]
    node = ground.square_nodes[ranges(first, end)]
    square = np.repeat(square, end - first)
    scooter = np.repeat(scooter, end - first)
    is_clear = ground.stays_on(square, points[scooter], ground.points[node])
    return _straight_legs(points, scooter[is_clear], node[is_clear])


def _straight_legs(points: Floats, scooter: Ints, node: Ints) -> AccessLegs:
    return AccessLegs(scooter, via=points[scooter], node=node)


def distances(starts: Floats, ends: Floats) -> Floats:
    return np.linalg.norm(ends - starts, axis=-1)
