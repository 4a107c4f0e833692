"""scootroute replan"""

import time
from typing import Annotated

import typer

from scootroute.cli import options as shared
from scootroute.cli.options import option
from scootroute.cli.snap import read_options
from scootroute.cli.summaries import show_stored_plan
from scootroute.cli.terminal import reporting, say

DONE_HELP = (
    "How far a van has got, as its run sheet shows: 1:7 is van 1's first 7 stops, 1:15u has unloaded since. May repeat."
)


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
    from scootroute.planning.clock import hours_and_minutes
    from scootroute.solve.options import Options
    from scootroute.steps.replan import replan_night
    from scootroute.steps.snap import Sources
    from scootroute.workspace import Workspace

    workspace, now = Workspace(folder), now or time.strftime("%H:%M")
    fresh = Sources(sources, read_options(context.params)) if sources else None
    with reporting(compiles=True) as reporter:
        options = Options(time_limit, iterations, seed, threads, reporter=reporter)
        result = replan_night(workspace, done or (), now, fresh, options, plan_file=plan_file, tiles=tiles)
    show_stored_plan(workspace, result.plan, as_json)
    changes, kept = result.changes, result.earlier_plan
    news = f", {changes.vanished} gone, {changes.new} new, {changes.renamed} with a new id" if fresh else ""
    verb = "done" if result.plan.is_mixed else "collected"
    into = hours_and_minutes(result.elapsed)
    say(f"At {now}, {into} into the night: {changes.done} {verb}{news}.", stderr=as_json)
    if kept:
        say(f"The earlier plan is kept as {kept.resolve()}. Render the vans' run sheets again.", stderr=as_json)
