"""Options that several commands share."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from scootroute.cli.config import choose_folder


def option(description: str, *names: str, metavar: str | None = None, choices: Sequence[str] = (), **more: Any) -> Any:
    """The shell completes the `choices`, or else the small words of a metavar such as paths|straight."""
    words = choices or [word for word in (metavar or "").split("|") if word.islower()]

    def complete(incomplete: str) -> list[str]:
        return [word for word in words if word.startswith(incomplete)]

    return typer.Option(*names, help=description, metavar=metavar, autocompletion=complete if words else None, **more)


DEFAULT_FOLDER = "The workspace folder.  [default: SCOOTROUTE_DIR, else ./scootroute-work]"
Folder = Annotated[
    Any, option(DEFAULT_FOLDER, "--dir", metavar="FOLDER", parser=Path, callback=choose_folder, is_eager=True)
]
NominatimUrl = Annotated[str | None, option("The geocoding server.", metavar="URL", envvar="SCOOTROUTE_NOMINATIM_URL")]
Refresh = Annotated[bool, option("Ask the servers again instead of using saved replies.", "--refresh")]
PlanFile = Annotated[Path | None, option("Use this plan, such as one from history/.", "--plan", metavar="FILE")]
Tiles = Annotated[
    str | None, option("The map's tile layer: a provider, or a URL with {z}, {x} and {y}.", metavar="NAME|URL")
]
Json = Annotated[bool, option("Print the result as JSON, and nothing else.", "--json")]
Open = Annotated[bool, option("Open the result in a browser.", "--open")]

TimeLimit = Annotated[
    float | None, option("How long to solve.  [default: up to 10, by size; 120 for exact]", metavar="SECONDS")
]
ReplanTime = Annotated[float | None, option("How long a replan solves.  [default: up to 3]", metavar="SECONDS")]
Iterations = Annotated[int | None, option("Search for N iterations, so that a seed repeats its plan.", metavar="N")]
Seed = Annotated[int, option("Seed for random choices.", metavar="N")]
Threads = Annotated[int | None, option("Threads to use.  [default: all cores]", metavar="N")]
FullTrips = Annotated[bool, option("Every trip but one holds exactly k.", "--full-trips/--no-full-trips")]
WholePiles = Annotated[bool, option("Never share a pile between trips.", "--whole-piles/--no-whole-piles")]
Tour = Annotated[str, option("How a cluster is ordered: 2-opt, held-karp or cutting-plane.", metavar="NAME")]
InstanceFile = Annotated[
    Path | None, option("Use a VRPLIB or GraphML file, with no map.", "--instance", metavar="FILE")
]
DepotNode = Annotated[str | None, option("With --instance: the vertex that is the depot.", metavar="ID")]
VEHICLE_PROFILES = ("van", "car", "cargo-bike")
VehicleProfile = Annotated[str, option("What does the driving.", metavar="|".join(VEHICLE_PROFILES))]
UTurns = Annotated[bool, option("Allow turning round at a stop on a minor street.", "--u-turns/--no-u-turns")]

Headers = Annotated[
    list[str] | None, option("Send 'Name: value' to the feed's own server; may repeat.", "--header", metavar="TEXT")
]
LatColumn = Annotated[str | None, option("The column of latitudes.", metavar="NAME")]
LonColumn = Annotated[str | None, option("The column of longitudes.", metavar="NAME")]
IdColumn = Annotated[str | None, option("The column of ids.", metavar="NAME")]
BatteryColumn = Annotated[str | None, option("The column of battery levels.", metavar="NAME")]
PositionColumn = Annotated[str | None, option("One column that holds both.", metavar="NAME")]
TypeColumn = Annotated[str | None, option("The column of vehicle types.", metavar="NAME")]
TimeColumn = Annotated[
    str | None, option("In a log, the column that says which row is newest; none keeps all.", metavar="NAME")
]
Records = Annotated[str | None, option("In JSON, the list that holds the vehicles; several as a,b.", metavar="PATH")]
DecimalMark = Annotated[
    str | None, option("Whether 1.200 or 1,200 is under two.  [default: told from the data]", metavar="point|comma")
]
BatteryScale = Annotated[
    str | None, option("Whether a full battery is 100 or 1.  [default: told from the data]", metavar="percent|fraction")
]
Encoding = Annotated[str | None, option("A text file's encoding, such as cp1251.", metavar="NAME")]
Crs = Annotated[
    str | None, option("The coordinate system, such as EPSG:25832, if a file names none.", "--crs", metavar="CODE")
]
Swap = Annotated[bool, option("Read latitude as longitude, and the reverse.", "--swap-lat-lon")]
