"""Where one can walk: along ways, across squares, and over short gaps that no mapped obstacle closes."""

from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import KDTree

from scootroute.arrays import Bools, Floats, Ints, group_indices
from scootroute.geo import EARTH_RADIUS_METRES
from scootroute.streets.osm.tags import SQUARE, WATER
from scootroute.streets.profile import walking
from scootroute.streets.profile.access import Tags, is_underground
from scootroute.streets.street_map import StreetMap

MAX_GAP_METRES = 12.0  # of open ground, from the loose end of a path to the next way
GAP_PENALTY_METRES = 500.0  # what a gap must save, since a building or an unmapped fence may close it
PIECES_TRIED_PER_GAP = 8
PRIVATE_WAY_FACTOR = 3  # a private way or a gap is taken only to save this many times its length
MIN_EDGE_COST = 1e-6  # a sparse matrix could not tell an edge of no length from no edge
MAX_NODES_PER_SQUARE = 60  # that are joined across it
MIN_WATER_SQUARE_METRES = 200.0  # a fountain is walked round without a thought
TOUCH_METRES = 0.3  # metres at each end of a line, where it may touch an obstacle: gates lie on their fences


class WalkNetwork:
    """A graph for walks, with the obstacles that a step over open ground must not cross.

    Nodes are those of the map's pieces. *Points* are in metres east and north of the map's middle.
    """

    points: Floats  # of each node
    surface: Ints  # the two nodes of each piece that one can step onto from open ground
    squares: Any  # shapely polygons
    square_nodes: Ints  # the nodes on each square
    square_start: Ints  # into `square_nodes`
    graph: Any  # a sparse matrix of costs in metres, which holds each edge in one direction only

    def __init__(self, streets: StreetMap) -> None:
        pieces = streets.pieces
        self._middle_lon = float(np.median(pieces.lon))
        self._middle_lat = float(np.median(pieces.lat))
        self.points = self.project(pieces.lon, pieces.lat)
        ends = np.stack([pieces.tail, pieces.head], axis=1)

        areas = self._area_polygons(streets)
        waters = areas[(streets.area_kind == WATER) & (shapely.area(areas) >= MIN_WATER_SQUARE_METRES)]
        obstacle_lines = self.points[ends[_pieces_where(streets, walking.is_obstacle)]]
        self._obstacles = shapely.STRtree(shapely.linestrings(np.concatenate([obstacle_lines, _sides(waters)])))

        is_shut = np.array([walking.is_shut_barrier(tags) for tags in streets.tags])
        is_node_shut = is_shut[streets.for_piece_nodes(streets.node_tags)]
        is_walkable = _pieces_where(streets, walking.is_walkable) & ~is_node_shut[ends].any(axis=1)
        self.surface = ends[is_walkable & ~_pieces_where(streets, is_underground)]
        self._surface_midpoints = KDTree(self.points[self.surface].mean(axis=1), balanced_tree=False)

        degree = self._node_degrees(ends[is_walkable])
        self.squares = areas[streets.area_kind == SQUARE]
        self.square_nodes, self.square_start = self._nodes_on_squares(degree)

        # A path that ends at a shut gate is no gap in the map, so ways that cannot be walked count too.
        is_loose_end = (degree == 1) & (self._node_degrees(ends[_pieces_where(streets, walking.is_highway)]) == 1)
        is_private = _pieces_where(streets, walking.is_private)
        self.graph = self._build_graph(
            public=np.concatenate([ends[is_walkable & ~is_private], self._edges_across_squares()]),
            private=ends[is_walkable & is_private],
            gaps=self._edges_across_gaps(is_loose_end),
        )

    def project(self, lon: Floats, lat: Floats) -> Floats:
        """Project longitudes and latitudes to points."""
        east = np.radians(lon - self._middle_lon) * np.cos(np.radians(lat))
        north = np.radians(lat - self._middle_lat)
        return np.stack([east, north], axis=-1) * EARTH_RADIUS_METRES

    def unproject(self, points: Floats) -> Floats:
        """Turn points back into rows of longitude and latitude."""
        lat = self._middle_lat + np.degrees(points[:, 1] / EARTH_RADIUS_METRES)
        lon = self._middle_lon + np.degrees(points[:, 0] / EARTH_RADIUS_METRES) / np.cos(np.radians(lat))
        return np.stack([lon, lat], axis=1)

    def is_clear(self, starts: Floats, ends: Floats, leeway: float = TOUCH_METRES) -> Bools:
        """Whether each straight line crosses no obstacle, beyond `leeway` metres from its start."""
        lengths = _lengths(ends - starts)
        is_clear = np.ones(len(starts), bool)
        tested = np.flatnonzero(lengths > leeway + TOUCH_METRES)
        if len(tested) and len(self._obstacles.geometries):
            directions = (ends - starts)[tested] / lengths[tested, None]
            trimmed = np.stack([starts[tested] + directions * leeway, ends[tested] - directions * TOUCH_METRES], axis=1)
            blocked, _ = self._obstacles.query(shapely.linestrings(trimmed), "intersects")
            is_clear[tested[blocked]] = False
        return is_clear

    def pieces_near(self, points: Floats, count: int) -> tuple[Ints, Floats]:
        """For each point, find up to `count` near rows of `surface`, and the closest point on each of those pieces."""
        ranks = list(range(1, min(count, len(self.surface)) + 1))
        pieces = self._surface_midpoints.query(points, ranks)[1] if ranks else np.zeros((len(points), 0), np.int64)
        starts = self.points[self.surface[pieces, 0]]
        vectors = self.points[self.surface[pieces, 1]] - starts
        squared_lengths = np.maximum((vectors**2).sum(axis=2), 1e-9)  # never 0, since it divides
        fraction = ((points[:, None] - starts) * vectors).sum(axis=2) / squared_lengths
        return pieces, starts + fraction.clip(0, 1)[:, :, None] * vectors

    def stays_on(self, squares: Ints, starts: Floats, ends: Floats) -> Bools:
        """Whether each straight line stays on its square, and crosses no obstacle there."""
        lines = shapely.linestrings(np.stack([starts, ends], axis=1))
        return shapely.covers(self.squares[squares], lines) & self.is_clear(starts, ends)

    def _node_degrees(self, edges: Ints) -> Ints:
        return np.bincount(edges.ravel(), minlength=len(self.points))

    def _area_polygons(self, streets: StreetMap) -> Any:
        """The map's areas in metres. Squares are widened a little, to hold the nodes on their outlines."""
        if len(streets.area_kind) == 0:
            return np.zeros(0, object)
        starts = (streets.ring_start, streets.area_start)
        areas = shapely.from_ragged_array(shapely.GeometryType.POLYGON, self.project(*streets.ring_points.T), starts)
        is_square = streets.area_kind == SQUARE
        areas[is_square] = shapely.buffer(areas[is_square], TOUCH_METRES, quad_segs=1)
        shapely.prepare(areas)
        return areas

    def _nodes_on_squares(self, degree: Ints) -> tuple[Ints, Ints]:
        """Choose each square's nodes, preferring those where ways join or end. Also returns each square's start."""
        candidates = np.unique(self.surface) if len(self.squares) else np.zeros(0, np.int64)
        square, candidate = shapely.STRtree(shapely.points(self.points[candidates])).query(self.squares, "contains")
        nodes = candidates[candidate]
        order = np.lexsort((degree[nodes] == 2, square))
        square = square[order]
        nodes = nodes[order]
        rank_on_square = np.arange(len(square)) - np.searchsorted(square, square)
        is_kept = rank_on_square < MAX_NODES_PER_SQUARE
        _, square_start = group_indices(square[is_kept], len(self.squares))
        return nodes[is_kept], square_start

    def _edges_across_squares(self) -> Ints:
        """Join every two nodes of a square between which one can walk straight."""
        edges = [np.zeros((0, 2), np.int64)]
        for square in range(len(self.squares)):
            nodes = self.square_nodes[self.square_start[square] : self.square_start[square + 1]]
            pairs = nodes[np.stack(np.triu_indices(len(nodes), 1), axis=1)]
            starts, ends = self.points[pairs.T]
            edges.append(pairs[self.stays_on(np.full(len(pairs), square), starts, ends)])
        return np.concatenate(edges)

    def _edges_across_gaps(self, is_loose_end: Bools) -> Ints:
        """Join the loose end of each path to both ends of the pieces close by, unless an obstacle lies between."""
        loose_ends = np.intersect1d(np.flatnonzero(is_loose_end), self.surface)
        if len(loose_ends) == 0:
            return np.zeros((0, 2), np.int64)
        pieces, closest_points = self.pieces_near(self.points[loose_ends], PIECES_TRIED_PER_GAP)
        gap_metres = _lengths(closest_points - self.points[loose_ends, None])
        rows, columns = np.nonzero(gap_metres <= MAX_GAP_METRES)
        pairs = np.stack([np.repeat(loose_ends[rows], 2), self.surface[pieces[rows, columns]].ravel()], axis=1)
        pairs = pairs[pairs[:, 0] != pairs[:, 1]]
        starts, ends = self.points[pairs.T]
        return pairs[self.is_clear(starts, ends)]

    def _build_graph(self, *, public: Ints, private: Ints, gaps: Ints) -> Any:
        """Price three lists of edges. An edge that is in several keeps the cost of the first, which is the lowest."""
        node_count = len(self.points)
        tail, head = np.sort(np.concatenate([public, private, gaps])).astype(np.int64).T
        cost = _lengths(self.points[tail] - self.points[head]) + MIN_EDGE_COST
        cost[len(public) :] *= PRIVATE_WAY_FACTOR
        cost[len(public) + len(private) :] += GAP_PENALTY_METRES
        _, distinct = np.unique(tail * node_count + head, return_index=True)
        return sparse.csr_matrix((cost[distinct], (tail[distinct], head[distinct])), (node_count, node_count))


def _pieces_where(streets: StreetMap, test: Callable[[Tags], bool]) -> Bools:
    """Whether the tags of each piece's way pass a test."""
    passes = np.array([test(tags) for tags in streets.tags])
    return passes[streets.way_tags[streets.pieces.way]]


def _lengths(vectors: Floats) -> Floats:
    return np.hypot(vectors[..., 0], vectors[..., 1])


def _sides(polygons: Any) -> Floats:
    """The start and end point of every side of every ring."""
    points, ring = shapely.get_coordinates(shapely.get_rings(polygons), return_index=True)
    return np.stack([points[:-1], points[1:]], axis=1)[ring[:-1] == ring[1:]]
