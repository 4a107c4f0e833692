"""Read GeoPackage, Shapefile, KML and GPX through geopandas, and read data frames."""

import json
import tempfile
import warnings
from pathlib import Path
from typing import Any

from scootroute.errors import InputError
from scootroute.files import summarise_error
from scootroute.ingest.formats.geojson import GEOMETRY_ROLES, point_records
from scootroute.ingest.formats.gis_files import Parts
from scootroute.ingest.formats.json_lists import flatten_fields
from scootroute.ingest.limits import MAX_SCOOTERS, require_within_scooter_limit
from scootroute.ingest.records import Record, Table
from scootroute.reporting import Reporter, short_list

KML_DISPLAY_COLUMNS = ("tessellate", "extrude", "visibility")
POINT_TYPES = ("Point", "MultiPoint")
POLYGON_TYPES = ("Polygon", "MultiPolygon")


def read_gis(parts: Parts, name: str, reporter: Reporter, *, with_polygons: bool) -> list[Table]:
    """Read each layer that has points, or polygons if those are wanted.

    GDAL gets copies of the files, under suffixes that we have checked.
    """
    import geopandas

    geometry_types = POINT_TYPES + POLYGON_TYPES if with_polygons else POINT_TYPES
    main_suffix = next(iter(parts))
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for suffix, content in parts.items():
            Path(folder, "scooters" + suffix).write_bytes(content)
        path = Path(folder, "scooters" + main_suffix)
        try:
            layers = ["waypoints"] if main_suffix == ".gpx" else list(geopandas.list_layers(path).dropna().name)
            frames = {layer: geopandas.read_file(path, layer=layer, rows=MAX_SCOOTERS + 1) for layer in layers}
            frames = {layer: frame for layer, frame in frames.items() if frame.geom_type.isin(geometry_types).any()}
        except Exception as error:  # GDAL and pandas let many kinds through
            cause = summarise_error(error).replace(str(path), "it")
            raise InputError(f"{name} cannot be read ({cause}). Export it again, or as GeoJSON.") from None
    if len(frames) > 1:
        layers_read = "layers" if with_polygons else "point layers"
        reporter.warn(f"{name}: read all of the {layers_read} {short_list(list(frames))}.")
    if main_suffix == ".kml":
        return [table_from_frame(_without_kml_columns(frame), name) for frame in frames.values()]
    return [table_from_frame(frame, name) for frame in frames.values()]


def table_from_frame(frame: Any, name: str) -> Table:
    """Make a table of a DataFrame or a GeoDataFrame."""
    import shapely

    require_within_scooter_limit(len(frame), name)
    geometry_column = getattr(frame, "active_geometry_name", None)
    rows = _rows_of(frame.drop(columns=[geometry_column] if geometry_column else []))
    if geometry_column is None:
        return Table(name, [Record(f"row {number}", fields) for number, fields in enumerate(rows, 1)])
    geometries = shapely.to_geojson(frame.geometry.values)
    records = []
    for number, (fields, geometry) in enumerate(zip(rows, geometries, strict=True), 1):
        records += point_records(f"feature {number}", fields, json.loads(geometry or "null"))
    return Table(name, records, format_roles=GEOMETRY_ROLES, crs=frame.crs)


def _rows_of(frame: Any) -> list[dict[str, Any]]:
    """Return each row's fields, with None for every kind of missing value."""
    titles = [str(column) for column in frame.columns]
    objects = frame.astype(object)
    rows = objects.where(objects.notna(), None).values
    return [flatten_fields(dict(zip(titles, row, strict=True))) for row in rows]


def _without_kml_columns(frame: Any) -> Any:
    """Drop what GDAL adds to KML. It calls a placemark's XML id `id`, and the user's own field of that name `id2`."""
    dropped = list(KML_DISPLAY_COLUMNS)
    has_better_id = "id2" in frame or ("Name" in frame and frame["Name"].fillna("").any())
    if has_better_id:
        dropped.append("id")
    return frame.drop(columns=dropped, errors="ignore").rename(columns={"id2": "id"})
