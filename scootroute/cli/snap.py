"""scootroute snap"""

import os
import stat
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from scootroute.cli import options as shared
from scootroute.cli.options import option
from scootroute.cli.summaries import show_snapped
from scootroute.cli.terminal import reporting
from scootroute.errors import InputError
from scootroute.reporting import Reporter

if TYPE_CHECKING:
    from scootroute.scooters.scooter import ReadOptions
    from scootroute.streets.download import Downloader
    from scootroute.streets.network import StreetNetwork


def snap(
    context: typer.Context,
    sources: Annotated[
        list[str] | None, typer.Argument(metavar="[SOURCE...]", help="Files, URLs, or - for standard input.")
    ] = None,
    depot: Annotated[
        list[str] | None,
        option("Where vans start and finish. Repeat it for more places to unload.", metavar="LAT,LON|ADDRESS"),
    ] = None,
    battery_below: Annotated[float | None, option("Only scooters with less battery than this.", metavar="PCT")] = None,
    all_disabled: Annotated[
        bool, option("Collect disabled scooters whatever their battery.", "--all-disabled")
    ] = False,
    operator: Annotated[list[str] | None, option("Only this operator's; may repeat.", metavar="NAME")] = None,
    vehicle_type: Annotated[
        list[str] | None, option("scooter (default), bicycle, moped, car, other or all; may repeat.", metavar="TYPE")
    ] = None,
    within: Annotated[Path | None, option("Only scooters inside this area.", metavar="AREA.geojson")] = None,
    max_walk: Annotated[float, option("Skip scooters farther than this from a street.", metavar="METRES")] = 150,
    gather: Annotated[float, option("Serve scooters within this walk from one stop; try 50.", metavar="METRES")] = 0,
    random: Annotated[int | None, option("Scatter N sample scooters instead of reading any.", metavar="N")] = None,
    seed: shared.Seed = 0,
    headers: shared.Headers = None,
    lat_column: shared.LatColumn = None,
    lon_column: shared.LonColumn = None,
    id_column: shared.IdColumn = None,
    battery_column: shared.BatteryColumn = None,
    battery_scale: shared.BatteryScale = None,
    encoding: shared.Encoding = None,
    crs: shared.Crs = None,
    swap_lat_lon: shared.Swap = False,
    refresh: shared.Refresh = False,
    nominatim_url: shared.NominatimUrl = None,
    folder: shared.Folder = None,
) -> None:
    """Attach scooters to the streets.

    A SOURCE is GBFS, MDS, GeoJSON, CSV, TSV, xlsx, GeoPackage, Shapefile, KML or GPX, told from its content.
    """
    from scootroute.geo import looks_like_position, parse_position
    from scootroute.scooters import snap as snapping
    from scootroute.scooters.geojson import read_area
    from scootroute.scooters.snapped import SnapSettings
    from scootroute.scooters.sources import read_sources
    from scootroute.workspace import Workspace

    shared.require_range("--battery-below", battery_below, 0, 101)
    shared.require_range("--max-walk", max_walk, 0, 100_000)
    shared.require_range("--gather", gather, 0, 100_000)
    shared.require_range("--random", random, 1)
    shared.require_range("--seed", seed, 0)
    if sources and random:
        raise InputError("--random makes scooters up, so it takes no source. Give one or the other.")
    if not (sources or random or _stdin_is_piped()):
        raise InputError("Say which scooters to snap: a file, a feed's URL, - for standard input, or --random N.")
    area = read_area(within) if within else None
    settings = SnapSettings(
        max_walk, gather, battery_below, all_disabled, tuple(operator or ()), tuple(vehicle_type or ()), area
    )
    reading, workspace = read_options(context.params), Workspace(folder)
    network = workspace.load_network()
    with reporting() as reporter:
        if gather > max_walk:
            reporter.warn(f"--gather is held to --max-walk, {max_walk:g} m.")
        found = [] if random else read_sources(sources or ["-"], reading, reporter)
        positions = []
        for text in depot or ():
            if looks_like_position(text):
                positions.append(parse_position(text, "--depot"))
            else:
                from scootroute.streets.download import Downloader

                positions.append(
                    _locate(text, Downloader(workspace, reporter, nominatim_url, None, refresh), network, reporter)
                )
        parking, depots = snapping.place_depots(network, positions, reporter)
        found = [snapping.sample_scooters(parking, random, seed, max_walk)] if random else found
        snapped = snapping.snap(parking, depots, found, settings, reporter, sample=bool(random))
        workspace.save_snapped(snapped)
    show_snapped(snapped)


def read_options(given: dict[str, Any]) -> "ReadOptions":
    """From a command's parsed options, which have the same names."""
    from dataclasses import fields

    from scootroute.scooters.feeds import parse_headers
    from scootroute.scooters.scooter import ReadOptions

    shared.require_choice("--battery-scale", given["battery_scale"], "percent", "fraction")
    values = {field.name: given[field.name] for field in fields(ReadOptions)}
    return ReadOptions(**values | {"headers": parse_headers(given["headers"] or ())})


def _locate(
    address: str, downloader: "Downloader", network: "StreetNetwork", reporter: Reporter
) -> tuple[float, float]:
    """The best match that lies among the streets: many towns have a street of the same name."""
    from scootroute.geo import metres_between
    from scootroute.scooters.parking import DEPOT_REACH

    places = downloader.find_address(address)
    for place in places:
        if metres_between(place.lon, place.lat, network.lon, network.lat).min() <= DEPOT_REACH:
            reporter.warn(f"The depot is at {place.name} ({place.lat:.5f},{place.lon:.5f}).")
            return place.lon, place.lat
    found = f"found only places outside {network.name}, such as {places[0].name}" if places else "found nothing"
    raise InputError(f"For the depot {address!r} Nominatim {found}. Add the city's name, or give --depot LAT,LON.")


def _stdin_is_piped() -> bool:
    try:
        mode = os.fstat(sys.stdin.fileno()).st_mode
    except (OSError, ValueError, AttributeError):
        return False
    return stat.S_ISFIFO(mode) or stat.S_ISREG(mode)
