"""scootroute snap"""

import os
import stat
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from scootroute.checks import require_range
from scootroute.cli import options as shared
from scootroute.cli.options import option
from scootroute.cli.summaries import show_snapped
from scootroute.cli.terminal import reporting
from scootroute.errors import InputError

if TYPE_CHECKING:
    from scootroute.ingest.scooter import ReadOptions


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
    swap_below: Annotated[
        float | None, option("Swap batteries under this on the spot, and collect broken scooters.", metavar="PCT")
    ] = None,
    targets: Annotated[
        str | None, option("Places with wanted counts, or a docked system's GBFS.", metavar="FILE|URL")
    ] = None,
    fill: Annotated[
        float | None, option("A target is this much of its capacity.  [default: 50 for stations]", metavar="PCT")
    ] = None,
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
    walks: Annotated[str, option("Walk by mapped paths, or in straight lines.", metavar="paths|straight")] = "paths",
    vehicle: shared.VehicleProfile = "van",
    random: Annotated[int | None, option("Scatter N sample scooters instead of reading any.", metavar="N")] = None,
    seed: shared.Seed = 0,
    headers: shared.Headers = None,
    lat_column: shared.LatColumn = None,
    lon_column: shared.LonColumn = None,
    position_column: shared.PositionColumn = None,
    id_column: shared.IdColumn = None,
    battery_column: shared.BatteryColumn = None,
    battery_scale: shared.BatteryScale = None,
    type_column: shared.TypeColumn = None,
    time_column: shared.TimeColumn = None,
    records: shared.Records = None,
    decimal_mark: shared.DecimalMark = None,
    encoding: shared.Encoding = None,
    crs: shared.Crs = None,
    swap_lat_lon: shared.Swap = False,
    refresh: shared.Refresh = False,
    nominatim_url: shared.NominatimUrl = None,
    folder: shared.Folder = None,
) -> None:
    """Attach scooters to the streets.

    A SOURCE is GBFS, MDS, GeoJSON, JSON, CSV, TSV, xlsx, GeoPackage, Shapefile, KML or GPX, told from its content.
    """
    from scootroute.ingest.formats.geojson import read_area
    from scootroute.model.settings import SnapSettings
    from scootroute.steps.options import check_snapping
    from scootroute.steps.snap import Scatter, Sources, Targets, snap_scooters
    from scootroute.storage.workspace import Workspace
    from scootroute.streets.profile.vehicles import VEHICLE_PROFILES

    require_range("--random", random, 1)
    require_range("--seed", seed, 0)
    if sources and random:
        raise InputError("--random makes scooters up, so it takes no source. Give one or the other.")
    if not (sources or random or targets or _stdin_is_piped()):
        raise InputError("Say which scooters to snap: a file, a feed's URL, - for standard input, or --random N.")
    area = read_area(within, "--within") if within else None
    settings = SnapSettings(
        max_walk,
        gather,
        battery_below,
        all_disabled,
        tuple(operator or ()),
        tuple(vehicle_type or ()),
        area,
        walks,
        swap_below,
    )
    check_snapping(settings, vehicle, fill, bool(targets))
    reading = read_options(context.params)
    scooters = Scatter(random, seed) if random else Sources(sources or ["-"] * (not targets), reading)
    with reporting() as reporter:
        snapped = snap_scooters(
            Workspace(folder),
            scooters,
            depot or (),
            settings,
            reporter,
            vehicle=VEHICLE_PROFILES[vehicle],
            nominatim_url=nominatim_url,
            refresh=refresh,
            targets=Targets(targets, fill) if targets else None,
        )
    show_snapped(snapped)


def read_options(given: dict[str, Any]) -> "ReadOptions":
    """From a command's parsed options, which have the same names."""
    from dataclasses import fields, replace

    from scootroute.ingest.feeds import parse_headers
    from scootroute.ingest.scooter import ReadOptions
    from scootroute.steps.options import check_layout

    options = ReadOptions(**{field.name: given[field.name] for field in fields(ReadOptions) if field.name in given})
    check_layout(options)
    return replace(options, headers=parse_headers(given["headers"] or ()))


def _stdin_is_piped() -> bool:
    try:
        mode = os.fstat(sys.stdin.fileno()).st_mode
    except (OSError, ValueError, AttributeError):
        return False
    return stat.S_ISFIFO(mode) or stat.S_ISREG(mode)
