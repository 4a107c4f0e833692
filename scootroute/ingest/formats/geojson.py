"""GeoJSON points, and GeoJSON areas for --within."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from scootroute.errors import InputError
from scootroute.files import read_json
from scootroute.geo import Polygons
from scootroute.ingest.columns.cell_values import items, mapping, text
from scootroute.ingest.columns.names import is_sure, named_columns, own_name
from scootroute.ingest.columns.positions import DEGREES, SAVE_IN_DEGREES, in_degrees, pair_of
from scootroute.ingest.formats.nested_json import flattened
from scootroute.ingest.records import Record, Table
from scootroute.ingest.scooter import MAX_BYTES, require_few_enough

BY_GEOMETRY = {"position": "the geometry"}
TYPES = ("FeatureCollection", "Feature", "GeometryCollection", "Point", "MultiPoint", "Polygon", "MultiPolygon")


def read_geojson(document: dict[str, Any], name: str) -> Table:
    features = _features(document)
    require_few_enough(len(features), name)
    records = []
    for index, feature in enumerate(features, 1):
        fields = flattened(mapping(feature.get("properties")))
        if "id" in feature:
            named = named_columns(fields, "id")
            if not any(
                text(fields[column]) and (is_sure(column, "id") or own_name(column) in ("scooter", "code"))
                for column in named
            ):
                fields["id"] = feature["id"]
        records += point_records(f"feature {index}", fields, feature.get("geometry"))
    # GeoJSON is in degrees by its standard, so a --crs meant for another source must not move it.
    is_projected = any(abs(record.known["position"][0]) > 360 for record in records if record.known)
    return Table(name, records, BY_GEOMETRY, _legacy_crs(document) or (None if is_projected else DEGREES))


def point_records(place: str, fields: dict[str, Any], geometry: Any) -> list[Record]:
    """A record for each point; one with no position if there is none."""
    points: list[Any] = []
    for part in _parts(geometry):
        if part.get("type") in ("Point", "MultiPoint"):
            coordinates = part.get("coordinates")
            points += [coordinates] if part["type"] == "Point" else items(coordinates)
    return [Record(place, fields, {"position": pair_of(point)}) for point in points or [None]]


def read_area(path: Path, option: str) -> Polygons:
    return area_in(mapping(read_json(path, MAX_BYTES)), str(path), option)


def area_in(document: dict[str, Any], name: str, option: str) -> Polygons:
    """Every polygon in it, in degrees, as the coordinates of a MultiPolygon."""
    polygons: list[Any] = []
    for feature in _features(document):
        for part in _parts(feature.get("geometry")):
            if part.get("type") in ("Polygon", "MultiPolygon"):
                polygons += [part.get("coordinates")] if part["type"] == "Polygon" else items(part.get("coordinates"))
    area = []
    for polygon in polygons:
        rings = (np.array(list(map(pair_of, items(ring)))).reshape(-1, 2) for ring in items(polygon))
        area.append([in_degrees(it, _legacy_crs(document), name, SAVE_IN_DEGREES).tolist() for it in rings])
    rings_ok = (len(ring) >= 4 and math.isfinite(sum(map(sum, ring))) for polygon in area for ring in polygon)
    if not (area and all(area) and all(rings_ok)):
        raise InputError(f"{name} holds no valid polygon. {option} takes GeoJSON with a Polygon or a MultiPolygon.")
    return area


def _features(document: dict[str, Any]) -> list[dict[str, Any]]:
    if document.get("type") == "FeatureCollection":
        return [mapping(feature) for feature in items(document.get("features"))]
    return [document if document.get("type") == "Feature" else {"geometry": document}]


def _parts(geometry: Any) -> Iterator[dict[str, Any]]:
    geometry = mapping(geometry)
    yield geometry
    for part in items(geometry.get("geometries")):
        yield from _parts(part)


def _legacy_crs(document: dict[str, Any]) -> str | None:
    if not document.get("crs"):
        return None
    properties = mapping(mapping(document["crs"]).get("properties"))
    return text(properties.get("name")) or f"EPSG:{text(properties.get('code'))}"
