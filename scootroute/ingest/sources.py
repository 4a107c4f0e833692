"""Read any source of scooters, with its format told from its content."""

import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from scootroute import http_client
from scootroute.errors import InputError, ServiceError
from scootroute.files import decode, opening_text, parse_json, read_bytes, unpacked
from scootroute.ingest.columns.cell_values import mapping
from scootroute.ingest.feeds import Origin
from scootroute.ingest.formats import gbfs, geojson, gis, mds, nested_json
from scootroute.ingest.formats.spreadsheets import read_delimited, read_xlsx
from scootroute.ingest.read_scooters import scooters_from
from scootroute.ingest.records import Table
from scootroute.ingest.scooter import MAX_BYTES, RawScooter, ReadOptions, Source, require_few_enough
from scootroute.ingest.unique_ids import with_own_ids
from scootroute.reporting import Reporter, short_list

FENCE = re.compile(r"\A\s*```\w*|^```\s*\Z", re.M)  # as around text that is pasted from a chat
JSON_START = re.compile(r"""(?:\s*(?://|#)[^\r\n]*[\r\n])*[\s\x1e]*(?=\{|\[\s*(?:[{\[\]"]|\Z))""")  # after any comments
FORMATS = "Give GBFS, MDS, GeoJSON, JSON, CSV, TSV, xlsx, GeoPackage, Shapefile, KML or GPX."


@dataclass(frozen=True)
class Upload:
    """A file from a browser. Nothing that it names or links to is opened."""

    name: str
    data: bytes


def read_sources(names: Sequence[str | Upload | Table], options: ReadOptions, reporter: Reporter) -> list[Source]:
    """Files, URLs, - for standard input, or records. Every scooter comes back with an id of its own."""
    servers = {http_client.shown(name).split("/")[2] for name in names if isinstance(name, str) and _is_url(name)}
    if options.headers and len(servers) > 1:
        reporter.warn(f"Each --header goes to all the servers you named: {short_list(sorted(servers))}.")
    sources = []
    for name in names:
        sources.append(_read(name, options, reporter))
        require_few_enough(sum(len(source.scooters) for source in sources), "The input")
    return with_own_ids(sources, reporter)


def _is_url(name: str) -> bool:
    if name.lower().startswith(("http://", "https://")):
        http_client.require_http(name)
        return True
    return False


def opened(name: str | Upload, options: ReadOptions, reporter: Reporter) -> tuple[Origin, bytes]:
    if isinstance(name, Upload):
        origin, data = Origin(name.name, reporter, is_sealed=True), name.data
    elif _is_url(name):
        origin = Origin(http_client.shown(name), reporter, url=name, headers=options.headers)
        data = origin.get(name)
        opening = opening_text(data).lower()
        if not opening or opening.startswith(("<!doctype html", "<html")):
            raise ServiceError(f"{origin.name} sent a web page or nothing, not a feed. Check the address and any key.")
    elif name == "-":
        origin, data = Origin("standard input", reporter), sys.stdin.buffer.read(MAX_BYTES + 1)
    else:
        origin, data = Origin(name, reporter, path=Path(name)), read_bytes(Path(name), MAX_BYTES)
    return origin, data


def _read(source: str | Upload | Table, options: ReadOptions, reporter: Reporter) -> Source:
    if isinstance(source, Table):
        name, scooters = source.name, scooters_from(source, options, reporter)
    else:
        origin, data = opened(source, options, reporter)
        reporter.step("Reading scooters")
        name, scooters = origin.name, parse(data, origin, options)
    if options.swap_lat_lon:
        scooters = [replace(scooter, lon=scooter.lat, lat=scooter.lon) for scooter in scooters]
    return Source(name, scooters)


def parse(data: bytes, origin: Origin, options: ReadOptions) -> list[RawScooter]:
    return [it for table in _tables(data, origin, options) for it in scooters_from(table, options, origin.reporter)]


def _tables(data: bytes, origin: Origin, options: ReadOptions) -> list[Table]:
    name, reporter = origin.name, origin.reporter
    data = unpacked(data, name, MAX_BYTES)

    def from_gis(parts: dict[str, bytes]) -> list[Table]:
        if origin.is_sealed:  # GDAL opens what such files refer to
            raise InputError(f"{name} is a GIS file, which cannot be uploaded. Give it as CSV, JSON, GeoJSON or xlsx.")
        return gis.read_gis(parts, name, reporter)

    if data.startswith(b"PK\x03\x04"):
        parts = gis.unzip(data, name)
        return read_xlsx(data, name, options, reporter) if parts is None else from_gis(parts)
    if data.startswith(gis.GEOPACKAGE_MAGIC):
        return from_gis({".gpkg": data})
    if data.startswith(gis.SHAPEFILE_MAGIC):
        return from_gis(gis.shapefile_parts(data, origin.path, name))
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or password-protected Excel file. Save it as xlsx or CSV.")
    opening = opening_text(data)
    if opening.startswith("<"):
        xml = gis.as_utf8(data, name, options.encoding)
        return from_gis({gis.xml_suffix(xml, name): xml})
    text, guessed = decode(data, name, options.encoding)
    text = re.sub(r"(?<!\x00)\x00+(?=[,;\t\r\n\"])", "", text.rstrip("\x00\x1a"))  # fixed-width exports pad cells so
    if "\x00" in text or not text.strip():
        raise InputError(f"{name} is {'no scooter file' if text.strip() else 'empty'}. {FORMATS}")
    if guessed:
        reporter.warn(f"{name} is not valid UTF-8, so its encoding is a guess. If ids look wrong, give --encoding.")
    text = FENCE.sub("", text)
    if start := JSON_START.match(text):
        return _from_json(_document(text[start.end() :], name), origin, options)
    return [read_delimited(text, name, options)]


def _document(text: str, name: str) -> Any:
    """JSON Lines come as a list."""
    text = text.replace("\x1e", " ").strip()
    try:
        return parse_json(text, name)
    except InputError as error:
        if "Extra data" not in str(error):
            raise
    lines = enumerate(re.split("\r\n|[\r\n]", text), 1)
    return [parse_json(line.rstrip(", "), f"Line {number} of {name}") for number, line in lines if line.strip()]


def _from_json(document: Any, origin: Origin, options: ReadOptions) -> list[Table]:
    if isinstance(document, list) and any(mapping(item).get("type") == "Feature" for item in document):
        document = {"type": "FeatureCollection", "features": document}
    if options.records is None and mds.is_mds(document):
        return [mds.read_mds(document, origin, options)]
    if origin.next_pages:
        origin.reporter.warn(f"{origin.name} says that it is one page of several. Give the others too.")
    if mapping(document).get("type") in geojson.TYPES:
        return [geojson.read_geojson(document, origin.name)]
    if gbfs.is_status(document):
        return [gbfs.read_status(document, origin, options)]
    if links := gbfs.links_in(document):
        return [gbfs.read_discovery(links, origin, options)]
    return nested_json.tables_in(document, origin.name, options, origin.reporter)
