"""GeoJSON points, and GeoJSON areas for --within."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from scootroute.errors import InputError
from scootroute.files import decode, parse_json, read_bytes
from scootroute.geo import Polygons
from scootroute.reporting import Reporter
from scootroute.scooters.records import Record, find_columns, in_degrees, scooters_from
from scootroute.scooters.scooter import MOST_BYTES, ReadOptions, Scooter, require_few_enough
from scootroute.scooters.values import items, mapping, number, text

TYPES = ("FeatureCollection", "Feature", "GeometryCollection", "Point", "MultiPoint", "Polygon", "MultiPolygon")


def read_geojson(document: dict[str, Any], name: str, options: ReadOptions, reporter: Reporter) -> list[Scooter]:
    features = _features(document)
    require_few_enough(len(features), name)
    records = []
    for index, feature in enumerate(features, 1):
        fields = dict(mapping(feature.get("properties")))
        if "id" in feature:
            named = find_columns(fields, "id")
            if not any(text(fields[column]) and column.lower() != "name" for column in named):
                fields["id"] = feature["id"]
        records += point_records(f"feature {index}", fields, feature.get("geometry"))
    return scooters_from(
        in_degrees(records, _legacy_crs(document) or _if_projected(records, options.crs), name), name, options, reporter
    )


def point_records(place: str, fields: dict[str, Any], geometry: Any) -> list[Record]:
    """A record for each point; one with no position if there is none."""
    points: list[Any] = []
    for part in _parts(geometry):
        if part.get("type") in ("Point", "MultiPoint"):
            coordinates = part.get("coordinates")
            points += [coordinates] if part["type"] == "Point" else items(coordinates)
    pairs = [[*map(number, items(point)[:2]), math.nan, math.nan] for point in points or [None]]
    return [Record(place, fields, pair[0], pair[1]) for pair in pairs]


def read_area(path: Path, option: str) -> Polygons:
    """Every polygon in the file, in degrees, as the coordinates of a MultiPolygon."""
    document = mapping(parse_json(decode(read_bytes(path, MOST_BYTES), str(path))[0], str(path)))
    polygons: list[Any] = []
    for feature in _features(document):
        for part in _parts(feature.get("geometry")):
            if part.get("type") in ("Polygon", "MultiPolygon"):
                polygons += [part.get("coordinates")] if part["type"] == "Polygon" else items(part.get("coordinates"))
    area = []
    for polygon in polygons:
        rings = (point_records("", {}, {"type": "MultiPoint", "coordinates": ring}) for ring in items(polygon))
        area.append([[[p.x, p.y] for p in in_degrees(ring, _legacy_crs(document), str(path))] for ring in rings])
    rings_ok = (len(ring) >= 4 and math.isfinite(sum(map(sum, ring))) for polygon in area for ring in polygon)
    if not (area and all(area) and all(rings_ok)):
        raise InputError(f"{path} holds no valid polygon. {option} takes GeoJSON with a Polygon or a MultiPolygon.")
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


def _if_projected(records: list[Record], crs: str | None) -> str | None:
    """GeoJSON is in degrees by its standard, so a --crs meant for another source must not move it."""
    return crs if any(abs(record.x) > 360 for record in records) else None


def _legacy_crs(document: dict[str, Any]) -> str | None:
    if not document.get("crs"):
        return None
    properties = mapping(mapping(document["crs"]).get("properties"))
    return text(properties.get("name")) or f"EPSG:{text(properties.get('code'))}"
