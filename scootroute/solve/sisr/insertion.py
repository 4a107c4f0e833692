"""Find where some quantity of a task could go: each nearby trip offers its cheapest place."""

from typing import Any

from scootroute.jit import inlined
from scootroute.solve.sisr import hooks as ask
from scootroute.solve.sisr.hooks import Constraints
from scootroute.solve.sisr.rng import below
from scootroute.solve.sisr.state import INFEASIBLE, NONE, SearchData, SearchState

BLINK_ONE_IN = 100
BLINK_COST = 1 << 40  # a place blinked over is taken only when there is no other
FORBIDDEN = 1 << 45  # a surcharge that rules a place out
POSITION_BITS = 16
FEW_OPEN_TRIPS = 8  # up to this many, trying them all is quicker than finding the near ones
NEIGHBOURS = 25


@inlined
def gather_offers(data: SearchData, rules: Constraints, state: SearchState, task: int, wanted: int) -> int:
    """Fill `state.offers`, and return how many there are. An offer is for as much as its trip has room for."""
    least, spare = data.tasks[task].least, len(state.trips) - 1
    trips = _list_trips(data, state, task, least)
    count, cheapest_whole = 0, INFEASIBLE
    for index in range(trips + ask.openings(rules)):
        trip, opening, rank = state.offers[index].trip, index - trips, 0
        if opening >= 0:
            if cheapest_whole < data.tasks[task].remoteness:
                break
            trip, rank = spare, 1 + ask.try_opening(rules, state, spare, opening)
        quantity = min(wanted, ask.room(rules, data, state, trip, task)) if rank < INFEASIBLE else 0
        if quantity >= least:
            offer = state.offers[count]
            offer.trip, offer.opening, offer.rank, offer.quantity = trip, opening, rank, quantity
            _price(data, rules, state, task, offer)
            if offer.cost < INFEASIBLE:
                count += 1
                cheapest_whole = min(cheapest_whole, offer.cost if quantity == wanted else INFEASIBLE)
    return count


@inlined
def _list_trips(data: SearchData, state: SearchState, task: int, least: int) -> int:
    """The ruined trips, and the whole ones nearby, as far as they have room."""
    tally, count = state.tally, 0
    for index in range(tally.touched_count):
        count = _list(state, state.touched[index], least, count)
    if tally.open_count <= FEW_OPEN_TRIPS:
        for index in range(tally.open_count):
            if not state.marks[state.open_trips[index]].touched:
                count = _list(state, state.open_trips[index], least, count)
        return count
    tally.stamp = (tally.stamp + 1) & 0x7FFFFFFF
    for rank in range(min(NEIGHBOURS, data.near.shape[1])):
        trip = state.status[data.near[task, rank]].trip
        if trip != NONE:
            mark = state.marks[trip]
            is_new = (mark.touched == 0) & (mark.seen_for != tally.stamp)
            count += (_list(state, trip, least, count) - count) * is_new
            mark.seen_for = tally.stamp
    return count


@inlined
def _list(state: SearchState, trip: int, least: int, count: int) -> int:
    header = state.trips[trip]
    state.offers[count].trip = trip
    return count + ((header.capacity - header.load >= least) & (header.size + 2 < state.visits.shape[1]))


@inlined
def _price(data: SearchData, rules: Constraints, state: SearchState, task: int, offer: Any) -> None:
    """Find the offer's place and spot. A cost carries its position in its low bits, so the loop needs no branch."""
    trip, cheapest = offer.trip, FORBIDDEN << POSITION_BITS - 1
    offer.cost = INFEASIBLE
    for choice in range(data.tasks[task].first_choice, data.tasks[task].end_choice):
        offer.first, offer.last = 0, state.trips[trip].size
        if ask.narrow(rules, data, state, task, choice, offer):
            break
        if offer.first > offer.last:
            continue
        spot, blink, packed = data.choices[choice].spot, below(state, BLINK_ONE_IN), FORBIDDEN << POSITION_BITS
        for position in range(offer.first, offer.last + 1):
            here, there = state.visits[trip, position], state.visits[trip, position + 1]
            added = data.pair[spot, here.spot].into + data.pair[spot, there.spot].out_of - here.leg
            added += ask.surcharge(rules, state, trip, position, task, choice, spot, offer.quantity)
            packed = min(packed, (added + BLINK_COST * (position == blink) << POSITION_BITS) + position)
        packed += offer.quantity * data.choices[choice].cost << POSITION_BITS
        if packed < cheapest:
            cheapest, offer.choice = packed, choice
            offer.cost, offer.after = packed >> POSITION_BITS, packed & (1 << POSITION_BITS) - 1
