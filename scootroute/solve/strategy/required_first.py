"""Find initial trips that hold all the required work that fits.

A required task's prize outweighs all other prizes together, so the search never gives such a task up. But one ruin
frees too little time to bring a distant task into a full night. So the required work is planned before the other work.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from scootroute.arrays import Ints
from scootroute.model.vehicles import Vehicle
from scootroute.solve.options import Budget
from scootroute.solve.problem import Problem
from scootroute.solve.strategy.prize_bound import unattainable_prize
from scootroute.solve.trips import Trip

Search = Callable[[Sequence[Vehicle], Sequence[Trip], Budget], list[Trip]]  # from initial trips to better ones


def required_only(problem: Problem) -> Problem:
    """The problem of serving as many of the required scooters as possible, and no others."""
    tasks = problem.tasks.take(np.flatnonzero(problem.tasks.is_required))
    tasks = replace(tasks, value=np.ones(len(tasks)), is_required=np.zeros(len(tasks), bool))
    return replace(problem, tasks=tasks)


def with_required_work(
    problem: Problem, vehicles: Sequence[Vehicle], trips: Sequence[Trip], search_required: Search, budget: Budget
) -> list[Trip]:
    """Add the missing required work to feasible trips. A van that gets some gives up its other work.

    `search_required` searches the problem that `required_only` makes.
    """
    tasks = problem.tasks
    fleet = problem.require_fleet()
    required = np.flatnonzero(tasks.is_required)
    weights = tasks.is_required.astype(np.int64)
    unattainable = unattainable_prize(fleet, tasks, weights, vehicles=vehicles, stock=fleet.stock)
    attainable = int(weights @ tasks.quantity) - unattainable
    served = problem.required_served(trips)
    if served >= attainable:
        return list(trips)

    # Plain insertion comes first, because a search would also move work between the vans for no need.
    old_trips = _only_tasks(required, trips, vehicles)
    new_trips = search_required(vehicles, old_trips, Budget(budget.deadline, iterations=0))
    if sum(trip.load for trip in new_trips) < attainable:
        new_trips = search_required(vehicles, new_trips, budget)
    if sum(trip.load for trip in new_trips) <= served:
        return list(trips)

    result: list[Trip] = []
    for van in range(len(vehicles)):
        own_new_trips = [trip for trip in new_trips if trip.van == van]
        if _work_in(own_new_trips) == _work_in([trip for trip in old_trips if trip.van == van]):
            result += [trip for trip in trips if trip.van == van]
        else:
            result += [trip.with_tasks(required.__getitem__) for trip in own_new_trips]
    return result


def _only_tasks(kept_tasks: Ints, trips: Sequence[Trip], vehicles: Sequence[Vehicle]) -> list[Trip]:
    """Cut the trips down to these sorted tasks, which are numbered anew. Emptied trips go, and the others join up."""
    is_kept = set(kept_tasks.tolist()).__contains__
    spots = [vehicle.state.spot for vehicle in vehicles]
    shortened = []
    for trip in trips:
        vehicle = vehicles[trip.van]
        visits = tuple(visit for visit in trip.visits if is_kept(visit.task))
        is_way_back = vehicle.is_away and trip.start == spots[trip.van] == vehicle.state.spot
        if visits or is_way_back:
            trip = replace(trip, visits=visits, start=spots[trip.van])
            shortened.append(trip.with_tasks(kept_tasks.searchsorted))
            spots[trip.van] = trip.end
    return shortened


def _work_in(trips: Sequence[Trip]) -> list[tuple[int, int]]:
    return sorted((visit.task, visit.quantity) for trip in trips for visit in trip.visits)
