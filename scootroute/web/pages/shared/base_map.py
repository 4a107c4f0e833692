"""The map under the plan: streets, paths, water and parks, as far as the source has them. map-streets.js draws it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from scootroute.arrays import Bools, Floats, Ints, offsets, ranges
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.streets.graph.network import StreetNetwork
from scootroute.streets.osm.tags import HIGHWAYS, PATHS, SQUARE
from scootroute.streets.profile.access import is_underground
from scootroute.streets.street_map import MISSING, StreetMap
from scootroute.web.pages.shared.html import packed_integers, packed_points

MAX_STREET_POINTS = 300_000
MAX_AREA_POINTS = 80_000

# A street's rank decides how it is drawn. Rank 0 is the most important.
RANK_BY_HIGHWAY = {"motorway": 0, "trunk": 0, "primary": 1, "secondary": 1, "tertiary": 2, "service": 4}
RANK_BY_HIGHWAY |= dict.fromkeys(PATHS, 5)
SIDE_STREET_RANK = 3
NOT_DRAWN = -1

# The margin around the points shown. Pairs are longitude and latitude.
MARGIN_FRACTION = 0.6  # of the points' extent
MIN_MARGIN_DEGREES = (0.04, 0.02)
CLOSE_UP_MARGIN_DEGREES = (0.016, 0.008)


@dataclass(frozen=True, kw_only=True)
class _Lines:
    """Streets as lines. Line i has `points[start[i] : start[i + 1]]`, each a longitude and a latitude."""

    points: Floats
    start: Ints
    rank: Ints
    name: Ints  # an index into the source's names


@dataclass(frozen=True)
class _BoundingBox:
    south_west: Floats
    north_east: Floats

    def overlaps(self, points: Floats, start: Ints) -> Bools:
        """For each shape, whether its own bounding box overlaps this one. Shapes are stored as in `_Lines`."""
        reaches_from_below = np.maximum.reduceat(points, start[:-1]) >= self.south_west
        reaches_from_above = np.minimum.reduceat(points, start[:-1]) <= self.north_east
        return np.asarray((reaches_from_below & reaches_from_above).all(axis=1))


def base_map(streets: FetchedStreets, shown: Floats, is_close_up: bool = False) -> dict[str, Any]:
    """The data of the streets and areas around the points shown. If there are too many, the smallest are left out."""
    box = _box_around(shown, is_close_up)
    source = streets.source
    lines = _lines_of_ways(source) if isinstance(source, StreetMap) else _lines_of_links(source)
    chosen = _choose_lines(lines, box)
    points = lines.points[ranges(lines.start[chosen], lines.start[chosen + 1])]
    used_names, name_of_line = np.unique(lines.name[chosen], return_inverse=True)
    return {
        "points": packed_points(*points.T),
        "sizes": packed_integers(np.diff(lines.start)[chosen]),
        "ranks": packed_integers(lines.rank[chosen]),
        "nameOf": packed_integers(np.diff(name_of_line, prepend=0)),
        "names": [source.names[name] for name in used_names],
        "areas": _area_data(source, box) if isinstance(source, StreetMap) and len(source.area_kind) else None,
    }


def _box_around(points: Floats, is_close_up: bool) -> _BoundingBox:
    if is_close_up:
        margin = np.array(CLOSE_UP_MARGIN_DEGREES)
    else:
        margin = np.maximum(MARGIN_FRACTION * np.ptp(points, axis=0), MIN_MARGIN_DEGREES)
    return _BoundingBox(points.min(axis=0) - margin, points.max(axis=0) + margin)


def _choose_lines(lines: _Lines, box: _BoundingBox) -> Ints:
    """The indices of the most important lines in the box, as many as the limit on points allows."""
    candidates = np.flatnonzero(box.overlaps(lines.points, lines.start) & (lines.rank != NOT_DRAWN))
    by_importance = candidates[np.argsort(lines.rank[candidates], kind="stable")]
    points_so_far = np.cumsum(np.diff(lines.start)[by_importance])
    return np.sort(by_importance[points_so_far <= MAX_STREET_POINTS])


def _rank_of_highway(highway: str) -> int:
    return RANK_BY_HIGHWAY.get(highway.removesuffix("_link"), SIDE_STREET_RANK)


def _rank_of_way(tags: dict[str, str]) -> int:
    highway = tags.get("highway", "")
    is_hidden_path = highway in PATHS and (is_underground(tags) or tags.get("area") == "yes")
    return _rank_of_highway(highway) if highway in HIGHWAYS and not is_hidden_path else NOT_DRAWN


def _lines_of_ways(street_map: StreetMap) -> _Lines:
    """A line for each way. A way that leaves the map and comes back gets one for each stretch on the map."""
    # These have an entry for each position in `way_nodes`.
    way_at = np.repeat(np.arange(len(street_map.way_tags)), np.diff(street_map.way_start))
    is_on_map = street_map.way_nodes != MISSING
    follows_break = np.append(True, (way_at[1:] != way_at[:-1]) | ~is_on_map[:-1])

    nodes = street_map.way_nodes[is_on_map]
    begins_line = follows_break[is_on_map]
    start = np.append(np.flatnonzero(begins_line), len(nodes))
    way_of_line = way_at[is_on_map][begins_line]
    rank_of_tags = np.array([_rank_of_way(tags) for tags in street_map.tags])
    has_length = np.diff(start) > 1
    return _Lines(
        points=np.stack([street_map.lon[nodes], street_map.lat[nodes]], axis=1),
        start=start,
        rank=np.where(has_length, rank_of_tags[street_map.way_tags[way_of_line]], NOT_DRAWN),
        name=street_map.way_name[way_of_line],
    )


def _lines_of_links(network: StreetNetwork) -> _Lines:
    """A line for each link, for a workspace that has a network but no map. A two-way street is drawn only once."""
    is_mapped = network.mapped[network.link_nodes]  # the other nodes only divide a straight segment
    nodes = network.link_nodes[is_mapped]
    rank_of_highway = np.array([_rank_of_highway(highway) for highway in HIGHWAYS])
    is_drawn_direction = network.link_reverse < np.arange(len(network.link_highway))
    return _Lines(
        points=np.stack([network.lon[nodes], network.lat[nodes]], axis=1),
        start=offsets(np.add.reduceat(is_mapped.astype(int), network.link_start[:-1])),
        rank=np.where(is_drawn_direction, rank_of_highway[network.link_highway], NOT_DRAWN),
        name=network.link_name,
    )


def _area_data(street_map: StreetMap, box: _BoundingBox) -> dict[str, str]:
    first_point = street_map.ring_start[street_map.area_start]
    chosen = _choose_areas(street_map, first_point, box)
    rings = ranges(street_map.area_start[chosen], street_map.area_start[chosen + 1])
    points = street_map.ring_points[ranges(first_point[chosen], first_point[chosen + 1])]
    return {
        "points": packed_points(*points.T),
        "sizes": packed_integers(np.diff(street_map.ring_start)[rings]),
        "rings": packed_integers(np.diff(street_map.area_start)[chosen]),
        "kinds": packed_integers(street_map.area_kind[chosen]),
    }


def _choose_areas(street_map: StreetMap, first_point: Ints, box: _BoundingBox) -> Ints:
    """The indices of the areas in the box, the largest first and squares last, as far as the limit on points allows.

    The limit is raised if one area alone, such as the sea, would exceed it.
    """
    points = street_map.ring_points
    extents = np.maximum.reduceat(points, first_point[:-1]) - np.minimum.reduceat(points, first_point[:-1])
    candidates = np.flatnonzero(box.overlaps(points, first_point))
    is_square = street_map.area_kind[candidates] == SQUARE
    ordered = candidates[np.lexsort((-extents[candidates].prod(axis=1), is_square))]
    point_counts = np.diff(first_point)
    max_points = max(MAX_AREA_POINTS, point_counts.max())
    return ordered[np.cumsum(point_counts[ordered]) <= max_points]
