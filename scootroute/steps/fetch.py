"""Get streets into the workspace."""

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING

import shapely

from scootroute.errors import InputError
from scootroute.geo import Box, looks_like_position
from scootroute.reporting import Reporter
from scootroute.steps.night import retire_night
from scootroute.storage.workspace import Workspace
from scootroute.streets.fetched_streets import DrivingConditions
from scootroute.streets.graph.build_network import NetworkSummary, summarise_network
from scootroute.streets.osm.build_map import street_map
from scootroute.streets.osm.data import OsmData
from scootroute.streets.street_map import StreetMap

if TYPE_CHECKING:
    from scootroute.streets.download.replies import ReplyCache, ReplySource

LOOKS_LIKE_FILE = re.compile(r"\.(pbf|osm|xml|gz|bz2|json|geojson|graphml|csv)$|^(\.{0,2}|~)[/\\]", re.I)


def fetch_streets(
    workspace: Workspace,
    source: str,
    box: Box | None,
    reporter: Reporter,
    *,
    name: str | None = None,
    nominatim_url: str | None = None,
    overpass_url: str | None = None,
    refresh: bool = False,
) -> NetworkSummary:
    """Read or download streets and store them, unless a van cannot drive on any."""
    streets = found_streets(source, box, workspace, reporter, nominatim_url, overpass_url, refresh, name=name)
    summary = summarise_network(streets, DrivingConditions().rules_on(streets))
    store_streets(workspace, streets, reporter)
    return summary


def found_streets(
    source: str,
    box: Box | None,
    cache: "ReplyCache",
    reporter: Reporter,
    nominatim_url: str | None,
    overpass_url: str | None,
    refresh: bool,
    is_file: bool = False,
    name: str | None = None,
) -> StreetMap:
    """`source` is a file or the name of a place; with a box it may be empty."""
    if not source and box is None:
        raise InputError("Say what to fetch: a place such as Oslo, an extract, or an area with --bbox.")
    if is_file or os.path.isfile(source) or LOOKS_LIKE_FILE.search(source):
        from scootroute.streets.osm.extract import read_extract

        reporter.step(f"Reading {name or source}")
        found, data = Path(source).name, read_extract(Path(source), box, reporter)
    else:
        from scootroute.streets.download.replies import ReplySource

        found, data = _download(source, box, ReplySource(cache, reporter, refresh), nominatim_url, overpass_url)
    reporter.step("Applying the driving rules")
    return street_map(data, name or found)


def _download(
    source: str, box: Box | None, replies: "ReplySource", nominatim_url: str | None, overpass_url: str | None
) -> tuple[str, OsmData]:
    """Download the box if there is one, or else the place named `source`. Returns the area's name and its data."""
    from scootroute.streets.download import nominatim, outlines, overpass

    if box is not None:
        name = source or "The area " + ",".join(f"{edge:.4f}" for edge in box)
        outline = shapely.box(*box)
        outlines.require_city_size(outline, "That box")
    elif looks_like_position(source):
        raise InputError(f"{source!r} is no place's name. For the streets around a position, give --around LAT,LON.")
    else:
        place = nominatim.find_area(source, replies, nominatim_url)
        replies.reporter.step(f"Found {place.name}")
        name = place.name
        outline = outlines.outline_of(place, replies.reporter)
    return name, overpass.download_osm(outline, replies, overpass_url)


def store_streets(workspace: Workspace, streets: StreetMap, reporter: Reporter) -> None:
    with workspace.held(reporter):
        if workspace.streets_id != streets.id:
            retire_night(workspace, reporter)
        workspace.save_streets(streets)
