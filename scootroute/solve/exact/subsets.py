"""The optimum for a few tasks, by dynamic programming over their subsets. A subset is a bit mask of tasks."""

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.errors import InputError
from scootroute.jit import kernel
from scootroute.solve.classic.tours.held_karp import SubsetTours
from scootroute.solve.problem import Problem
from scootroute.solve.reformulations import merge_repeated_visits, split_into_scooters
from scootroute.solve.trips import Trip, Visit


def solve_by_subsets(problem: Problem) -> list[Trip]:
    """Return the trips of an optimal plan: find the best tour of every subset, then the best partition into those."""
    if problem.size == 0:
        return []
    tasks = problem.tasks
    if not problem.whole_piles and problem.size > len(tasks):
        scooters = split_into_scooters(problem)  # so that trips can share a pile
        return scooters.original_trips(solve_by_subsets(scooters.problem))

    tours = SubsetTours(problem.choice_matrix(), task_of_row=np.append(-1, tasks.task_of_choice))
    subsets = np.arange(1 << len(tasks))
    membership = (subsets[:, None] >> np.arange(len(tasks))) & 1
    loads = membership @ tasks.quantity
    plan_costs = np.zeros(len(subsets))
    first_trips = np.zeros(len(subsets), np.int64)
    _partition_subsets(tours.lengths(), loads, problem.k, problem.full_trips, plan_costs, first_trips)

    trips = []
    remaining = len(subsets) - 1
    while remaining:
        subset = int(first_trips[remaining])
        if subset == 0:
            raise InputError("No legal way joins these stops into full trips. Plan without --full-trips.")
        trips.append(trip_through(problem, choices=tours.tour(subset) - 1, quantity_of_task=tasks.quantity))
        remaining ^= subset
    return trips


def trip_through(problem: Problem, *, choices: Ints, quantity_of_task: Ints) -> Trip:
    """Build the trip that goes through these choices in order, and at each takes the given quantity of its task."""
    tasks = problem.tasks.task_of_choice[choices]
    visits = map(Visit, tasks.tolist(), quantity_of_task[tasks].tolist(), problem.tasks.spots[choices].tolist())
    return Trip(merge_repeated_visits(visits))


@kernel
def _partition_subsets(
    tour_costs: Floats, loads: Ints, k: int, full_trips: bool, plan_costs: Floats, first_trips: Ints
) -> None:
    """For each subset, fill in the cost of its best plan, and that plan's trip which holds the lowest task."""
    for subset in range(1, len(loads)):
        lowest_task = subset & -subset
        higher_tasks = subset ^ lowest_task
        plan_costs[subset] = np.inf
        companions = higher_tasks  # runs down through every subset of the higher tasks
        while True:
            trip = companions | lowest_task
            load = loads[trip]
            # With full trips, one trip may hold the remainder.
            fits = (load == k or load == loads[subset] % k) if full_trips else load <= k
            if fits:
                cost = tour_costs[trip] + plan_costs[subset ^ trip]
                if cost < plan_costs[subset]:
                    plan_costs[subset] = cost
                    first_trips[subset] = trip
            if companions == 0:
                break
            companions = (companions - 1) & higher_tasks
