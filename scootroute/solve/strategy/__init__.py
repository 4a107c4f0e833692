"""The default method, `search`: how it divides its time, its threads and a large problem among runs of SISR.

`capacitated_search.py` plans trips without regard to vans. `fleet_size.py` and `one_trip_each.py` decide when that is
enough, and otherwise call `fleet_search.py`.
"""

import math

import numpy as np

from scootroute.solve.limits import is_limited
from scootroute.solve.options import Budget, SolverOptions
from scootroute.solve.problem import Problem, Solution
from scootroute.solve.strategy.capacitated_search import search_capacitated
from scootroute.solve.strategy.fleet_size import plan_for_given_vans, plan_with_enough_vans, plan_with_fewest_vans
from scootroute.solve.strategy.one_trip_each import has_one_trip_each, plan_one_trip_each
from scootroute.solve.strategy.parallel import expected_iterations, parallelism
from scootroute.solve.strategy.prize_bound import unattainable_prize
from scootroute.solve.trips import Trip, way_home

MIN_DEFAULT_SECONDS = 0.2
MAX_DEFAULT_SECONDS = 10.0
TASKS_PER_SECOND = 100
MIN_ITERATIONS_PER_SERVED_TASK = 1000  # with fewer, a longer search usually still finds room for more work


def default_time_limit(tasks: int) -> float:
    """The seconds to search when the user gives no limit."""
    return min(MAX_DEFAULT_SECONDS, MIN_DEFAULT_SECONDS + tasks / TASKS_PER_SECOND)


def search(problem: Problem, options: SolverOptions) -> Solution:
    """Solve a problem by ruin and recreate under simulated annealing."""
    seconds = options.time_limit
    if seconds is None and options.iterations is None:
        full_loads = problem.size // problem.k
        seconds = default_time_limit(len(problem.tasks) + full_loads)
    budget = Budget(options.deadline(seconds), options.iterations)
    how_long = "" if seconds is None else f" for {seconds:.3g} s"
    options.reporter.step(f"Searching{how_long}; Ctrl-C keeps the best")
    total_iterations = expected_iterations(budget) * parallelism(options)
    trips = _plan_trips(problem, options, budget)
    if options.iterations is None and _was_cut_short(problem, trips, total_iterations, options):
        options.reporter.warn(
            "The search was cut short with work left, so more may fit than is planned. Give a longer --time-limit."
        )
    return problem.solution(trips)


def _was_cut_short(problem: Problem, trips: list[Trip], iterations: float, options: SolverOptions) -> bool:
    """Whether the search had too little time to show that the work it left does not fit."""
    tasks = problem.tasks
    served = problem.served(trips)
    has_had_time = iterations >= MIN_ITERATIONS_PER_SERVED_TASK * np.count_nonzero(served)
    if problem.fleet is None or (has_had_time and not options.interrupted.is_set()):
        return False
    is_wanted = np.where(tasks.is_optional, 0, 1)
    left = is_wanted @ (tasks.quantity - served)
    fleet = problem.fleet
    return left > 0 and left > unattainable_prize(fleet, tasks, is_wanted, vehicles=fleet.vehicles, stock=fleet.stock)


def assigns_vans(problem: Problem) -> bool:
    """Whether the vans affect which trips are best, so that the search has to assign trips to vans itself."""
    fleet = problem.fleet
    if fleet is None or problem.full_trips:
        return False
    shares_stock = not problem.is_plain_collection and fleet.stock < math.inf
    shares_makespan = fleet.minimise_makespan and len(fleet.vehicles) > 1
    has_limits = is_limited(fleet) or problem.tasks.has_windows
    return shares_stock or shares_makespan or has_limits or not fleet.has_interchangeable_trips


def _plan_trips(problem: Problem, options: SolverOptions, budget: Budget) -> list[Trip]:
    if not assigns_vans(problem):
        return search_capacitated(problem, options, budget)
    fleet = problem.require_fleet()
    if problem.size == 0:
        return [way_home(vehicle, van) for van, vehicle in enumerate(fleet.vehicles) if vehicle.is_away]
    if has_one_trip_each(problem):
        return plan_one_trip_each(problem, options, budget)
    if not fleet.minimise_fleet:
        return plan_for_given_vans(problem, options, budget)
    if problem.is_plain_collection:
        return plan_with_fewest_vans(problem, options, budget)
    return plan_with_enough_vans(problem, options, budget)
