"""Read coordinates from cells, and convert them to degrees. A point is (x, y), which is longitude before latitude."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from scootroute.arrays import Floats
from scootroute.errors import InputError
from scootroute.files import summarise_error
from scootroute.ingest.columns.cell_values import MAX_CELL_CHARACTERS, as_list, as_number, as_text
from scootroute.ingest.columns.names import leaf_name, normalised_name
from scootroute.ingest.columns.numbers import read_small_numbers
from scootroute.ingest.records import quoted

XY = tuple[float, float]
NO_POINT = (math.nan, math.nan)

DEGREES_CRS = "degrees"  # stands for the coordinate system of a format whose standard prescribes degrees
WGS84_EPSG_CODE = 4326
MAX_DEGREES = 360  # a larger coordinate is taken to be projected
GIVE_CRS = "Give it with --crs, such as EPSG:25832"
SAVE_IN_DEGREES = "Save it in degrees"

ANGLE = re.compile(
    r"(?P<leading_letter>[NSEW])?\s*(?P<minus>-?)(?P<degrees>[\d.,]+)\s*"
    r"(?:[°º]\s*(?:(?P<minutes>[\d.,]+)\s*['′’]\s*(?:(?P<seconds>[\d.,]+)\s*(?:\"|″|”|''))?)?)?"
    r"\s*(?P<trailing_letter>[NSEW])?",
    re.I,
)
MAX_ANGLE_CHARACTERS = 39
MAX_PAIR_CHARACTERS = 79
WKT_POINT = re.compile(r"(?:SRID=(?P<srid>\d+);)?\s*POINT\s*[ZM]{0,2}\s*\(\s*(?P<x>\S+)\s+(?P<y>[^\s)]+)[^)]*\)", re.I)
WKT_POLYGON_START = re.compile(r"(?:SRID=(?P<srid>\d+);)?\s*(?P<wkt>(?:MULTI)?POLYGON)\s*[ZM]{0,2}\s*\(", re.I)
PAIR_SEPARATOR = re.compile(r"\s*[;/]\s*|,\s+|\s+|,|(?<=[NSEW])(?=\d)")
DECIMALS_OR_DEGREE_SIGN = re.compile(r"[.,]\d|[°º]")
LONGITUDE_FIRST_NAME = re.compile("(lon|lng|long)lat")


def as_degrees(value: Any) -> float:
    """Read a number, or forms such as 59.91 N and 59°54'36". Anything else is NaN."""
    number = as_number(value)
    if not math.isnan(number) or not isinstance(value, str) or len(value) > MAX_ANGLE_CHARACTERS:
        return number
    angle = ANGLE.fullmatch(value.strip())
    if angle is None:
        return math.nan
    minutes = as_number(angle["minutes"] or 0)
    seconds = as_number(angle["seconds"] or 0)
    size = as_number(angle["degrees"]) + minutes / 60 + seconds / 3600
    letter = (angle["leading_letter"] or angle["trailing_letter"] or "").upper()
    return -size if angle["minus"] or letter in ("S", "W") else size


def first_two_numbers(values: Any) -> XY:
    """Read the start of a list of coordinates, with NaN for any that the list lacks."""
    first, second, *_ = [*as_list(values)[:2], None, None]
    return as_number(first), as_number(second)


def point_in_cell(cell: Any, column: str) -> XY:
    """Read a cell that holds both coordinates: as WKT, a list, or two angles.

    Latitude comes first, unless the format, the column's name or a compass letter says otherwise.
    """
    is_x_first = LONGITUDE_FIRST_NAME.search(normalised_name(column)) is not None
    if isinstance(cell, list):
        first, second = first_two_numbers(cell)
        is_geojson = leaf_name(column) == "coordinates"
        return (first, second) if is_x_first or is_geojson else (second, first)
    text = as_text(cell)[:MAX_CELL_CHARACTERS]
    if wkt := WKT_POINT.fullmatch(text):
        return as_number(wkt["x"]), as_number(wkt["y"])
    return _point_in_pair_of_angles(text.strip("()[] ").removeprefix("geo:"), is_x_first)


def _point_in_pair_of_angles(text: str, is_x_first: bool) -> XY:
    """Commas and spaces also occur within an angle, so each possible separator is tried in turn."""
    if len(text) > MAX_PAIR_CHARACTERS:
        return NO_POINT
    for separator in PAIR_SEPARATOR.finditer(text):
        first_text = text[: separator.start()]
        second_text = text[separator.end() :]
        first = as_degrees(first_text)
        second = as_degrees(second_text)
        if math.isnan(first + second):
            continue
        # Otherwise 59,91 would pass for a pair.
        if DECIMALS_OR_DEGREE_SIGN.search(first_text) and DECIMALS_OR_DEGREE_SIGN.search(second_text):
            return (first, second) if is_x_first or re.search("[EW]", first_text) else (second, first)
    return NO_POINT


def points_in_columns(rows: Sequence[Mapping[str, Any]], columns: Sequence[str]) -> tuple[Floats, str | None]:
    """Read each row's point from the columns of x and y, or from one column with both.

    Also returns the coordinate system, if the cells name one.
    """
    if len(columns) == 1:
        cells = [row.get(columns[0]) for row in rows]
        points = [point_in_cell(cell, columns[0]) for cell in cells]
        return np.array(points).reshape(-1, 2), _crs_in_cells(cells)
    axes = [_read_axis([row.get(column) for row in rows]) for column in columns]
    return np.array(axes).T.reshape(-1, 2), None


def _crs_in_cells(cells: Sequence[Any]) -> str | None:
    for cell in cells:
        wkt = WKT_POINT.fullmatch(as_text(cell)[:MAX_CELL_CHARACTERS])
        if wkt and wkt["srid"]:
            return f"EPSG:{wkt['srid']}"
    return None


def _read_axis(cells: Sequence[Any]) -> list[float]:
    values = [as_degrees(cell) for cell in cells]
    # Projected coordinates are metres, which may have their thousands marked.
    unread_rows = [row for row, value in enumerate(values) if math.isnan(value)]
    for row, value in zip(unread_rows, read_small_numbers([cells[row] for row in unread_rows]), strict=True):
        values[row] = value
    return values


def to_degrees(points: Floats, crs: Any, source_name: str, remedy: str) -> Floats:
    """Convert rows of x and y from `crs` to longitude and latitude. With no `crs`, they must be degrees already."""
    if crs is DEGREES_CRS:
        return points
    if crs is None:
        _require_degrees(points, source_name, remedy)
        return points
    import pyproj

    x, y = points.T
    try:
        transformer = pyproj.Transformer.from_crs(crs, WGS84_EPSG_CODE, always_xy=True)
        return np.array(transformer.transform(x.tolist(), y.tolist())).T
    except (pyproj.exceptions.ProjError, ValueError) as error:
        raise InputError(
            f"The coordinate system of {source_name}, {quoted(str(crs))}, is unknown ({summarise_error(error)}). "
            f"{remedy}."
        ) from None


def _require_degrees(points: Floats, source_name: str, remedy: str) -> None:
    """Refuse a source in which most points are projected. A few such points are only bad rows."""
    is_projected = (np.abs(points) > MAX_DEGREES).all(axis=1)
    is_finite = np.isfinite(points).all(axis=1)
    if np.count_nonzero(is_projected) > np.count_nonzero(is_finite) / 2:
        x, y = points[is_projected][0]
        raise InputError(
            f"The positions in {source_name}, such as {x:.10g}, {y:.10g}, are not degrees, and it names no coordinate "
            f"system. {remedy}, or check that no decimal point was lost."
        )
