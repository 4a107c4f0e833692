"""Run every heuristic, and write the report."""

from collections.abc import Sequence
from dataclasses import dataclass

from scootroute.errors import InputError
from scootroute.export.comparison import comparison_csv, comparison_json
from scootroute.model.choices import DEFAULT_CAPACITY, MethodName
from scootroute.model.plan import InstancePlan, Plan, StreetPlan
from scootroute.planning.compare import ComparisonRow, compare
from scootroute.planning.prepared_problem import PreparedProblem
from scootroute.solve.methods import validate_request
from scootroute.solve.options import SolverOptions
from scootroute.steps.plan import default_capacity, prepare
from scootroute.steps.plan_request import PlanRequest
from scootroute.storage.workspace import Workspace
from scootroute.storage.writing import write_text
from scootroute.web.pages.compare import page


@dataclass(frozen=True)
class Comparison:
    """The results of all methods, for every k."""

    rows: list[ComparisonRow]
    plan: Plan  # any one of the plans, for the facts that they share
    texts: dict[str, str]  # the report's files, by suffix


def compare_methods(
    workspace: Workspace, request: PlanRequest, capacities: Sequence[int], options: SolverOptions
) -> Comparison:
    """Plan with each method and capacity, and write the report and the maps. plan.json is left alone."""
    settings = request.settings
    reporter = options.reporter
    for k in capacities or [DEFAULT_CAPACITY]:
        # This method takes both --tour and --full-trips, so only what no method could do is refused.
        validate_request(
            MethodName.GREEDY_CLUSTERING, k, options, full_trips=settings.full_trips, whole_piles=settings.whole_piles
        )
    prepared = prepare(workspace, request, options)
    default_k = default_capacity(prepared)
    if not prepared.problem(default_k).is_plain_collection:
        raise InputError(
            "The methods to compare plan collection only, and this has other tasks or deadlines. "
            "Snap without those, or use `scootroute plan`."
        )

    with reporter.solving(options.interrupted):
        results = compare(prepared, capacities or [default_k], options)
    if any(isinstance(plan, InstancePlan) and plan.shared_piles for _, plan in results):
        reporter.warn("These plans share piles between trips, so they are no CVRP results; see --whole-piles.")
    for row, plan in results:
        if isinstance(prepared, PreparedProblem) and isinstance(plan, StreetPlan):
            from scootroute.web.pages.map.page import map_page

            reporter.step("Drawing the maps")
            write_text(workspace.folder / page.map_name(row), map_page(plan, prepared.streets))

    _, first_plan = results[0]
    return _write_report(workspace, [row for row, _ in results], first_plan)


def _write_report(workspace: Workspace, rows: list[ComparisonRow], plan: Plan) -> Comparison:
    texts = {
        "json": comparison_json(rows, plan),
        "csv": comparison_csv(rows),
        "html": page.comparison_page(rows, plan),
    }
    for suffix, text in texts.items():
        write_text(workspace.folder / f"compare.{suffix}", text)
    return Comparison(rows, plan, texts)
