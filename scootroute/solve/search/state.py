"""The arrays the search works on, and the edits that it can undo."""

from typing import NamedTuple

import numpy as np

from scootroute.arrays import Ints
from scootroute.jit import inlined

# Columns of `visits`. LEG is the cost from this visit to the next.
SCOOTER, SPOT, LEG = range(3)
# Columns of `trips`. Those from VAN on are used only with a crew.
SIZE, CAPACITY, VAN, BEFORE, AFTER, SECONDS = range(6)
TRIP_COLUMNS = 6
# Columns of `flags`.
TOUCHED, UNSAVED, OPEN_AT, SEEN_FOR = range(4)
# Entries of `tally`.
COST, BEST_COST, VALUE, BEST_VALUE, TOUCHED_COUNT, UNSAVED_COUNT, OPEN_COUNT, LOOSE_COUNT, SHORT_TRIP = range(9)
# The last axis of `World.pair`.
INTO, OUT_OF = range(2)
NONE = -1
NEVER = 1 << 60
OVERFLOW = 2  # how far over capacity a trip may be between a tail swap and the cut that follows it


class World(NamedTuple):
    """What never changes during a search. Costs are scaled to integers."""

    pair: Ints  # [a, b, INTO] is the cost from b to a, [a, b, OUT_OF] that from a to b: one row prices an insertion
    spots: Ints  # [scooter] is its first spot and one past its last
    near: Ints  # [scooter] lists scooters by closeness
    remoteness: Ints  # [scooter] is the cost of fetching it alone
    k: int
    full_trips: bool
    scale: int  # a typical short hop, which sets temperatures


class State(NamedTuple):
    visits: Ints  # [trip, position]; position 0 is the start and position SIZE + 1 the end
    trips: Ints
    trip_of: Ints  # [scooter], NONE while it is in no trip
    flags: Ints
    tally: Ints
    loose: Ints  # the scooters waiting to be reinserted
    sort_keys: Ints
    open_trips: Ints  # those in use that have room
    touched: Ints  # the trips edited in this iteration; their old contents follow
    old_visits: Ints
    old_trips: Ints
    unsaved: Ints  # the trips that differ from the best solution, which follows
    best_visits: Ints
    best_trips: Ints
    random: Ints


def new_state(scooters: int, slots: int, k: int, seed: int) -> State:
    def table(*shape: int) -> Ints:
        return np.zeros(shape, np.int32)

    def visits() -> Ints:
        return table(slots, min(k, scooters) + OVERFLOW + 2, 3)

    state = State(
        visits=visits(),
        trips=table(slots, TRIP_COLUMNS),
        trip_of=np.full(scooters, NONE, np.int32),
        flags=table(slots, 4),
        tally=np.zeros(32, np.int64),  # padded, like `random`, so that threads share no cache line
        loose=table(scooters),
        sort_keys=table(scooters),
        open_trips=table(slots),
        touched=table(slots),
        old_visits=visits(),
        old_trips=table(slots, TRIP_COLUMNS),
        unsaved=table(slots),
        best_visits=visits(),
        best_trips=table(slots, TRIP_COLUMNS),
        random=np.random.SeedSequence(seed).generate_state(32, np.uint64),
    )
    state.trips[:, CAPACITY] = k
    state.trips[:, [VAN, BEFORE, AFTER]] = state.best_trips[:, [VAN, BEFORE, AFTER]] = NONE
    state.flags[:, OPEN_AT] = NONE
    state.tally[SHORT_TRIP] = NONE
    state.tally[BEST_COST] = NEVER
    return state


@inlined
def below(state: State, bound: int) -> int:
    """A random whole number under `bound`, from the high bits of a linear congruential generator."""
    state.random[0] = state.random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(((state.random[0] >> np.uint64(32)) * np.uint64(bound)) >> np.uint64(32))  # type: ignore


@inlined
def uniform(state: State) -> float:
    return (below(state, 1 << 30) + 0.5) / (1 << 30)


@inlined
def in_use(state: State, trip: int) -> bool:
    return state.trips[trip, SIZE] > 0 or state.trips[trip, VAN] != NONE


@inlined
def position_of(state: State, scooter: int) -> int:
    trip, position = state.trip_of[scooter], 1
    while state.visits[trip, position, SCOOTER] != scooter:
        position += 1
    return position


@inlined
def copy_trip(visits: Ints, trips: Ints, trip: int, to_visits: Ints, to_trips: Ints, to_trip: int) -> None:
    for column in range(TRIP_COLUMNS):
        to_trips[to_trip, column] = trips[trip, column]
    for position in range(trips[trip, SIZE] + 2):
        for column in range(3):
            to_visits[to_trip, position, column] = visits[trip, position, column]


