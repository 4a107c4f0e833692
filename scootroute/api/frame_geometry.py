"""Find the shapes in a caller's frame or series, whatever their column is called."""

from typing import Any

import shapely

from scootroute.errors import InputError
from scootroute.files import summarise_error
from scootroute.ingest.columns.coordinates import SAVE_IN_DEGREES, WGS84_EPSG_CODE
from scootroute.ingest.columns.names import named_columns
from scootroute.reporting import short_list


def is_frame(value: Any) -> bool:
    """Whether a value is a DataFrame or a GeoDataFrame. This needs no import of pandas, which is slow."""
    return hasattr(value, "iloc") and value.ndim == 2


def is_series(value: Any) -> bool:
    """Whether a value is a column or a row of a frame."""
    return hasattr(value, "iloc") and value.ndim == 1


def active_geometry(frame: Any, title: str) -> Any:
    """Return the name of a GeoDataFrame's active column, or None if that column has been renamed or dropped.

    `title` names the frame in an error.
    """
    name = getattr(frame, "active_geometry_name", None)
    count = list(frame.columns).count(name)
    if count > 1:
        raise InputError(f"{title} has {count} columns called {name!r}. Keep only one.")
    return name if count and name in shape_columns(frame) else None


def shape_columns(frame: Any) -> list[Any]:
    """Name the columns that hold shapely geometries."""
    return [name for name, column in frame.items() if holds_shapes(column)]


def holds_shapes(series: Any) -> bool:
    if str(series.dtype) == "geometry":
        return True
    if series.dtype != object:
        return False
    cells = series.dropna()
    return not cells.empty and all(isinstance(cell, shapely.Geometry) for cell in cells)


def geometry_column(frame: Any, title: str) -> Any:
    """Return the name of the active column of shapes, or else of the only one. None if the frame has no shapes."""
    active = active_geometry(frame, title)
    if active is not None:
        return active
    names = shape_columns(frame)
    if len(names) > 1:
        listed = short_list([repr(name) for name in names])
        raise InputError(f"{title} has shapes in the columns {listed}. Choose one with set_geometry().")
    return names[0] if names else None


def coordinate_labels(labels: Any) -> tuple[str, str] | None:
    """Find the latitude and the longitude among a frame's columns or a row's labels."""
    texts = [label for label in labels if isinstance(label, str)]
    lat_labels = named_columns(texts, "lat")
    lon_labels = named_columns(texts, "lon")
    return (lat_labels[0], lon_labels[0]) if lat_labels and lon_labels else None


def shapes_in_degrees(series: Any, title: str) -> list[shapely.Geometry | None]:
    """List a column's shapes as longitudes and latitudes. With no coordinate system, they are taken to be degrees."""
    import geopandas
    import pyproj

    shapes = geopandas.GeoSeries(series)
    if shapes.crs is None:
        return list(shapes)
    try:
        return list(shapes.to_crs(WGS84_EPSG_CODE))
    except pyproj.exceptions.ProjError as error:
        raise InputError(f"{title} cannot be put on the globe ({summarise_error(error)}). {SAVE_IN_DEGREES}.") from None
