"""scootroute replan"""

import time
from typing import Annotated

import typer

from scootroute.cli import options as shared
from scootroute.cli.options import option
from scootroute.cli.snap import read_options
from scootroute.cli.terminal import keeping_best, reporting, say

DONE_HELP = (
    "How far a van has got, as its run sheet shows: 1:7 is van 1's first 7 stops, 1:15u has unloaded since. May repeat."
)
LONGEST_DEFAULT = 3.0


def replan(
    context: typer.Context,
    sources: Annotated[
        list[str] | None, typer.Argument(metavar="[SOURCE...]", help="A fresh feed or file, filtered as before.")
    ] = None,
    done: Annotated[list[str] | None, option(DONE_HELP, metavar="VAN:STOPS")] = None,
    now: Annotated[str | None, option("The time.  [default: this computer's]", metavar="HH:MM")] = None,
    plan_file: shared.PlanFile = None,
    time_limit: Annotated[float | None, option("How long to solve.  [default: up to 3]", metavar="SECONDS")] = None,
    iterations: shared.Iterations = None,
    seed: shared.Seed = 0,
    threads: shared.Threads = None,
    headers: shared.Headers = None,
    lat_column: shared.LatColumn = None,
    lon_column: shared.LonColumn = None,
    id_column: shared.IdColumn = None,
    battery_column: shared.BatteryColumn = None,
    battery_scale: shared.BatteryScale = None,
    encoding: shared.Encoding = None,
    crs: shared.Crs = None,
    swap_lat_lon: shared.Swap = False,
    tiles: shared.Tiles = None,
    as_json: shared.Json = False,
    folder: shared.Folder = None,
) -> None:
    """Plan the rest of the night from where the vans are.

    Done work stays done, and the earlier plan is kept in history/.
    """
    from scootroute.cli.jobs import publish, vet_tiles
    from scootroute.dispatch import replan as replanning
    from scootroute.dispatch.progress import parse_progress
    from scootroute.planning.clock import elapsed_at, hours_and_minutes
    from scootroute.scooters.parking import served_from
    from scootroute.scooters.snap import snap
    from scootroute.scooters.snapped import SnapSettings
    from scootroute.scooters.sources import read_sources
    from scootroute.solve.options import Options
    from scootroute.solve.search import default_time_limit
    from scootroute.workspace import Workspace

    vet_tiles(tiles)
    workspace = Workspace(folder)
    old = workspace.load_plan(plan_file)
    network, progress = workspace.network_of(old), parse_progress(done or (), old)
    now = now or time.strftime("%H:%M")
    elapsed = elapsed_at(old.settings.start, now)
    if time_limit is None and iterations is None:
        time_limit = min(LONGEST_DEFAULT, default_time_limit(len(old.scooters)))
    with reporting(compiles=True) as reporter:
        options, fresh = Options(time_limit, iterations, seed, threads, reporter=reporter), None
        if old.settings.full_trips:
            reporter.warn("The rest of the night is planned without --full-trips.")
        if sources:
            depots, found = (
                [depot.node or 0 for depot in old.depots],
                read_sources(sources, read_options(context.params), reporter),
            )
            settings = old.snap_settings or SnapSettings()
            fresh = snap(served_from(network, depots[0]), depots, found, settings, reporter, may_be_empty=True)
        with keeping_best(options.interrupted, reporter):
            plan, changes = replanning.replan(network, old, progress, elapsed, fresh, workspace, options)
    kept = workspace.keep_plan()
    publish(workspace, plan, network, tiles, as_json)
    news = f", {changes.vanished} gone, {changes.new} new, {changes.renamed} with a new id" if fresh else ""
    say(f"At {now}, {hours_and_minutes(elapsed)} into the night: {changes.done} collected{news}.", stderr=as_json)
    if kept:
        say(f"The earlier plan is kept as {kept.resolve()}. Render the vans' run sheets again.", stderr=as_json)
