"""scootroute plan"""

from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from scootroute.cli import options as shared
from scootroute.cli.config import VAN_TABLES
from scootroute.cli.options import option
from scootroute.cli.summaries import show_stored_plan
from scootroute.cli.terminal import reporting

if TYPE_CHECKING:
    from scootroute.geo import Polygons

METHODS = ("search", "greedy", "greedy-clustering", "single-linkage", "complete-linkage", "average-linkage", "exact")
OBJECTIVES = "distance|time|work|finish"
DEFAULT_BOUND_TIME = 30.0


def plan(
    context: typer.Context,
    method: Annotated[str, option(f"{', '.join(METHODS)}.", metavar="NAME", choices=METHODS)] = "search",
    k: Annotated[
        int | None, option("Scooters a van holds.  [default: 15, or an instance's CAPACITY]", "--k", "-k", metavar="N")
    ] = None,
    full_trips: shared.FullTrips = False,
    whole_piles: shared.WholePiles = False,
    objective: Annotated[
        str, option("Least driving, by distance or time; least paid work; or earliest finish.", metavar=OBJECTIVES)
    ] = "distance",
    u_turns: shared.UTurns = True,
    vehicle: shared.VehicleProfile = "van",
    height: Annotated[float | None, option("The vehicle's, if it is not the usual.", metavar="METRES")] = None,
    width: Annotated[float | None, option("Likewise.", metavar="METRES")] = None,
    length: Annotated[float | None, option("Likewise.", metavar="METRES")] = None,
    weight: Annotated[float | None, option("Likewise, fully laden.", metavar="TONNES")] = None,
    date: Annotated[
        str | None, option("The day the shift starts, for timed rules.  [default: today]", metavar="YYYY-MM-DD")
    ] = None,
    avoid: Annotated[Path | None, option("Keep off the streets in this area.", metavar="AREA.geojson")] = None,
    traffic: Annotated[
        float | None, option("How much longer driving takes than at night.  [default: by the hour]", metavar="FACTOR")
    ] = None,
    vans: Annotated[
        int | None, option("Vans to share the work.  [default: 1, or as many as --shift needs]", metavar="N")
    ] = None,
    shift: Annotated[str | None, option("How long a van may work, such as 6h.", metavar="TIME")] = None,
    break_time: Annotated[
        str | None, option("One break near the middle of each shift.", "--break", metavar="TIME")
    ] = None,
    batteries: Annotated[
        int | None, option("Charged batteries a van holds.  [default: 40 for a van, if any are swapped]", metavar="N")
    ] = None,
    stock: Annotated[int, option("Charged scooters at the depot, to put out at targets.", metavar="N")] = 0,
    max_trips: Annotated[int | None, option("The most trips a van makes.", metavar="N")] = None,
    value: Annotated[
        str | None, option("If not all fit, prefer high numbers here, or `battery` for the emptiest.", metavar="COLUMN")
    ] = None,
    start: Annotated[str, option("When the vans leave.", metavar="HH:MM")] = "22:00",
    stop_time: Annotated[
        str | None, option("Time to park and pull out.  [default: 90s for a van]", metavar="TIME")
    ] = None,
    scooter_time: Annotated[str, option("Time to load a scooter, without the walk.", metavar="TIME")] = "60s",
    swap_time: Annotated[str, option("Time to swap a battery, without the walk.", metavar="TIME")] = "45s",
    unload_time: Annotated[str, option("Time to empty the van.", metavar="TIME")] = "15m",
    bound: Annotated[
        bool | None, option("Prove how far from the shortest the plan is at most.", "--bound/--no-bound")
    ] = None,
    bound_time: Annotated[
        float | None, option("Prove it, for at most this long.  [default: 30]", metavar="SECONDS")
    ] = None,
    tour: shared.Tour = "2-opt",
    time_limit: shared.TimeLimit = None,
    iterations: shared.Iterations = None,
    seed: shared.Seed = 0,
    threads: shared.Threads = None,
    instance: shared.InstanceFile = None,
    depot_node: shared.DepotNode = None,
    tiles: shared.Tiles = None,
    as_json: shared.Json = False,
    folder: shared.Folder = None,
) -> None:
    """Plan the trips, and write plan.json and map.html."""
    from scootroute.solve.options import SolverOptions
    from scootroute.steps.options import PlanRequest
    from scootroute.steps.plan import InstanceFile, plan_trips
    from scootroute.storage.workspace import Workspace

    given = {it.name: context.params[it.name] for it in fields(PlanRequest)}
    asked = replace(PlanRequest(**given), avoid=closed_area(avoid) if avoid else None)
    is_vans_typed = getattr(context.get_parameter_source("vans"), "name", "") == "COMMANDLINE"
    tables, workspace = () if instance or is_vans_typed else context.meta.get(VAN_TABLES, ()), Workspace(folder)
    with reporting(compiles=True) as reporter:
        settings = asked.settings(reporter)
        kinds = asked.kinds(tables, settings, k)
        proof_time = None if bound is False else DEFAULT_BOUND_TIME if bound and bound_time is None else bound_time
        options = SolverOptions(time_limit, iterations, seed, threads, tour, proof_time, reporter)
        file = InstanceFile(instance, depot_node) if instance else None
        result = plan_trips(workspace, method, k, settings, options, instance=file, tiles=tiles, kinds=kinds)
    show_stored_plan(workspace, result, as_json)


def closed_area(path: Path) -> "Polygons":
    from scootroute.ingest.formats.geojson import read_area

    return read_area(path, "--avoid")
