"""Where one can walk: along ways, across squares, and over short gaps that no mapped obstacle closes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import KDTree

from scootroute.arrays import Bools, Floats, Ints, group
from scootroute.geo import EARTH_RADIUS
from scootroute.streets.osm.tags import FAST, HIGHWAYS, MOTORWAYS, OBSTACLES, SQUARE, WATER, has_any
from scootroute.streets.profile.access import is_underground
from scootroute.streets.street_map import StreetMap

GAP = 12.0  # metres of open ground from the loose end of a path to the next way
GAP_TOLL = 500.0  # metres that a gap must save, since a building or an unmapped fence may close it
RELUCTANCE = 3  # a private way is taken only to save this many times its length
MAX_ON_A_SQUARE = 60  # nodes that are joined across it
SMALLEST_WATER = 200.0  # square metres; a fountain is walked round without a thought
TOUCH = 0.3  # metres at each end of a line, where it may touch an obstacle: gates lie on their fences
SHUT_BARRIERS = ("fence", "wall", "hedge")


class WalkNetwork:
    """Nodes are those of the map's pieces. Points are in metres east and north of the map's middle."""

    def __init__(self, streets: StreetMap) -> None:
        pieces = streets.pieces
        self.lon, self.lat = pieces.lon, pieces.lat
        self.middle = float(np.median(pieces.lon)), float(np.median(pieces.lat))
        self.points = self.flat(pieces.lon, pieces.lat)
        ends = np.stack([pieces.tail, pieces.head], axis=1)

        def where(test: Any) -> Bools:
            return np.array([test(tags) for tags in streets.tags])[streets.way_tags[pieces.way]]

        areas = self._areas(streets)
        ponds = areas[(streets.area_kind == WATER) & (shapely.area(areas) >= SMALLEST_WATER)]
        lines = np.concatenate([self.points[ends[where(_is_obstacle)]], _sides(ponds)])
        self.obstacles = shapely.STRtree(shapely.linestrings(lines))
        is_shut = np.array([_is_shut(tags) for tags in streets.tags])[streets.for_piece_nodes(streets.node_tags)]
        walkable = where(_is_walkable) & ~is_shut[ends].any(axis=1)
        self.surface = ends[walkable & ~where(is_underground)]  # the pieces that one can step onto from open ground
        self.middles = KDTree(self.points[self.surface].mean(axis=1), balanced_tree=False)
        degree = np.bincount(ends[walkable].ravel(), minlength=len(self.points))
        self.squares = areas[streets.area_kind == SQUARE]
        self.square_nodes, self.square_start = self._nodes_on_squares(degree)
        # A path that ends at a shut gate is no gap in the map.
        is_loose = (degree == 1) & (np.bincount(ends[where(_is_way)].ravel(), minlength=len(degree)) == 1)
        is_private = where(_is_private)
        welcome = np.concatenate([ends[walkable & ~is_private], self._crossings()])
        self.graph = self._graph(welcome, ends[walkable & is_private], self._gaps(is_loose))

    def _graph(self, welcome: Ints, private: Ints, gaps: Ints) -> Any:
        edges, size = np.sort(np.concatenate([welcome, private, gaps])).astype(np.int64), len(self.points)
        effort = np.hypot(*(self.points[edges[:, 0]] - self.points[edges[:, 1]]).T) + 1e-6
        effort[len(welcome) :] *= RELUCTANCE
        effort[len(welcome) + len(private) :] += GAP_TOLL
        distinct = np.unique(edges[:, 0] * size + edges[:, 1], return_index=True)[1]
        return sparse.csr_matrix((effort[distinct], tuple(edges[distinct].T)), (size, size))

    def flat(self, lon: Floats, lat: Floats) -> Floats:
        east, north = np.radians(lon - self.middle[0]) * np.cos(np.radians(lat)), np.radians(lat - self.middle[1])
        return np.stack([east, north], axis=-1) * EARTH_RADIUS

    def degrees(self, points: Floats) -> Floats:
        lat = self.middle[1] + np.degrees(points[:, 1] / EARTH_RADIUS)
        return np.stack(
            [self.middle[0] + np.degrees(points[:, 0] / EARTH_RADIUS) / np.cos(np.radians(lat)), lat], axis=1
        )

    def is_clear(self, starts: Floats, ends: Floats, leeway: float = TOUCH) -> Bools:
        """Whether straight lines cross no obstacle, beyond some leeway from their starts."""
        lengths = np.hypot(*(ends - starts).T)
        tested, clear = np.flatnonzero(lengths > leeway + TOUCH), np.ones(len(starts), bool)
        if len(tested) and len(self.obstacles.geometries):
            along = (ends - starts)[tested] / lengths[tested, None]
            lines = shapely.linestrings(np.stack([starts[tested] + along * leeway, ends[tested] - along * TOUCH], 1))
            clear[tested[self.obstacles.query(lines, "intersects")[0]]] = False
        return clear

    def pieces_near(self, points: Floats, count: int) -> tuple[Ints, Floats]:
        """For each point, some of the nearest surface pieces, and the closest point on each."""
        ranks = list(range(1, min(count, len(self.surface)) + 1))
        found = self.middles.query(points, ranks)[1] if ranks else np.zeros((len(points), 0), np.int64)
        starts, ends = self.points[self.surface[found, 0]], self.points[self.surface[found, 1]]
        along = ends - starts
        share = ((points[:, None] - starts) * along).sum(axis=2) / np.maximum((along**2).sum(axis=2), 1e-9)
        return found, starts + share.clip(0, 1)[:, :, None] * along

    def stays_on(self, squares: Ints, starts: Floats, ends: Floats) -> Bools:
        lines = shapely.linestrings(np.stack([starts, ends], axis=1))
        return shapely.covers(self.squares[squares], lines) & self.is_clear(starts, ends)

    def _areas(self, streets: StreetMap) -> Any:
        if len(streets.area_kind) == 0:
            return np.zeros(0, object)
        starts = (streets.ring_start, streets.area_start)
        areas = shapely.from_ragged_array(shapely.GeometryType.POLYGON, self.flat(*streets.ring_points.T), starts)
        areas[streets.area_kind == SQUARE] = shapely.buffer(areas[streets.area_kind == SQUARE], TOUCH, quad_segs=1)
        shapely.prepare(areas)
        return areas

    def _nodes_on_squares(self, degree: Ints) -> tuple[Ints, Ints]:
        """Each square's nodes, first those where other ways join."""
        nodes = np.unique(self.surface) if len(self.squares) else np.zeros(0, np.int64)
        square, found = shapely.STRtree(shapely.points(self.points[nodes])).query(self.squares, "contains")
        order = np.lexsort((degree[nodes[found]] == 2, square))
        square, found = square[order], nodes[found[order]]
        kept = np.arange(len(square)) - np.searchsorted(square, square) < MAX_ON_A_SQUARE
        return found[kept], group(square[kept], len(self.squares))[1]

    def _crossings(self) -> Ints:
        edges = [np.zeros((0, 2), np.int64)]
        for square in range(len(self.squares)):
            nodes = self.square_nodes[self.square_start[square] : self.square_start[square + 1]]
            pairs = nodes[np.stack(np.triu_indices(len(nodes), 1), axis=1)]
            edges.append(pairs[self.stays_on(np.full(len(pairs), square), *self.points[pairs.T])])
        return np.concatenate(edges)

    def _gaps(self, is_loose: Bools) -> Ints:
        loose = np.intersect1d(np.flatnonzero(is_loose), self.surface)
        if len(loose) == 0:
            return np.zeros((0, 2), np.int64)
        found, closest = self.pieces_near(self.points[loose], 8)
        rows, columns = np.nonzero(np.hypot(*(closest - self.points[loose, None]).T).T <= GAP)
        pairs = np.stack([np.repeat(loose[rows], 2), self.surface[found[rows, columns]].ravel()], axis=1)
        pairs = pairs[pairs[:, 0] != pairs[:, 1]]
        return pairs[self.is_clear(*self.points[pairs.T])]


