"""Read streets from a file in any supported format, which is told by its content and not by its name."""

import bz2
import codecs
import gzip
import io
import zlib
from pathlib import Path
from typing import Any

import osmium

from scootroute.errors import InputError
from scootroute.files import GZIP_MAGIC, opening_text, read_bytes, read_json, summarise_error
from scootroute.geo import Box
from scootroute.reporting import Reporter
from scootroute.streets.osm.data import OsmData
from scootroute.streets.osm.osmium_reader import read_with_osmium
from scootroute.streets.osm.overpass_json import from_overpass
from scootroute.streets.osm.xml_reader import has_markup_that_osmium_ignores, parse_as_overpass_reply

MAX_TEXT_BYTES = 1000 * 10**6  # for JSON and GraphML, which are read whole
HEAD_BYTES = 4096  # enough to tell a format by
PBF_MARK = b"OSMHeader"
PBF_MARK_WITHIN_BYTES = 32
BZIP2_MAGIC = b"BZh"
# What the parsers and decompressors raise for a damaged file.
DAMAGE_ERRORS = (
    RuntimeError,
    ValueError,
    OSError,
    EOFError,
    SyntaxError,
    LookupError,
    zlib.error,
    osmium.InvalidLocationError,
)


def read_extract(path: Path, box: Box | None, reporter: Reporter) -> OsmData:
    """Read a PBF, OSM XML, GraphML or Overpass JSON file. With a box, the map will be cut off at its edges."""
    head = read_bytes(path, HEAD_BYTES, head_only=True)
    try:
        is_pbf = PBF_MARK in head[:PBF_MARK_WITHIN_BYTES]
        data = read_with_osmium(path, "pbf", box) if is_pbf else _read_osm_xml(path, head, box)
    except InputError:
        raise
    except DAMAGE_ERRORS as error:
        raise InputError(f"{path} is damaged or cut short ({summarise_error(error)}). Download it again.") from None
    if data is not None:
        return data
    if "<graphml" in opening_text(head):
        from scootroute.streets.osm.graphml import from_graphml

        return from_graphml(read_bytes(path, MAX_TEXT_BYTES), str(path), box, reporter)
    if opening_text(head).startswith("{"):
        return _from_reply(read_json(path, MAX_TEXT_BYTES), path, box)
    raise InputError(
        f"{path} is not a street file. Give .osm.pbf, OSM XML (plain, .gz or .bz2), Overpass JSON or osmnx GraphML."
    )


def _read_osm_xml(path: Path, head: bytes, box: Box | None) -> OsmData | None:
    """Read plain or compressed OSM XML, with the faster osmium where that is safe. None if the file is no OSM XML."""
    file, osmium_format = _open_decompressed(path, head)
    with file:
        text = opening_text(file.read(HEAD_BYTES))
        if "<osmChange" in text:
            raise InputError(f"{path} holds changes to a map, not a map. Apply them with `osmium apply-changes`.")
        if "<osm" not in text:
            return None
        file.seek(0)
        if file.peek(2).startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):  # whatever encoding it declares
            return _from_reply(parse_as_overpass_reply(io.TextIOWrapper(file, "utf-16")), path, box)
        if has_markup_that_osmium_ignores(file):
            file.seek(0)
            return _from_reply(parse_as_overpass_reply(file), path, box)
        return read_with_osmium(path, osmium_format, box)


def _open_decompressed(path: Path, head: bytes) -> tuple[Any, str]:
    """Open a file's content for reading. Also returns osmium's name for XML that is compressed in this way."""
    if head.startswith(GZIP_MAGIC):
        return gzip.open(path, "rb"), "osm.gz"
    if head.startswith(BZIP2_MAGIC):
        return bz2.open(path, "rb"), "osm.bz2"
    return path.open("rb"), "osm"


def _from_reply(reply: Any, path: Path, box: Box | None) -> OsmData:
    try:
        return from_overpass(reply, box)
    except ValueError as error:
        raise InputError(f"{path} {error}. Download the streets again; scooter files go to `snap`.") from None
