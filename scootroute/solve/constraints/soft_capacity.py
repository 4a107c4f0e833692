"""Rebalancing with any stock and any number of vans. Trips may be too full for a while, at a price that adapts."""

from typing import Any, NamedTuple

import numpy as np

from scootroute.arrays import record, records
from scootroute.solve.constraints.load_profile import (
    BAY,
    FREE,
    MAX_COUNTED,
    LoadProfile,
    keep_holds,
    new_holds,
    survey,
    survey_touched,
    undo_holds,
    with_visit,
)
from scootroute.solve.sisr.or_opt import move_stretch
from scootroute.solve.sisr.rng import below
from scootroute.solve.sisr.state import INFEASIBLE, UNREACHABLE, SearchData, SearchState
from scootroute.solve.sisr.string_removal import MAX_PASSES, cut_passes
from scootroute.solve.sisr.two_opt_star import HOPELESS
from scootroute.solve.tasks import Tasks

FINE = record(np.int64, "price", "rounds", "legal_rounds")
ROUNDS_BETWEEN_CHANGES = 300
LEGAL_ONE_IN = 4  # iterations, as the price's aim
STRETCHES_IN_TEN, PASSES_IN_TEN = 4, 4
FIRST_PRICE = 3  # of a scooter too many, as a multiple of the scale
STEP = 16  # the price changes by one part in so many


class SoftCapacity(NamedTuple):
    holds: LoadProfile
    fine: Any

    def shake(self, data: SearchData, state: SearchState, seed: int) -> bool:
        draw = below(state, 10)
        if draw < STRETCHES_IN_TEN:
            end, gap = move_stretch(data, state, seed)
            if state.tally.cost < state.tally.limit + HOPELESS * data.scale:
                for joint in (seed + 0, end, gap):
                    cut_passes(data, state, joint, below(state, 2))
        elif draw < STRETCHES_IN_TEN + PASSES_IN_TEN:
            cut_passes(data, state, seed, 1 + below(state, MAX_PASSES))
        return draw < STRETCHES_IN_TEN + PASSES_IN_TEN

    def room(self, data: SearchData, state: SearchState, trip: int, task: int) -> int:
        return data.k

    def surcharge(
        self, state: SearchState, trip: int, after: int, task: int, choice: int, spot: int, quantity: int
    ) -> int:
        """The first plan has to be legal."""
        price = 4 * UNREACHABLE if state.tally.best_shortfall == INFEASIBLE else self.fine.price
        return price * max(
            -MAX_COUNTED, min(with_visit(self.holds, state, trip, after, task, quantity)[1], MAX_COUNTED)
        )

    def update(self, data: SearchData, state: SearchState, trip: int, position: int) -> None:
        survey(self.holds, state, trip)

    def settle(self, data: SearchData, state: SearchState) -> None:
        survey_touched(self.holds, state)

    def charge(self, data: SearchData, state: SearchState) -> int:
        return self.fine.price * self.holds.total.excess

    def flaws(self) -> int:
        return self.holds.total.excess

    def keep(self, data: SearchData, state: SearchState) -> None:
        keep_holds(self.holds, state)

    def undo(self, state: SearchState) -> None:
        undo_holds(self.holds, state)
        fine, excess = self.fine, self.holds.total.excess
        fine.rounds += 1
        fine.legal_rounds += excess == 0
        if fine.rounds == ROUNDS_BETWEEN_CHANGES:
            step = 1 + fine.price // STEP
            price = fine.price + (step if fine.legal_rounds * LEGAL_ONE_IN < fine.rounds else -step)
            price = max(1, min(price, UNREACHABLE))
            state.tally.kept_score += (price - fine.price) * excess
            fine.price, fine.rounds, fine.legal_rounds = price, 0, 0


def overload_rule(data: SearchData, state: SearchState, tasks: Tasks) -> SoftCapacity:
    holds = new_holds(state, tasks, records(BAY, 1, room=data.k, healthy=FREE))
    return SoftCapacity(holds, records(FINE, 1, price=FIRST_PRICE * data.scale)[0])
