"""Find the columns that hold a record's position: two of them, or one with both coordinates."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from scootroute.errors import InputError
from scootroute.ingest.columns.coordinates import WKT_POLYGON_START, as_degrees, point_in_cell
from scootroute.ingest.columns.names import (
    NAMES_OF_SIZES_TOO,
    columns_called,
    guessed_columns,
    leaf_name,
    named_columns,
)
from scootroute.ingest.context import ReadContext
from scootroute.ingest.scooter import ReadOptions
from scootroute.reporting import short_list

Rows = Sequence[Mapping[str, Any]]


def find_position_columns(
    columns: Sequence[str], sample: Rows, context: ReadContext, *, may_guess: bool = True
) -> tuple[str, ...]:
    """Return the columns of longitude and latitude, or the one column with both, or none.

    `sample` is the first few rows. With `may_guess`, a column of any name is taken if most of its cells are points.
    """
    options = context.options
    if options.position_column:
        return tuple(columns_called(columns, options.position_column)[:1])
    lat_columns = _axis_columns(columns, "lat", options.lat_column)
    lon_columns = _axis_columns(columns, "lon", options.lon_column)
    has_both_axes = bool(lat_columns and lon_columns)
    if has_both_axes and lat_columns[0] != lon_columns[0]:
        _require_unambiguous(lat_columns, sample, "--lat-column", context)
        _require_unambiguous(lon_columns, sample, "--lon-column", context)
        return lon_columns[0], lat_columns[0]
    if options.lat_column or options.lon_column:
        return (lat_columns[0],) if has_both_axes else ()  # the user may name one column for both
    for column in named_columns(columns, "position"):
        if not sample or _count_points(sample, column):
            return (column,)
    if context.subject.may_be_zones:
        for column in columns:
            if column and any(WKT_POLYGON_START.match(str(row.get(column))) for row in sample):
                return (column,)
    return _guess_point_column(columns, sample, context) if may_guess else ()


def position_options(options: ReadOptions) -> list[str]:
    """The column names that the user has given for positions."""
    return [name for name in (options.lat_column, options.lon_column, options.position_column) if name]


def no_positions_error(columns: Sequence[str], context: ReadContext) -> InputError:
    """Make the error for a source in which `find_position_columns` finds none."""
    if not columns:
        return InputError(f"{context.name} has no named fields. Give records with an id, a lat and a lon each.")
    if any(not math.isnan(as_degrees(column)) for column in columns):
        remedy = "Add a header row such as id,lat,lon"
    elif context.subject.has_layout_options:
        remedy = "Name them with --lat-column and --lon-column, or one that holds both with --position-column"
    else:
        remedy = "Call them lat and lon"
    requested = position_options(context.options)
    noun = "column" if len(requested) == 1 else "columns"
    missing = " and ".join(map(repr, requested)) or "for latitude and longitude"
    return InputError(f"{context.name} has no {noun} {missing}; it has {short_list(list(columns), 12)!r}. {remedy}.")


def _axis_columns(columns: Sequence[str], role: str, requested: str | None) -> list[str]:
    if requested:
        return columns_called(columns, requested)
    return named_columns(columns, role) or guessed_columns(columns, role)


def _guess_point_column(columns: Sequence[str], sample: Rows, context: ReadContext) -> tuple[str, ...]:
    # A title that is itself a point shows that its row is data, and no header.
    titled = [column for column in columns if column and not _is_point(column, column="")]
    candidates = [column for column in titled if _count_points(sample, column) > len(sample) / 2]
    _require_unambiguous(candidates, [], "--position-column", context)
    return tuple(candidates)


def _is_point(cell: Any, column: str) -> bool:
    x, _ = point_in_cell(cell, column)
    return not math.isnan(x)


def _count_points(rows: Rows, column: str) -> int:
    return sum(1 for row in rows if _is_point(row.get(column), column))


def _require_unambiguous(candidates: Sequence[str], sample: Rows, option: str, context: ReadContext) -> None:
    """Refuse to choose between the best two columns for a coordinate, unless the second clearly does not matter."""
    if len(candidates) < 2:
        return
    best, second = candidates[:2]
    if leaf_name(second) in NAMES_OF_SIZES_TOO and leaf_name(best) != leaf_name(second):
        return
    if "." in second and "." not in best:  # the record's own position, beside that of something in it
        return
    if best != second and sample and all(row.get(best) == row.get(second) for row in sample):
        return
    can_choose = context.subject.has_layout_options and best != second
    remedy = f"Choose with {option}, or rename one" if can_choose else "Rename one"
    raise InputError(f"{context.name} has both {best!r} and {second!r}. {remedy}.")
