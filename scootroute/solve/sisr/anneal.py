"""The loop: ruin, recreate, then keep or undo (SISR, Christiaens and Vanden Berghe 2020)."""

import math

from scootroute.jit import inlined, kernel
from scootroute.jit.references import by_reference
from scootroute.solve.sisr import hooks as ask
from scootroute.solve.sisr.hooks import Constraints
from scootroute.solve.sisr.journal import keep_edits, save_if_best, undo_edits
from scootroute.solve.sisr.recreate import over_limit, recreate
from scootroute.solve.sisr.rng import uniform
from scootroute.solve.sisr.ruin import ruin
from scootroute.solve.sisr.state import INFEASIBLE, SearchData, SearchState


@kernel
def anneal(data: SearchData, rules: Constraints, state: SearchState, iterations: int, temperature: float) -> None:
    for _ in range(iterations):
        _iterate(by_reference(data), by_reference(rules), by_reference(state), temperature)


@inlined
def _iterate(data: SearchData, rules: Constraints, state: SearchState, temperature: float) -> None:
    """A newly loaded state is not ruined, but completed as it is."""
    tally = state.tally
    is_new = tally.best_shortfall == INFEASIBLE
    # The threshold is drawn first, so that a hopeless rebuild can stop early.
    tally.limit = math.inf if is_new else tally.kept_score - temperature * math.log(uniform(state))
    if (is_new or ruin(data, rules, state)) and recreate(data, rules, state):
        charge = ask.charge(rules, data, state)
        if is_new or (charge < INFEASIBLE and over_limit(state, charge) <= 0):
            ask.keep(rules, data, state)
            keep_edits(state, tally.cost + charge)
            if not ask.flaws(rules):
                save_if_best(state)
            return
    ask.undo(rules, state)
    undo_edits(state)
