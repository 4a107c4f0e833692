"""A proved optimum: dynamic programming for a few scooters, set partitioning over enumerated trips for more."""

import numpy as np
from scipy import sparse

from scootroute.arrays import Floats, Ints, group
from scootroute.errors import InputError
from scootroute.jit import kernel
from scootroute.solve.classic.tours.held_karp import SubsetTours
from scootroute.solve.options import Budget, Deadline, Options
from scootroute.solve.problem import Problem, Solution, Trip
from scootroute.solve.proof.bound import Certificate, Pricer, best_certificate, too_large, with_bound
from scootroute.solve.proof.enumeration import TripList, trips_under
from scootroute.solve.proof.partition import cheapest_partition
from scootroute.solve.search.plain import search_plain

SUBSET_LIMIT = 16
DEFAULT_TIME_LIMIT = 120.0


def exact(problem: Problem, options: Options) -> Solution:
    if problem.size <= SUBSET_LIMIT:
        solution = _by_subsets(problem)
        return Solution(solution.trips, solution.cost, solution.cost, optimal=True)
    if reason := too_large(problem):
        raise InputError(f"This is too large for exact: {reason}. Use --method search.")
    deadline = options.deadline(DEFAULT_TIME_LIMIT if options.time_limit is None else options.time_limit)
    if options.iterations is None:
        budget = Budget(options.deadline(min(deadline.left / 4, problem.size / 40)))
    else:
        budget = Budget(deadline, options.iterations)
    solution = problem.solution(search_plain(problem, options, budget))
    if solution.cost == 0:
        return with_bound(solution, 0.0, np.zeros(0))
    pricer = Pricer(problem)
    certificate = best_certificate(pricer, solution.cost, deadline.share(0.7), options.reporter)
    solution = with_bound(solution, certificate.bound, pricer.true_costs)
    options.reporter.step("Listing the trips that could be in a shorter plan")
    solution = _close_gap(pricer, certificate, solution, deadline)
    if not solution.optimal:
        cause = "time ran out; raise --time-limit" if deadline.passed else "too many trips come close to the best"
        options.reporter.warn(f"This plan is not proved optimal: {cause}. The bound holds.")
    return solution


def _close_gap(pricer: Pricer, certificate: Certificate, solution: Solution, deadline: Deadline) -> Solution:
    """A plan under `floor + threshold` uses only trips under the threshold, so listing those settles it."""
    problem = pricer.problem
    for fraction in (0.25, 0.5, 0.75, 1.0):
        if solution.optimal or deadline.passed:
            break
        ceiling = certificate.floor + fraction * (solution.cost - certificate.floor)
        listed = trips_under(pricer, certificate.prices, ceiling - certificate.floor + 1e-9 * ceiling, deadline)
        if listed is None:
            break
        trips, places = np.nonzero(listed.spots)
        rows = np.concatenate([trips, np.arange(len(listed.costs))])
        sites = np.concatenate([problem.site_of_spot[listed.spots[trips, places]], np.zeros(len(listed.costs), int)])
        cover = sparse.csr_matrix((np.ones(len(rows)), (rows, sites)), (len(listed.costs), len(pricer.demand)))
        order = np.argsort(listed.costs - cover @ certificate.prices)
        choice = cheapest_partition(
            cover[order], listed.costs[order], pricer.demand, problem.full_trips, ceiling, deadline
        )
        bound = max(solution.lower_bound or 0.0, min(choice.bound, ceiling))
        if choice.trips is not None:
            solution = problem.solution(_as_trips(problem, listed, order[choice.trips]))
        solution = with_bound(solution, bound, pricer.true_costs)
    return solution


def _as_trips(problem: Problem, listed: TripList, chosen: Ints) -> list[Trip]:
    by_site, starts = group(problem.site_of, len(problem.first_spot))
    piles = [iter(pile.tolist()) for pile in np.split(by_site, starts[1:])]
    routes = [tuple(row[row > 0].tolist()) for row in listed.spots[chosen]]
    return [Trip(tuple(next(piles[problem.site_of_spot[spot]]) for spot in route), route) for route in routes]


def _by_subsets(problem: Problem) -> Solution:
    if problem.size == 0:
        return problem.solution([])
    spots = np.concatenate([[0], problem.spots_of(problem.site_of)])
    owners = np.concatenate([[-1], np.repeat(np.arange(problem.size), np.diff(problem.first_spot)[problem.site_of])])
    tours = SubsetTours(problem.costs(spots, spots), owners)
    sizes = np.bitwise_count(np.arange(1 << problem.size)).astype(np.int64)
    first_trip = np.zeros(len(sizes), np.int64)
    _partition(tours.lengths(), sizes, problem.k, problem.full_trips, np.zeros(len(sizes)), first_trip)
    trips, left = [], len(sizes) - 1
    while left:
        if first_trip[left] == 0:
            raise InputError("No legal way joins these stops into full trips. Plan without --full-trips.")
        rows = tours.tour(int(first_trip[left]))
        trips.append(Trip(tuple(owners[rows].tolist()), tuple(spots[rows].tolist())))
        left ^= first_trip[left]
    return problem.solution(trips)


@kernel
def _partition(lengths: Floats, sizes: Ints, k: int, full_trips: bool, cheapest: Floats, first_trip: Ints) -> None:
    """For each set of scooters, the trip that holds the lowest of them in the best plan for that set."""
    for scooters in range(1, len(sizes)):
        lowest = scooters & -scooters
        others = companions = scooters ^ lowest
        cheapest[scooters] = np.inf
        while True:
            trip = companions | lowest
            fits = (sizes[trip] == k or sizes[trip] == sizes[scooters] % k) if full_trips else sizes[trip] <= k
            if fits and lengths[trip] + cheapest[scooters ^ trip] < cheapest[scooters]:
                cheapest[scooters], first_trip[scooters] = lengths[trip] + cheapest[scooters ^ trip], trip
            if companions == 0:
                break
            companions = (companions - 1) & others
