"""Each van drives a chain of trips, which meet at depots, and may drive only so many.

A chain is a doubly linked list through the trips' headers. A van that is away from home has to drive back, so its first
trip is *pinned*: it stays first in that van's chain, even when it is empty.
"""

from typing import NamedTuple, Self

import numpy as np

from scootroute.arrays import Ints, Records, record_type, records
from scootroute.jit import inlined
from scootroute.jit.tuple_pointers import move_records
from scootroute.solve.constraints.build_context import FleetContext
from scootroute.solve.limits import remaining_trips
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.edits import touch, update_leg_cost
from scootroute.solve.sisr.rng import RANDOM_RANGE, one_in, random_below
from scootroute.solve.sisr.sentinels import INFEASIBLE, NONE, UNLIMITED
from scootroute.solve.sisr.state import SearchState

CHAIN = record_type(
    np.int64,
    "first_trip",
    "trip_count",
    "max_trips",
    "pinned_count",  # 1 for a van that is away, and otherwise 0
    "home",  # a spot
    "gap_selector",  # a random number that picks the place in the chain for the next new trip
)
NO_GAP = -2  # in place of a trip; NONE already means the gap before the first trip
REASSIGN_TRIP_ONE_IN = 16  # iterations
EXCHANGE_ONE_IN = 2  # reassignments


