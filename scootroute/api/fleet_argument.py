"""Turn the `fleet` that a Python caller gives, as dicts or as a frame, into [[van]] tables."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

from scootroute.api.frame_geometry import geometry_column, is_frame, is_series, shapes_in_degrees
from scootroute.api.place_arguments import as_typed_positions
from scootroute.errors import InputError
from scootroute.model.option_types import Integer
from scootroute.options.values import VanTable
from scootroute.steps.van_tables import KEYS, van_option

FLEET_ADVICE = "Give a list with a dict for each kind of van, or a DataFrame with a row for each."


def as_van_tables(fleet: Any) -> list[VanTable]:
    """Make a table of each dict or row. A missing value, such as None or NaN, is a key that was left out."""
    if fleet is None:
        return []
    if is_frame(fleet):
        rows = _rows_of_frame(fleet)
    elif _is_row(fleet):
        rows = [fleet]
    elif isinstance(fleet, Iterable) and not isinstance(fleet, (str, bytes)):
        rows = list(fleet)
    else:
        raise InputError(f"`fleet` is a {type(fleet).__name__}. {FLEET_ADVICE}")
    return [_as_van_table(row) for row in rows]


def _is_row(value: Any) -> bool:
    return isinstance(value, Mapping) or is_series(value)


def _rows_of_frame(frame: Any) -> list[dict[Any, Any]]:
    """List a frame's rows. Its shapes are the vans' depots, and an index of texts holds their names."""
    if len(frame) == 0:
        raise InputError("The frame for `fleet` has no rows. Give a row for each kind of van.")
    if not frame.columns.is_unique:
        raise InputError("The frame for `fleet` repeats the name of a column. Keep only one.")
    columns = {name: column.tolist() for name, column in frame.items()}
    shape_column = geometry_column(frame, "The frame for `fleet`")
    if shape_column is not None:
        del columns[shape_column]
        if "depot" in columns:
            raise InputError(f"The frame for `fleet` has depots in both 'depot' and {shape_column!r}. Drop one.")
        columns["depot"] = shapes_in_degrees(frame[shape_column], "`fleet`")
    for level, name in enumerate(frame.index.names):
        labels = frame.index.get_level_values(level).tolist()
        if name in KEYS or van_option(name) is not None:  # as after `set_index("vehicle")`
            columns.setdefault(name, labels)
        elif all(isinstance(label, str) for label in labels):
            columns.setdefault("name", labels)
    return [{name: cells[row] for name, cells in columns.items()} for row in range(len(frame))]


def _as_van_table(row: Any) -> VanTable:
    if not _is_row(row):
        raise InputError(f"`fleet` holds a {type(row).__name__}. {FLEET_ADVICE}")
    return {str(key): _as_van_value(str(key), value) for key, value in row.items() if not _is_missing(value)}


def _is_missing(value: Any) -> bool:
    import pandas

    return pandas.api.types.is_scalar(value) and bool(pandas.isna(value))


def _as_van_value(key: str, value: Any) -> Any:
    """Turn a value in `fleet` into what a [[van]] table would hold."""
    if isinstance(value, float) and value.is_integer():  # one missing cell makes pandas keep a column as floats
        value = int(value)
    option = van_option(key)
    if option is not None:
        return option.type.from_python(value, key)
    if key == "count" or (key == "depot" and isinstance(value, Real)):
        return Integer().from_python(value, key)
    if key == "depot":
        positions = as_typed_positions(value, "A depot in `fleet`")
        if len(positions) != 1:
            raise InputError(f"A depot in `fleet` has {len(positions)} positions. Give each van one home.")
        return positions[0]
    return value
