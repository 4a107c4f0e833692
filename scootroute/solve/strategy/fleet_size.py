"""Plan for a given number of vans, or find how many are needed.

For plain collection, it is often enough to plan trips without regard to vans and to assign them afterwards. If those
trips keep every limit, no search with vans can do better. If they do not, they are still a good initial solution.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scootroute.arrays import Floats
from scootroute.errors import InputError
from scootroute.solve.limits import servable_alone, why_nothing_fits, within_limits
from scootroute.solve.options import Budget, SolverOptions
from scootroute.solve.problem import Problem
from scootroute.solve.strategy.big_m import search_each_cost_band
from scootroute.solve.strategy.capacitated_search import search_capacitated
from scootroute.solve.strategy.fleet_search import FleetSearch
from scootroute.solve.timing import duration, work_seconds
from scootroute.solve.trip_assignment import assign_to_fewest_vans, assign_trips
from scootroute.solve.trips import Trip

TRIAL_FRACTION = 0.25  # of the budget, for an initial solution or for trying one number of vans
STAGE_FRACTION = 0.5  # of the budget, for each longer stage of finding the number of vans
MAX_TIME_SAVING = 0.05  # the part of the working time that a search may save by minimising that and not the distance
VAN_COUNT_CAUTION = 0.8  # a guess takes this part of the vans that the work seems to need, so as not to overshoot


def plan_for_given_vans(problem: Problem, options: SolverOptions, budget: Budget) -> list[Trip]:
    """Seek the most value that the fleet's vehicles can serve, and then the least cost."""
    fleet = problem.require_fleet()
    van_count = len(fleet.vehicles)
    is_new_collection = problem.is_plain_collection and not fleet.is_under_way

    initial_trips = list(fleet.initial_solution)
    if is_new_collection and _might_all_fit(problem):
        trips = search_capacitated(problem, options, budget.share(TRIAL_FRACTION))
        initial_trips = assign_trips(problem, trips, van_count)
        budget = budget.remainder(TRIAL_FRACTION)
        if _can_assign_afterwards(problem) and within_limits(problem, initial_trips):
            trips = search_capacitated(problem, replace(options, seed=options.seed + 1), budget)
            solutions = [initial_trips, assign_trips(problem, trips, van_count)]
            feasible = [solution for solution in solutions if within_limits(problem, solution)]
            return min(feasible, key=lambda solution: problem.solution(solution).cost)

    def search(band_problem: Problem, band_budget: Budget) -> list[Trip]:
        trips = FleetSearch(band_problem, options).search(fleet.vehicles, initial_trips, band_budget)
        if not trips and is_new_collection:
            raise InputError(why_nothing_fits(band_problem))
        return trips

    return _balance_if_possible(problem, search_each_cost_band(problem, budget, search), van_count)


def plan_with_fewest_vans(problem: Problem, options: SolverOptions, budget: Budget) -> list[Trip]:
    """Serve a plain collection with as few copies of the fleet's one vehicle as possible."""
    vehicle = problem.require_fleet().vehicles[0]
    unassigned_trips = search_capacitated(problem, options, budget.share(STAGE_FRACTION))
    best = assign_to_fewest_vans(problem, unassigned_trips)
    budget = budget.remainder(STAGE_FRACTION)

    min_seconds = (1 - MAX_TIME_SAVING) * sum(duration(problem, trip) for trip in unassigned_trips)
    min_vans = max(1, math.ceil(min_seconds / (vehicle.type.shift_end or math.inf)))
    if best is not None:
        has_fewest_vans = best[-1].van < min_vans
        if (has_fewest_vans and _can_assign_afterwards(problem)) or budget.deadline.passed:
            return best

    search = FleetSearch(problem, options)
    servable = int(problem.tasks.quantity[servable_alone(problem, vehicle)].sum())
    if servable == 0:
        raise InputError(why_nothing_fits(problem))

    # If the trips could not be assigned, add vans until all servable scooters are collected.
    too_few_vans = 0
    van_count = min_vans
    while best is None:
        trips = search.search([vehicle] * van_count, [], budget.share(TRIAL_FRACTION))
        collected = sum(trip.load for trip in trips)
        if collected >= servable or van_count >= problem.size:
            best = trips
        else:
            too_few_vans = van_count
            extrapolated = math.ceil(van_count * servable / max(1, collected))
            van_count = min(problem.size, max(van_count + 1, extrapolated))

    # Take one van away at a time, for as long as the others still collect everything.
    while _used_van_count(best) - 1 > too_few_vans and not budget.deadline.passed:
        van_count = _used_van_count(best) - 1
        from_first_depot = [replace(trip, start=0, end=0) for trip in best]
        initial_trips = assign_trips(problem, from_first_depot, van_count)
        trips = search.search([vehicle] * van_count, initial_trips, budget.share(STAGE_FRACTION))
        if sum(trip.load for trip in trips) < servable:
            break
        best = trips

    van_count = _used_van_count(best)
    trips = search.search([vehicle] * van_count, _renumber_vans(best), budget.remainder(STAGE_FRACTION))
    return _balance_if_possible(problem, trips, van_count)


