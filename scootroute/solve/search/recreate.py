"""Recreate: put each loose scooter where it costs least."""

import numpy as np

from scootroute.jit import inlined
from scootroute.solve.search.crew import TIME, TIME_LIMIT, Crew, cheapest_new_trip, end_of, link, retime
from scootroute.solve.search.state import (
    CAPACITY,
    COST,
    INTO,
    LEG,
    LOOSE_COUNT,
    NEVER,
    NONE,
    OPEN_COUNT,
    OUT_OF,
    SEEN_FOR,
    SIZE,
    SPOT,
    TOUCHED,
    TOUCHED_COUNT,
    VALUE,
    VAN,
    State,
    World,
    below,
    in_use,
    insert,
    touch,
)

BLINK_ONE_IN = 100
BLINK_COST = 1 << 40  # a place blinked over is taken only when there is no other
FEW_OPEN_TRIPS = 8  # up to this many, trying them all is quicker than finding the near ones
NEIGHBOURS = 25


@inlined
def sort_loose(state: State) -> None:
    """Insertion sort by `sort_keys`; the list is short."""
    for index in range(1, state.tally[LOOSE_COUNT]):
        key, scooter, place = state.sort_keys[index], state.loose[index], index
        while place > 0 and state.sort_keys[place - 1] > key:
            state.sort_keys[place], state.loose[place] = state.sort_keys[place - 1], state.loose[place - 1]
            place -= 1
        state.sort_keys[place], state.loose[place] = key, scooter


@inlined
def scramble(number: int, salt: int) -> int:
    return (((number + salt) * (salt | 1) * 2654435761) >> 20) & 0xFFFFFFF


@inlined
def draw_order(world: World, state: State) -> None:
    """Set sort keys by a randomly chosen rule. Every rule keeps a pile together."""
    count = state.tally[LOOSE_COUNT]
    rule, salt = below(state, 11), below(state, 1 << 30)
    pivot = world.spots[state.loose[below(state, count)], 0]
    for index in range(count):
        scooter = state.loose[index]
        if rule < 4:
            state.sort_keys[index] = scramble(world.spots[scooter, 0], salt)
        elif rule < 8:
            state.sort_keys[index] = -world.pair[pivot, world.spots[scooter, 0], INTO]
        elif rule < 10:
            state.sort_keys[index] = -world.remoteness[scooter]
        else:
            state.sort_keys[index] = world.remoteness[scooter]


@inlined
def _cheapest_in_trip(world: World, crew: Crew | None, state: State, scooter: int, spot: int, trip: int) -> int:
    """The added cost, with the position to follow in its low 16 bits, so that the loop needs no branch."""
    visits, row = state.visits[trip], world.pair[spot]
    if crew is not None:
        van = crew.vans[state.trips[trip, VAN]]
        spare = van[TIME_LIMIT] - van[TIME] - crew.handling[scooter]
        if spare < 0:
            return NEVER
    blink, cheapest = below(state, BLINK_ONE_IN), NEVER
    here = np.uint32(visits[0, SPOT])  # unsigned indices spare numba's test for negative ones
    for position in range(state.trips[trip, SIZE] + 1):
        there = np.uint32(visits[np.uint32(position + 1), SPOT])
        added = row[here, INTO] + row[there, OUT_OF] - visits[np.uint32(position), LEG]
        added += BLINK_COST * (position == blink)
        allowed = True
        if crew is not None:
            times = crew.times
            allowed = times[spot, here, INTO] + times[spot, there, OUT_OF] - times[here, there, OUT_OF] <= spare
        cheapest = min(cheapest, (added << 16) + position if allowed else NEVER)
        here = there
    return cheapest


@inlined
def cheapest_place(world: World, crew: Crew | None, state: State, scooter: int) -> tuple[int, int, int, int]:
    """The added cost, trip, position and spot of the best place in the ruined trips and near ones with room."""
    cheapest, best_trip, best_spot = NEVER, NONE, 0
    touched, open_count = state.tally[TOUCHED_COUNT], state.tally[OPEN_COUNT]
    few = open_count <= FEW_OPEN_TRIPS
    stamp = 0 if few else below(state, 1 << 30)
    for index in range(touched + (open_count if few else min(NEIGHBOURS, world.near.shape[1]))):
        if index < touched:
            trip = state.touched[index]
        else:
            trip = state.open_trips[index - touched] if few else state.trip_of[world.near[scooter, index - touched]]
            if trip == NONE or state.flags[trip, TOUCHED]:
                continue
            if not few:
                if state.flags[trip, SEEN_FOR] == stamp:
                    continue
                state.flags[trip, SEEN_FOR] = stamp
        if state.trips[trip, SIZE] >= state.trips[trip, CAPACITY]:
            continue
        if crew is not None and state.trips[trip, VAN] == NONE:
            continue
        for spot in range(world.spots[scooter, 0], world.spots[scooter, 1]):
            packed = _cheapest_in_trip(world, crew, state, scooter, spot, trip)
            if packed < cheapest:
                cheapest, best_trip, best_spot = packed, trip, spot
    return (NEVER if best_trip == NONE else cheapest >> 16), best_trip, cheapest & 0xFFFF, best_spot


@inlined
def _free_slot(state: State) -> int:
    for trip in range(len(state.trips)):
        if not in_use(state, trip):
            return trip
    return NONE


@inlined
def recreate(world: World, crew: Crew | None, state: State, limit: int, thrifty: bool) -> bool:
    """Reinsert the loose scooters in order. False once the cost passes `limit`.

    With a crew a scooter that fits nowhere stays out, and so, if `thrifty`, does one that costs more than it is worth.
    """
    trip, after, spot = NONE, 0, NONE
    for index in range(state.tally[LOOSE_COUNT]):
        scooter = state.loose[index]
        first_spot, end_spot = world.spots[scooter, 0], world.spots[scooter, 1]
        same_pile = trip != NONE and first_spot <= spot < end_spot
        if crew is None and same_pile and state.trips[trip, SIZE] < state.trips[trip, CAPACITY]:
            added, after = 0, after + 1
        else:
            added, trip, after, spot = cheapest_place(world, crew, state, scooter)
        van, before = NONE, NONE
        for alone in range(first_spot, end_spot):
            if crew is None:
                cost = NEVER if world.full_trips else world.pair[alone, 0, INTO] + world.pair[alone, 0, OUT_OF]
                if cost < added:
                    added, trip, spot = cost, NONE, alone
            else:
                cost, free_van, free_before = cheapest_new_trip(world, crew, state, scooter, alone)
                if cost < added:
                    added, trip, spot, van, before = cost, NONE, alone, free_van, free_before
        if crew is None:
            if added == NEVER or state.tally[COST] + added > limit:
                return False
        elif added == NEVER or (thrifty and trip != NONE and added > crew.price * crew.values[scooter]):
            trip = NONE
            continue
        if trip == NONE:
            trip, after = _free_slot(state), 0
        touch(state, trip)
        if crew is not None and van != NONE:
            state.visits[trip, 0, SPOT] = state.visits[trip, 1, SPOT] = end_of(state, before)
            link(crew, state, trip, van, before)
        insert(world, state, scooter, spot, trip, after)
        if crew is not None:
            retime(world, crew, state, trip)
            state.tally[VALUE] += crew.values[scooter]
    return True
