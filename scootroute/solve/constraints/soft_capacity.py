"""Capacity for rebalancing with unlimited stock and vans. Trips may be too full for a while, at an adaptive penalty."""

from typing import Any, NamedTuple, Self

import numpy as np

from scootroute.arrays import record_type, records
from scootroute.solve.constraints.build_context import ConstraintContext
from scootroute.solve.constraints.load_profile import (
    FROM_STOCK,
    MAX_PENALISED_SCOOTERS,
    VAN_CAPACITY,
    LoadProfile,
    commit_profiles,
    insertion_effect,
    refresh_profiles,
    rollback_profiles,
    update_profile,
)
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.journal import is_first_iteration
from scootroute.solve.sisr.or_opt import relocate_sequence
from scootroute.solve.sisr.rng import random_below
from scootroute.solve.sisr.sentinels import UNREACHABLE
from scootroute.solve.sisr.state import SearchState
from scootroute.solve.sisr.string_removal import MAX_SHORT_STRINGS, remove_short_strings
from scootroute.solve.sisr.two_opt_star import MAX_RECOVERABLE_COST

ADAPTIVE_PENALTY = record_type(
    np.int64,
    "weight",  # the cost of one scooter too many
    "samples",  # of the accepted solution, since the weight last changed
    "feasible_samples",
)
INITIAL_WEIGHT = 3  # times the cost scale
FIRST_SOLUTION_WEIGHT = 4 * UNREACHABLE  # the first solution has to be feasible
SAMPLES_PER_ADJUSTMENT = 300
TARGET_FEASIBLE_ONE_IN = 4  # samples
ADJUSTMENT_DIVISOR = 16  # the weight changes by one part in so many

# The cumulative weights of the kinds of ruin: each kind's own weight is the step from the line before.
OR_OPT = 4
SHORT_STRINGS = 8
USUAL_RUIN = 10


class SoftCapacity(NamedTuple):
    """Only a solution with no excess can become the best."""

    profile: LoadProfile
    adaptive: Any  # ADAPTIVE_PENALTY

    @classmethod
    def build(cls, context: ConstraintContext) -> Self:
        van = records(VAN_CAPACITY, 1, room=context.data.capacity, healthy_aboard=FROM_STOCK)
        return cls(
            profile=LoadProfile.build(context, van),
            adaptive=records(ADAPTIVE_PENALTY, 1, weight=INITIAL_WEIGHT * context.data.cost_scale)[0],
        )

    def perturb(self, data: SearchData, state: SearchState, seed_task: int) -> bool:
        """Mostly use the moves that suit long trips."""
        draw = random_below(state, USUAL_RUIN)
        if draw < OR_OPT:
            last_moved, before_gap = relocate_sequence(data, state, seed_task)
            # The move pays only if the visits around its new legs are rebuilt too.
            if state.totals.cost < state.totals.threshold + MAX_RECOVERABLE_COST * data.cost_scale:
                for task in (seed_task, last_moved, before_gap):
                    remove_short_strings(data, state, task, random_below(state, 2))
        elif draw < SHORT_STRINGS:
            remove_short_strings(data, state, seed_task, 1 + random_below(state, MAX_SHORT_STRINGS))
        return draw < SHORT_STRINGS

    def max_quantity(self, data: SearchData, state: SearchState, trip: int, task: int) -> int:
        return data.capacity

    def insertion_penalty(
        self, state: SearchState, trip: int, after: int, task: int, choice: int, spot: int, quantity: int
    ) -> int:
        is_first_solution = is_first_iteration(state)
        weight = FIRST_SOLUTION_WEIGHT if is_first_solution else self.adaptive.weight
        _, added_excess = insertion_effect(self.profile, state, trip, after, task, quantity)
        return weight * max(-MAX_PENALISED_SCOOTERS, min(added_excess, MAX_PENALISED_SCOOTERS))

    def after_insertion(self, data: SearchData, state: SearchState, trip: int, position: int) -> None:
        update_profile(self.profile, state, trip)

    def refresh(self, data: SearchData, state: SearchState) -> None:
        refresh_profiles(self.profile, state)

    def penalty(self, data: SearchData, state: SearchState) -> int:
        return self.adaptive.weight * self.profile.totals.excess

    def commit(self, data: SearchData, state: SearchState) -> None:
        commit_profiles(self.profile, state)

    def infeasibility(self) -> int:
        return self.profile.totals.excess

    def rollback(self, state: SearchState) -> None:
        """Also sample the accepted solution, and raise the weight if too few samples are feasible, or else lower it."""
        rollback_profiles(self.profile, state)
        adaptive = self.adaptive
        excess = self.profile.totals.excess
        adaptive.samples += 1
        if excess == 0:
            adaptive.feasible_samples += 1
        if adaptive.samples == SAMPLES_PER_ADJUSTMENT:
            step = 1 + adaptive.weight // ADJUSTMENT_DIVISOR
            is_too_low = adaptive.feasible_samples * TARGET_FEASIBLE_ONE_IN < adaptive.samples
            weight = adaptive.weight + (step if is_too_low else -step)
            weight = max(1, min(weight, UNREACHABLE))
            state.totals.accepted_score += (weight - adaptive.weight) * excess
            adaptive.weight = weight
            adaptive.samples = 0
            adaptive.feasible_samples = 0
