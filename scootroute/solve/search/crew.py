"""What vans add to the search: each van is a chain of trips between stations, and has only so much time."""

from typing import NamedTuple

from scootroute.arrays import Ints
from scootroute.jit import inlined
from scootroute.solve.search.state import (
    AFTER,
    BEFORE,
    CAPACITY,
    COST,
    INTO,
    NEVER,
    NONE,
    OUT_OF,
    SCOOTER,
    SECONDS,
    SIZE,
    SPOT,
    TOUCHED_COUNT,
    VAN,
    State,
    World,
    below,
    in_use,
    reprice,
    touch,
)

# Columns of `vans`. A van that is already OUT keeps its first trip, even empty, since it has to drive back.
FIRST_TRIP, TIME, TRIP_COUNT, TIME_LIMIT, TRIP_LIMIT, OUT = range(6)
VAN_COLUMNS = 6


class Crew(NamedTuple):
    """Times are whole ticks."""

    times: Ints  # laid out like `World.pair`; arriving at a new stop includes parking
    handling: Ints  # [scooter]
    values: Ints  # [scooter]
    stations: Ints
    vans: Ints
    old_vans: Ints
    unload: int
    by_time: bool  # minimise all working time, to make room for more scooters
    price: float  # of a unit of value left behind
    tolerance: int  # how far apart vans may finish for free
    imbalance_price: float  # of a tick beyond that


@inlined
def copy_vans(vans: Ints, to_vans: Ints) -> None:
    for van in range(len(vans)):
        for column in range(VAN_COLUMNS):
            to_vans[van, column] = vans[van, column]


@inlined
def retime(world: World, crew: Crew, state: State, trip: int) -> None:
    visits, size = state.visits, state.trips[trip, SIZE]
    ticks = crew.unload if size > 0 or state.trips[trip, CAPACITY] < world.k else 0
    for position in range(size + 1):
        ticks += crew.times[visits[trip, position, SPOT], visits[trip, position + 1, SPOT], OUT_OF]
        if position:
            ticks += crew.handling[visits[trip, position, SCOOTER]]
    ticks = min(ticks, 1 << 30)
    crew.vans[state.trips[trip, VAN], TIME] += ticks - state.trips[trip, SECONDS]
    state.trips[trip, SECONDS] = ticks


@inlined
def end_of(state: State, trip: int) -> int:
    return 0 if trip == NONE else state.visits[trip, state.trips[trip, SIZE] + 1, SPOT]


@inlined
def _is_pinned(crew: Crew, state: State, trip: int) -> bool:
    return state.trips[trip, BEFORE] == NONE and crew.vans[state.trips[trip, VAN], OUT] == 1


@inlined
def _join(crew: Crew, state: State, van: int, before: int, after: int) -> None:
    if before == NONE:
        crew.vans[van, FIRST_TRIP] = after
    else:
        touch(state, before)
        state.trips[before, AFTER] = after
    if after != NONE:
        touch(state, after)
        state.trips[after, BEFORE] = before


@inlined
def link(crew: Crew, state: State, trip: int, van: int, before: int) -> None:
    """Give a trip to a van, after `before`. `settle` then chooses its stations and times it."""
    touch(state, trip)
    after = crew.vans[van, FIRST_TRIP] if before == NONE else state.trips[before, AFTER]
    _join(crew, state, van, before, trip)
    _join(crew, state, van, trip, after)
    state.trips[trip, VAN] = van
    crew.vans[van, TRIP_COUNT] += 1


@inlined
def _unlink(crew: Crew, state: State, trip: int) -> None:
    touch(state, trip)
    van = state.trips[trip, VAN]
    _join(crew, state, van, state.trips[trip, BEFORE], state.trips[trip, AFTER])
    crew.vans[van, TRIP_COUNT] -= 1
    crew.vans[van, TIME] -= state.trips[trip, SECONDS]
    state.trips[trip, SECONDS] = 0
    state.trips[trip, VAN] = NONE


@inlined
def _best_station(world: World, crew: Crew, state: State, trip: int, after: int) -> int:
    last, first = state.visits[trip, state.trips[trip, SIZE], SPOT], state.visits[after, 1, SPOT]
    best, cheapest = 0, NEVER
    for station in crew.stations:
        cost = world.pair[station, last, INTO] + world.pair[station, first, OUT_OF]
        if cost < cheapest:
            best, cheapest = station, cost
    return best


