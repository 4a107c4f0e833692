"""Read the scooters and targets that a Python caller gives, as files, URLs or frames."""

import os
from typing import Any

from scootroute.api.frame_geometry import (
    active_geometry,
    coordinate_labels,
    holds_shapes,
    is_frame,
    is_series,
    shape_columns,
)
from scootroute.errors import InputError
from scootroute.ingest.columns.names import guessed_columns, named_columns
from scootroute.ingest.formats.gis import table_from_frame
from scootroute.ingest.records import Table


def as_source(value: Any, title: str) -> str | Table:
    """A file's name or a URL as text, or a frame as records. `title` names the value in messages."""
    if isinstance(value, (str, os.PathLike)):
        return str(os.fspath(value))
    if is_series(value) and holds_shapes(value):
        value = value.to_frame("geometry")
    if not is_frame(value):
        kind = type(value)
        library = kind.__module__.partition(".")[0]
        name = kind.__name__ if library == "builtins" else f"{library} {kind.__name__}"
        raise InputError(f"{title} are a {name}. Give a file, a URL, a pandas DataFrame or a GeoDataFrame.")
    name = f"{title}' frame"
    return table_from_frame(_with_index_as_columns(_with_valid_geometry(value, name)), name)


def _with_valid_geometry(frame: Any, name: str) -> Any:
    """Return a GeoDataFrame whose active column exists, or else a plain DataFrame.

    `rename` and `drop` leave a GeoDataFrame that points to a column it no longer has. The frame's only column of shapes
    then takes over. So does that of a plain DataFrame, unless latitudes and longitudes have columns too. Several
    columns of shapes are left to be read by their names, like those of a file.
    """
    import geopandas
    import pandas

    if frame.columns.nlevels > 1:
        raise InputError(f"{name} has several levels of column names. Give each column a single name.")
    if active_geometry(frame, name) is not None:
        return frame
    plain = pandas.DataFrame(frame)
    candidates = shape_columns(plain)
    if len(candidates) != 1 or list(plain.columns).count(candidates[0]) > 1:
        return plain
    if coordinate_labels(plain.columns) and not isinstance(frame, geopandas.GeoDataFrame):
        return plain
    return geopandas.GeoDataFrame(plain.copy(), geometry=candidates[0])


def _with_index_as_columns(frame: Any) -> Any:
    """Keep a frame's index as columns if it says anything: it is named, or it holds times or the only ids."""
    index_kind = frame.index.dtype.kind  # numpy's letter: i and u are integers, and M is a time
    if frame.index.names == [None] and index_kind not in "iu":
        titles = [str(column) for column in frame.columns]
        if index_kind == "M":
            frame = frame.rename_axis("timestamp")
        elif not (named_columns(titles, "id") or guessed_columns(titles, "id")):
            frame = frame.rename_axis("key")
    keeps_index = all(name is not None and name not in frame.columns for name in frame.index.names)
    return frame.reset_index(drop=not keeps_index)
