"""Read any source of scooters, with its format told from its content."""

import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from scootroute import web
from scootroute.errors import InputError, ServiceError
from scootroute.files import decode, opening_text, parse_json, read_bytes, unpacked
from scootroute.reporting import Reporter, counted, some
from scootroute.scooters import gbfs, geojson, gis
from scootroute.scooters.feeds import Origin
from scootroute.scooters.mds import read_mds
from scootroute.scooters.records import Record, find_columns, in_degrees, scooters_from
from scootroute.scooters.scooter import MOST_BYTES, ReadOptions, Scooter, Source, require_few_enough
from scootroute.scooters.tables import read_delimited, read_xlsx
from scootroute.scooters.values import degrees, mapping

FORMATS = "Give GBFS, MDS, GeoJSON, CSV, TSV, xlsx, GeoPackage, Shapefile, KML or GPX."


@dataclass(frozen=True)
class Upload:
    """A file from a browser. Nothing that it names or links to is opened."""

    name: str
    data: bytes


def read_sources(names: Sequence[str | Upload], options: ReadOptions, reporter: Reporter) -> list[Source]:
    """Files, URLs, or - for standard input. Every scooter comes back with an id of its own."""
    servers = {web.shown(name).split("/")[2] for name in names if isinstance(name, str) and _is_url(name)}
    if options.headers and len(servers) > 1:
        reporter.warn(f"Each --header goes to all the servers you named: {some(sorted(servers))}.")
    sources = []
    for name in names:
        sources.append(_read(name, options, reporter))
        require_few_enough(sum(len(source.scooters) for source in sources), "The input")
    return _with_unique_ids(sources, reporter)


def _is_url(name: str) -> bool:
    if name.lower().startswith(("http://", "https://")):
        web.require_http(name)
        return True
    return False


def opened(name: str | Upload, options: ReadOptions, reporter: Reporter) -> tuple[Origin, bytes]:
    if isinstance(name, Upload):
        origin, data = Origin(name.name, reporter, is_sealed=True), name.data
    elif _is_url(name):
        origin = Origin(web.shown(name), reporter, url=name, headers=options.headers)
        data = origin.get(name)
        opening = opening_text(data).lower()
        if not opening or opening.startswith(("<!doctype html", "<html")):
            raise ServiceError(f"{origin.name} sent a web page or nothing, not a feed. Check the address and any key.")
    elif name == "-":
        origin, data = Origin("standard input", reporter), sys.stdin.buffer.read(MOST_BYTES + 1)
    else:
        origin, data = Origin(name, reporter, path=Path(name)), read_bytes(Path(name), MOST_BYTES)
    return origin, data


def _read(name: str | Upload, options: ReadOptions, reporter: Reporter) -> Source:
    origin, data = opened(name, options, reporter)
    reporter.step("Reading scooters")
    scooters = parse(data, origin, options)
    if options.swap_lat_lon:
        scooters = [replace(scooter, lon=scooter.lat, lat=scooter.lon) for scooter in scooters]
    return Source(origin.name, scooters)


def parse(data: bytes, origin: Origin, options: ReadOptions) -> list[Scooter]:
    name, reporter = origin.name, origin.reporter
    data = unpacked(data, name, MOST_BYTES)

    def from_gis(parts: dict[str, bytes]) -> list[Scooter]:
        if origin.is_sealed:  # GDAL opens what such files refer to
            raise InputError(f"{name} is a GIS file, which cannot be uploaded. Give it as CSV, JSON, GeoJSON or xlsx.")
        return gis.read_gis(parts, name, options, reporter)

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
    if opening.startswith("{") or (opening.startswith("[") and opening[1:].lstrip()[:1] in '{["]'):
        return _from_json(parse_json(text, name), origin, options)
    return read_delimited(text, name, options, reporter)


def _from_json(document: Any, origin: Origin, options: ReadOptions) -> list[Scooter]:
    if isinstance(document, list):
        return _from_list([mapping(item) for item in document], origin, options)
    if document.get("type") in geojson.TYPES:
        return geojson.read_geojson(document, origin.name, options, origin.reporter)
    if "vehicles_status" in document:
        return read_mds(document, origin)
    if gbfs.vehicles_in(document) is not None:
        return gbfs.read_status(document, origin, options)
    if links := gbfs.links_in(document):
        return gbfs.read_discovery(links, origin, options)
    keys = some(list(mapping(document.get("data")) or document)) or "nothing"
    raise InputError(
        f"{origin.name} is JSON with no vehicles in it (it has {keys}). From a GBFS feed give gbfs.json, "
        f"vehicle_status or free_bike_status. {FORMATS}"
    )


def _from_list(rows: list[dict[str, Any]], origin: Origin, options: ReadOptions) -> list[Scooter]:
    if any(row.get("type") == "Feature" for row in rows):
        return _from_json({"type": "FeatureCollection", "features": rows}, origin, options)
    columns = dict.fromkeys(column for row in rows for column in row)
    lons, lats = find_columns(columns, "lon", options.lon_column), find_columns(columns, "lat", options.lat_column)
    if not (lons and lats):
        raise InputError(f"{origin.name} is a list with no positions. Name them with --lat-column and --lon-column.")
    records = [
        Record(f"item {n}", row, degrees(row.get(lons[0])), degrees(row.get(lats[0]))) for n, row in enumerate(rows, 1)
    ]
    records = in_degrees(records, options.crs, origin.name)
    return scooters_from(records, origin.name, options, origin.reporter, (lons[0], lats[0]))


def _with_unique_ids(sources: list[Source], reporter: Reporter) -> list[Source]:
    given = {scooter.id for source in sources for scooter in source.scooters}
    uses: dict[str, int] = {}
    for source in sources:
        for index, scooter in enumerate(source.scooters):
            if scooter.id and scooter.id not in uses:
                uses[scooter.id] = 1
                continue
            fresh = scooter.id
            while fresh in given:
                count = uses[scooter.id] = uses.get(scooter.id, 0) + 1
                fresh = f"{scooter.id}#{count}" if scooter.id else f"scooter-{count}"
            given.add(fresh)
            source.scooters[index] = replace(scooter, id=fresh)
    if repeated := [name for name, count in uses.items() if name and count > 1]:
        reporter.warn(
            f"{counted(len(repeated), 'id')} repeated: {some(repeated)}. All are kept; repeats end in #2, #3."
        )
    return sources
