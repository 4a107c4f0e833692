"""Plan the classic problem with time windows: identical vehicles collect, and each makes one trip from one depot.

Such trips do not depend on each other, so the quicker search without vans can plan them. The search with vans is needed
only if the vehicles turn out to be too few, or if some task cannot be served by a trip of its own.
"""

from dataclasses import replace

import numpy as np

from scootroute.arrays import Bools
from scootroute.solve.constraints.time_tables import TimeTables
from scootroute.solve.options import Budget, SolverOptions
from scootroute.solve.problem import Problem
from scootroute.solve.reformulations import SplitTasks
from scootroute.solve.sisr.region_tables import RegionTables
from scootroute.solve.strategy.capacitated_search import search_capacitated
from scootroute.solve.strategy.fleet_search import FleetSearch
from scootroute.solve.trips import Trip

TRIAL_FRACTION = 0.05  # of the budget, to learn how many trips the work takes
SPARE_VEHICLES = 2  # that the search with vans gets beyond those of the trial; more would only slow it down
TASKS_PER_BLOCK = 100  # whose times are computed together


def has_one_trip_each(problem: Problem) -> bool:
    """Whether the problem is of this kind."""
    fleet = problem.require_fleet()
    vehicle = fleet.vehicles[0]
    has_only_time_limits = vehicle.type.max_distance is None and vehicle.type.break_seconds == 0
    return (
        problem.tasks.has_windows
        and problem.tasks.are_all_collections
        and problem.whole_piles
        and not problem.counts_walks
        and fleet.has_interchangeable_trips
        and not (fleet.minimise_makespan or fleet.minimise_fleet or fleet.is_heterogeneous)
        and len(set(fleet.vehicles)) == 1
        and vehicle.type.max_trips == 1
        and has_only_time_limits
    )


def plan_one_trip_each(problem: Problem, options: SolverOptions, budget: Budget) -> list[Trip]:
    """Seek the most value that the vehicles can serve, and then the least cost."""
    vehicles = problem.require_fleet().vehicles
    servable_tasks = np.flatnonzero(fits_in_own_trip(problem))
    servable = SplitTasks(replace(problem, tasks=problem.tasks.take(servable_tasks)), servable_tasks)
    serves_all = len(servable_tasks) == len(problem.tasks)

    def search_without_vans(seed: int, own_budget: Budget) -> list[Trip]:
        trips = search_capacitated(servable.problem, replace(options, seed=seed), own_budget)
        fullest_first = sorted(servable.original_trips(trips), key=lambda trip: -len(trip.visits))
        return [replace(trip, van=van) for van, trip in enumerate(fullest_first)]

    if serves_all and len(vehicles) >= len(servable_tasks):
        return search_without_vans(options.seed, budget)

    trial = search_without_vans(options.seed, budget.share(TRIAL_FRACTION))
    budget = budget.remainder(TRIAL_FRACTION)
    # A longer search may well use one trip more than the trial.
    if serves_all and len(trial) < len(vehicles):
        trips = search_without_vans(options.seed + 1, budget)
        solutions = [trial, trips] if len(trips) <= len(vehicles) else [trial]
        return min(solutions, key=lambda solution: problem.solution(solution).cost)

    vehicles = vehicles[: len(trial) + SPARE_VEHICLES]
    return FleetSearch(problem, options).search(vehicles, trial[: len(vehicles)], budget)


def fits_in_own_trip(problem: Problem) -> Bools:
    """For each task, whether the fleet's first vehicle could serve it in time, by the search's own rounding."""
    vehicle = problem.require_fleet().vehicles[0]
    fits = np.zeros(len(problem.tasks), bool)
    for first in range(0, len(fits), TASKS_PER_BLOCK):
        block = np.arange(first, min(first + TASKS_PER_BLOCK, len(fits)))
        tables = RegionTables(problem, block, problem.tasks.quantity[block])
        times = TimeTables(tables, [vehicle])
        tasks = tables.tasks
        start = times.ticks(vehicle.state.elapsed)
        window = times.windows[tasks.task_of_choice]
        legs = times.legs[0, tasks.spots]
        departure = np.maximum(start + legs["outbound"].astype(np.int64), window["ready"])
        departure += times.work * tasks.quantity[tasks.task_of_choice]
        is_late = (departure > window["due"]) | (departure + legs["inbound"] > start + times.remaining_shift(vehicle))
        fits[block] = ~tasks.least(is_late)
    return fits
