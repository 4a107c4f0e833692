"""Ruin: remove visits around one random task, and sort their tasks for insertion."""

from scootroute.jit import inlined
from scootroute.solve.sisr import hooks
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.hooks import Constraints
from scootroute.solve.sisr.insertion_order import draw_sort_keys, sort_unassigned
from scootroute.solve.sisr.rng import random_below, random_fraction
from scootroute.solve.sisr.sentinels import NONE
from scootroute.solve.sisr.state import SearchState
from scootroute.solve.sisr.string_removal import draw_string_count, remove_adjacent_strings
from scootroute.solve.sisr.two_opt_star import swap_tails

MAX_STRINGS_AFTER_TAIL_SWAP = 1
MAX_TASK_DRAWS = 200

# What `random_task` looks for.
SERVED = 0
UNSERVED = 1


@inlined
def ruin(data: SearchData, constraints: Constraints, state: SearchState) -> bool:
    """Take the working solution partly apart. Returns False to abandon the iteration."""
    seed_task = random_task(state, SERVED)
    if not hooks.perturb(constraints, data, state, seed_task):
        string_count = draw_string_count(data, state)
        can_swap_tails = state.totals.touched_count == 0 and state.task_status[seed_task].trip != NONE
        if can_swap_tails and random_fraction(state) < data.tail_swap_share:
            if not swap_tails(data, constraints, state, seed_task):
                return False
            string_count = random_below(state, MAX_STRINGS_AFTER_TAIL_SWAP + 1)
        remove_adjacent_strings(data, state, seed_task, string_count)
    hooks.after_removal(constraints, data, state)
    draw_sort_keys(data, state)
    hooks.set_sort_keys(constraints, data, state)
    sort_unassigned(state)
    return True


@inlined
def random_task(state: SearchState, condition: int) -> int:
    """Draw a task of which some quantity is SERVED, or UNSERVED. If such tasks are rare, the result may be any task."""
    task = 0
    for _ in range(MAX_TASK_DRAWS):
        task = random_below(state, len(state.task_status))
        status = state.task_status[task]
        is_suitable = status.trip != NONE if condition == SERVED else status.unserved > 0
        if is_suitable:
            break
    return task
