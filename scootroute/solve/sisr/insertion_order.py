"""The order in which loose tasks are put back."""

from scootroute.jit import inlined
from scootroute.solve.sisr.rng import FINE, below, scramble
from scootroute.solve.sisr.state import SearchData, SearchState

# Each order's chance is the step from the number before.
AT_RANDOM, FAR_FROM_ONE, FAR_FROM_HOME, NEAR_HOME, LARGEST = 4, 8, 10, 11, 15


@inlined
def draw_order(data: SearchData, state: SearchState) -> None:
    """Set the keys by a randomly chosen order. The last is for whole piles; the others keep one place together."""
    count = state.tally.loose_count
    pivot = data.tasks[state.loose[below(state, count)].task]
    order, salt = below(state, LARGEST if pivot.least > 1 else NEAR_HOME), below(state, FINE)
    for index in range(count):
        entry = state.loose[index]
        task = data.tasks[entry.task]
        if order < AT_RANDOM:
            entry.key = scramble(task.spot, salt)
        elif order < FAR_FROM_ONE:
            entry.key = -data.pair[pivot.spot, task.spot].into
        elif order < FAR_FROM_HOME:
            entry.key = -task.remoteness
        elif order < NEAR_HOME:
            entry.key = task.remoteness
        else:
            entry.key = -task.least


@inlined
def sort_loose(state: SearchState) -> None:
    """Insertion sort by key; the list is short."""
    loose = state.loose
    for index in range(1, state.tally.loose_count):
        key, task, place = loose[index].key, loose[index].task, index
        while place > 0 and loose[place - 1].key > key:
            loose[place].key, loose[place].task = loose[place - 1].key, loose[place - 1].task
            place -= 1
        loose[place].key, loose[place].task = key, task
