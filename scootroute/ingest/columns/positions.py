"""Positions from a record's columns: two of them, or one that holds both numbers."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from scootroute.arrays import Floats
from scootroute.errors import InputError
from scootroute.files import summarise_error
from scootroute.ingest.columns.cell_values import degrees, items, number, text
from scootroute.ingest.columns.names import ALSO_SIZES, chosen_columns, guessed_columns, named_columns, own_name, plain
from scootroute.ingest.columns.numbers import small_numbers
from scootroute.ingest.scooter import ReadOptions
from scootroute.reporting import short_list

WKT_POINT = re.compile(r"(?:SRID=(\d+);)?\s*POINT\s*[ZM]{0,2}\s*\(\s*(\S+)\s+([^\s)]+)[^)]*\)", re.I)
BETWEEN_THE_TWO = re.compile(r"\s*[;/]\s*|,\s+|\s+|,|(?<=[NSEW])(?=\d)")
DEGREES = "degrees"  # as a coordinate system
GIVE_CRS, SAVE_IN_DEGREES = "Give it with --crs, such as EPSG:25832", "Save it in degrees"
NOWHERE = (math.nan, math.nan)

Fields = Mapping[str, Any]


def position_columns(
    columns: Sequence[str], rows: Sequence[Fields], name: str, options: ReadOptions, may_guess: bool = True
) -> tuple[str, ...]:
    """The columns of longitude and latitude, or the one with both, or none. `rows` are the first few."""
    if options.position_column:
        return tuple(chosen_columns(columns, options.position_column)[:1])
    lats, lons = (
        chosen_columns(columns, chosen) if chosen else named_columns(columns, role) or guessed_columns(columns, role)
        for role, chosen in (("lat", options.lat_column), ("lon", options.lon_column))
    )
    if lats and lons and lats[0] != lons[0]:
        for role, found in (("lat", lats), ("lon", lons)):
            _require_one(found, rows, name, "" if options.are_targets else f"--{role}-column")
        return lons[0], lats[0]
    if options.lat_column or options.lon_column:
        return tuple(lats[:1]) if lats and lats[:1] == lons[:1] else ()

    def points_under(column: str) -> int:
        return sum(not math.isnan(point_in(row.get(column), column)[0]) for row in rows)

    if named := [column for column in named_columns(columns, "position") if not rows or points_under(column)]:
        return (named[0],)
    titled = (column for column in columns if may_guess and column and math.isnan(point_in(column, "")[0]))
    found = [column for column in titled if points_under(column) > len(rows) / 2]
    _require_one(found, [], name, "" if options.are_targets else "--position-column")
    return tuple(found)


def _require_one(found: Sequence[str], rows: Sequence[Fields], name: str, option: str) -> None:
    if len(found) < 2 or (own_name(found[1]) in ALSO_SIZES and own_name(found[0]) != own_name(found[1])):
        return
    if "." in found[1] and "." not in found[0]:  # the record's own position, beside that of something in it
        return
    if found[0] != found[1] and rows and all(row.get(found[0]) == row.get(found[1]) for row in rows):
        return
    remedy = f"Choose with {option}, or rename one" if option and found[0] != found[1] else "Rename one"
    raise InputError(f"{name} has both {found[0]!r} and {found[1]!r}. {remedy}.")


def no_positions(name: str, columns: Sequence[str], options: ReadOptions) -> InputError:
    if not columns:
        return InputError(f"{name} has no named fields. Give records with an id, a lat and a lon each.")
    asked = [repr(it) for it in (options.lat_column, options.lon_column, options.position_column) if it]
    remedy = "Name them with --lat-column and --lon-column, or one that holds both with --position-column"
    if options.are_targets:
        remedy = "Call them lat and lon"
    if any(not math.isnan(degrees(it)) for it in columns):
        remedy = "Add a header row such as id,lat,lon"
    wanted = " and ".join(asked) if asked else "for latitude and longitude"
    return InputError(
        f"{name} has no column{'s' * (len(asked) != 1)} {wanted}; it has {short_list(list(columns), 12)!r}. {remedy}."
    )


def pair_of(cells: Any) -> tuple[float, ...]:
    """The first two numbers of a list, with NaN for any that it lacks."""
    return (*map(number, items(cells)[:2]), *NOWHERE)[:2]


def point_in(cell: Any, column: str) -> tuple[float, float]:
    """(x, y) from WKT, a list of two, or two numbers in degrees, perhaps with minutes and seconds."""
    is_x_first = bool(re.search("(lon|lng|long)lat", plain(column)))
    if isinstance(cell, list):
        first, second = pair_of(cell)
        return (first, second) if is_x_first or own_name(column) == "coordinates" else (second, first)
    cell = text(cell)[:200]
    if match := WKT_POINT.fullmatch(cell):
        return number(match[2]), number(match[3])
    cell = cell.strip("()[] ").removeprefix("geo:")
    for gap in BETWEEN_THE_TWO.finditer(cell) if len(cell) < 80 else ():
        halves = cell[: gap.start()], cell[gap.end() :]
        first, second = map(degrees, halves)
        if not math.isnan(first + second) and all(re.search(r"[.,]\d|[°º]", half) for half in halves):
            return (first, second) if is_x_first or re.search("[EW]", halves[0]) else (second, first)
    return NOWHERE


def positions_in(rows: Sequence[Fields], columns: Sequence[str]) -> tuple[Floats, str | None]:
    """A row of x and y for each, and the coordinate system if the cells name one."""
    cells = [[row.get(column) for row in rows] for column in columns]
    if len(columns) == 1:
        systems = (match[1] for it in cells[0] if (match := WKT_POINT.fullmatch(text(it)[:200])) and match[1])
        return np.array([point_in(it, columns[0]) for it in cells[0]]).reshape(-1, 2), next(
            map("EPSG:{}".format, systems), None
        )
    axes = [[degrees(it) for it in its] for its in cells]
    for axis, its in zip(axes, cells, strict=True):  # metres may have their thousands marked
        unread = [index for index, value in enumerate(axis) if math.isnan(value)]
        for index, value in zip(unread, small_numbers([its[index] for index in unread]), strict=True):
            axis[index] = value
    return np.array(axes).T.reshape(-1, 2), None


def in_degrees(points: Floats, crs: Any, name: str, remedy: str) -> Floats:
    """Rows of x and y, taken from `crs` to longitude and latitude."""
    x, y = points.T
    if crs is DEGREES:
        return points
    if crs is None:
        is_large = (np.abs(x) > 360) & (np.abs(y) > 360)
        if is_large.sum() > (np.isfinite(x) & np.isfinite(y)).sum() / 2:
            example = "{:.10g}, {:.10g}".format(*points[is_large][0])
            raise InputError(
                f"The positions in {name}, such as {example}, are not degrees, and it names no coordinate system. "
                f"{remedy}, or check that no decimal point was lost."
            )
        return points
    import pyproj

    try:
        return np.array(pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(x.tolist(), y.tolist())).T
    except (pyproj.exceptions.ProjError, ValueError) as error:
        raise InputError(
            f"The coordinate system of {name}, {str(crs)[:40]!r}, is unknown ({summarise_error(error)}). {remedy}."
        ) from None