def _sides(polygons: Any) -> Floats:
    points, ring = shapely.get_coordinates(shapely.get_rings(polygons), return_index=True)
    return np.stack([points[:-1], points[1:]], axis=1)[ring[:-1] == ring[1:]]


def _is_way(tags: Mapping[str, str]) -> bool:
    return tags.get("highway") in HIGHWAYS


def _is_walkable(tags: Mapping[str, str]) -> bool:
    highway, foot = tags.get("highway"), tags.get("foot")
    if highway not in HIGHWAYS or foot == "no":
        return False
    is_motorway = highway in MOTORWAYS or tags.get("motorroad") == "yes"
    return foot is not None or not is_motorway


def _is_private(tags: Mapping[str, str]) -> bool:
    return tags.get("foot", tags.get("access")) in ("no", "private")


def _is_obstacle(tags: Mapping[str, str]) -> bool:
    at_ground_level = not is_underground(tags) and tags.get("bridge", "no") == "no"
    return at_ground_level and (has_any(tags, OBSTACLES) or (tags.get("highway") in FAST and not _is_walkable(tags)))


def _is_shut(tags: Mapping[str, str]) -> bool:
    shut = tags.get("locked") == "yes" or tags.get("barrier") in SHUT_BARRIERS
    return "barrier" in tags and tags.get("foot", "no" if shut else "yes") == "no"
