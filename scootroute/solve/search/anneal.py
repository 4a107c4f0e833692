"""The loop: ruin, recreate, then keep or undo (SISR, Christiaens and Vanden Berghe 2020).

numba compiles it twice. With `crew` None every branch about vans is removed, so the plain problem pays nothing.
"""

import math

from scootroute.jit import inlined, kernel
from scootroute.solve.search.choose import offer_near, random_scooter, rank_by_worth
from scootroute.solve.search.crew import Crew, copy_vans, effort, hand_over, settle
from scootroute.solve.search.recreate import draw_order, recreate, sort_loose
from scootroute.solve.search.ruin import cut_strings, move_short_trip, string_count, swap_tails
from scootroute.solve.search.state import (
    BEST_COST,
    BEST_VALUE,
    COST,
    LOOSE_COUNT,
    NEVER,
    NONE,
    SIZE,
    TOUCHED_COUNT,
    VALUE,
    State,
    World,
    below,
    commit,
    cut,
    save_best,
    touch,
    undo,
    uniform,
)

TAIL_SWAP_ONE_IN = 4


@inlined
def _ruin(world: World, state: State, seed: int, limit: int) -> bool:
    strings = string_count(world, state)
    if state.tally[TOUCHED_COUNT] == 0 and state.trip_of[seed] != NONE and below(state, TAIL_SWAP_ONE_IN) == 0:
        if not swap_tails(world, state, seed, limit):
            return False
        strings = below(state, 2)
    cut_strings(world, state, seed, strings)
    if world.full_trips:
        move_short_trip(world, state)
    return True


@inlined
def _ruin_night(world: World, crew: Crew, state: State, limit: int, choosing: bool) -> bool:
    seed = random_scooter(state, True)
    trip, move = state.trip_of[seed], below(state, 100)
    start_afresh = choosing and move < 2 and trip != NONE
    if choosing:
        offer_near(world, state, seed, 0 if start_afresh else below(state, 10))
        elsewhere = 2 * world.k if start_afresh else below(state, 2) * below(state, 8)
        offer_near(world, state, random_scooter(state, False), elsewhere)
    offered = state.tally[LOOSE_COUNT]
    if start_afresh:  # a whole trip moves to another part of town, which no small step would do
        touch(state, trip)
        cut(world, state, trip, 1, state.trips[trip, SIZE])
    else:
        if move >= 94 and trip != NONE:
            hand_over(crew, state, trip)
        if not _ruin(world, state, seed, limit):
            return False
    settle(world, crew, state)
    for index in range(offered, state.tally[LOOSE_COUNT]):
        state.tally[VALUE] -= crew.values[state.loose[index]]
    if choosing and not start_afresh and below(state, 4):
        rank_by_worth(world, crew, state)
    else:
        draw_order(world, state)
    if start_afresh:
        for index in range(state.tally[LOOSE_COUNT]):
            state.sort_keys[index] = index
    return True


@kernel
def anneal(world: World, crew: Crew | None, state: State, iterations: int, temperature: float) -> None:
    """Run some iterations. A newly loaded state, with touched trips or loose scooters, is first completed as it is."""
    tally = state.tally
    all_value = 0
    if crew is not None:
        for value in crew.values:
            all_value += value
    for _ in range(iterations):
        old_cost, old_value = tally[COST], tally[VALUE]
        loading = tally[BEST_COST] == NEVER
        allowance = NEVER if loading else int(-temperature * math.log(uniform(state)))
        if crew is None:
            ruined = loading or _ruin(world, state, below(state, len(state.trip_of)), old_cost + allowance)
            if ruined and not loading:
                draw_order(world, state)
        else:
            old_effort = effort(crew, state)
            copy_vans(crew.vans, crew.old_vans)
            if loading:
                settle(world, crew, state)
            ruined = loading or _ruin_night(world, crew, state, old_cost + allowance, old_value < all_value)
        if ruined and not loading:
            sort_loose(state)
        keep = ruined and recreate(world, crew, state, old_cost + allowance, not loading and below(state, 2) == 0)
        score = tally[COST]
        if crew is None:
            keep = keep and score <= old_cost + allowance
        elif keep:
            settle(world, crew, state)
            score = effort(crew, state)
            gain = crew.price * (tally[VALUE] - old_value)
            keep = loading or (score < NEVER and score - old_effort - gain <= allowance)
        if not keep:
            undo(state)
            tally[COST], tally[VALUE] = old_cost, old_value
            if crew is not None:
                copy_vans(crew.old_vans, crew.vans)
            continue
        commit(state, world.k)
        if (
            loading
            or tally[VALUE] > tally[BEST_VALUE]
            or (tally[VALUE] == tally[BEST_VALUE] and score < tally[BEST_COST])
        ):
            save_best(state)
            tally[BEST_COST], tally[BEST_VALUE] = min(score, NEVER - 1), tally[VALUE]
