"""scootroute replan"""

import time
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from scootroute.checks import require_range
from scootroute.cli import options as shared
from scootroute.cli.options import option
from scootroute.cli.plan import closed_area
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
    missing: Annotated[list[str] | None, option("A scooter that was not found; may repeat.", metavar="ID")] = None,
    withdraw: Annotated[list[str] | None, option("A scooter to leave alone; may repeat.", metavar="ID")] = None,
    van_out: Annotated[list[int] | None, option("A van that can do no more; may repeat.", metavar="N")] = None,
    vans: Annotated[int | None, option("Add vans up to this number, counting those that are out.", metavar="N")] = None,
    like: Annotated[int | None, option("The van that added ones are copies of.  [default: 1]", metavar="N")] = None,
    shift: Annotated[str | None, option("The shifts' new length, from their start.", metavar="TIME")] = None,
    avoid: Annotated[Path | None, option("Keep off the streets in this area too.", metavar="AREA.geojson")] = None,
    undo: Annotated[bool, option("Take back the last replan, with all that it recorded.", "--undo")] = False,
    undo_event: Annotated[
        list[int] | None, option("Take back one event of `report --events`; may repeat.", metavar="N")
    ] = None,
    force: Annotated[bool, option("Accept progress, a time or a feed that looks wrong.", "--force")] = False,
    plan_file: shared.PlanFile = None,
    time_limit: shared.ReplanTime = None,
    iterations: shared.Iterations = None,
    seed: shared.Seed = 0,
    threads: shared.Threads = None,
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
    tiles: shared.Tiles = None,
    as_json: shared.Json = False,
    folder: shared.Folder = None,
) -> None:
    """Record what has happened, and plan the rest of the night from where the vans are.

    Each van keeps its next stop, and its route changes only where that pays.
    """
    from scootroute.dispatch.orders import Orders
    from scootroute.planning.fleet import MAX_VANS
    from scootroute.solve.options import SolverOptions
    from scootroute.steps.feed import Feed
    from scootroute.steps.options import duration
    from scootroute.steps.replan import replan_night
    from scootroute.storage.workspace import Workspace
    from scootroute.wording.night_phrases import replan_news

    require_range("--vans", vans, 1, MAX_VANS)
    orders = Orders(
        done=tuple(done or ()),
        missing=tuple(missing or ()),
        withdrawn=tuple(withdraw or ()),
        vans_out=tuple(van_out or ()),
        vans=vans,
        like=like,
        avoid=closed_area(avoid) if avoid else None,
        undo=undo,
        undo_events=tuple(undo_event or ()),
        force=force,
    )
    workspace, feed = Workspace(folder), Feed(sources, read_options(context.params)) if sources else None
    with reporting(compiles=True) as reporter:
        options = SolverOptions(time_limit, iterations, seed, threads, reporter=reporter)
        orders = orders if shift is None else replace(orders, shift=duration(shift, "--shift", reporter))
        now = now or time.strftime("%H:%M")
        result = replan_night(workspace, orders, now, feed, options, plan_file=plan_file, tiles=tiles)
    show_stored_plan(workspace, result.plan, as_json)
    for line in replan_news(result):
        say(line, stderr=as_json)
    if result.earlier_plan:
        say(f"The earlier plan is kept as {result.earlier_plan.resolve()}.", stderr=as_json)