def plan_with_enough_vans(problem: Problem, options: SolverOptions, budget: Budget) -> list[Trip]:
    """Add copies of the fleet's one vehicle for as long as they get more work done.

    This is for mixed work, whose trips cannot be planned first and assigned afterwards.
    """
    vehicle = problem.require_fleet().vehicles[0]
    search = FleetSearch(problem, options)
    is_wanted = ~problem.tasks.is_optional
    wanted_quantities = _attainable_quantities(problem)[is_wanted]
    wanted = round(wanted_quantities.sum())
    is_reachable = search.estimates.is_reachable[is_wanted]
    estimated_seconds = search.estimates.seconds_per_scooter[is_wanted][is_reachable] @ wanted_quantities[is_reachable]
    van_count = max(1, int(VAN_COUNT_CAUTION * estimated_seconds / (vehicle.type.shift_end or math.inf)))

    best: list[Trip] = []
    best_served = 0
    best_van_count = van_count
    while best_served < wanted:
        trips = search.search([vehicle] * van_count, best, budget.share(TRIAL_FRACTION))
        served = int(problem.served(trips)[is_wanted].sum())
        if served <= best_served:
            break
        best = trips
        best_served = served
        best_van_count = van_count
        missing_vans = int(VAN_COUNT_CAUTION * van_count * (wanted - served) / served)
        # A trial that was cut short says little about the vans needed, so their number at most doubles.
        van_count += max(1, min(missing_vans // 2, van_count))
    return _renumber_vans(search.search([vehicle] * best_van_count, best, budget.remainder(STAGE_FRACTION)))


def _attainable_quantities(problem: Problem) -> Floats:
    """The tasks' quantities, with the drops scaled down to the scooters that there are to put down."""
    tasks = problem.tasks
    supply = problem.require_fleet().stock + tasks.healthy_supply
    supplied_share = min(1.0, supply / max(1, tasks.quantity[tasks.is_drop].sum()))
    return np.where(tasks.is_drop, supplied_share, 1.0) * tasks.quantity


def _used_van_count(trips: Sequence[Trip]) -> int:
    return len({trip.van for trip in trips})


def _renumber_vans(trips: Sequence[Trip]) -> list[Trip]:
    """Close the gaps in the numbers that vans without trips leave."""
    used_vans = sorted({trip.van for trip in trips})
    new_numbers = {van: number for number, van in enumerate(used_vans)}
    return [replace(trip, van=new_numbers[trip.van]) for trip in trips]


def _can_assign_afterwards(problem: Problem) -> bool:
    """Whether any van can drive any trip, with no effect on the objective."""
    fleet = problem.require_fleet()
    return problem.is_plain_collection and fleet.has_interchangeable_trips and not fleet.minimise_makespan


def _balance_if_possible(problem: Problem, trips: list[Trip], van_count: int) -> list[Trip]:
    """Assign the trips anew for an even workload, if that keeps the objective and the limits."""
    if not _can_assign_afterwards(problem):
        return trips
    balanced = assign_trips(problem, trips, van_count)
    return balanced if within_limits(problem, balanced) else trips


def _might_all_fit(problem: Problem) -> bool:
    """Whether the vehicles have enough trips for all work, and enough time if driving took none."""
    fleet = problem.require_fleet()
    tasks = problem.tasks
    trip_count = math.ceil(problem.size / problem.k)
    work = float(tasks.quantity @ tasks.least(work_seconds(fleet, tasks)))
    parking = fleet.times.parking_at(np.unique(tasks.first_spots)).sum()
    standing_seconds = work + parking + trip_count * fleet.times.unloading
    available_trips = sum(vehicle.type.max_trips or math.inf for vehicle in fleet.vehicles)
    available_seconds = sum(vehicle.type.shift_end or math.inf for vehicle in fleet.vehicles)
    return trip_count <= available_trips and standing_seconds <= available_seconds
