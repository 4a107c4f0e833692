"""scootroute fetch"""

from typing import Annotated

import typer

from scootroute.cli import options as shared
from scootroute.cli.options import option
from scootroute.cli.terminal import reporting, say
from scootroute.reporting import counted

POLICIES = """Downloads use public servers run by volunteers. For commercial or regular use, give `fetch` an extract
or your own servers. Their usage policies:

\b
https://operations.osmfoundation.org/policies/nominatim/
https://dev.overpass-api.de/overpass-doc/en/preface/commons.html
"""


def fetch(
    source: Annotated[
        str | None, typer.Argument(metavar="[PLACE|FILE]", help="A place name, or an OSM extract.")
    ] = None,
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
    from scootroute.steps.fetch import fetch_streets
    from scootroute.steps.options import box_asked
    from scootroute.storage.workspace import Workspace

    box = box_asked(bbox, around, radius)
    with reporting() as reporter:
        network = fetch_streets(
            Workspace(folder),
            (source or "").strip(),
            box,
            reporter,
            nominatim_url=nominatim_url,
            overpass_url=overpass_url,
            refresh=refresh,
        )
    say(f"{network.name}: {network.kilometres:,.1f} km of streets, {counted(network.nodes, 'node')}", "bold")
    ignored = f"; {network.ignored_restrictions:,} ignored as broken or clipped" if network.ignored_restrictions else ""
    say(f"{counted(network.restrictions, 'turn restriction')} applied{ignored}")
    say(
        "Next: `scootroute snap FILE|URL --depot LAT,LON`, or `scootroute plan` to try sample scooters.",
        "dim",
        stderr=True,
    )
