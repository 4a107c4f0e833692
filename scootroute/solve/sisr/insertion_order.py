"""The order in which unassigned tasks are inserted."""

from scootroute.jit import inlined
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.rng import RANDOM_RANGE, random_below, salted_hash
from scootroute.solve.sisr.state import SearchState

# The cumulative weights of the orders: each order's own weight is the step from the line before.
RANDOM_ORDER = 4
FARTHEST_FROM_PIVOT = 8
FARTHEST_FROM_DEPOT = 10
NEAREST_TO_DEPOT = 11
LARGEST_FIRST = 15  # only for piles that must stay whole


@inlined
def draw_sort_keys(data: SearchData, state: SearchState) -> None:
    """Draw one of the orders, and set the sort keys by it. All orders but the last keep one place's tasks together."""
    count = state.totals.unassigned_count
    pivot = data.tasks[state.unassigned[random_below(state, count)].task]
    total_weight = LARGEST_FIRST if pivot.min_quantity > 1 else NEAREST_TO_DEPOT
    order = random_below(state, total_weight)
    salt = random_below(state, RANDOM_RANGE)
    for index in range(count):
        entry = state.unassigned[index]
        task = data.tasks[entry.task]
        if order < RANDOM_ORDER:
            entry.sort_key = salted_hash(task.spot, salt)
        elif order < FARTHEST_FROM_PIVOT:
            entry.sort_key = -data.legs[pivot.spot, task.spot].inbound
        elif order < FARTHEST_FROM_DEPOT:
            entry.sort_key = -task.round_trip_cost
        elif order < NEAREST_TO_DEPOT:
            entry.sort_key = task.round_trip_cost
        else:
            entry.sort_key = -task.min_quantity


@inlined
def sort_unassigned(state: SearchState) -> None:
    """Sort the unassigned tasks by their keys. The list is short, so an insertion sort will do."""
    entries = state.unassigned
    for index in range(1, state.totals.unassigned_count):
        sort_key = entries[index].sort_key
        task = entries[index].task
        place = index
        while place > 0 and entries[place - 1].sort_key > sort_key:
            entries[place].sort_key = entries[place - 1].sort_key
            entries[place].task = entries[place - 1].task
            place -= 1
        entries[place].sort_key = sort_key
        entries[place].task = task
