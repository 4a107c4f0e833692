"""Get streets into the workspace."""

import os
import re
from pathlib import Path

from scootroute.errors import InputError
from scootroute.geo import Box
from scootroute.reporting import Reporter
from scootroute.steps.night import retire_night
from scootroute.streets.fetched import Driving, Streets
from scootroute.streets.mapping import street_map
from scootroute.streets.network import StreetNetwork
from scootroute.workspace import Workspace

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
    """`source` is a file or the name of a place; with a box it may be empty. Returns the van's network."""
    if not source and box is None:
        raise InputError("Say what to fetch: a place (`scootroute fetch Oslo`), an extract, --bbox or --around.")
    if os.path.isfile(source) or LOOKS_LIKE_FILE.search(source):
        from scootroute.streets.extract import read_extract

        reporter.step(f"Reading {name or source}")
        found, data = Path(source).name, read_extract(Path(source), box, reporter)
    else:
        from scootroute.streets.download import Downloader

        downloader = Downloader(workspace, reporter, nominatim_url, overpass_url, refresh)
        if box is not None:
            found, data = (
                source or "The area " + ",".join(f"{edge:.4f}" for edge in box),
                downloader.streets_in_box(box),
            )
        else:
            place = downloader.find_area(source)
            reporter.step(f"Found {place.name}")
            found, data = place.name, downloader.streets_of(place)
    reporter.step("Applying the driving rules")
    streets = street_map(data, name or found)
    network = Streets(streets).network(Driving())
    with workspace.held(reporter):
        if workspace.streets_id != streets.id:
            retire_night(workspace, reporter)
        workspace.save_streets(streets)
    return network
