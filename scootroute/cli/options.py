"""Options that several commands share."""

import math
from pathlib import Path
from typing import Annotated, Any

import typer

from scootroute.cli.config import choose_folder
from scootroute.errors import InputError


def option(description: str, *names: str, metavar: str | None = None, **more: Any) -> Any:
    return typer.Option(*names, help=description, metavar=metavar, **more)


def require_range(name: str, value: float | None, least: float, most: float = math.inf) -> None:
    if value is not None and not (least <= value <= most and math.isfinite(value)):
        allowed = f"{least:,} or more" if most == math.inf else f"from {least:,} to {most:,}"
        raise InputError(f"{name} is {value}; give a number {allowed}.")


def require_choice(name: str, value: str | None, *choices: str) -> None:
    if value is not None and value not in choices:
        raise InputError(f"{name} is {value!r}; choose from: {', '.join(choices)}.")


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
VEHICLES = ("van", "car", "cargo-bike")
Vehicle = Annotated[str, option("What does the driving.", metavar="|".join(VEHICLES))]
UTurns = Annotated[bool, option("Allow turning round at a stop on a minor street.", "--u-turns/--no-u-turns")]

Headers = Annotated[
    list[str] | None, option("Send 'Name: value' to the feed's own server; may repeat.", "--header", metavar="TEXT")
]
LatColumn = Annotated[str | None, option("The column of latitudes.", metavar="NAME")]
LonColumn = Annotated[str | None, option("The column of longitudes.", metavar="NAME")]
IdColumn = Annotated[str | None, option("The column of ids.", metavar="NAME")]
BatteryColumn = Annotated[str | None, option("The column of battery levels.", metavar="NAME")]
BatteryScale = Annotated[
    str | None, option("Whether a full battery is 100 or 1.  [default: told from the data]", metavar="percent|fraction")
]
Encoding = Annotated[str | None, option("A text file's encoding, such as cp1251.", metavar="NAME")]
Crs = Annotated[
    str | None, option("The coordinate system, such as EPSG:25832, if a file names none.", "--crs", metavar="CODE")
]
Swap = Annotated[bool, option("Read latitude as longitude, and the reverse.", "--swap-lat-lon")]
