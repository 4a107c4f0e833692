"""Run every heuristic on the same scooters."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from scootroute.errors import InputError
from scootroute.jit import clock
from scootroute.model.plan import Plan
from scootroute.planning.prepared_instance import InstanceJob
from scootroute.planning.prepared_problem import ROUNDING, StreetJob
from scootroute.solve.methods import METHODS, bound_for, validate_problem
from scootroute.solve.options import Options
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


def compare(job: StreetJob | InstanceJob, ks: Sequence[int], options: Options) -> list[tuple[Row, Plan]]:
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


def _lower_bound(job: StreetJob | InstanceJob, k: int, best: float, options: Options) -> float | None:
    if options.bound_time is None or options.interrupted.is_set():
        return None
    bound = bound_for(job.problem(k), Solution((), best), options).lower_bound
    return round(bound * (1 - ROUNDING), 2) if bound and isinstance(job, StreetJob) else bound


def _excess(distance: float, reference: float) -> float | None:
    return round(100 * (distance / reference - 1), 3) if reference else None
