"""Each van's night is a chain of trips between depots, and may have only so many."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scootroute.arrays import Ints, Records, record, records
from scootroute.jit import inlined
from scootroute.jit.references import move
from scootroute.model.vehicles import Vehicle
from scootroute.solve.limits import remaining_trips
from scootroute.solve.sisr.edits import reprice, touch
from scootroute.solve.sisr.rng import FINE, below, one_in
from scootroute.solve.sisr.state import INFEASIBLE, NONE, SearchData, SearchState

# A van that is out keeps its first trip, even empty, since it has to drive back.
NIGHT = record(
    np.int64, "first_trip", "trip_count", "most_trips", "is_out", "home", "turn"
)  # the turn picks a new trip's place
NO_GAP = -2
HAND_OVER_ONE_IN = 16


class TripChains(NamedTuple):
    nights: Records
    kept_nights: Records
    depots: Ints

    def shake(self, data: SearchData, state: SearchState, seed: int) -> bool:
        trip, turn = state.status[seed].trip, below(state, FINE)
        for van in range(len(self.nights)):
            self.nights[van].turn = turn
        if trip != NONE and one_in(state, HAND_OVER_ONE_IN) and not _is_pinned(self, state, trip):
            _hand_over(self, state, trip)
        return False

    def room(self, data: SearchData, state: SearchState, trip: int, task: int) -> int:
        return 0 if state.trips[trip].van == NONE else INFEASIBLE

    def openings(self) -> int:
        """A round trip by any van from any depot."""
        return len(self.nights) * len(self.depots)

    def try_opening(self, state: SearchState, spare: int, opening: int) -> int:
        van, depot = opening // len(self.depots), self.depots[opening % len(self.depots)]
        if self.nights[van].trip_count >= self.nights[van].most_trips:
            return INFEASIBLE
        before = _gap_at(self, state, van, depot)
        if before == NO_GAP:
            return INFEASIBLE
        state.trips[spare].van, state.trips[spare].before = van, before
        state.visits[spare, 0].spot = state.visits[spare, 1].spot = depot
        return 0

    def open_trip(self, state: SearchState, trip: int, opening: int) -> None:
        van, depot = opening // len(self.depots), self.depots[opening % len(self.depots)]
        _link(self, state, trip, van, _gap_at(self, state, van, depot))
        self.nights[van].turn += 1
        state.visits[trip, 0].spot = state.visits[trip, 1].spot = depot

    def settle(self, data: SearchData, state: SearchState) -> None:
        """Drop emptied trips, and choose the best depot at both ends of the others."""
        for index in range(state.tally.touched_count):
            trip = state.touched[index]
            if state.trips[trip].size == 0 and state.trips[trip].van != NONE and not _is_pinned(self, state, trip):
                _unlink(self, state, trip)
                state.visits[trip, 0].spot = state.visits[trip, 1].spot = 0
                reprice(data, state, trip, 0)
        for end in range(2 * state.tally.touched_count if len(self.depots) > 1 else 0):
            trip = state.touched[end // 2]
            header = state.trips[trip]
            if header.van != NONE and (end % 2 or not _is_pinned(self, state, trip)):
                _meet(self, data, state, trip if end % 2 else header.before, header.after if end % 2 else trip)

    def charge(self, data: SearchData, state: SearchState) -> int:
        for van in range(len(self.nights)):
            if self.nights[van].trip_count > self.nights[van].most_trips:
                return INFEASIBLE
        return 0

    def keep(self, data: SearchData, state: SearchState) -> None:
        move(self.nights[0], self.kept_nights[0], len(self.nights))

    def undo(self, state: SearchState) -> None:
        move(self.kept_nights[0], self.nights[0], len(self.nights))


def vans_rule(state: SearchState, vans: Sequence[Vehicle], depots: Ints, homes: Ints) -> TripChains:
    """For a newly loaded state, in which each van's trips are in driving order."""
    most_trips, is_out = [remaining_trips(van) for van in vans], [van.is_away for van in vans]
    nights, trips = (
        records(NIGHT, len(vans), first_trip=NONE, most_trips=most_trips, is_out=is_out, home=homes),
        state.trips,
    )
    for number, van in enumerate(vans):
        if len(slots := np.flatnonzero(trips["van"] == number)):
            nights["first_trip"][number], nights["trip_count"][number] = slots[0], len(slots)
            trips["before"][slots[1:]], trips["after"][slots[:-1]] = slots[:-1], slots[1:]
            trips["capacity"][slots[0]] -= van.state.load
    return TripChains(nights, nights.copy(), depots)


