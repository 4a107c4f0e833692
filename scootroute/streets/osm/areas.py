"""Water, parks and squares as polygons. The sea is what lies to the right of the coastline."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import shapely

from scootroute.arrays import Floats
from scootroute.streets.osm.data import OsmData, Way
from scootroute.streets.osm.tags import SQUARE, WATER, area_kind

MARGIN = 0.02  # degrees around the streets; areas are cut off there
OFFSHORE = 2e-6  # degrees; a step to the side of a coastline
MAX_AT_SEA = 0.02  # of the streets' nodes, on piers and bridges; with more, the coast was too broken to tell


def areas_in(data: OsmData, street_points: Floats) -> dict[str, Any]:
    """The fields of a StreetMap that hold its areas."""
    low, high = street_points.min(axis=0), street_points.max(axis=0)
    frame = shapely.box(*(low - MARGIN), *(high + MARGIN))
    found = [(WATER, sea) for sea in _seas(data, frame, street_points)]
    for _, way in sorted(data.ways.items()):
        kind = area_kind(way.tags) if way.nodes[:1] == way.nodes[-1:] else None
        if kind is not None and (kind != SQUARE or way.tags.get("area") == "yes"):
            found.append((kind, _filled(data, [way])))
    for relation in data.multipolygons.values():
        ways = [data.ways[ref] for ref in dict.fromkeys(relation.ways) if ref in data.ways]
        found.append((area_kind(relation.tags) or WATER, _filled(data, ways)))
    parts, index = shapely.get_parts(np.array([area for _, area in found], object), return_index=True)
    parts, again = shapely.get_parts(shapely.intersection(parts, frame), return_index=True)
    is_polygon = (shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)
    points, starts = np.zeros((0, 2)), (np.zeros(1), np.zeros(1))
    if is_polygon.any():
        _, points, starts = shapely.to_ragged_array(parts[is_polygon])
    return {
        "area_kind": np.array([kind for kind, _ in found], np.int8)[index[again[is_polygon]]],
        "area_start": starts[1].astype(np.int64),
        "ring_start": starts[0].astype(np.int64),
        "ring_points": points.round(7),
    }


def _lines(data: OsmData, ways: Iterable[Way]) -> Iterator[Any]:
    """Each stretch whose nodes are all known."""
    for way in ways:
        points = data.positions.look_up(way.nodes)
        start = 0
        for end in [*np.flatnonzero(np.isnan(points[:, 0])).tolist(), len(points)]:
            if end - start > 1:
                yield shapely.linestrings(points[start:end])
            start = end + 1


def _filled(data: OsmData, ways: Iterable[Way]) -> Any:
    """What lies inside an odd number of rings. One that the extract cut open is closed by a straight line."""
    area = shapely.Polygon()
    for line in shapely.get_parts(shapely.line_merge(shapely.MultiLineString(list(_lines(data, ways))))):
        if len(line.coords) > 3:
            parts = shapely.get_parts(shapely.make_valid(shapely.Polygon(line.coords)))
            ring = shapely.union_all(parts[shapely.area(parts) > 0]) if len(parts) > 1 else parts[0]
            area = area.symmetric_difference(ring) if ring.area and area.area else ring if ring.area else area
    return area


def _seas(data: OsmData, frame: Any, street_points: Floats) -> list[Any]:
    lines = list(_lines(data, (way for _, way in sorted(data.ways.items()) if way.tags.get("natural") == "coastline")))
    if not lines:
        return []
    coasts = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(lines), directed=True))
    # Where the data ends, the coast is taken straight on to the frame, to tell the sea from the land.
    ends = [shapely.Point(coast.coords[end]) for coast in coasts if not coast.is_closed for end in (0, -1)]
    onward = shapely.shortest_line(np.array(ends, object), frame.buffer(MARGIN, join_style="mitre").exterior)
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all([*coasts, *onward, frame.exterior])]))
    steps = np.concatenate([np.hstack([points[:-1], points[1:]]) for points in map(shapely.get_coordinates, coasts)])
    middles, along = (steps[:, :2] + steps[:, 2:]) / 2, steps[:, 2:] - steps[:, :2]
    right = along[:, ::-1] * (1, -1) * OFFSHORE / np.maximum(np.hypot(*along.T), OFFSHORE)[:, None]

    def count(face: Any, points: Floats) -> int:
        return int(shapely.contains_xy(face, *points.T).sum())

    shapely.prepare(faces)
    seaward = (face for face in faces if count(face, middles + right) > count(face, middles - right))
    seas = [face for face in seaward if count(face, street_points) <= MAX_AT_SEA * len(street_points)]
    return list(shapely.intersection(np.array(seas, object), _known_part(frame, shapely.get_coordinates(ends))))


def _known_part(frame: Any, ends: Floats) -> Any:
    """The frame, drawn in on each side at which a coast runs out."""
    outward = np.array([-1, -1, 1, 1])
    sides, reaches = np.array(frame.bounds) * outward, np.tile(ends, 2) * outward
    nearest = (sides - reaches).argmin(axis=1)
    for side in set(nearest.tolist()):
        sides[side] = max(sides[side] - MARGIN, reaches[nearest == side, side].max())
    return shapely.box(*(sides * outward))
