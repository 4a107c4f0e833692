"""The map under the plan: streets, paths, water and parks, as far as the source has them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from scootroute.arrays import Floats, Ints, offsets, ranges
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.streets.graph.network import StreetNetwork
from scootroute.streets.osm.tags import HIGHWAYS, PATHS, SQUARE
from scootroute.streets.profile.access import is_underground
from scootroute.streets.street_map import MISSING, StreetMap
from scootroute.web.pages.shared.html import packed, packed_points

MAX_STREET_POINTS, MAX_AREA_POINTS = 300_000, 80_000
RANKS = {"motorway": 0, "trunk": 0, "primary": 1, "secondary": 1, "tertiary": 2, "service": 4} | dict.fromkeys(PATHS, 5)
SIDE_STREET, NOT_DRAWN = 3, -1
LEAST_MARGIN, CLOSE_MARGIN = (0.04, 0.02), (0.016, 0.008)  # degrees


@dataclass(frozen=True)
class _Lines:
    points: Floats
    start: Ints
    rank: Ints
    name: Ints


def base_map(streets: FetchedStreets, shown: Floats, is_close_up: bool = False) -> dict[str, Any]:
    """What lies around the points shown. If that is too much, the smallest is left out."""
    margin = np.array(CLOSE_MARGIN) if is_close_up else np.maximum(0.6 * np.ptp(shown, axis=0), LEAST_MARGIN)
    frame, source = (shown.min(axis=0) - margin, shown.max(axis=0) + margin), streets.source
    lines = _ways(source) if isinstance(source, StreetMap) else _links(source)
    chosen = np.flatnonzero(_overlapping(lines.points, lines.start, *frame) & (lines.rank != NOT_DRAWN))
    chosen, sizes = chosen[np.argsort(lines.rank[chosen], kind="stable")], np.diff(lines.start)
    chosen = np.sort(chosen[np.cumsum(sizes[chosen]) <= MAX_STREET_POINTS])
    names, name_of = np.unique(lines.name[chosen], return_inverse=True)
    return {
        "points": packed_points(*lines.points[ranges(lines.start[chosen], lines.start[chosen + 1])].T),
        "sizes": packed(sizes[chosen]),
        "ranks": packed(lines.rank[chosen]),
        "nameOf": packed(np.diff(name_of, prepend=0)),
        "names": [source.names[name] for name in names],
        "areas": _areas(source, *frame) if isinstance(source, StreetMap) and len(source.area_kind) else None,
    }


def _rank(highway: str) -> int:
    return RANKS.get(highway.removesuffix("_link"), SIDE_STREET)


def _ways(streets: StreetMap) -> _Lines:
    """A way that leaves the map is a line for each stretch on it."""

    def rank(tags: dict[str, str]) -> int:
        highway = tags.get("highway", "")
        is_hidden = highway in PATHS and (is_underground(tags) or tags.get("area") == "yes")
        return _rank(highway) if highway in HIGHWAYS and not is_hidden else NOT_DRAWN

    way, known = np.repeat(np.arange(len(streets.way_tags)), np.diff(streets.way_start)), streets.way_nodes != MISSING
    begins = np.append(True, (way[1:] != way[:-1]) | ~known[:-1])[known]
    nodes, way = streets.way_nodes[known], way[known][begins]
    start, ranks = np.append(np.flatnonzero(begins), len(nodes)), np.array([rank(tags) for tags in streets.tags])
    ranks = np.where(np.diff(start) > 1, ranks[streets.way_tags[way]], NOT_DRAWN)
    return _Lines(np.stack([streets.lon[nodes], streets.lat[nodes]], axis=1), start, ranks, streets.way_name[way])


def _links(network: StreetNetwork) -> _Lines:
    """One direction of each."""
    mapped, ranks = network.mapped[network.link_nodes], np.array(list(map(_rank, HIGHWAYS)))[network.link_highway]
    nodes, start = network.link_nodes[mapped], offsets(np.add.reduceat(mapped.astype(int), network.link_start[:-1]))
    ranks = np.where(network.link_reverse < np.arange(len(ranks)), ranks, NOT_DRAWN)
    return _Lines(np.stack([network.lon[nodes], network.lat[nodes]], axis=1), start, ranks, network.link_name)


def _areas(streets: StreetMap, low: Floats, high: Floats) -> dict[str, str]:
    first_point = streets.ring_start[streets.area_start]
    spans = np.maximum.reduceat(streets.ring_points, first_point[:-1]) - np.minimum.reduceat(
        streets.ring_points, first_point[:-1]
    )
    chosen = np.flatnonzero(_overlapping(streets.ring_points, first_point, low, high))
    chosen = chosen[np.lexsort((-spans[chosen].prod(axis=1), streets.area_kind[chosen] == SQUARE))]
    chosen = chosen[np.cumsum(np.diff(first_point)[chosen]) <= max(MAX_AREA_POINTS, np.diff(first_point).max())]
    rings = ranges(streets.area_start[chosen], streets.area_start[chosen + 1])
    return {
        "points": packed_points(*streets.ring_points[ranges(first_point[chosen], first_point[chosen + 1])].T),
        "sizes": packed(np.diff(streets.ring_start)[rings]),
        "rings": packed(np.diff(streets.area_start)[chosen]),
        "kinds": packed(streets.area_kind[chosen]),
    }


def _overlapping(points: Floats, start: Ints, low: Floats, high: Floats) -> Any:
    return ((np.maximum.reduceat(points, start[:-1]) >= low) & (np.minimum.reduceat(points, start[:-1]) <= high)).all(
        axis=1
    )
