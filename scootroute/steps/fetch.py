"""Read or download streets, and get them into the workspace."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import shapely

from scootroute.errors import InputError
from scootroute.geo import Box, box_around, looks_like_position, parse_box, parse_position
from scootroute.options.fetch import AROUND, BBOX, OVERPASS_URL, RADIUS, TIMEZONE
from scootroute.options.shared import NOMINATIM_URL, REFRESH
from scootroute.options.values import OptionValues
from scootroute.reporting import Reporter
from scootroute.steps.night import retire_night
from scootroute.storage.workspace import Workspace
from scootroute.streets.fetched_streets import DrivingConditions, FetchedStreets
from scootroute.streets.graph.build_network import NetworkSummary, summarise_network
from scootroute.streets.osm.build_map import build_street_map
from scootroute.streets.osm.data import OsmData
from scootroute.streets.street_map import StreetMap

if TYPE_CHECKING:
    from scootroute.streets.download.cached_requests import ReplyCache

# A missing file with such a name is reported as missing, and is not looked up as a place.
LOOKS_LIKE_FILE = re.compile(r"\.(pbf|osm|xml|gz|bz2|json|geojson|graphml|csv)$|^(\.{0,2}|~)[/\\]", re.I)


@dataclass(frozen=True, kw_only=True)
class StreetRequest:
    """Which streets to get, and from where."""

    source: str  # a file or the name of a place; with a box it may be empty
    box: Box | None = None
    is_file: bool = False  # the source is a file, whatever it looks like
    name: str | None = None  # for the streets, in place of the file's or the place's
    timezone: str | None = None  # in place of the zone in which the streets lie
    nominatim_url: str | None = None
    overpass_url: str | None = None
    refresh: bool = False  # ask the servers again, even if their replies are saved


def street_request(source: str | os.PathLike[str], values: OptionValues) -> StreetRequest:
    """Build the request from the options of `fetch`."""
    return StreetRequest(
        source=os.fspath(source).strip(),
        box=requested_box(values),
        is_file=isinstance(source, os.PathLike),
        timezone=values[TIMEZONE],
        nominatim_url=values[NOMINATIM_URL],
        overpass_url=values[OVERPASS_URL],
        refresh=values[REFRESH],
    )


def requested_box(values: OptionValues) -> Box | None:
    """The area that `--bbox` or `--around` names, if either is given."""
    if values[BBOX] and values[AROUND]:
        raise InputError("--bbox and --around both name an area. Give one of them.")
    if values[BBOX]:
        return parse_box(values[BBOX])
    if values[AROUND]:
        lon, lat = parse_position(values[AROUND], "--around")
        return box_around(lon, lat, values[RADIUS])
    return None


def fetch_streets(workspace: Workspace, request: StreetRequest, reporter: Reporter) -> tuple[NetworkSummary, str]:
    """Read or download streets, and store them. Returns their summary and the name of their time zone.

    Streets that differ from the stored ones retire the present night.
    """
    streets = read_or_download(request, workspace, reporter)
    summary = require_drivable(streets)
    timezone = FetchedStreets(streets, request.timezone).timezone
    with workspace.locked(reporter):
        if workspace.streets_id != streets.id:
            retire_night(workspace, reporter)
        workspace.save_streets(streets, request.timezone)
    return summary, timezone


def require_drivable(streets: StreetMap) -> NetworkSummary:
    """Summarise what a van may drive, and refuse a map on which that is nothing."""
    return summarise_network(streets, DrivingConditions().rules_on(streets))


def read_or_download(request: StreetRequest, cache: "ReplyCache", reporter: Reporter) -> StreetMap:
    source = request.source
    if not source and request.box is None:
        raise InputError("Say what to fetch: a place such as Oslo, an extract, or an area with --bbox.")
    if request.is_file or os.path.isfile(source) or LOOKS_LIKE_FILE.search(source):
        from scootroute.streets.osm.read_file import read_extract

        reporter.step(f"Reading {request.name or source}")
        name = Path(source).name
        data = read_extract(Path(source), request.box, reporter)
    else:
        name, data = _download(request, cache, reporter)
    reporter.step("Applying the driving rules")
    return build_street_map(data, request.name or name)


def _download(request: StreetRequest, cache: "ReplyCache", reporter: Reporter) -> tuple[str, OsmData]:
    """Download the box if there is one, or else the named place. Returns the area's name and its data."""
    from scootroute.streets.download import nominatim, outlines, overpass
    from scootroute.streets.download.cached_requests import ReplySource

    replies = ReplySource(cache, reporter, request.refresh)
    source = request.source
    if request.box is not None:
        name = source or "The area " + ",".join(f"{edge:.4f}" for edge in request.box)
        outline = shapely.box(*request.box)
        outlines.require_city_size(outline, "That box")
    elif looks_like_position(source):
        raise InputError(f"{source!r} is no place's name. For the streets around a position, give --around LAT,LON.")
    else:
        place = nominatim.find_area(source, replies, request.nominatim_url)
        reporter.step(f"Found {place.name}")
        name = place.name
        outline = outlines.outline_of(place, reporter)
    return name, overpass.download_osm(outline, replies, request.overpass_url)
