"""Run every heuristic on the same scooters, and measure each against the best and against a lower bound."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from scootroute.errors import InputError
from scootroute.jit import clock
from scootroute.model.plan import Plan
from scootroute.planning.prepared_instance import PreparedInstance
from scootroute.planning.prepared_problem import BOUND_MARGIN, PreparedProblem
from scootroute.solve.methods import METHODS, add_lower_bound, validate_problem
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Solution

Prepared = PreparedProblem | PreparedInstance


@dataclass(frozen=True, kw_only=True)
class ComparisonRow:
    """One method's result for one k. This is the layout of a result in compare.json."""

    k: int
    method: str
    distance: float
    trips: int
    seconds: float
    excess_over_best: float  # percent
    lower_bound: float | None
    excess_over_bound: float | None


def compare(prepared: Prepared, ks: Sequence[int], options: SolverOptions) -> list[tuple[ComparisonRow, Plan]]:
    """Run every method but `exact` for each k. After Ctrl-C it returns the results so far, and at least one."""
    results: list[tuple[ComparisonRow, Plan]] = []
    for k in ks:
        if results and options.interrupted.is_set():
            break
        runs = list(_run_heuristics(prepared, k, options))
        best = min(plan.total_distance for plan, _ in runs)
        bound = _lower_bound(prepared, k, best, options)
        for plan, seconds in runs:
            row = ComparisonRow(
                k=k,
                method=plan.method,
                distance=plan.total_distance,
                trips=len(plan.trips),
                seconds=round(seconds, 3),
                excess_over_best=_excess_percent(plan.total_distance, best) or 0.0,
                lower_bound=bound,
                excess_over_bound=_excess_percent(plan.total_distance, bound),
            )
            results.append((row, replace(plan, lower_bound=bound)))
    return results


def _run_heuristics(prepared: Prepared, k: int, options: SolverOptions) -> Iterator[tuple[Plan, float]]:
    """Yield each heuristic's plan and running time, search first. One that cannot take the problem is left out."""
    for name, method in METHODS.items():
        if name == "exact":
            continue
        own_options = replace(
            options,
            tour=options.tour if method.clusters else "2-opt",
            time_limit=options.time_limit if name == "search" else None,
            bound_time=None,
        )
        try:
            validate_problem(prepared.problem(k), name, own_options)
        except InputError as error:
            if name == "search":
                raise
            options.reporter.warn(f"Left out: {error}")
            continue
        options.reporter.step(f"Running {name} with k = {k}")
        began = clock()
        plan = prepared.plan(name, k, own_options)
        yield plan, clock() - began
        if options.interrupted.is_set():
            return


def _lower_bound(prepared: Prepared, k: int, best: float, options: SolverOptions) -> float | None:
    if options.bound_time is None or options.interrupted.is_set():
        return None
    bound = add_lower_bound(prepared.problem(k), Solution(trips=(), cost=best), options).lower_bound
    if bound and isinstance(prepared, PreparedProblem):
        return round(bound * (1 - BOUND_MARGIN), 2)
    return bound


def _excess_percent(distance: float, reference: float | None) -> float | None:
    return round(100 * (distance / reference - 1), 3) if reference else None