@inlined
def touch(state: State, trip: int) -> None:
    """Remember a trip before its first edit."""
    if not state.flags[trip, TOUCHED]:
        count = state.tally[TOUCHED_COUNT]
        state.flags[trip, TOUCHED] = 1
        state.touched[count] = trip
        state.tally[TOUCHED_COUNT] = count + 1
        copy_trip(state.visits, state.trips, trip, state.old_visits, state.old_trips, count)


@inlined
def reprice(world: World, state: State, trip: int, position: int) -> None:
    """Bring the leg after a position up to date."""
    visits = state.visits
    leg = world.pair[visits[trip, position, SPOT], visits[trip, position + 1, SPOT], OUT_OF]
    state.tally[COST] += leg - visits[trip, position, LEG]
    visits[trip, position, LEG] = leg


@inlined
def cut(world: World, state: State, trip: int, first: int, count: int) -> None:
    """Set `count` scooters loose, from position `first` on."""
    visits, size = state.visits, state.trips[trip, SIZE]
    waiting, saved = state.tally[LOOSE_COUNT], 0
    for position in range(first, first + count):
        scooter = visits[trip, position, SCOOTER]
        state.trip_of[scooter] = NONE
        state.loose[waiting + position - first] = scooter
        saved += visits[trip, position, LEG]
    state.tally[LOOSE_COUNT] = waiting + count
    state.tally[COST] -= saved
    for position in range(first, size + 2 - count):
        for column in range(3):
            visits[trip, position, column] = visits[trip, position + count, column]
    state.trips[trip, SIZE] = size - count
    reprice(world, state, trip, first - 1)


@inlined
def insert(world: World, state: State, scooter: int, spot: int, trip: int, after: int) -> None:
    visits, size = state.visits, state.trips[trip, SIZE]
    for position in range(size + 1, after, -1):
        for column in range(3):
            visits[trip, position + 1, column] = visits[trip, position, column]
    arrive = world.pair[spot, visits[trip, after, SPOT], INTO]
    leave = world.pair[spot, visits[trip, after + 2, SPOT], OUT_OF]
    state.tally[COST] += arrive + leave - visits[trip, after, LEG]
    visits[trip, after, LEG] = arrive
    visits[trip, after + 1, SCOOTER] = scooter
    visits[trip, after + 1, SPOT] = spot
    visits[trip, after + 1, LEG] = leave
    state.trips[trip, SIZE] = size + 1
    state.trip_of[scooter] = trip


@inlined
def undo(state: State) -> None:
    for index in range(state.tally[LOOSE_COUNT]):
        state.trip_of[state.loose[index]] = NONE
    for index in range(state.tally[TOUCHED_COUNT]):
        trip = state.touched[index]
        copy_trip(state.old_visits, state.old_trips, index, state.visits, state.trips, trip)
        state.flags[trip, TOUCHED] = 0
        for position in range(1, state.trips[trip, SIZE] + 1):
            state.trip_of[state.visits[trip, position, SCOOTER]] = trip
    state.tally[TOUCHED_COUNT] = 0
    state.tally[LOOSE_COUNT] = 0


@inlined
def commit(state: State, k: int) -> None:
    for index in range(state.tally[TOUCHED_COUNT]):
        trip = state.touched[index]
        state.flags[trip, TOUCHED] = 0
        if not state.flags[trip, UNSAVED]:
            state.flags[trip, UNSAVED] = 1
            state.unsaved[state.tally[UNSAVED_COUNT]] = trip
            state.tally[UNSAVED_COUNT] += 1
        _list_if_open(state, trip)
        if state.trips[trip, CAPACITY] < k:
            state.tally[SHORT_TRIP] = trip
    state.tally[TOUCHED_COUNT] = 0
    state.tally[LOOSE_COUNT] = 0


@inlined
def _list_if_open(state: State, trip: int) -> None:
    is_open = in_use(state, trip) and state.trips[trip, SIZE] < state.trips[trip, CAPACITY]
    listed_at, count = state.flags[trip, OPEN_AT], state.tally[OPEN_COUNT]
    if is_open and listed_at == NONE:
        state.open_trips[count] = trip
        state.flags[trip, OPEN_AT] = count
        state.tally[OPEN_COUNT] = count + 1
    elif not is_open and listed_at != NONE:
        last = state.open_trips[count - 1]
        state.open_trips[listed_at] = last
        state.flags[last, OPEN_AT] = listed_at
        state.flags[trip, OPEN_AT] = NONE
        state.tally[OPEN_COUNT] = count - 1


@inlined
def save_best(state: State) -> None:
    for index in range(state.tally[UNSAVED_COUNT]):
        trip = state.unsaved[index]
        state.flags[trip, UNSAVED] = 0
        copy_trip(state.visits, state.trips, trip, state.best_visits, state.best_trips, trip)
    state.tally[UNSAVED_COUNT] = 0
