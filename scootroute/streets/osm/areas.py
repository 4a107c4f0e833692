"""Build the polygons of water, parks and squares. Coordinates are degrees of longitude and latitude."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely

from scootroute.arrays import Floats, Ints
from scootroute.streets.osm.data import OsmData, Way
from scootroute.streets.osm.tags import SQUARE, WATER, area_kind
from scootroute.streets.street_map import COORDINATE_DECIMALS

FRAME_MARGIN_DEGREES = 0.02  # the *frame* is the box this far around the streets, where areas are cut off
OFFSHORE_DEGREES = 2e-6  # a step to the side of a coastline
# Of the streets' nodes, on piers and bridges. With more, the coast was too broken to tell the sea from the land.
MAX_SHARE_AT_SEA = 0.02
MIN_RING_POINTS = 4


class Areas(NamedTuple):
    """The fields of a `StreetMap` that hold its areas."""

    area_kind: Ints
    area_start: Ints
    ring_start: Ints
    ring_points: Floats


def build_areas(data: OsmData, street_points: Floats) -> Areas:
    """Build the areas around the streets, each as a single polygon."""
    south_west = street_points.min(axis=0) - FRAME_MARGIN_DEGREES
    north_east = street_points.max(axis=0) + FRAME_MARGIN_DEGREES
    frame = shapely.box(*south_west, *north_east)
    kinds_and_shapes = [(WATER, sea) for sea in _find_seas(data, frame, street_points)]
    kinds_and_shapes += _mapped_areas(data)
    kinds = np.array([kind for kind, _ in kinds_and_shapes], np.int8)
    shapes = np.array([shape for _, shape in kinds_and_shapes], object)

    parts, shape_of_part = shapely.get_parts(shapes, return_index=True)
    clipped, part_of_clipped = shapely.get_parts(shapely.intersection(parts, frame), return_index=True)
    is_polygon = (shapely.get_type_id(clipped) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(clipped)
    if is_polygon.any():
        _, points, (ring_start, area_start) = shapely.to_ragged_array(clipped[is_polygon])
    else:
        points = np.zeros((0, 2))
        ring_start = area_start = np.zeros(1)
    return Areas(
        area_kind=kinds[shape_of_part[part_of_clipped[is_polygon]]],
        area_start=area_start.astype(np.int64),
        ring_start=ring_start.astype(np.int64),
        ring_points=points.round(COORDINATE_DECIMALS),
    )


def _mapped_areas(data: OsmData) -> Iterator[tuple[int, Any]]:
    """Yield the kind and shape of each closed way and multipolygon."""
    for _, way in sorted(data.ways.items()):
        is_closed = way.nodes[:1] == way.nodes[-1:]
        kind = area_kind(way.tags) if is_closed else None
        if kind is not None and (kind != SQUARE or way.tags.get("area") == "yes"):
            yield kind, _enclosed_area(data, [way])
    for relation in data.multipolygons.values():
        ways = [data.ways[way_id] for way_id in dict.fromkeys(relation.ways) if way_id in data.ways]
        yield area_kind(relation.tags) or WATER, _enclosed_area(data, ways)


def _known_stretches(data: OsmData, ways: Iterable[Way]) -> Iterator[Any]:
    """Yield a line for each stretch of the ways whose nodes all have a position."""
    for way in ways:
        points = data.positions.look_up(way.nodes)
        unknown = np.flatnonzero(np.isnan(points[:, 0])).tolist()
        start = 0
        for end in [*unknown, len(points)]:
            if end - start > 1:
                yield shapely.linestrings(points[start:end])
            start = end + 1


def _enclosed_area(data: OsmData, ways: Iterable[Way]) -> Any:
    """What lies inside an odd number of the ways' rings. A ring that the extract cut is closed by a straight line."""
    area = shapely.Polygon()
    stretches = shapely.MultiLineString(list(_known_stretches(data, ways)))
    for line in shapely.get_parts(shapely.line_merge(stretches)):
        if len(line.coords) < MIN_RING_POINTS:
            continue
        parts = shapely.get_parts(shapely.make_valid(shapely.Polygon(line.coords)))
        ring = shapely.union_all(parts[shapely.area(parts) > 0]) if len(parts) > 1 else parts[0]
        if ring.area:
            area = area.symmetric_difference(ring) if area.area else ring
    return area


def _find_seas(data: OsmData, frame: Any, street_points: Floats) -> list[Any]:
    """Find the sea, which OpenStreetMap maps only as what lies to the right of the coastline."""
    coast_ways = (way for _, way in sorted(data.ways.items()) if way.tags.get("natural") == "coastline")
    stretches = list(_known_stretches(data, coast_ways))
    if not stretches:
        return []
    coasts = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(stretches), directed=True))
    # Where the data ends, the coast is taken straight on past the frame, so that the coasts cut the frame into faces.
    loose_ends = [shapely.Point(coast.coords[end]) for coast in coasts if not coast.is_closed for end in (0, -1)]
    beyond_frame = frame.buffer(FRAME_MARGIN_DEGREES, join_style="mitre").exterior
    extensions = shapely.shortest_line(np.array(loose_ends, object), beyond_frame)
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all([*coasts, *extensions, frame.exterior])]))
    shapely.prepare(faces)

    offshore, inland = _points_beside(coasts)
    seas = []
    for face in faces:
        is_seaward = _count_inside(face, offshore) > _count_inside(face, inland)
        if is_seaward and _count_inside(face, street_points) <= MAX_SHARE_AT_SEA * len(street_points):
            seas.append(face)
    known_part = _shrink_to_coast_ends(frame, shapely.get_coordinates(loose_ends))
    return list(shapely.intersection(np.array(seas, object), known_part))


def _points_beside(lines: Any) -> tuple[Floats, Floats]:
    """Points just right, and just left, of the middle of each of the lines' segments."""
    coordinates = [shapely.get_coordinates(line) for line in lines]
    starts = np.concatenate([points[:-1] for points in coordinates])
    ends = np.concatenate([points[1:] for points in coordinates])
    middles = (starts + ends) / 2
    east, north = (ends - starts).T
    lengths = np.maximum(np.hypot(east, north), OFFSHORE_DEGREES)
    to_the_right = np.stack([north, -east], axis=1) * OFFSHORE_DEGREES / lengths[:, None]
    return middles + to_the_right, middles - to_the_right


def _count_inside(polygon: Any, points: Floats) -> int:
    return int(shapely.contains_xy(polygon, *points.T).sum())


def _shrink_to_coast_ends(frame: Any, loose_ends: Floats) -> Any:
    """Draw the frame in on each side at which a coast runs out, so that no sea is made up beyond the data."""
    # With these signs, a larger number lies farther out on each of the sides west, south, east and north.
    outward = np.array([-1, -1, 1, 1])
    sides = np.array(frame.bounds) * outward
    end_reach = np.tile(loose_ends, 2) * outward
    nearest_side = (sides - end_reach).argmin(axis=1)
    for side in set(nearest_side.tolist()):
        edge_of_streets = sides[side] - FRAME_MARGIN_DEGREES
        sides[side] = max(edge_of_streets, end_reach[nearest_side == side, side].max())
    return shapely.box(*(sides * outward))
