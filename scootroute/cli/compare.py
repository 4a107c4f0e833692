"""scootroute compare"""

import sys
from typing import Annotated

from scootroute.checks import require_choice
from scootroute.cli import options as shared
from scootroute.cli.options import option
from scootroute.cli.render import open_in_browser
from scootroute.cli.summaries import show_comparison
from scootroute.cli.terminal import reporting, say
from scootroute.errors import InputError


def compare(
    k: Annotated[
        list[str] | None,
        option("Scooters a van holds; several as 10,15,20.  [default: as for plan]", "--k", "-k", metavar="N"),
    ] = None,
    full_trips: shared.FullTrips = False,
    whole_piles: shared.WholePiles = False,
    u_turns: shared.UTurns = True,
    vehicle: shared.VehicleProfile = "van",
    tour: shared.Tour = "2-opt",
    bound: Annotated[bool, option("Prove a lower bound for each k.", "--bound/--no-bound")] = True,
    bound_time: Annotated[float, option("The most to spend on each proof.", metavar="SECONDS")] = 30,
    time_limit: Annotated[
        float | None, option("How long search runs.  [default: up to 10, by size]", metavar="SECONDS")
    ] = None,
    iterations: shared.Iterations = None,
    seed: shared.Seed = 0,
    threads: shared.Threads = None,
    instance: shared.InstanceFile = None,
    depot_node: shared.DepotNode = None,
    as_json: shared.Json = False,
    as_csv: Annotated[bool, option("Print the result as CSV, and nothing else.", "--csv")] = False,
    open_it: shared.Open = False,
    folder: shared.Folder = None,
) -> None:
    """Run every heuristic on the same scooters, and write a report."""
    from scootroute.model.settings import PlanSettings
    from scootroute.solve.options import SolverOptions
    from scootroute.steps.compare import compare_methods
    from scootroute.steps.plan import InstanceFile
    from scootroute.storage.workspace import Workspace

    require_choice("--vehicle", vehicle, *shared.VEHICLE_PROFILES)
    try:
        ks = list(dict.fromkeys(int(part) for text in k or () for part in text.split(",")))
    except ValueError:
        raise InputError(f"--k takes whole numbers, such as 15 or 10,15,20, not {','.join(k or ())!r}.") from None
    with reporting(compiles=True) as reporter:
        options = SolverOptions(time_limit, iterations, seed, threads, tour, bound_time if bound else None, reporter)
        settings = PlanSettings(full_trips=full_trips, u_turns=u_turns, whole_piles=whole_piles, vehicle=vehicle)
        file = InstanceFile(instance, depot_node) if instance else None
        result = compare_methods(Workspace(folder), ks, settings, options, file)
    if as_json or as_csv:
        sys.stdout.write(result.texts["json" if as_json else "csv"])
    else:
        show_comparison(result.rows, result.plan)
    say(f"Report: {(folder / 'compare.html').resolve()}", stderr=as_json or as_csv)
    if open_it:
        open_in_browser(folder / "compare.html")
