"""Get streets into the workspace."""

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING

from scootroute.errors import InputError
from scootroute.geo import Box, looks_like_position
from scootroute.reporting import Reporter
from scootroute.steps.night import retire_night
from scootroute.streets.fetched import Driving, Streets
from scootroute.streets.mapping import street_map
from scootroute.streets.network import StreetNetwork
from scootroute.streets.street_map import StreetMap
from scootroute.workspace import Workspace

if TYPE_CHECKING:
    from scootroute.streets.download import ReplyCache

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
) -> StreetNetwork:
    """Returns the van's network."""
    streets = found_streets(source, box, workspace, reporter, nominatim_url, overpass_url, refresh, name=name)
    network = Streets(streets).network(Driving())
    store_streets(workspace, streets, reporter)
    return network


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
        from scootroute.streets.extract import read_extract

        reporter.step(f"Reading {name or source}")
        found, data = Path(source).name, read_extract(Path(source), box, reporter)
    else:
        from scootroute.streets.download import Downloader

        downloader = Downloader(cache, reporter, nominatim_url, overpass_url, refresh)
        if box is not None:
            found = source or "The area " + ",".join(f"{edge:.4f}" for edge in box)
            data = downloader.streets_in_box(box)
        elif looks_like_position(source):
            raise InputError(
                f"{source!r} is no place's name. For the streets around a position, give --around LAT,LON."
            )
        else:
            place = downloader.find_area(source)
            reporter.step(f"Found {place.name}")
            found, data = place.name, downloader.streets_of(place)
    reporter.step("Applying the driving rules")
    return street_map(data, name or found)


def store_streets(workspace: Workspace, streets: StreetMap, reporter: Reporter) -> None:
    with workspace.held(reporter):
        if workspace.streets_id != streets.id:
            retire_night(workspace, reporter)
        workspace.save_streets(streets)
