"""Open files, URLs, uploads and standard input, and read the scooters of several such sources together."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from scootroute import http_client
from scootroute.errors import ServiceError
from scootroute.files import opening_text, read_bytes
from scootroute.ingest.context import SCOOTERS, ReadContext
from scootroute.ingest.feeds import Origin
from scootroute.ingest.formats.detection import read_tables
from scootroute.ingest.limits import MAX_SOURCE_BYTES, require_within_scooter_limit
from scootroute.ingest.polls import keep_newest_across_sources
from scootroute.ingest.read_scooters import scooters_in_table
from scootroute.ingest.records import Table
from scootroute.ingest.scooter import ReadOptions, Source
from scootroute.ingest.unique_ids import make_ids_unique
from scootroute.reporting import Reporter, short_list

STANDARD_INPUT = "-"


@dataclass(frozen=True)
class Upload:
    """A file from a browser. Nothing that it names or links to is opened."""

    name: str
    data: bytes


@dataclass(frozen=True)
class OpenedSource:
    """A source whose bytes have been fetched, so that several readers can try it."""

    origin: Origin
    data: bytes


def read_sources(
    names: Sequence[str | Upload | OpenedSource | Table], options: ReadOptions, reporter: Reporter
) -> list[Source]:
    """Read the scooters of files, URLs, - for standard input, uploads or tables. Each gets an id of its own."""
    servers = {_server_name(name) for name in names if isinstance(name, str) and _is_url(name)}
    if options.headers and len(servers) > 1:
        keys = "Each --header" if options.headers.token_file is None else "The token, like each --header,"
        reporter.warn(f"{keys} goes to all the servers you named: {short_list(sorted(servers))}.")
    sources = []
    for name in names:
        sources.append(_read_source(name, options, reporter))
        require_within_scooter_limit(sum(len(source.scooters) for source in sources), "The input")
    if len(sources) > 1:
        sources = keep_newest_across_sources(sources, reporter)
    make_ids_unique(sources, reporter)
    return sources


def open_source(source: str | Upload | OpenedSource, options: ReadOptions, reporter: Reporter) -> tuple[Origin, bytes]:
    """Return where a source's bytes come from, and the bytes, which may still be compressed."""
    if isinstance(source, OpenedSource):
        return source.origin, source.data
    if isinstance(source, Upload):
        return Origin(source.name, reporter, is_upload=True), source.data
    if _is_url(source):
        origin = Origin(http_client.redact_url(source), reporter, url=source, headers=options.headers)
        data = origin.download(source)
        opening = opening_text(data).lower()
        if not opening or opening.startswith(("<!doctype html", "<html")):
            raise ServiceError(f"{origin.name} sent a web page or nothing, not a feed. Check the address and any key.")
        return origin, data
    if source == STANDARD_INPUT:
        return Origin("standard input", reporter), sys.stdin.buffer.read(MAX_SOURCE_BYTES + 1)
    path = Path(source)
    return Origin(source, reporter, path=path), read_bytes(path, MAX_SOURCE_BYTES)


def _read_source(source: str | Upload | OpenedSource | Table, options: ReadOptions, reporter: Reporter) -> Source:
    if isinstance(source, Table):
        context = ReadContext(source.name, SCOOTERS, options, reporter)
        tables = [source]
    else:
        origin, data = open_source(source, options, reporter)
        reporter.step("Reading scooters")
        context = ReadContext(origin.name, SCOOTERS, options, reporter)
        tables = read_tables(data, origin, context)
    scooters = [scooter for table in tables for scooter in scooters_in_table(table, context)]
    del tables  # to save memory while the scooters are copied
    if options.swap_lat_lon:
        scooters = [replace(scooter, lon=scooter.lat, lat=scooter.lon) for scooter in scooters]
    return Source(context.name, scooters)


def _is_url(name: str) -> bool:
    """Tell a URL from a file's name. A malformed URL is an error."""
    if name.lower().startswith(("http://", "https://")):
        http_client.require_http(name)
        return True
    return False


def _server_name(url: str) -> str:
    _, _, address = http_client.redact_url(url).partition("//")
    return address.partition("/")[0]
