"""GeoPackage, Shapefile, KML and GPX, through geopandas."""

import io
import json
import re
import tempfile
import warnings
import zipfile
from pathlib import Path, PurePosixPath
from typing import Any

from defusedxml import ElementTree

from scootroute.errors import InputError
from scootroute.files import MAX_NESTING, decode, read_bytes, summarise_error, too_big
from scootroute.ingest.formats.geojson import BY_GEOMETRY, point_records
from scootroute.ingest.formats.nested_json import flattened
from scootroute.ingest.records import Record, Table
from scootroute.ingest.scooter import MAX_BYTES, MAX_SCOOTERS, require_few_enough
from scootroute.reporting import Reporter, short_list

SHAPEFILE_MAGIC, GEOPACKAGE_MAGIC = b"\x00\x00\x27\x0a", b"SQLite format 3"
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def read_gis(parts: dict[str, bytes], name: str, reporter: Reporter) -> list[Table]:
    """`parts` maps suffixes to contents, the main file first. GDAL gets copies whose kind we have checked."""
    import geopandas

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for suffix, content in parts.items():
            Path(folder, "scooters" + suffix).write_bytes(content)
        path = Path(folder, "scooters" + next(iter(parts)))
        try:
            layers = ["waypoints"] if path.suffix == ".gpx" else list(geopandas.list_layers(path).dropna().name)
            frames = {layer: geopandas.read_file(path, layer=layer, rows=MAX_SCOOTERS + 1) for layer in layers}
            frames = {
                key: frame for key, frame in frames.items() if frame.geom_type.isin(["Point", "MultiPoint"]).any()
            }
        except Exception as error:  # GDAL and pandas let many kinds through
            cause = summarise_error(error).replace(str(path), "it")
            raise InputError(f"{name} cannot be read ({cause}). Export it again, or as GeoJSON.") from None
    if len(frames) > 1:
        reporter.warn(f"{name}: read all of the point layers {short_list(list(frames))}.")
    return [frame_table(_without_kml_extras(it) if path.suffix == ".kml" else it, name) for it in frames.values()]


def frame_table(frame: Any, name: str) -> Table:
    """From a DataFrame, with or without geometry."""
    import shapely

    require_few_enough(len(frame), name)
    geometry = getattr(frame, "active_geometry_name", None)
    plain = frame.drop(columns=[geometry] if geometry else []).astype(object)
    rows = [
        flattened(dict(zip(map(str, plain.columns), row, strict=True)))
        for row in plain.where(plain.notna(), None).values
    ]
    if geometry is None:
        return Table(name, [Record(f"row {number}", fields) for number, fields in enumerate(rows, 1)])
    shapes = enumerate(zip(rows, shapely.to_geojson(frame.geometry.values), strict=True), 1)
    records = [
        it for n, (fields, shape) in shapes for it in point_records(f"feature {n}", fields, json.loads(shape or "null"))
    ]
    return Table(name, records, BY_GEOMETRY, frame.crs)


def _without_kml_extras(frame: Any) -> Any:
    """GDAL calls a placemark's XML id `id`, and the user's own field of that name `id2`."""
    has_own_id = "id2" in frame or ("Name" in frame and frame["Name"].fillna("").any())
    extras = ["tessellate", "extrude", "visibility", *["id"] * bool(has_own_id)]
    return frame.drop(columns=extras, errors="ignore").rename(columns={"id2": "id"})


def as_utf8(data: bytes, name: str, encoding: str | None) -> bytes:
    """GDAL's XML readers cope with little else."""
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']((?!utf-?16)[\w-]+)", data, re.I)
    text = decode(data, name, encoding or (declared[1].decode() if declared else None))[0]
    return b'<?xml version="1.0" encoding="UTF-8"?>' + re.sub(r"^<\?xml[^>]*>", "", text.lstrip()).encode(
        errors="replace"
    )


def xml_suffix(data: bytes, name: str) -> str:
    """.kml or .gpx. Entities and deep nesting are refused here, before GDAL sees them."""
    depth, root = 0, ""
    try:
        for event, element in ElementTree.iterparse(io.BytesIO(data), ("start", "end")):
            root = root or element.tag.rpartition("}")[2].lower()
            depth += 1 if event == "start" else -1
            if root not in ("kml", "gpx") or depth > MAX_NESTING:
                raise ValueError(f"nested over {MAX_NESTING} deep" if depth > MAX_NESTING else f"it is <{root[:30]}>")
            if event == "end":
                element.clear()
    except (ValueError, SyntaxError, LookupError) as error:
        raise InputError(
            f"{name} is not valid KML or GPX ({summarise_error(error)}). Export it again, or as GeoJSON."
        ) from None
    return "." + root


def shapefile_parts(data: bytes, path: Path | None, name: str) -> dict[str, bytes]:
    parts = {".shp": data}
    for suffix in SHAPEFILE_PARTS[1:] if path else ():
        for sibling in (Path(str(path)).with_suffix(suffix), Path(str(path)).with_suffix(suffix.upper())):
            if sibling.is_file():
                parts[suffix] = read_bytes(sibling, MAX_BYTES)
    if not {".shx", ".dbf"} <= set(parts):
        raise InputError(f"{name} is one part of a Shapefile. Put its .shx and .dbf files beside it, or give a zip.")
    return parts


def unzip(data: bytes, name: str) -> dict[str, bytes] | None:
    """The one data set in an archive, by suffix; None if the archive is a workbook."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise too_big(f"{name}, unpacked,", MAX_BYTES)
        paths = {PurePosixPath(member.lower()): member for member in archive.namelist() if "__MACOSX" not in member}
        if PurePosixPath("xl/workbook.xml") in paths:
            return None
        mains = [path for path in paths if path.suffix in (".shp", ".kml")]
        if len(mains) != 1:
            raise InputError(
                f"{name} is an archive without exactly one Shapefile or KML. Unpack it, or save as xlsx or CSV."
            )
        suffixes = SHAPEFILE_PARTS if mains[0].suffix == ".shp" else (".kml",)
        parts = {s: archive.read(paths[mains[0].with_suffix(s)]) for s in suffixes if mains[0].with_suffix(s) in paths}
    except InputError:
        raise
    except Exception as error:  # zipfile and zlib let many kinds through
        raise InputError(f"{name} is a damaged archive ({summarise_error(error)}). Get it again.") from None
    if not (parts[".shp"].startswith(SHAPEFILE_MAGIC) if ".shp" in parts else xml_suffix(parts[".kml"], name)):
        raise InputError(f"The Shapefile in {name} is damaged. Export it again.")
    return parts
