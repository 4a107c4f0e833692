"""A proved optimum: dynamic programming for a few scooters, set partitioning over enumerated trips for more."""

from typing import Any

import numpy as np
from scipy import sparse

from scootroute.arrays import Ints
from scootroute.errors import InputError
from scootroute.solve.exact.certificate import Certificate, Pricer
from scootroute.solve.exact.enumeration import TripList, enumerate_trips
from scootroute.solve.exact.lower_bound import best_certificate, why_too_large, with_bound
from scootroute.solve.exact.set_partitioning import Partition, PartitioningProblem, cheapest_partition
from scootroute.solve.exact.subsets import solve_by_subsets, trip_through
from scootroute.solve.options import Budget, Deadline, SolverOptions
from scootroute.solve.problem import Problem, Solution
from scootroute.solve.strategy.capacitated_search import search_capacitated

MAX_SUBSET_TASKS = 16  # the most scooters, or whole piles, for dynamic programming
DEFAULT_TIME_LIMIT_SECONDS = 120.0
# The search for a first plan gets a second for so many tasks, but no more than a share of the time.
SEARCH_TASKS_PER_SECOND = 40
MAX_SEARCH_SHARE = 0.25
BOUND_SHARE = 0.7  # of the time left after that search
GAP_FRACTIONS = (0.25, 0.5, 0.75, 1.0)  # how much of the gap each round of enumeration covers
THRESHOLD_TOLERANCE = 1e-9  # relative to the cutoff


def exact(problem: Problem, options: SolverOptions) -> Solution:
    """Find an optimal plan and prove it. If the proof fails, warn, and return the best plan with a lower bound."""
    indivisible_count = len(problem.tasks) if problem.whole_piles else problem.size
    if indivisible_count <= MAX_SUBSET_TASKS:
        solution = problem.solution(solve_by_subsets(problem))
        return Solution(solution.trips, solution.cost, lower_bound=solution.cost, optimal=True)
    if reason := why_too_large(problem):
        raise InputError(f"This is too large for exact: {reason}. Use --method search.")

    deadline = options.deadline(DEFAULT_TIME_LIMIT_SECONDS if options.time_limit is None else options.time_limit)
    solution = _search_first_plan(problem, options, deadline)
    if solution.cost == 0:
        return with_bound(solution, 0.0, has_integer_costs=False)
    pricer = Pricer(problem, solution.cost)
    certificate = best_certificate(pricer, solution.cost, deadline.share(BOUND_SHARE), options.reporter)
    solution = with_bound(solution, certificate.bound, has_integer_costs=pricer.has_integer_costs)
    options.reporter.step("Listing the trips that could be in a shorter plan")
    solution = _close_gap(pricer, certificate, solution, deadline)
    if not solution.optimal:
        cause = "time ran out; raise --time-limit" if deadline.passed else "too many trips come close to the best"
        options.reporter.warn(f"This plan is not proved optimal: {cause}. The bound holds.")
    return solution


def _search_first_plan(problem: Problem, options: SolverOptions, deadline: Deadline) -> Solution:
    """Find a good plan by a short search. The closer it is to the optimum, the fewer trips must be enumerated."""
    if options.iterations is None:
        seconds = min(deadline.left * MAX_SEARCH_SHARE, len(problem.tasks) / SEARCH_TASKS_PER_SECOND)
        budget = Budget(options.deadline(seconds))
    else:
        budget = Budget(deadline, options.iterations)
    return problem.solution(search_capacitated(problem, options, budget))


def _close_gap(pricer: Pricer, certificate: Certificate, solution: Solution, deadline: Deadline) -> Solution:
    """Raise the bound and improve the plan until they meet, by enumerating trips under a growing threshold.

    A plan that costs under `base_cost + threshold` uses only trips whose reduced cost is under the threshold. So the
    best partition into those trips either is the optimum, or shows that no plan is so cheap.
    """
    for fraction in GAP_FRACTIONS:
        if solution.optimal or deadline.passed:
            break
        cutoff = certificate.base_cost + fraction * (solution.cost - certificate.base_cost)
        threshold = cutoff - certificate.base_cost + THRESHOLD_TOLERANCE * cutoff
        trip_list = enumerate_trips(pricer, certificate.prices, threshold, deadline)
        if trip_list is None:
            break
        partition = _choose_trips(pricer, certificate, trip_list, cutoff=cutoff, deadline=deadline)
        bound = max(solution.lower_bound or 0.0, min(partition.bound, cutoff))
        if partition.trips is not None:
            solution = _original_solution(pricer, trip_list.spots[partition.trips])
        solution = with_bound(solution, bound, has_integer_costs=pricer.has_integer_costs)
    return solution


def _choose_trips(
    pricer: Pricer, certificate: Certificate, trip_list: TripList, *, cutoff: float, deadline: Deadline
) -> Partition:
    """Find the cheapest partition into the listed trips that costs less than `cutoff`."""
    # A whole pile counts as one unit, which makes the cuts stronger.
    scooters_per_unit = np.maximum(pricer.relaxation.min_visit_quantity, 1)
    cover = _cover_matrix(pricer, trip_list)
    cover.data /= scooters_per_unit[cover.indices]
    prices = certificate.prices * scooters_per_unit
    order = np.argsort(trip_list.costs - cover @ prices)
    partitioning = PartitioningProblem(
        cover=cover[order],
        costs=trip_list.costs[order],
        demand=pricer.demand / scooters_per_unit,
        prices=prices,
        has_fixed_trip_count=pricer.problem.full_trips,
    )
    partition = cheapest_partition(partitioning, cutoff=cutoff, deadline=deadline)
    if partition.trips is None:
        return partition
    return Partition(order[partition.trips], partition.bound)


def _cover_matrix(pricer: Pricer, trip_list: TripList) -> Any:
    """Return the sparse matrix of the scooters that each trip takes from each pile, with ones for pile 0."""
    trip_count = len(trip_list.costs)
    trips, positions = np.nonzero(trip_list.spots)
    piles = pricer.relaxation.pile_of_spot[trip_list.spots[trips, positions]]
    rows = np.concatenate([trips, np.arange(trip_count)])
    columns = np.concatenate([piles, np.zeros(trip_count, int)])
    return sparse.csr_matrix((np.ones(len(rows)), (rows, columns)), (trip_count, len(pricer.demand)))


def _original_solution(pricer: Pricer, trip_spots: Ints) -> Solution:
    """Turn rows of `TripList.spots` into a solution of the problem as it was before pooling."""
    one_scooter = np.ones(len(pricer.problem.tasks), np.int64)
    trips = [
        trip_through(pricer.problem, choices=spots[spots > 0] - 1, quantity_of_task=one_scooter) for spots in trip_spots
    ]
    return pricer.pools.original.solution(pricer.pools.original_trips(trips))
