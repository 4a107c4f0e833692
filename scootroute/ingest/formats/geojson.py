"""Read GeoJSON: points as records, and polygons as areas for options such as --within."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from scootroute.errors import InputError
from scootroute.files import read_json
from scootroute.geo import Polygons
from scootroute.ingest.columns.cell_values import as_dict, as_list, as_text
from scootroute.ingest.columns.coordinates import (
    DEGREES_CRS,
    MAX_DEGREES,
    NO_POINT,
    SAVE_IN_DEGREES,
    first_two_numbers,
    to_degrees,
)
from scootroute.ingest.columns.names import has_unambiguous_name, leaf_name, named_columns
from scootroute.ingest.formats.json_lists import flatten_fields
from scootroute.ingest.limits import MAX_SOURCE_BYTES, require_within_scooter_limit
from scootroute.ingest.records import Record, Table

GEOJSON_TYPES = ("FeatureCollection", "Feature", "GeometryCollection", "Point", "MultiPoint", "Polygon", "MultiPolygon")
GEOMETRY_ROLES = {"position": "the geometry"}
MIN_RING_POINTS = 4  # a triangle, with its first point repeated


def read_geojson(document: dict[str, Any], name: str) -> Table:
    features = _features_in(document)
    require_within_scooter_limit(len(features), name)
    records = []
    for number, feature in enumerate(features, 1):
        fields = flatten_fields(as_dict(feature.get("properties")))
        if "id" in feature and not _has_id_property(fields):
            fields["id"] = feature["id"]
        records += point_records(f"feature {number}", fields, feature.get("geometry"))
    # GeoJSON is in degrees by its standard, so a --crs meant for another source must not move it.
    crs = _legacy_crs(document)
    if not crs and not any(map(_is_projected, records)):
        crs = DEGREES_CRS
    return Table(name, records, format_roles=GEOMETRY_ROLES, crs=crs)


def point_records(label: str, fields: dict[str, Any], geometry: Any) -> list[Record]:
    """Make a record for each point of a geometry. A geometry with no points gives one record with no position.

    Such a record has the geometry's polygons, which are a zone if the record is a target.
    """
    points = _coordinates_of(geometry, "Point", "MultiPoint")
    if not points:
        return [Record(label, fields, {"position": NO_POINT, "zone": polygons_in(geometry)})]
    return [Record(label, fields, {"position": first_two_numbers(point)}) for point in points]


def polygons_in(geometry: Any) -> list[Any]:
    """The coordinates of each polygon in a geometry, as they are written."""
    return _coordinates_of(geometry, "Polygon", "MultiPolygon")


def read_area(path: Path, option: str) -> Polygons:
    """Read the area in a GeoJSON file. `option` is the one that names the file, for messages."""
    return area_in(as_dict(read_json(path, MAX_SOURCE_BYTES)), str(path), option)


def area_in(document: dict[str, Any], name: str, option: str) -> Polygons:
    """Collect every polygon of a document, in degrees, as the coordinates of a MultiPolygon."""
    crs = _legacy_crs(document)
    polygons = []
    for feature in _features_in(document):
        for polygon in polygons_in(feature.get("geometry")):
            polygons.append([_ring_in_degrees(ring, crs, name) for ring in as_list(polygon)])
    if not polygons or not all(map(is_valid_polygon, polygons)):
        raise InputError(f"{name} holds no valid polygon. {option} takes GeoJSON with a Polygon or a MultiPolygon.")
    return polygons


def _has_id_property(fields: dict[str, Any]) -> bool:
    """Whether a property is a better id than the feature's own, which is often just its number."""
    for column in named_columns(fields, "id"):
        is_surely_an_id = has_unambiguous_name(column, "id") or leaf_name(column) in ("scooter", "code")
        if is_surely_an_id and as_text(fields[column]):
            return True
    return False


def _is_projected(record: Record) -> bool:
    assert record.format_values is not None
    x, _ = record.format_values["position"]
    return abs(x) > MAX_DEGREES


def _ring_in_degrees(ring: Any, crs: str | None, name: str) -> list[list[float]]:
    points = np.array([first_two_numbers(point) for point in as_list(ring)]).reshape(-1, 2)
    return to_degrees(points, crs, name, SAVE_IN_DEGREES).tolist()


def is_valid_polygon(rings: list[list[list[float]]]) -> bool:
    return bool(rings) and all(len(ring) >= MIN_RING_POINTS and math.isfinite(sum(map(sum, ring))) for ring in rings)


def _features_in(document: dict[str, Any]) -> list[dict[str, Any]]:
    if document.get("type") == "FeatureCollection":
        return [as_dict(feature) for feature in as_list(document.get("features"))]
    if document.get("type") == "Feature":
        return [document]
    return [{"geometry": document}]


def _coordinates_of(geometry: Any, single_type: str, multi_type: str) -> list[Any]:
    """List the coordinates of each shape of one type, also within multi-shapes and collections."""
    shapes = []
    for part in _geometry_and_members(geometry):
        if part.get("type") == single_type:
            shapes.append(part.get("coordinates"))
        elif part.get("type") == multi_type:
            shapes += as_list(part.get("coordinates"))
    return shapes


def _geometry_and_members(geometry: Any) -> Iterator[dict[str, Any]]:
    geometry = as_dict(geometry)
    yield geometry
    for member in as_list(geometry.get("geometries")):
        yield from _geometry_and_members(member)


def _legacy_crs(document: dict[str, Any]) -> str | None:
    """Read the `crs` member, which the standard has dropped but GIS programs still write."""
    if not document.get("crs"):
        return None
    properties = as_dict(as_dict(document["crs"]).get("properties"))
    return as_text(properties.get("name")) or f"EPSG:{as_text(properties.get('code'))}"
