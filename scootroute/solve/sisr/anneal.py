"""The main loop: ruin, recreate, and then commit or roll back (SISR, Christiaens and Vanden Berghe 2020)."""

import math

from scootroute.jit import inlined, kernel
from scootroute.jit.tuple_pointers import by_reference
from scootroute.solve.sisr import hooks
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.hooks import Constraints
from scootroute.solve.sisr.journal import commit_edits, is_first_iteration, rollback_edits, save_if_best
from scootroute.solve.sisr.recreate import excess_over_threshold, recreate
from scootroute.solve.sisr.rng import random_fraction
from scootroute.solve.sisr.ruin import ruin
from scootroute.solve.sisr.sentinels import INFEASIBLE
from scootroute.solve.sisr.state import SearchState


@kernel
def anneal(data: SearchData, constraints: Constraints, state: SearchState, iterations: int, temperature: float) -> None:
    """Run some iterations at one temperature, which is in the units of the costs."""
    for _ in range(iterations):
        _iterate(by_reference(data), by_reference(constraints), by_reference(state), temperature)


@inlined
def _iterate(data: SearchData, constraints: Constraints, state: SearchState, temperature: float) -> None:
    """Try one change to the accepted solution. A newly loaded state is not ruined, but only completed."""
    totals = state.totals
    is_first = is_first_iteration(state)
    # The threshold is drawn before the move, so that a move that cannot meet it can be abandoned early.
    if is_first:
        totals.threshold = math.inf
    else:
        totals.threshold = totals.accepted_score - temperature * math.log(random_fraction(state))

    if (is_first or ruin(data, constraints, state)) and recreate(data, constraints, state):
        penalty = hooks.penalty(constraints, data, state)
        extra_cost = penalty + hooks.steering_cost(constraints, data, state)
        if is_first or (penalty < INFEASIBLE and excess_over_threshold(state, extra_cost) <= 0):
            hooks.commit(constraints, data, state)
            commit_edits(state, totals.cost + penalty)
            if hooks.infeasibility(constraints) == 0:
                save_if_best(state)
            return
    hooks.rollback(constraints, state)
    rollback_edits(state)
