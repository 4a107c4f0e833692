"""The table of methods, and the one way to run them."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from scootroute.arrays import Ints
from scootroute.errors import InputError
from scootroute.reporting import counted, did_you_mean
from scootroute.solve.classic import linkage
from scootroute.solve.classic.greedy import greedy
from scootroute.solve.classic.greedy_clustering import greedy_clustering
from scootroute.solve.classic.tours import TOURS
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import SURPLUS, Problem, Solution, Trip
from scootroute.solve.reformulations import fold_walks_into_legs, singles
from scootroute.solve.strategy import assigns_vans, search
from scootroute.solve.timing import duration
from scootroute.solve.trip_assignment import assign_to_fewest_vans, assign_trips, within_limits
from scootroute.solve.validation import validate_solution

MAX_K = 10**9
MAX_TRIPS = 200_000


@dataclass(frozen=True)
class Method:
    run: Callable[[Problem, SolverOptions], Solution]
    full_trips: bool = False
    clusters: bool = False  # so that --tour applies
    takes_piles: bool = False  # otherwise it is given single scooters, as in the thesis
    parks: bool = False  # it weighs walks itself
    most_tasks: int = 10_000  # a full matrix of these is 800 MB


def _exact(problem: Problem, options: SolverOptions) -> Solution:
    from scootroute.solve.exact.optimum import exact  # scipy and HiGHS are slow to import

    return exact(problem, options)


METHODS = {
    "search": Method(search, full_trips=True, takes_piles=True, parks=True, most_tasks=200_000),
    "greedy": Method(greedy, full_trips=True),
    "greedy-clustering": Method(greedy_clustering, full_trips=True, clusters=True),
    "single-linkage": Method(partial(linkage.linkage, rule=linkage.SINGLE), clusters=True),
    "complete-linkage": Method(partial(linkage.linkage, rule=linkage.COMPLETE), clusters=True),
    "average-linkage": Method(partial(linkage.linkage, rule=linkage.AVERAGE), clusters=True),
    "exact": Method(_exact, full_trips=True, takes_piles=True),
}


def validate(name: str, k: int, full_trips: bool, whole_piles: bool, options: SolverOptions) -> None:
    """Refuse a request that cannot work, before anything is read."""
    _require_known("method", name, METHODS)
    _require_known("tour", options.tour, TOURS)
    method = METHODS[name]
    if not 1 <= k <= MAX_K:
        raise InputError(f"k is {k}; give the number of scooters a van holds, from 1 to {MAX_K:,}.")
    if full_trips and whole_piles:
        raise InputError("Whole piles seldom add up to exactly k. Drop --full-trips or --whole-piles.")
    if full_trips and not method.full_trips:
        able = ", ".join(other for other in METHODS if METHODS[other].full_trips)
        raise InputError(f"{name} cannot promise full trips. Drop --full-trips, or use one of: {able}.")
    if options.tour != "2-opt" and not method.clusters:
        raise InputError(f"{name} makes no clusters for --tour to order. Drop --tour, or use a clustering method.")


def validate_size(name: str, piles: Ints) -> None:
    """Refuse too many scooters, before any matrix is made for them."""
    method = METHODS[name]
    count, noun = (len(piles), "piles") if method.takes_piles else (int(piles.sum()), "scooters")
    if count > method.most_tasks:
        remedy = "Plan fewer at a time" if name == "search" else "Use --method search"
        raise InputError(f"{name} takes up to {method.most_tasks:,} {noun}, and there are {count:,}. {remedy}.")


def validate_problem(problem: Problem, name: str, options: SolverOptions) -> None:
    validate(name, problem.k, problem.full_trips, problem.whole_piles, options)
    piles = np.where(problem.tasks.kind == SURPLUS, 1, problem.tasks.quantity)  # of a surplus, any part will do
    if problem.is_mixed and (name != "search" or problem.full_trips):
        raise InputError(
            f"{'--full-trips' if name == 'search' else name} plans collection only, by vans that are alike. "
            "For swaps, drops, deadlines or a mixed fleet, use --method search without --full-trips."
        )
    if problem.fleet is not None and problem.fleet.minimise_makespan and (name != "search" or problem.full_trips):
        raise InputError(
            "Only search, without --full-trips, plans for the earliest finish. Use it, or --objective work."
        )
    if problem.whole_piles and piles.max(initial=0) > problem.k:
        raise InputError(
            f"{problem.name_of(int(np.argmax(piles)))} holds {piles.max():,} scooters, and a van only {problem.k:,}. "
            f"Give --k {piles.max()} or more, or drop --whole-piles."
        )
    if problem.whole_piles and piles.max(initial=0) > 1 and not METHODS[name].takes_piles:
        raise InputError(
            f"{name} splits piles into single scooters, so it cannot keep them whole. "
            "Drop --whole-piles, or use search or exact."
        )
    validate_size(name, piles)
    if problem.size > MAX_TRIPS * problem.k:
        raise InputError(f"{problem.size:,} scooters need over {MAX_TRIPS:,} trips of {problem.k:,}. Raise --k.")


def _run(problem: Problem, method: Method, options: SolverOptions) -> Solution:
    if problem.counts_walks and not method.parks:
        folded = fold_walks_into_legs(problem)
        solution = _run(folded.problem, method, options)
        return replace(solution, trips=tuple(folded.restored(solution.trips)))
    if method.takes_piles:
        return method.run(problem, options)
    scooters = singles(problem)
    solution = method.run(scooters.problem, options)
    return replace(solution, trips=tuple(scooters.restored(solution.trips)))


def solve(problem: Problem, name: str, options: SolverOptions) -> Solution:
    validate_problem(problem, name, options)
    solution = _run(problem, METHODS[name], options)
    if not math.isfinite(solution.cost):
        raise InputError(f"No legal way joins the stops in the order {name} chose. Use search, without --full-trips.")
    if problem.fleet is not None and not (name == "search" and assigns_vans(problem)):
        trips = _dealt(problem, solution, name)
        # With several depots the cost changes, and a proof for one depot no longer holds.
        solution = replace(solution, trips=tuple(trips)) if problem.fleet.is_home_based else problem.solution(trips)
    if options.bound_time is not None and solution.lower_bound is None:
        if problem.is_mixed or sum(trip.load for trip in solution.trips) == problem.size:
            solution = add_lower_bound(problem, solution, options)
        else:
            options.reporter.warn("The bound does not apply: it holds for plans that collect every scooter.")
    validate_solution(problem, solution)
    return solution


def _dealt(problem: Problem, solution: Solution, name: str) -> list[Trip]:
    assert problem.fleet is not None
    minimise_fleet, vans = problem.fleet.minimise_fleet, len(problem.fleet.vans)
    if not minimise_fleet and within_limits(problem, dealt := assign_trips(problem, solution.trips, vans)):
        return dealt
    fewest = assign_to_fewest_vans(problem, solution.trips)
    if fewest is not None and minimise_fleet:
        return fewest
    if fewest is None:
        remedy = f"--shift {math.ceil(max(duration(problem, trip) for trip in solution.trips) / 60)}m or more"
    else:
        remedy = counted(fewest[-1].van + 1, "van")
    chooser = "drop --full-trips and use search" if problem.full_trips else "use --method search"
    raise InputError(
        f"The trips of {name} do not fit: they need {remedy}. Or {chooser}, which chooses what to collect."
    )


def add_lower_bound(problem: Problem, solution: Solution, options: SolverOptions) -> Solution:
    """The solution with a lower bound, or as it is with a warning where none applies."""
    from scootroute.solve.exact.lower_bound import prove_bound, too_large

    if problem.is_mixed:
        options.reporter.warn("The bound does not apply: it holds for collection by vans that are alike.")
        return solution
    fleet, problem = problem.fleet, fold_walks_into_legs(problem).problem if problem.counts_walks else problem
    reason = too_large(problem)
    if fleet is not None and not fleet.is_home_based:
        reason = "it holds for trips that all start and end at one depot"
    elif fleet is not None and fleet.minimise_makespan:
        reason = "it is on the total, and not on when the last van is home"
    elif options.interrupted.is_set():
        reason = "the run was stopped"
    if reason:
        options.reporter.warn(f"The bound does not apply: {reason}.")
        return solution
    return prove_bound(problem, solution, options.deadline(options.bound_time), options.reporter)


def _require_known(kind: str, name: str, known: Iterable[str]) -> None:
    if name not in known:
        guess = did_you_mean(name, known, show=str)
        raise InputError(f"There is no {kind} {name!r}.{guess} Choose from: {', '.join(known)}.")
