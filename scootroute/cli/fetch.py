"""scootroute fetch"""

import os
import re
from pathlib import Path
from typing import Annotated

import typer

from scootroute.cli import options as shared
from scootroute.cli.options import option
from scootroute.cli.terminal import reporting, say
from scootroute.errors import InputError
from scootroute.reporting import counted

POLICIES = """Downloads use public servers run by volunteers. For commercial or regular use, give `fetch` an extract
or your own servers. Their usage policies:

\b
https://operations.osmfoundation.org/policies/nominatim/
https://dev.overpass-api.de/overpass-doc/en/preface/commons.html
"""
LOOKS_LIKE_FILE = re.compile(r"\.(pbf|osm|xml|gz|bz2|json|geojson|graphml|csv)$|^(\.{0,2}|~)[/\\]", re.I)


def fetch(
    source: Annotated[str | None, typer.Argument(metavar="PLACE|FILE", help="A place name, or an OSM extract.")] = None,
    bbox: Annotated[str | None, option("Only this box.", metavar="W,S,E,N")] = None,
    around: Annotated[str | None, option("Only a square around this point.", metavar="LAT,LON")] = None,
    radius: Annotated[float, option("How far the square reaches from --around.", metavar="METRES")] = 3000,
    refresh: shared.Refresh = False,
    nominatim_url: shared.NominatimUrl = None,
    overpass_url: Annotated[
        str | None, option("The street server.", metavar="URL", envvar="SCOOTROUTE_OVERPASS_URL")
    ] = None,
    folder: shared.Folder = None,
) -> None:
    """Get the streets of a place, or read them from a file.

    FILE is .osm.pbf, OSM XML (plain, .gz or .bz2), a saved Overpass JSON reply, or osmnx GraphML.
    """
    from scootroute.geo import box_around, parse_box, parse_position
    from scootroute.streets.build import build_network
    from scootroute.workspace import Workspace

    if bbox and around:
        raise InputError("--bbox and --around both name an area. Give one of them.")
    shared.require_range("--radius", radius, 1, 500_000)
    box = parse_box(bbox) if bbox else box_around(*parse_position(around, "--around"), radius) if around else None
    workspace, source = Workspace(folder), (source or "").strip()
    if not source and box is None:
        raise InputError("Say what to fetch: a place (`scootroute fetch Oslo`), an extract, --bbox or --around.")
    with reporting() as reporter:
        if os.path.isfile(source) or LOOKS_LIKE_FILE.search(source):
            from scootroute.streets.extract import read_extract

            reporter.step(f"Reading {source}")
            name, data = Path(source).name, read_extract(Path(source), box, reporter)
        else:
            from scootroute.streets.download import Downloader

            downloader = Downloader(workspace, reporter, nominatim_url, overpass_url, refresh)
            if box is not None:
                name, data = (
                    source or "The area " + ",".join(f"{edge:.4f}" for edge in box),
                    downloader.streets_in_box(box),
                )
            else:
                place = downloader.find_area(source)
                reporter.step(f"Found {place.name}")
                name, data = place.name, downloader.streets_of(place)
        reporter.step("Applying the driving rules")
        network = build_network(data, name)
        workspace.save_network(network)
    say(f"{name}: {network.street_metres / 1000:,.1f} km of streets, {counted(len(network.lon), 'node')}", "bold")
    ignored = f"; {network.ignored_restrictions:,} ignored as broken or clipped" if network.ignored_restrictions else ""
    say(f"{counted(network.restrictions, 'turn restriction')} applied{ignored}")
    say(
        "Next: `scootroute snap FILE|URL --depot LAT,LON`, or `scootroute plan` to try sample scooters.",
        "dim",
        stderr=True,
    )
