"""Run every heuristic, and write the report."""

from collections.abc import Sequence
from dataclasses import dataclass

from scootroute.errors import InputError
from scootroute.export.comparison import comparison_csv, comparison_json
from scootroute.model.plan import InstancePlan, Plan, StreetPlan
from scootroute.model.settings import PlanSettings
from scootroute.planning.compare import ComparisonRow, compare
from scootroute.planning.fleet import DEFAULT_CAPACITY
from scootroute.planning.prepared_problem import PreparedProblem
from scootroute.solve.methods import validate_request
from scootroute.solve.options import SolverOptions
from scootroute.steps.plan import InstanceFile, open_job
from scootroute.storage.workspace import Workspace, write_text
from scootroute.web.pages.compare import page


@dataclass(frozen=True)
class Comparison:
    rows: list[ComparisonRow]
    plan: Plan  # any one of them, for the facts that they share
    texts: dict[str, str]  # by suffix


def compare_methods(
    workspace: Workspace,
    ks: Sequence[int],
    settings: PlanSettings,
    options: SolverOptions,
    instance: InstanceFile | None,
) -> Comparison:
    for k in ks or [DEFAULT_CAPACITY]:
        validate_request(
            "greedy-clustering", k, options, full_trips=settings.full_trips, whole_piles=settings.whole_piles
        )
    job, default_k = open_job(workspace, instance, "search", settings, options)
    if not job.problem(default_k).is_plain_collection:
        raise InputError(
            "The methods to compare plan collection only, and this has swaps, drops or deadlines. "
            "Snap without those, or use `scootroute plan`."
        )
    with options.reporter.solving(options.interrupted):
        results = compare(job, ks or [default_k], options)
    if any(isinstance(plan, InstancePlan) and plan.shared_piles for _, plan in results):
        options.reporter.warn("These plans share piles between trips, so they are no CVRP results; see --whole-piles.")
    for row, plan in results:
        if isinstance(job, PreparedProblem) and isinstance(plan, StreetPlan):
            from scootroute.web.pages.map.page import map_page

            options.reporter.step("Drawing the maps")
            write_text(workspace.folder / page.map_name(row), map_page(plan, job.streets))
    rows, plan = [row for row, _ in results], results[0][1]
    texts = {
        "json": comparison_json(rows, plan),
        "csv": comparison_csv(rows),
        "html": page.comparison_page(rows, plan),
    }
    for suffix, text in texts.items():
        write_text(workspace.folder / f"compare.{suffix}", text)
    return Comparison(rows, plan, texts)
