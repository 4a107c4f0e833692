"""The table of methods, and `solve`, which is the one way to run any of them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from scootroute.arrays import Ints
from scootroute.errors import InputError
from scootroute.model.choices import DEFAULT_TOUR, MethodName
from scootroute.reporting import counted
from scootroute.solve.classic import linkage
from scootroute.solve.classic.greedy import greedy
from scootroute.solve.classic.greedy_clustering import greedy_clustering
from scootroute.solve.limits import limits_of, within_limits
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Problem, Solution
from scootroute.solve.reformulations import fold_walks_into_legs, split_into_scooters
from scootroute.solve.strategy import assigns_vans, search
from scootroute.solve.trip_assignment import assign_to_fewest_vans, assign_trips
from scootroute.solve.trips import Trip
from scootroute.solve.validation import validate_solution

MAX_K = 10**9
MAX_TRIPS = 200_000


@dataclass(frozen=True)
class Method:
    """A way to solve a problem, and what it can do."""

    run: Callable[[Problem, SolverOptions], Solution]
    full_trips: bool = False  # it can fill every trip but one
    clusters: bool = False  # it orders clusters, so --tour applies
    takes_piles: bool = False  # otherwise it is given single scooters, as in the thesis
    prices_walks: bool = False  # otherwise walks are folded into the legs for it
    max_tasks: int = 10_000  # a full matrix of these is 800 MB


def _exact(problem: Problem, options: SolverOptions) -> Solution:
    from scootroute.solve.exact.optimum import exact  # scipy and HiGHS are slow to import

    return exact(problem, options)


METHODS: dict[str, Method] = {
    MethodName.SEARCH.value: Method(search, full_trips=True, takes_piles=True, prices_walks=True, max_tasks=200_000),
    MethodName.GREEDY.value: Method(greedy, full_trips=True),
    MethodName.GREEDY_CLUSTERING.value: Method(greedy_clustering, full_trips=True, clusters=True),
    MethodName.SINGLE_LINKAGE.value: Method(partial(linkage.linkage, rule=linkage.SINGLE), clusters=True),
    MethodName.COMPLETE_LINKAGE.value: Method(partial(linkage.linkage, rule=linkage.COMPLETE), clusters=True),
    MethodName.AVERAGE_LINKAGE.value: Method(partial(linkage.linkage, rule=linkage.AVERAGE), clusters=True),
    MethodName.EXACT.value: Method(_exact, full_trips=True, takes_piles=True),
}


def solve(problem: Problem, name: str, options: SolverOptions) -> Solution:
    """Run the named method, give its trips to vehicles, add a lower bound if asked, and check the result."""
    validate_problem(problem, name, options)
    solution = _run(problem, METHODS[name], options)
    if not math.isfinite(solution.cost):
        raise InputError(f"No legal way joins the stops in the order {name} chose. Use search, without --full-trips.")

    has_vans_already = name == "search" and assigns_vans(problem)
    if problem.fleet is not None and not has_vans_already:
        trips = _assign_within_limits(problem, solution, name)
        if problem.fleet.has_interchangeable_trips:
            solution = replace(solution, trips=tuple(trips))
        else:
            solution = problem.solution(trips)  # other depots change the cost, and void a proof for one depot

    if options.bound_time is not None and solution.lower_bound is None:
        leaves_scooters = sum(trip.load for trip in solution.trips) != problem.size
        if problem.is_plain_collection and leaves_scooters:
            options.reporter.warn("The bound does not apply: it holds for plans that collect every scooter.")
        else:
            solution = add_lower_bound(problem, solution, options)
    validate_solution(problem, solution)
    return solution


def _run(problem: Problem, method: Method, options: SolverOptions) -> Solution:
    """Run a method, on a reformulation of the problem if the method cannot take the problem as it is."""
    if problem.counts_walks and not method.prices_walks:
        folded = fold_walks_into_legs(problem)
        solution = _run(folded.problem, method, options)
        return replace(solution, trips=tuple(folded.original_trips(solution.trips)))
    if method.takes_piles:
        return method.run(problem, options)
    scooters = split_into_scooters(problem)
    solution = method.run(scooters.problem, options)
    return replace(solution, trips=tuple(scooters.original_trips(solution.trips)))


def _assign_within_limits(problem: Problem, solution: Solution, name: str) -> list[Trip]:
    """Give finished trips to the vehicles, or raise an error that says what the trips would need."""
    fleet = problem.require_fleet()
    if not fleet.minimise_fleet:
        assigned = assign_trips(problem, solution.trips, len(fleet.vehicles))
        if within_limits(problem, assigned):
            return assigned
    on_fewest_vans = assign_to_fewest_vans(problem, solution.trips)
    if on_fewest_vans is None:
        need = f"{_options_for_longest_trip(problem, solution)} or more"
    elif fleet.minimise_fleet:
        return on_fewest_vans
    else:
        need = counted(on_fewest_vans[-1].van + 1, "van")
    alternative = "drop --full-trips and use search" if problem.full_trips else "use --method search"
    raise InputError(
        f"The trips of {name} do not fit: they need {need}. Or {alternative}, which chooses what to collect."
    )


def _options_for_longest_trip(problem: Problem, solution: Solution) -> str:
    vehicle = problem.require_fleet().vehicles[0]
    needs = {limit: max(limit.usage(problem, solution.trips)) for limit in limits_of(vehicle)}
    exceeded = [limit for limit, need in needs.items() if need > limit.remaining(vehicle)]
    return " and ".join(limit.option_for(needs[limit], vehicle) for limit in exceeded)


def add_lower_bound(problem: Problem, solution: Solution, options: SolverOptions) -> Solution:
    """Prove a lower bound for the solution. Where no bound applies, warn and return the solution as it is."""
    from scootroute.solve.exact.lower_bound import prove_bound, why_too_large

    if not problem.is_plain_collection:
        options.reporter.warn("The bound does not apply: it holds for collection by vans that are alike.")
        return solution
    fleet = problem.fleet
    if problem.counts_walks:
        problem = fold_walks_into_legs(problem).problem
    obstacle = why_too_large(problem)
    if fleet is not None and not fleet.has_interchangeable_trips:
        obstacle = "it holds for trips that all start and end at one depot"
    elif fleet is not None and fleet.minimise_makespan:
        obstacle = "it is on the total, and not on when the last van is home"
    elif options.interrupted.is_set():
        obstacle = "the run was stopped"
    if obstacle:
        options.reporter.warn(f"The bound does not apply: {obstacle}.")
        return solution
    return prove_bound(problem, solution, options.deadline(options.bound_time), options.reporter)


def validate_request(name: str, k: int, options: SolverOptions, *, full_trips: bool, whole_piles: bool) -> None:
    """Refuse a combination of options that cannot work, before anything is read."""
    method = METHODS[name]
    if not 1 <= k <= MAX_K:
        raise InputError(f"k is {k}; give the number of scooters a van holds, from 1 to {MAX_K:,}.")
    if full_trips and whole_piles:
        raise InputError("Whole piles seldom add up to exactly k. Drop --full-trips or --whole-piles.")
    if full_trips and not method.full_trips:
        able = ", ".join(other for other in METHODS if METHODS[other].full_trips)
        raise InputError(f"{name} cannot promise full trips. Drop --full-trips, or use one of: {able}.")
    if options.tour != DEFAULT_TOUR and not method.clusters:
        raise InputError(f"{name} makes no clusters for --tour to order. Drop --tour, or use a clustering method.")


def validate_size(name: str, pile_sizes: Ints) -> None:
    """Refuse more scooters than the method can take, before any matrix is made for them."""
    method = METHODS[name]
    count = len(pile_sizes) if method.takes_piles else int(pile_sizes.sum())
    if count > method.max_tasks:
        noun = "piles" if method.takes_piles else "scooters"
        remedy = "Plan fewer at a time" if name == "search" else "Use --method search"
        raise InputError(f"{name} takes up to {method.max_tasks:,} {noun}, and there are {count:,}. {remedy}.")


def validate_problem(problem: Problem, name: str, options: SolverOptions) -> None:
    """Refuse a problem that the named method cannot solve."""
    validate_request(name, problem.k, options, full_trips=problem.full_trips, whole_piles=problem.whole_piles)
    is_general_search = name == "search" and not problem.full_trips
    if not problem.is_plain_collection and not is_general_search:
        raise InputError(
            f"{'--full-trips' if name == 'search' else name} plans collection only, by vans that are alike. "
            "For other tasks, deadlines or a mixed fleet, use --method search without --full-trips."
        )
    if problem.fleet is not None and problem.fleet.minimise_makespan and not is_general_search:
        raise InputError(
            "Only search, without --full-trips, plans for the earliest finish. Use it, or --objective work."
        )
    pile_sizes = np.where(problem.tasks.is_optional, 1, problem.tasks.quantity)  # any part of a surplus will do
    if problem.whole_piles:
        _validate_whole_piles(problem, name, pile_sizes)
    validate_size(name, pile_sizes)
    if problem.size > MAX_TRIPS * problem.k:
        raise InputError(f"{problem.size:,} scooters need over {MAX_TRIPS:,} trips of {problem.k:,}. Raise --k.")


def _validate_whole_piles(problem: Problem, name: str, pile_sizes: Ints) -> None:
    largest = pile_sizes.max(initial=0)
    if largest > problem.k:
        raise InputError(
            f"{problem.name_of(int(np.argmax(pile_sizes)))} holds {largest:,} scooters, and a van only {problem.k:,}. "
            f"Give --k {largest} or more, or drop --whole-piles."
        )
    if largest > 1 and not METHODS[name].takes_piles:
        raise InputError(
            f"{name} splits piles into single scooters, so it cannot keep them whole. "
            "Drop --whole-piles, or use search or exact."
        )
