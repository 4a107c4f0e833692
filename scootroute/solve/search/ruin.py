"""Ruin: take strings of scooters out of neighbouring trips, sometimes after two trips swap tails."""

from scootroute.jit import inlined
from scootroute.solve.search.state import (
    CAPACITY,
    COST,
    LEG,
    NONE,
    OVERFLOW,
    SCOOTER,
    SHORT_TRIP,
    SIZE,
    SPOT,
    TOUCHED,
    TOUCHED_COUNT,
    State,
    World,
    below,
    cut,
    position_of,
    reprice,
    touch,
    uniform,
)

MEAN_REMOVED = 10
LONGEST_STRING = 10
TAIL_SWAP_NEIGHBOURS = 20


@inlined
def cut_string(world: World, state: State, trip: int, around: int, length: int) -> None:
    """Remove `length` scooters at a position. Half the time the string is split, and its middle stays."""
    size, kept = state.trips[trip, SIZE], 0
    if 1 < length < size and below(state, 2):
        # Keeping nearly the whole trip frees its two ends, which is how trips trade the scooters on their way.
        kept = size - length if below(state, 10) else 1 + below(state, size - length)
    span = length + kept
    earliest = max(1, around - span + 1)
    first = earliest + below(state, min(around, size - span + 1) - earliest + 1)
    if kept:
        head = 1 + below(state, length - 1)
        cut(world, state, trip, first + head + kept, length - head)
        length = head
    cut(world, state, trip, first, length)


@inlined
def cut_strings(world: World, state: State, seed: int, strings: int) -> None:
    """Cut one string from each of the nearest trips that are still whole."""
    for rank in range(world.near.shape[1]):
        if strings == 0:
            break
        scooter = world.near[seed, rank]
        trip = state.trip_of[scooter]
        if trip != NONE and not state.flags[trip, TOUCHED]:
            touch(state, trip)
            length = 1 + below(state, min(state.trips[trip, SIZE], LONGEST_STRING))
            cut_string(world, state, trip, position_of(state, scooter), length)
            strings -= 1


@inlined
def string_count(world: World, state: State) -> int:
    return int(1 + uniform(state) * (4 * MEAN_REMOVED / (1 + min(world.k, LONGEST_STRING)) - 1))


@inlined
def swap_tails(world: World, state: State, seed: int, limit: int) -> bool:
    """Join the seed to a neighbour in another trip, and cut both trips back to capacity. False if that is hopeless."""
    trip, joint = state.trip_of[seed], position_of(state, seed)
    backwards = below(state, 2)
    for rank in range(1, min(world.near.shape[1], TAIL_SWAP_NEIGHBOURS)):
        other = state.trip_of[world.near[seed, rank]]
        if other == NONE or state.trip_of[seed] == other or below(state, 2):
            continue
        other_size, other_joint = state.trips[other, SIZE], position_of(state, world.near[seed, rank])
        if backwards:
            other_joint = other_size + 1 - other_joint
        gained = (other_size - other_joint + 1) - (state.trips[trip, SIZE] - joint)
        excess = state.trips[trip, SIZE] + gained - state.trips[trip, CAPACITY]
        if max(excess, other_size - gained - state.trips[other, CAPACITY]) > OVERFLOW:
            continue
        touch(state, trip)
        touch(state, other)
        _exchange(world, state, joint, other_joint, backwards)
        if state.tally[COST] > limit + 2 * world.scale:
            return False
        for index in range(2):
            _trim(world, state, state.touched[index], other_joint if index else joint)
        return True
    return False


@inlined
def _exchange(world: World, state: State, joint: int, other_joint: int, backwards: int) -> None:
    """Rewrite the two touched trips from their old contents. A reversed trip is priced in its new direction."""
    visits, old = state.visits, state.old_visits
    trip, other = state.touched[0], state.touched[1]
    size, other_size = state.trips[trip, SIZE], state.trips[other, SIZE]
    for place in range(1, other_size + 1):
        source = other_size + 1 - place if backwards else place
        scooter, spot = old[1, source, SCOOTER], old[1, source, SPOT]
        if backwards:
            spot = world.spots[scooter, 0] + world.spots[scooter, 1] - 1 - spot
        target = other if place < other_joint else trip
        position = place if place < other_joint else joint + 1 + place - other_joint
        visits[target, position, SCOOTER], visits[target, position, SPOT] = scooter, spot
        state.trip_of[scooter] = target
    for place in range(joint + 1, size + 1):
        position = other_joint + place - joint - 1
        visits[other, position, SCOOTER], visits[other, position, SPOT] = old[0, place, SCOOTER], old[0, place, SPOT]
        state.trip_of[old[0, place, SCOOTER]] = other
    state.trips[trip, SIZE] = joint + other_size - other_joint + 1
    state.trips[other, SIZE] = size + other_size - state.trips[trip, SIZE]
    for index in range(2):
        changed, old_size = state.touched[index], state.old_trips[index, SIZE]
        visits[changed, state.trips[changed, SIZE] + 1, SPOT] = old[index, old_size + 1, SPOT]
        for position in range(old_size + 1):
            state.tally[COST] -= old[index, position, LEG]
        for position in range(state.trips[changed, SIZE] + 1):
            visits[changed, position, LEG] = 0
            reprice(world, state, changed, position)


@inlined
def _trim(world: World, state: State, trip: int, joint: int) -> None:
    size = state.trips[trip, SIZE]
    length = min(size, max(size - state.trips[trip, CAPACITY], 0) + below(state, 4))
    if length:
        cut_string(world, state, trip, min(size, joint) if below(state, 2) else 1 + below(state, size), length)


@inlined
def move_short_trip(world: World, state: State) -> None:
    """With full trips only one may be short: let it pass that role to another ruined trip."""
    short = state.tally[SHORT_TRIP]
    if short == NONE:
        return
    size = state.trips[short, SIZE]
    if not state.flags[short, TOUCHED] and below(state, 16) == 0:
        touch(state, short)
        cut_string(world, state, short, 1 + below(state, size), 1 + below(state, min(size, LONGEST_STRING)))
    if state.flags[short, TOUCHED]:
        heir, remainder = state.touched[below(state, state.tally[TOUCHED_COUNT])], state.trips[short, CAPACITY]
        surplus = state.trips[heir, SIZE] - remainder
        if surplus > LONGEST_STRING or (surplus > 0 and below(state, 4)):
            return
        if surplus > 0:
            cut_string(world, state, heir, 1 + below(state, state.trips[heir, SIZE]), surplus)
        state.trips[short, CAPACITY] = world.k
        state.trips[heir, CAPACITY] = remainder