@inlined
def settle(world: World, crew: Crew, state: State) -> None:
    """Drop emptied trips, choose the best station at both ends of each edited trip, and bring times up to date."""
    visits, trips = state.visits, state.trips
    for index in range(state.tally[TOUCHED_COUNT]):
        trip = state.touched[index]
        if trips[trip, SIZE] == 0 and trips[trip, VAN] != NONE and not _is_pinned(crew, state, trip):
            _unlink(crew, state, trip)
            visits[trip, 0, SPOT] = visits[trip, 1, SPOT] = 0
            reprice(world, state, trip, 0)
    for index in range(state.tally[TOUCHED_COUNT]):
        trip = state.touched[index]
        if trips[trip, VAN] == NONE:
            continue
        for side in range(2):
            before, after = (trip, trips[trip, AFTER]) if side else (trips[trip, BEFORE], trip)
            if before == NONE and _is_pinned(crew, state, trip):
                continue
            station = 0 if min(before, after) == NONE else _best_station(world, crew, state, before, after)
            if before != NONE and end_of(state, before) != station:
                touch(state, before)
                visits[before, trips[before, SIZE] + 1, SPOT] = station
                reprice(world, state, before, trips[before, SIZE])
            if after != NONE and visits[after, 0, SPOT] != station:
                touch(state, after)
                visits[after, 0, SPOT] = station
                reprice(world, state, after, 0)
    for index in range(state.tally[TOUCHED_COUNT]):
        if in_use(state, state.touched[index]):
            retime(world, crew, state, state.touched[index])


@inlined
def hand_over(crew: Crew, state: State, trip: int) -> None:
    """Move a whole trip to a random place in a random van's night, half the time in exchange for the trip there."""
    if _is_pinned(crew, state, trip):
        return
    giver, place = state.trips[trip, VAN], state.trips[trip, BEFORE]
    _unlink(crew, state, trip)
    van = below(state, len(crew.vans))
    out, before = crew.vans[van, OUT], NONE
    for _ in range(out + below(state, crew.vans[van, TRIP_COUNT] + 1 - out)):
        before = crew.vans[van, FIRST_TRIP] if before == NONE else state.trips[before, AFTER]
    link(crew, state, trip, van, before)
    traded = state.trips[trip, AFTER]
    if van != giver and traded != NONE and below(state, 2):
        _unlink(crew, state, traded)
        link(crew, state, traded, giver, place)


@inlined
def cheapest_new_trip(world: World, crew: Crew, state: State, scooter: int, spot: int) -> tuple[int, int, int]:
    """The cost of a trip for this scooter alone, the van to make it, and the trip it would follow."""
    cheapest, best_van, best_before = NEVER, NONE, NONE
    for van in range(len(crew.vans)):
        spare = crew.vans[van, TIME_LIMIT] - crew.vans[van, TIME] - crew.unload - crew.handling[scooter]
        if crew.vans[van, TRIP_COUNT] >= crew.vans[van, TRIP_LIMIT] or spare < 0:
            continue
        before = crew.vans[van, FIRST_TRIP]
        while True:
            station = end_of(state, before)
            cost = world.pair[spot, station, INTO] + world.pair[spot, station, OUT_OF]
            fits = crew.times[spot, station, INTO] + crew.times[spot, station, OUT_OF] <= spare
            if fits and (cost < cheapest or (cost == cheapest and crew.vans[van, TIME] < crew.vans[best_van, TIME])):
                cheapest, best_van, best_before = cost, van, before
            if before == NONE or len(crew.stations) == 1 or state.trips[before, AFTER] == NONE:
                break
            before = state.trips[before, AFTER]
    return cheapest + (crew.unload if crew.by_time else 0), best_van, best_before


@inlined
def effort(crew: Crew, state: State) -> int:
    """What the search minimises beside the value left behind; NEVER if a van breaks a limit."""
    total, earliest, latest = 0, NEVER, -NEVER
    for van in range(len(crew.vans)):
        overtime = crew.vans[van, TIME] - crew.vans[van, TIME_LIMIT]
        if overtime > 0 or crew.vans[van, TRIP_COUNT] > crew.vans[van, TRIP_LIMIT]:
            return NEVER
        total += crew.vans[van, TIME]
        earliest, latest = min(earliest, overtime), max(latest, overtime)
    if crew.by_time:
        return total
    return state.tally[COST] + int(crew.imbalance_price * max(0, latest - earliest - crew.tolerance))
