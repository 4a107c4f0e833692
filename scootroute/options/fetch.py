"""The declaration of `fetch`."""

from scootroute.model.option import Group, Option, excluded_without
from scootroute.model.option_types import METRES, Measure, Text, TimeZone
from scootroute.options.command import Command
from scootroute.options.shared import FOLDER, NOMINATIM_URL, REFRESH

# The \b keeps the help formatter from wrapping the paragraph after it.
SERVER_POLICIES = """Downloads use public servers run by volunteers. For commercial or regular use, give `fetch` \
an extract or your own servers. Their usage policies:

\b
https://operations.osmfoundation.org/policies/nominatim/
https://dev.overpass-api.de/overpass-doc/en/preface/commons.html
"""

SOURCE = Option("source", Text("[PLACE|FILE]"), "A place name, or an OSM extract.", is_argument=True)
BBOX = Option("bbox", Text("W,S,E,N"), "Only this box.")
AROUND = Option("around", Text("LAT,LON"), "Only a square around this point.")
RADIUS = Option(
    "radius",
    Measure(METRES, 1, 500_000),
    "How far the square reaches from --around.",
    default=3000,
    exclusion=excluded_without("around"),
)
TIMEZONE = Option(
    "timezone", TimeZone(), "The map's time zone, such as Europe/Oslo.", default_text="found from its position"
)
OVERPASS_URL = Option(
    "overpass-url", Text("URL"), "The street server.", envvar="SCOOTROUTE_OVERPASS_URL", group=Group.SERVERS
)

FETCH = Command(
    name="fetch",
    description="Get the streets of a place, or read them from a file.\n\n"
    "FILE is .osm.pbf, OSM XML (plain, .gz or .bz2), a saved Overpass JSON reply, or osmnx GraphML.",
    examples=('"Oslo, Norway"', "norway.osm.pbf --bbox 10.70,59.89,10.82,59.95"),
    options=(SOURCE, BBOX, AROUND, RADIUS, TIMEZONE, REFRESH, NOMINATIM_URL, OVERPASS_URL, FOLDER),
    epilog=SERVER_POLICIES,
)
