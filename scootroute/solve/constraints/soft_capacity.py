"""Rebalancing with any stock and any number of vans. Trips may be too full for a while, at a price that adapts."""

from typing import Any, NamedTuple

import numpy as np

from scootroute.arrays import record, records
from scootroute.solve.constraints.load_profile import (
    BAY,
    FREE,
    MAX_COUNTED,
    Holds,
    keep_holds,
    new_holds,
    survey,
    survey_touched,
    undo_holds,
    with_visit,
)
from scootroute.solve.sisr.or_opt import move_stretch
from scootroute.solve.sisr.rng import below
from scootroute.solve.sisr.state import NEVER, NO_WAY, State, World
from scootroute.solve.sisr.string_removal import MAX_PASSES, cut_passes
from scootroute.solve.sisr.two_opt_star import HOPELESS
from scootroute.solve.tasks import Tasks

FINE = record(np.int64, "price", "rounds", "legal_rounds")
ROUNDS_BETWEEN_CHANGES = 300
LEGAL_ONE_IN = 4  # iterations, as the price's aim
STRETCHES_IN_TEN, PASSES_IN_TEN = 4, 4
FIRST_PRICE = 3  # of a scooter too many, as a multiple of the scale
STEP = 16  # the price changes by one part in so many


class Overload(NamedTuple):
    holds: Holds
    fine: Any

    def shake(self, world: World, state: State, seed: int) -> bool:
        draw = below(state, 10)
        if draw < STRETCHES_IN_TEN:
            end, gap = move_stretch(world, state, seed)
            if state.tally.cost < state.tally.limit + HOPELESS * world.scale:
                for joint in (seed + 0, end, gap):
                    cut_passes(world, state, joint, below(state, 2))
        elif draw < STRETCHES_IN_TEN + PASSES_IN_TEN:
            cut_passes(world, state, seed, 1 + below(state, MAX_PASSES))
        return draw < STRETCHES_IN_TEN + PASSES_IN_TEN

    def room(self, world: World, state: State, trip: int, task: int) -> int:
        return world.k

    def surcharge(self, state: State, trip: int, after: int, task: int, choice: int, spot: int, quantity: int) -> int:
        """The first plan has to be legal."""
        price = 4 * NO_WAY if state.tally.best_shortfall == NEVER else self.fine.price
        return price * max(
            -MAX_COUNTED, min(with_visit(self.holds, state, trip, after, task, quantity)[1], MAX_COUNTED)
        )

    def update(self, world: World, state: State, trip: int, position: int) -> None:
        survey(self.holds, state, trip)

    def settle(self, world: World, state: State) -> None:
        survey_touched(self.holds, state)

    def charge(self, world: World, state: State) -> int:
        return self.fine.price * self.holds.total.excess

    def flaws(self) -> int:
        return self.holds.total.excess

    def keep(self, world: World, state: State) -> None:
        keep_holds(self.holds, state)

    def undo(self, state: State) -> None:
        undo_holds(self.holds, state)
        fine, excess = self.fine, self.holds.total.excess
        fine.rounds += 1
        fine.legal_rounds += excess == 0
        if fine.rounds == ROUNDS_BETWEEN_CHANGES:
            step = 1 + fine.price // STEP
            price = fine.price + (step if fine.legal_rounds * LEGAL_ONE_IN < fine.rounds else -step)
            price = max(1, min(price, NO_WAY))
            state.tally.kept_score += (price - fine.price) * excess
            fine.price, fine.rounds, fine.legal_rounds = price, 0, 0


def overload_rule(world: World, state: State, tasks: Tasks) -> Overload:
    holds = new_holds(state, tasks, records(BAY, 1, room=world.k, healthy=FREE))
    return Overload(holds, records(FINE, 1, price=FIRST_PRICE * world.scale)[0])