class TripChains(NamedTuple):
    """It gives trips their vans and their depots. An opening is a round trip by one van from one depot."""

    chains: Records  # [van] of CHAIN
    accepted_chains: Records
    depots: Ints  # spots

    @classmethod
    def build(cls, context: FleetContext) -> Self:
        """Link the loaded trips, of which each van's must be in driving order."""
        vehicles = context.vehicles
        chains = records(
            CHAIN,
            len(vehicles),
            first_trip=NONE,
            max_trips=[remaining_trips(vehicle) for vehicle in vehicles],
            pinned_count=[1 if vehicle.is_away else 0 for vehicle in vehicles],
            home=context.tables.local_spots([vehicle.type.home for vehicle in vehicles]),
        )
        trips = context.state.trips
        for van, vehicle in enumerate(vehicles):
            slots = np.flatnonzero(trips["van"] == van)
            if len(slots) > 0:
                chains["first_trip"][van] = slots[0]
                chains["trip_count"][van] = len(slots)
                trips["previous_trip"][slots[1:]] = slots[:-1]
                trips["next_trip"][slots[:-1]] = slots[1:]
                trips["capacity"][slots[0]] -= vehicle.state.load
        depots = np.arange(len(context.fleet.depots))  # they have the lowest local numbers
        return cls(chains=chains, accepted_chains=chains.copy(), depots=depots)

    def perturb(self, data: SearchData, state: SearchState, seed_task: int) -> bool:
        """Draw where new trips go in the chains, and sometimes give the seed task's trip to another van."""
        gap_selector = random_below(state, RANDOM_RANGE)
        for van in range(len(self.chains)):
            self.chains[van].gap_selector = gap_selector
        trip = state.task_status[seed_task].trip
        if trip != NONE and one_in(state, REASSIGN_TRIP_ONE_IN) and not _is_pinned(self, state, trip):
            _reassign_trip(self, state, trip)
        return False

    def opening_count(self) -> int:
        return len(self.chains) * len(self.depots)

    def prepare_opening(self, state: SearchState, scratch_trip: int, opening: int) -> int:
        van = opening // len(self.depots)
        depot = self.depots[opening % len(self.depots)]
        if self.chains[van].trip_count >= self.chains[van].max_trips:
            return INFEASIBLE
        previous_trip = _find_gap(self, state, van, depot)
        if previous_trip == NO_GAP:
            return INFEASIBLE
        state.trips[scratch_trip].van = van
        state.trips[scratch_trip].previous_trip = previous_trip
        state.visits[scratch_trip, 0].spot = depot
        state.visits[scratch_trip, 1].spot = depot
        return 0

    def max_quantity(self, data: SearchData, state: SearchState, trip: int, task: int) -> int:
        """A trip that has lost its van takes nothing, until an opening starts it again."""
        return 0 if state.trips[trip].van == NONE else UNLIMITED

    def open_trip(self, state: SearchState, trip: int, opening: int) -> None:
        van = opening // len(self.depots)
        depot = self.depots[opening % len(self.depots)]
        _link(self, state, trip, van, _find_gap(self, state, van, depot))
        self.chains[van].gap_selector += 1
        state.visits[trip, 0].spot = depot
        state.visits[trip, 1].spot = depot

    def refresh(self, data: SearchData, state: SearchState) -> None:
        """Take emptied trips out of their chains, and choose the best depot at both ends of the other touched trips."""
        for index in range(state.totals.touched_count):
            trip = state.touched[index]
            if state.trips[trip].size == 0 and state.trips[trip].van != NONE and not _is_pinned(self, state, trip):
                _unlink(self, state, trip)
                # An unused slot runs from the first depot to itself, which costs nothing.
                state.visits[trip, 0].spot = 0
                state.visits[trip, 1].spot = 0
                update_leg_cost(data, state, trip, 0)
        if len(self.depots) == 1:
            return
        # One loop runs over both ends of each trip, so that the choice of depot is compiled only once.
        for endpoint in range(2 * state.totals.touched_count):
            trip = state.touched[endpoint // 2]
            header = state.trips[trip]
            is_start = endpoint % 2 == 0
            if header.van == NONE or (is_start and _is_pinned(self, state, trip)):
                continue
            earlier = header.previous_trip if is_start else trip
            later = trip if is_start else header.next_trip
            _choose_depot_between(self, data, state, earlier, later)

    def penalty(self, data: SearchData, state: SearchState) -> int:
        for van in range(len(self.chains)):
            if self.chains[van].trip_count > self.chains[van].max_trips:
                return INFEASIBLE
        return 0

    def commit(self, data: SearchData, state: SearchState) -> None:
        move_records(self.chains[0], self.accepted_chains[0], len(self.chains))

    def rollback(self, state: SearchState) -> None:
        move_records(self.accepted_chains[0], self.chains[0], len(self.chains))


@inlined
def _is_pinned(trip_chains: TripChains, state: SearchState, trip: int) -> bool:
    header = state.trips[trip]
    return (header.previous_trip == NONE) & (trip_chains.chains[header.van].pinned_count == 1)


@inlined
def _find_gap(trip_chains: TripChains, state: SearchState, van: int, depot: int) -> int:
    """Find a moment at which the van is at this depot. The chain's selector picks among several.

    Returns the trip that ends then, NONE for the start of the van's night, or NO_GAP.
    """
    chain = trip_chains.chains[van]
    gap = NONE if depot == chain.home and chain.pinned_count == 0 else NO_GAP
    wanted_trips_before = chain.gap_selector % (chain.trip_count + 1)
    trip = chain.first_trip
    for index in range(chain.trip_count):
        ends_at_depot = state.visits[trip, state.trips[trip].size + 1].spot == depot
        if ends_at_depot and (index < wanted_trips_before or gap == NO_GAP):
            gap = trip
        trip = state.trips[trip].next_trip
    return gap


@inlined
def _join(trip_chains: TripChains, state: SearchState, van: int, earlier: int, later: int) -> None:
    """Make two trips consecutive in a van's chain. Either may be NONE, for an end of the chain."""
    if earlier == NONE:
        trip_chains.chains[van].first_trip = later
    else:
        touch(state, earlier)
        state.trips[earlier].next_trip = later
    if later != NONE:
        touch(state, later)
        state.trips[later].previous_trip = earlier


@inlined
def _link(trip_chains: TripChains, state: SearchState, trip: int, van: int, previous_trip: int) -> None:
    """Put a trip into a van's chain, after `previous_trip` or at the start."""
    chain = trip_chains.chains[van]
    next_trip = chain.first_trip if previous_trip == NONE else state.trips[previous_trip].next_trip
    _join(trip_chains, state, van, previous_trip, trip)
    _join(trip_chains, state, van, trip, next_trip)
    state.trips[trip].van = van
    chain.trip_count += 1


@inlined
def _unlink(trip_chains: TripChains, state: SearchState, trip: int) -> None:
    """Take a trip out of its van's chain."""
    touch(state, trip)
    header = state.trips[trip]
    _join(trip_chains, state, header.van, header.previous_trip, header.next_trip)
    trip_chains.chains[header.van].trip_count -= 1
    header.van = NONE


@inlined
def _choose_depot_between(
    trip_chains: TripChains, data: SearchData, state: SearchState, earlier: int, later: int
) -> None:
    """Let one trip end and the next start at the cheapest depot. If either is NONE, that depot is the van's home."""
    van = state.trips[max(earlier, later)].van
    best_depot = trip_chains.chains[van].home
    if min(earlier, later) != NONE:
        last_spot = state.visits[earlier, state.trips[earlier].size].spot
        first_spot = state.visits[later, 1].spot
        cheapest = INFEASIBLE
        for index in range(len(trip_chains.depots)):
            depot = trip_chains.depots[index]
            cost = data.legs[depot, last_spot].inbound + data.legs[depot, first_spot].outbound
            if cost < cheapest:
                best_depot = depot
                cheapest = cost

    if earlier != NONE and state.visits[earlier, state.trips[earlier].size + 1].spot != best_depot:
        touch(state, earlier)
        size = state.trips[earlier].size
        state.visits[earlier, size + 1].spot = best_depot
        update_leg_cost(data, state, earlier, size)
    if later != NONE and state.visits[later, 0].spot != best_depot:
        touch(state, later)
        state.visits[later, 0].spot = best_depot
        update_leg_cost(data, state, later, 0)


@inlined
def _reassign_trip(trip_chains: TripChains, state: SearchState, trip: int) -> None:
    """Move a whole trip to a random place in a random van's chain, sometimes in exchange for the trip there."""
    old_van = state.trips[trip].van
    old_previous_trip = state.trips[trip].previous_trip
    _unlink(trip_chains, state, trip)

    van = random_below(state, len(trip_chains.chains))
    chain = trip_chains.chains[van]
    trips_before = chain.pinned_count + random_below(state, chain.trip_count + 1 - chain.pinned_count)
    previous_trip = NONE
    for _ in range(trips_before):
        previous_trip = chain.first_trip if previous_trip == NONE else state.trips[previous_trip].next_trip
    _link(trip_chains, state, trip, van, previous_trip)

    displaced = state.trips[trip].next_trip
    if van != old_van and displaced != NONE and one_in(state, EXCHANGE_ONE_IN):
        _unlink(trip_chains, state, displaced)
        _link(trip_chains, state, displaced, old_van, old_previous_trip)
