"""Change a vehicle's route in a replan only where the change pays.

The old routes are repaired, and the problem is also searched freely. Vehicles that trade work between the two results
form a group. Each group takes its freely searched routes only if they are clearly better than its repaired ones.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scootroute.reporting import SILENT
from scootroute.solve.methods import solve
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Problem
from scootroute.solve.timing import timetable
from scootroute.solve.trips import Trip

# A group's new routes must gain one of these. The shares are of what the group has left to do.
MIN_VALUE_GAIN = 0.01
MIN_COST_SAVING = 0.02
MIN_SECONDS_SOONER = 600.0  # for the return of its last vehicle
VALUE_TOLERANCE = 1e-9


def solve_with_stable_routes(problem: Problem, options: SolverOptions) -> list[Trip]:
    """Search from the fleet's initial solution, and keep the old routes wherever new ones gain little."""
    fleet = problem.require_fleet()
    repair_only = replace(options, time_limit=None, iterations=0, reporter=SILENT)
    repaired = solve(problem, "search", repair_only).trips
    searched = solve(problem, "search", options).trips
    is_served = problem.served(searched) == problem.tasks.quantity
    serves_everything = bool(is_served[~problem.tasks.is_optional].all())

    # The makespan depends on every vehicle, so then all vehicles decide together.
    everyone = set(range(len(fleet.vehicles)))
    groups = [everyone] if fleet.minimise_makespan else _groups_that_trade([*repaired, *searched])
    chosen: list[Trip] = []
    for group in groups:
        old = [trip for trip in repaired if trip.van in group]
        new = [trip for trip in searched if trip.van in group]
        chosen += new if _is_worth_changing(problem, old, new, serves_everything) else old
    if problem.stock_used(chosen) > fleet.stock:  # each result keeps to the stock, but a mixture may not
        return list(searched)
    return sorted(chosen, key=lambda trip: trip.van)


def _groups_that_trade(trips: Sequence[Trip]) -> list[set[int]]:
    """Partition the vans, so that vans which visit the same task in any of these trips are together."""
    group_of_van = {trip.van: {trip.van} for trip in trips}
    first_van_at_task: dict[int, int] = {}
    for trip in trips:
        for visit in trip.visits:
            group = group_of_van[trip.van]
            other_group = group_of_van[first_van_at_task.setdefault(visit.task, trip.van)]
            if group is not other_group:
                group |= other_group
                group_of_van.update(dict.fromkeys(other_group, group))
    return list({id(group): group for group in group_of_van.values()}.values())


def _is_worth_changing(problem: Problem, old: Sequence[Trip], new: Sequence[Trip], serves_everything: bool) -> bool:
    """Whether a group gains enough from its new trips. Any gain will do if the new plan leaves nothing."""
    tasks = problem.tasks
    required_gained = problem.required_served(new) - problem.required_served(old)
    if required_gained != 0:
        return required_gained > 0
    served_before = problem.served(old)
    gained = np.where(tasks.is_optional, 0, problem.served(new) - served_before)
    value_gained = float(gained @ tasks.value)
    if serves_everything and gained.sum() > 0:
        return True
    if value_gained > MIN_VALUE_GAIN * (served_before @ tasks.value):
        return True
    if value_gained <= -VALUE_TOLERANCE:
        return False
    if problem.solution(new).cost < (1 - MIN_COST_SAVING) * problem.solution(old).cost:
        return True
    return _last_return(problem, new) < _last_return(problem, old) - MIN_SECONDS_SOONER


def _last_return(problem: Problem, trips: Sequence[Trip]) -> float:
    vehicles = problem.require_fleet().vehicles
    latest = 0.0
    for van in {trip.van for trip in trips}:
        own_trips = [trip for trip in trips if trip.van == van]
        latest = max(latest, timetable(problem, vehicles[van], own_trips).timelines[-1].ended)
    return latest
