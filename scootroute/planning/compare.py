"""Run every heuristic on the same scooters."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from scootroute.errors import InputError
from scootroute.jit import clock
from scootroute.model.plan import Plan
from scootroute.planning.prepared_instance import PreparedInstance
from scootroute.planning.prepared_problem import ROUNDING, PreparedProblem
from scootroute.solve.methods import METHODS, add_lower_bound, validate_problem
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Solution


@dataclass(frozen=True)
class Row:
    k: int
    method: str
    distance: float
    trips: int
    seconds: float
    excess_over_best: float  # percent
    lower_bound: float | None
    excess_over_bound: float | None


def compare(
    job: PreparedProblem | PreparedInstance, ks: Sequence[int], options: SolverOptions
) -> list[tuple[Row, Plan]]:
    results: list[tuple[Row, Plan]] = []
    for k in ks:
        runs: list[tuple[Plan, float]] = []
        for name, method in METHODS.items():
            if name == "exact" or (options.interrupted.is_set() and (runs or results)):
                continue
            own = replace(options, tour=options.tour if method.clusters else "2-opt", bound_time=None)
            own = own if name == "search" else replace(own, time_limit=None)
            try:
                validate_problem(job.problem(k), name, own)
            except InputError as error:
                if name == "search":
                    raise
                options.reporter.warn(f"Left out: {error}")
                continue
            options.reporter.step(f"Running {name} with k = {k}")
            began = clock()
            runs.append((job.plan(name, k, own), clock() - began))
        best = min((plan.total_distance for plan, _ in runs), default=0.0)
        bound = _lower_bound(job, k, best, options)
        for plan, seconds in runs:
            over_bound = None if bound is None else _excess(plan.total_distance, bound)
            row = Row(
                k,
                plan.method,
                plan.total_distance,
                len(plan.trips),
                round(seconds, 3),
                _excess(plan.total_distance, best) or 0.0,
                bound,
                over_bound,
            )
            results.append((row, replace(plan, lower_bound=bound)))
    return results


def _lower_bound(job: PreparedProblem | PreparedInstance, k: int, best: float, options: SolverOptions) -> float | None:
    if options.bound_time is None or options.interrupted.is_set():
        return None
    bound = add_lower_bound(job.problem(k), Solution((), best), options).lower_bound
    return round(bound * (1 - ROUNDING), 2) if bound and isinstance(job, PreparedProblem) else bound


def _excess(distance: float, reference: float) -> float | None:
    return round(100 * (distance / reference - 1), 3) if reference else None
