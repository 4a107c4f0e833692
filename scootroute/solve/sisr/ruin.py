"""Ruin: set some work loose around one task, and put it in order."""

from scootroute.jit import inlined
from scootroute.solve.sisr import hooks as ask
from scootroute.solve.sisr.hooks import Constraints
from scootroute.solve.sisr.insertion_order import draw_order, sort_loose
from scootroute.solve.sisr.rng import below, one_in
from scootroute.solve.sisr.state import NONE, SearchData, SearchState
from scootroute.solve.sisr.string_removal import cut_strings, string_count
from scootroute.solve.sisr.two_opt_star import swap_tails

TAIL_SWAP_ONE_IN = 3
MAX_DRAWS = 200


@inlined
def ruin(data: SearchData, rules: Constraints, state: SearchState) -> bool:
    """False if it is already clear that nothing good will come of it."""
    seed = random_task(state, True)
    if not ask.shake(rules, data, state, seed):
        strings = string_count(data, state)
        if state.tally.touched_count == 0 and state.status[seed].trip != NONE and one_in(state, TAIL_SWAP_ONE_IN):
            if not swap_tails(data, state, seed):
                return False
            strings = below(state, 2)
        cut_strings(data, state, seed, strings)
    ask.loosen(rules, data, state)
    draw_order(data, state)
    ask.rank(rules, data, state)
    sort_loose(state)
    return True


@inlined
def random_task(state: SearchState, served: bool) -> int:
    """A task that is served, or one that is waiting; any task when such are rare."""
    task = 0
    for _ in range(MAX_DRAWS):
        task = below(state, len(state.status))
        if state.status[task].trip != NONE if served else state.status[task].waiting > 0:
            break
    return task
