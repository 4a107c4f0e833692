"""Tell a source's format from its content, never from its name, and pass it to that format's reader."""

import re
from typing import Any

from scootroute.errors import InputError
from scootroute.files import decode, decompress_gzip, opening_text, parse_json
from scootroute.ingest.columns.cell_values import as_dict
from scootroute.ingest.context import ReadContext
from scootroute.ingest.feeds import Origin
from scootroute.ingest.formats import gbfs, gbfs_files, geojson, gis, gis_files, mds, nested_json
from scootroute.ingest.formats.spreadsheets import read_delimited, read_xlsx
from scootroute.ingest.limits import MAX_SOURCE_BYTES
from scootroute.ingest.records import Table

ZIP_MAGIC = b"PK\x03\x04"
OLD_EXCEL_MAGIC = b"\xd0\xcf\x11\xe0"
END_OF_FILE_PADDING = "\x00\x1a"
RECORD_SEPARATOR = "\x1e"  # before each item of a JSON text sequence
CELL_PADDING = re.compile(r"(?<!\x00)\x00+(?=[,;\t\r\n\"])")  # fixed-width exports fill cells up with zero bytes
CODE_FENCE = re.compile(r"\A\s*```\w*|^```\s*\Z", re.M)  # as around text that is pasted from a chat
# Any comments and space before the start of a JSON document.
JSON_PREAMBLE = re.compile(r"""(?:\s*(?://|#)[^\r\n]*[\r\n])*[\s\x1e]*(?=\{|\[\s*(?:[{\[\]"]|\Z))""")
FORMAT_ADVICE = "Give GBFS, MDS, GeoJSON, JSON, CSV, TSV, xlsx, GeoPackage, Shapefile, KML or GPX."


def read_tables(data: bytes, origin: Origin, context: ReadContext) -> list[Table]:
    """Read a source of any format. It gives a table for each of its sheets, layers or lists."""
    name = origin.name
    data = decompress_gzip(data, name, MAX_SOURCE_BYTES)
    if data.startswith(ZIP_MAGIC):
        parts = gis_files.unzip(data, name)
        return read_xlsx(data, context) if parts is None else _read_gis(parts, origin, context)
    if data.startswith(gis_files.GEOPACKAGE_MAGIC):
        return _read_gis({".gpkg": data}, origin, context)
    if data.startswith(gis_files.SHAPEFILE_MAGIC):
        return _read_gis(gis_files.shapefile_parts(data, origin.path, name), origin, context)
    if data.startswith(OLD_EXCEL_MAGIC):
        raise InputError(f"{name} is an old or password-protected Excel file. Save it as xlsx or CSV.")
    if opening_text(data).startswith("<"):
        xml = gis_files.xml_as_utf8(data, name, context.options.encoding)
        return _read_gis({gis_files.check_xml(xml, name): xml}, origin, context)
    text = _decode_text(data, context)
    if preamble := JSON_PREAMBLE.match(text):
        return _read_json(_parse_json_or_lines(text[preamble.end() :], name), origin, context)
    return [read_delimited(text, context)]


def _read_gis(parts: gis_files.Parts, origin: Origin, context: ReadContext) -> list[Table]:
    if origin.is_upload:  # GDAL opens what such files refer to
        raise InputError(
            f"{origin.name} is a GIS file, which cannot be uploaded. Give it as CSV, JSON, GeoJSON or xlsx."
        )
    return gis.read_gis(parts, origin.name, origin.reporter, with_polygons=context.subject.may_be_zones)


def _decode_text(data: bytes, context: ReadContext) -> str:
    """Decode a text format and remove what is not content. Binary data and empty files are errors."""
    text, is_guessed = decode(data, context.name, context.options.encoding)
    text = CELL_PADDING.sub("", text.rstrip(END_OF_FILE_PADDING))
    if not text.strip():
        raise InputError(f"{context.name} is empty. {FORMAT_ADVICE}")
    if "\x00" in text:
        raise InputError(f"{context.name} is no scooter file. {FORMAT_ADVICE}")
    if is_guessed:
        context.reporter.warn(
            f"{context.name} is not valid UTF-8, so its encoding is a guess. If ids look wrong, give --encoding."
        )
    return CODE_FENCE.sub("", text)


def _parse_json_or_lines(text: str, name: str) -> Any:
    """Parse one JSON document, or JSON Lines into a list."""
    text = text.replace(RECORD_SEPARATOR, " ").strip()
    try:
        return parse_json(text, name)
    except InputError as error:
        if "Extra data" not in str(error):
            raise
    lines = enumerate(re.split("\r\n|[\r\n]", text), 1)
    return [parse_json(line.rstrip(", "), f"Line {number} of {name}") for number, line in lines if line.strip()]


def _read_json(document: Any, origin: Origin, context: ReadContext) -> list[Table]:
    options = context.options
    if isinstance(document, list) and any(as_dict(item).get("type") == "Feature" for item in document):
        document = {"type": "FeatureCollection", "features": document}
    if options.records is None and mds.is_mds(document):
        return [mds.read_mds(document, origin, options)]
    if origin.next_pages:  # only MDS's pages are followed
        nested_json.warn_of_more_pages(context)
    if as_dict(document).get("type") in geojson.GEOJSON_TYPES:
        return [geojson.read_geojson(document, origin.name)]
    if gbfs.is_vehicle_feed(document):
        return [gbfs.read_vehicle_feed(document, origin, options)]
    if links := gbfs_files.feed_links(document):
        return [gbfs.read_listed_vehicle_feed(links, origin, options)]
    return nested_json.read_nested_json(document, context)