@inlined
def _is_pinned(vans: TripChains, state: SearchState, trip: int) -> bool:
    return (state.trips[trip].before == NONE) & (vans.nights[state.trips[trip].van].is_out == 1)


@inlined
def _gap_at(vans: TripChains, state: SearchState, van: int, depot: int) -> int:
    """A trip after which the van is at the depot, NONE for the start of its night, or NO_GAP. They take turns."""
    night = vans.nights[van]
    chosen = NONE if depot == night.home and not night.is_out else NO_GAP
    trip, wanted = night.first_trip, night.turn % (night.trip_count + 1)
    for number in range(night.trip_count):
        if state.visits[trip, state.trips[trip].size + 1].spot == depot and (number < wanted or chosen == NO_GAP):
            chosen = trip
        trip = state.trips[trip].after
    return chosen


@inlined
def _join(vans: TripChains, state: SearchState, van: int, before: int, after: int) -> None:
    if before == NONE:
        vans.nights[van].first_trip = after
    else:
        touch(state, before)
        state.trips[before].after = after
    if after != NONE:
        touch(state, after)
        state.trips[after].before = before


@inlined
def _link(vans: TripChains, state: SearchState, trip: int, van: int, before: int) -> None:
    after = vans.nights[van].first_trip if before == NONE else state.trips[before].after
    _join(vans, state, van, before, trip)
    _join(vans, state, van, trip, after)
    state.trips[trip].van = van
    vans.nights[van].trip_count += 1


@inlined
def _unlink(vans: TripChains, state: SearchState, trip: int) -> None:
    touch(state, trip)
    header = state.trips[trip]
    _join(vans, state, header.van, header.before, header.after)
    vans.nights[header.van].trip_count -= 1
    header.van = NONE


@inlined
def _meet(vans: TripChains, data: SearchData, state: SearchState, before: int, after: int) -> None:
    """Let one trip end and the next begin at the best depot. A night begins and ends at home."""
    best, cheapest = vans.nights[state.trips[max(before, after)].van].home, INFEASIBLE
    for index in range(len(vans.depots) if min(before, after) != NONE else 0):
        depot, last, first = vans.depots[index], state.visits[before, state.trips[before].size], state.visits[after, 1]
        cost = data.pair[depot, last.spot].into + data.pair[depot, first.spot].out_of
        if cost < cheapest:
            best, cheapest = depot, cost
    if before != NONE and state.visits[before, state.trips[before].size + 1].spot != best:
        touch(state, before)
        state.visits[before, state.trips[before].size + 1].spot = best
        reprice(data, state, before, state.trips[before].size)
    if after != NONE and state.visits[after, 0].spot != best:
        touch(state, after)
        state.visits[after, 0].spot = best
        reprice(data, state, after, 0)


@inlined
def _hand_over(vans: TripChains, state: SearchState, trip: int) -> None:
    """Move a whole trip to a random place in a random van's night, half the time in exchange for the trip there."""
    giver, place = state.trips[trip].van, state.trips[trip].before
    _unlink(vans, state, trip)
    van, before = below(state, len(vans.nights)), NONE
    night = vans.nights[van]
    for _ in range(night.is_out + below(state, night.trip_count + 1 - night.is_out)):
        before = night.first_trip if before == NONE else state.trips[before].after
    _link(vans, state, trip, van, before)
    traded = state.trips[trip].after
    if van != giver and traded != NONE and one_in(state, 2):
        _unlink(vans, state, traded)
        _link(vans, state, traded, giver, place)
