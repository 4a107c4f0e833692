"""The loop: ruin, recreate, then keep or undo (SISR, Christiaens and Vanden Berghe 2020)."""

import math

from scootroute.jit import inlined, kernel
from scootroute.jit.references import by_reference
from scootroute.solve.sisr import hooks as ask
from scootroute.solve.sisr.hooks import Rules
from scootroute.solve.sisr.journal import keep_edits, save_if_best, undo_edits
from scootroute.solve.sisr.recreate import over_limit, recreate
from scootroute.solve.sisr.rng import uniform
from scootroute.solve.sisr.ruin import ruin
from scootroute.solve.sisr.state import NEVER, State, World


@kernel
def anneal(world: World, rules: Rules, state: State, iterations: int, temperature: float) -> None:
    for _ in range(iterations):
        _iterate(by_reference(world), by_reference(rules), by_reference(state), temperature)


@inlined
def _iterate(world: World, rules: Rules, state: State, temperature: float) -> None:
    """A newly loaded state is not ruined, but completed as it is."""
    tally = state.tally
    is_new = tally.best_shortfall == NEVER
    # The threshold is drawn first, so that a hopeless rebuild can stop early.
    tally.limit = math.inf if is_new else tally.kept_score - temperature * math.log(uniform(state))
    if (is_new or ruin(world, rules, state)) and recreate(world, rules, state):
        charge = ask.charge(rules, world, state)
        if is_new or (charge < NEVER and over_limit(state, charge) <= 0):
            ask.keep(rules, world, state)
            keep_edits(state, tally.cost + charge)
            if not ask.flaws(rules):
                save_if_best(state)
            return
    ask.undo(rules, state)
    undo_edits(state)
