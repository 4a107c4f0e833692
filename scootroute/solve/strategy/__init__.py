"""The default method: ruin and recreate under annealing."""

import math

from scootroute.solve.limits import is_limited
from scootroute.solve.options import Budget, SolverOptions
from scootroute.solve.problem import Problem, Solution
from scootroute.solve.strategy.capacitated_search import search_capacitated
from scootroute.solve.strategy.fleet_size import enough_vans, fewest_vans, given_vans
from scootroute.solve.trips import way_home

SHORTEST_DEFAULT, LONGEST_DEFAULT = 0.2, 10.0  # seconds
TASKS_A_SECOND = 100


def default_time_limit(tasks: int) -> float:
    return min(LONGEST_DEFAULT, SHORTEST_DEFAULT + tasks / TASKS_A_SECOND)


def search(problem: Problem, options: SolverOptions) -> Solution:
    seconds = options.time_limit
    if seconds is None and options.iterations is None:
        seconds = default_time_limit(len(problem.tasks) + problem.size // problem.k)
    budget, fleet = Budget(options.deadline(seconds), options.iterations), problem.fleet
    options.reporter.step(
        "Searching" + ("" if seconds is None else f" for {seconds:.3g} s") + "; Ctrl-C keeps the best"
    )
    if fleet is None or not assigns_vans(problem):
        return problem.solution(search_capacitated(problem, options, budget))
    if problem.size == 0:
        return problem.solution([way_home(van, number) for number, van in enumerate(fleet.vehicles) if van.is_away])
    plan = given_vans if not fleet.minimise_fleet else enough_vans if not problem.is_plain_collection else fewest_vans
    return problem.solution(plan(problem, fleet, options, budget))


def assigns_vans(problem: Problem) -> bool:
    """Whether vans shape the trips, so that the search assigns them itself."""
    fleet = problem.fleet
    if fleet is None or problem.full_trips:
        return False
    if not problem.is_plain_collection and fleet.stock < math.inf:
        return True
    return (
        is_limited(fleet)
        or not fleet.has_interchangeable_trips
        or (fleet.minimise_makespan and len(fleet.vehicles) > 1)
    )
