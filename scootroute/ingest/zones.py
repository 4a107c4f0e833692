"""Read a record's polygon as a zone: a target that counts the scooters inside it."""

import json
from typing import Any, NamedTuple

import numpy as np

from scootroute.geo import Polygons, union_of_polygons
from scootroute.ingest.columns.cell_values import as_list
from scootroute.ingest.columns.coordinates import (
    SAVE_IN_DEGREES,
    WKT_POLYGON_START,
    first_two_numbers,
    to_degrees,
)
from scootroute.ingest.formats.geojson import is_valid_polygon, polygons_in
from scootroute.ingest.located_records import LocatedTable
from scootroute.ingest.records import Record


class Zone(NamedTuple):
    polygons: Polygons  # in degrees
    lon: float  # of a point inside, near the middle
    lat: float


def read_zone(record: Record, located: LocatedTable) -> Zone | None:
    """The zone of a record's geometry, or of a cell that holds a polygon as WKT. None if it has no valid polygon."""
    polygons = (record.format_values or {}).get("zone") or []
    crs = located.table.crs or located.context.options.crs
    for cell in record.fields.values():
        if not polygons and isinstance(cell, str) and (start := WKT_POLYGON_START.match(cell)):
            polygons = _polygons_in_wkt(cell[start.start("wkt") :])
            crs = f"EPSG:{start['srid']}" if start["srid"] else crs
    in_degrees = [[_ring_in_degrees(ring, crs, located) for ring in as_list(polygon)] for polygon in polygons]
    if not in_degrees or not all(map(is_valid_polygon, in_degrees)):
        return None
    area = union_of_polygons(in_degrees)
    if area.area == 0:
        return None
    middle = area.centroid if area.contains(area.centroid) else area.representative_point()
    return Zone(in_degrees, middle.x, middle.y)


def _ring_in_degrees(ring: Any, crs: Any, located: LocatedTable) -> list[list[float]]:
    points = np.array([first_two_numbers(point) for point in as_list(ring)]).reshape(-1, 2)
    return to_degrees(points, crs, located.table.name, SAVE_IN_DEGREES).tolist()


def _polygons_in_wkt(text: str) -> list[Any]:
    import shapely

    geometry = shapely.from_wkt(text, on_invalid="ignore")
    return [] if geometry is None else polygons_in(json.loads(shapely.to_geojson(geometry)))
