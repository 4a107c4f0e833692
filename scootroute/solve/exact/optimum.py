"""A proved optimum: dynamic programming for a few scooters, set partitioning over enumerated trips for more."""

import numpy as np
from scipy import sparse

from scootroute.arrays import Floats, Ints
from scootroute.errors import InputError
from scootroute.jit import kernel
from scootroute.solve.classic.tours.held_karp import SubsetTours
from scootroute.solve.exact.enumeration import TripList, trips_under
from scootroute.solve.exact.lower_bound import Certificate, Pricer, best_certificate, too_large, with_bound
from scootroute.solve.exact.set_partitioning import cheapest_partition
from scootroute.solve.options import Budget, Deadline, SolverOptions
from scootroute.solve.problem import Problem, Solution
from scootroute.solve.reformulations import joined, singles
from scootroute.solve.strategy.capacitated_search import search_capacitated
from scootroute.solve.trips import Trip, Visit

SUBSET_LIMIT = 16
DEFAULT_TIME_LIMIT = 120.0
TASKS_A_SECOND = 40  # of the search for a first plan


def exact(problem: Problem, options: SolverOptions) -> Solution:
    if (len(problem.tasks) if problem.whole_piles else problem.size) <= SUBSET_LIMIT:
        solution = problem.solution(_by_subsets(problem))
        return Solution(solution.trips, solution.cost, solution.cost, optimal=True)
    if reason := too_large(problem):
        raise InputError(f"This is too large for exact: {reason}. Use --method search.")
    deadline = options.deadline(DEFAULT_TIME_LIMIT if options.time_limit is None else options.time_limit)
    if options.iterations is None:
        budget = Budget(options.deadline(min(deadline.left / 4, len(problem.tasks) / TASKS_A_SECOND)))
    else:
        budget = Budget(deadline, options.iterations)
    solution = problem.solution(search_capacitated(problem, options, budget))
    if solution.cost == 0:
        return with_bound(solution, 0.0, False)
    pricer = Pricer(problem, solution.cost)
    certificate = best_certificate(pricer, solution.cost, deadline.share(0.7), options.reporter)
    solution = with_bound(solution, certificate.bound, pricer.has_whole_costs)
    options.reporter.step("Listing the trips that could be in a shorter plan")
    solution = _close_gap(pricer, certificate, solution, deadline)
    if not solution.optimal:
        cause = "time ran out; raise --time-limit" if deadline.passed else "too many trips come close to the best"
        options.reporter.warn(f"This plan is not proved optimal: {cause}. The bound holds.")
    return solution


def _close_gap(pricer: Pricer, certificate: Certificate, solution: Solution, deadline: Deadline) -> Solution:
    """A plan under `floor + threshold` uses only trips under the threshold, so listing those settles it."""
    problem, least = pricer.problem, np.maximum(pricer.relaxation.least, 1)
    # A whole pile counts as one, which makes the cuts stronger.
    demand, prices = pricer.demand / least, certificate.prices * least
    for fraction in (0.25, 0.5, 0.75, 1.0):
        if solution.optimal or deadline.passed:
            break
        ceiling = certificate.floor + fraction * (solution.cost - certificate.floor)
        listed = trips_under(pricer, certificate.prices, ceiling - certificate.floor + 1e-9 * ceiling, deadline)
        if listed is None:
            break
        trips, places = np.nonzero(listed.spots)
        rows = np.concatenate([trips, np.arange(len(listed.costs))])
        piles = np.concatenate(
            [pricer.relaxation.pile_of[listed.spots[trips, places]], np.zeros(len(listed.costs), int)]
        )
        cover = sparse.csr_matrix((np.ones(len(rows)), (rows, piles)), (len(listed.costs), len(demand)))
        cover.data /= least[cover.indices]
        order = np.argsort(listed.costs - cover @ prices)
        choice = cheapest_partition(
            cover[order], listed.costs[order], demand, prices, problem.full_trips, ceiling, deadline
        )
        bound = max(solution.lower_bound or 0.0, min(choice.bound, ceiling))
        if choice.trips is not None:
            solution = pricer.pools.original.solution(
                pricer.pools.restored(_as_trips(problem, listed, order[choice.trips]))
            )
        solution = with_bound(solution, bound, pricer.has_whole_costs)
    return solution


def _as_trips(problem: Problem, listed: TripList, chosen: Ints) -> list[Trip]:
    return [_trip(problem, row[row > 0] - 1, np.ones(len(problem.tasks), np.int64)) for row in listed.spots[chosen]]


def _trip(problem: Problem, choices: Ints, quantity: Ints) -> Trip:
    """At each choice it takes this quantity of the task."""
    tasks = problem.tasks.task_of_choice[choices]
    return Trip(joined(map(Visit, tasks.tolist(), quantity[tasks].tolist(), problem.tasks.spots[choices].tolist())))


def _by_subsets(problem: Problem) -> list[Trip]:
    if problem.size == 0:
        return []
    if not problem.whole_piles and problem.size > len(problem.tasks):
        scooters = singles(problem)
        return scooters.restored(_by_subsets(scooters.problem))
    tasks = problem.tasks
    tours = SubsetTours(problem.choice_matrix(), np.append(-1, tasks.task_of_choice))
    sizes = (np.arange(1 << len(tasks))[:, None] >> np.arange(len(tasks)) & 1) @ tasks.quantity
    first_trip = np.zeros(len(sizes), np.int64)
    _partition(tours.lengths(), sizes, problem.k, problem.full_trips, np.zeros(len(sizes)), first_trip)
    trips, left = [], len(sizes) - 1
    while left:
        if first_trip[left] == 0:
            raise InputError("No legal way joins these stops into full trips. Plan without --full-trips.")
        trips.append(_trip(problem, tours.tour(int(first_trip[left])) - 1, tasks.quantity))
        left ^= first_trip[left]
    return trips


@kernel
def _partition(lengths: Floats, sizes: Ints, k: int, full_trips: bool, cheapest: Floats, first_trip: Ints) -> None:
    """For each set of tasks, the trip that holds the lowest of them in the best plan for that set."""
    for tasks in range(1, len(sizes)):
        lowest = tasks & -tasks
        others = companions = tasks ^ lowest
        cheapest[tasks] = np.inf
        while True:
            trip = companions | lowest
            fits = (sizes[trip] == k or sizes[trip] == sizes[tasks] % k) if full_trips else sizes[trip] <= k
            if fits and lengths[trip] + cheapest[tasks ^ trip] < cheapest[tasks]:
                cheapest[tasks], first_trip[tasks] = lengths[trip] + cheapest[tasks ^ trip], trip
            if companions == 0:
                break
            companions = (companions - 1) & others
