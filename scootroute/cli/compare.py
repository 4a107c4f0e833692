"""scootroute compare"""

import sys
from typing import Annotated

from scootroute.cli import options as shared
from scootroute.cli.options import option
from scootroute.cli.render import open_in_browser
from scootroute.cli.summaries import show_comparison
from scootroute.cli.terminal import keeping_best, reporting, say
from scootroute.errors import InputError


def compare(
    k: Annotated[
        list[str] | None,
        option("Scooters a van holds; several as 10,15,20.  [default: as for plan]", "--k", "-k", metavar="N"),
    ] = None,
    full_trips: shared.FullTrips = False,
    u_turns: shared.UTurns = True,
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
    from scootroute.cli.jobs import network_in, open_job
    from scootroute.output import comparison
    from scootroute.planning.compare import compare as run_all
    from scootroute.planning.plan import PlanSettings
    from scootroute.solve.methods import validate
    from scootroute.solve.options import Options
    from scootroute.workspace import Workspace, write_text

    try:
        ks = list(dict.fromkeys(int(part) for text in k or () for part in text.split(",")))
    except ValueError:
        raise InputError(f"--k takes whole numbers, such as 15 or 10,15,20, not {','.join(k or ())!r}.") from None
    with reporting(compiles=True) as reporter:
        options = Options(time_limit, iterations, seed, threads, tour, bound_time if bound else None, reporter)
        for each in ks or [1]:
            validate("greedy-clustering", 0, each, full_trips, options)
        settings = PlanSettings(full_trips=full_trips, u_turns=u_turns)
        job, default_k = open_job(Workspace(folder), instance, depot_node, settings, options, lambda _: None)
        with keeping_best(options.interrupted, reporter):
            results = run_all(job, ks or [default_k], options)
        if (network := network_in(job)) is not None:
            from scootroute.output.map import map_page

            reporter.step("Drawing the maps")
            for row, plan in results:
                write_text(folder / comparison.map_name(row), map_page(plan, network))
    rows, plan = [row for row, _ in results], results[0][1]
    texts = {
        "json": comparison.comparison_json(rows, plan),
        "csv": comparison.comparison_csv(rows),
        "html": comparison.comparison_page(rows, plan),
    }
    for suffix, text in texts.items():
        write_text(folder / f"compare.{suffix}", text)
    if as_json or as_csv:
        sys.stdout.write(texts["json" if as_json else "csv"])
    else:
        show_comparison(rows, plan)
    say(f"Report: {(folder / 'compare.html').resolve()}", stderr=as_json or as_csv)
    if open_it:
        open_in_browser(folder / "compare.html")
