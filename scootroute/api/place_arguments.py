"""Read the positions and areas that a Python caller gives, as shapes, frames or plain values."""

import json
import os
from collections.abc import Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import shapely

from scootroute.api.frame_geometry import (
    coordinate_labels,
    geometry_column,
    holds_shapes,
    is_frame,
    is_series,
    shapes_in_degrees,
)
from scootroute.errors import InputError
from scootroute.geo import Polygons
from scootroute.ingest.formats.geojson import area_in, read_area

POSITION_ADVICE = "Give (lat, lon), a point or an address."
AREA_ADVICE = "Give a GeoJSON file, a polygon or a GeoDataFrame."


def as_typed_numbers(numbers: Iterable[Any]) -> str:
    """Numbers as they are typed on the command line, such as 59.9,10.7."""
    return ",".join(map(str, numbers))


def as_typed_positions(value: Any, label: str) -> list[str]:
    """Positions as they are typed: from (lat, lon), a shapely point, an address, a frame, its row, or a list of those.

    `label` names the argument in an error.
    """
    if value is None:
        return []
    if isinstance(value, str):
        return [value]
    if is_frame(value):
        return _positions_in_frame(value, label)
    if is_series(value):
        return _positions_in_series(value, label)
    if isinstance(value, shapely.Geometry):
        return _positions_of_shape(value, label)
    if isinstance(value, Mapping):
        return _position_in_row(value, label)
    if hasattr(value, "geometry"):  # such as a row from `itertuples`
        return as_typed_positions(value.geometry, label)
    if hasattr(value, "tolist"):
        return as_typed_positions(value.tolist(), label)
    if isinstance(value, (list, tuple)):
        if value and isinstance(value[0], Real):
            return [as_typed_numbers(value)]
        return [text for position in value for text in as_typed_positions(position, label)]
    if hasattr(value, "x") and hasattr(value, "y"):
        return [as_typed_numbers((value.y, value.x))]
    raise InputError(f"{label} is a {type(value).__name__}. {POSITION_ADVICE}")


def _positions_in_frame(frame: Any, label: str) -> list[str]:
    if len(frame) == 0:
        raise InputError(f"The frame for {label} has no rows. {POSITION_ADVICE}")
    column = geometry_column(frame, f"The frame for {label}")
    if column is not None:
        return _positions_in_series(frame[column], label)
    return [text for _, row in frame.iterrows() for text in _position_in_row(row, label)]


def _positions_in_series(series: Any, label: str) -> list[str]:
    """A series is a column of positions, one row of a frame, or a latitude and a longitude."""
    if series.empty:
        raise InputError(f"The series for {label} is empty. {POSITION_ADVICE}")
    if holds_shapes(series):
        shapes = shapes_in_degrees(series, label)
        return [text for shape in shapes for text in _positions_of_shape(shape, label)]
    if coordinate_labels(series.index) or any(isinstance(cell, shapely.Geometry) for cell in series):
        return _position_in_row(series, label)
    return as_typed_positions(series.tolist(), label)


def _position_in_row(row: Any, label: str) -> list[str]:
    """Read the shape, or else the latitude and longitude, of a dict or a frame's row."""
    cells = dict(row.items())
    shapes = {name: cell for name, cell in cells.items() if isinstance(cell, shapely.Geometry)}
    if "geometry" in shapes:
        return _positions_of_shape(shapes["geometry"], label)
    if len(shapes) == 1:
        return _positions_of_shape(next(iter(shapes.values())), label)
    coordinates = coordinate_labels(cells)
    if coordinates is None:
        raise InputError(f"{label} has neither a single geometry, nor a lat and a lon. {POSITION_ADVICE}")
    return [as_typed_numbers(cells[name] for name in coordinates)]


def _positions_of_shape(shape: shapely.Geometry | None, label: str) -> list[str]:
    if shape is None or shape.is_empty:
        raise InputError(f"{label} has a missing or empty geometry. {POSITION_ADVICE}")
    if not isinstance(shape, (shapely.Point, shapely.MultiPoint)):
        raise InputError(f"{label} is a {shape.geom_type}. Give a point, such as its centroid.")
    return [as_typed_numbers((lat, lon)) for lon, lat in shapely.get_coordinates(shape).tolist()]


def as_area(value: Any, flag: str) -> Polygons:
    """Read an area from a GeoJSON file, from shapely polygons in degrees, or from a frame or its column."""
    if isinstance(value, (str, os.PathLike)):
        return read_area(Path(value), flag)
    shapes = [shape for shape in _shapes_in(value, flag) if shape is not None and not shape.is_empty]
    return area_in({"geometries": [json.loads(shapely.to_geojson(shape)) for shape in shapes]}, "The area", flag)


def _shapes_in(value: Any, flag: str) -> list[shapely.Geometry | None]:
    if isinstance(value, shapely.Geometry):
        return [value]
    if is_frame(value):
        column = geometry_column(value, f"The frame for {flag}")
        if column is None:
            raise InputError(f"The frame for {flag} has no column of shapes. {AREA_ADVICE}")
        return shapes_in_degrees(value[column], flag)
    if str(getattr(value, "dtype", "")) == "geometry":  # a column or its array, which knows its coordinate system
        return shapes_in_degrees(value, flag)
    if is_series(value):
        return [cell for cell in value if isinstance(cell, shapely.Geometry)]
    if isinstance(value, (list, tuple)):
        return [shape for part in value for shape in _shapes_in(part, flag)]
    raise InputError(f"{flag} is a {type(value).__name__}. {AREA_ADVICE}")
