"""Recreate: put each loose quantity where it fits whole most cheaply, or split it where that pays."""

from scootroute.jit import inlined
from scootroute.solve.sisr import hooks as ask
from scootroute.solve.sisr.edits import in_use, insert, touch
from scootroute.solve.sisr.hooks import Constraints
from scootroute.solve.sisr.insertion import gather_offers
from scootroute.solve.sisr.rng import below, one_in
from scootroute.solve.sisr.state import INFEASIBLE, NONE, UNREACHABLE, SearchData, SearchState

BY_RATE_ONE_IN = 4
# Where a detour can be shorter than the direct way, a rebuild may recover, and a pile may serve as a stepping stone.
PATIENT_ONE_IN = 32
CRUMBLE_ONE_IN = 32


@inlined
def over_limit(state: SearchState, extra: int) -> float:
    """How far the plan would be above this iteration's limit, if all that is loose were served for `extra`."""
    tally = state.tally
    return tally.cost + extra + tally.price * (tally.shortfall - tally.kept_shortfall) - tally.limit


@inlined
def recreate(data: SearchData, rules: Constraints, state: SearchState) -> bool:
    """Put the loose tasks back in order. False if one fits nowhere and may not be left, or the cost is hopeless."""
    ask.settle(rules, data, state)
    by_rate, patient = one_in(state, BY_RATE_ONE_IN), one_in(state, PATIENT_ONE_IN)
    crumble = state.tally.limit < INFEASIBLE and one_in(state, CRUMBLE_ONE_IN)
    for index in range(state.tally.loose_count):
        task = state.loose[index].task
        status, least = state.status[task], data.tasks[task].least
        most = status.loose
        while status.loose:
            portion = max(least, min(status.loose, 1 + below(state, most) if crumble else most))
            chosen = _choose(state, gather_offers(data, rules, state, task, portion), portion, by_rate)
            if chosen == NONE and portion > least:
                most = portion // 2
            elif ask.leaves(rules, data, state, task, chosen):
                state.tally.shortfall += status.loose * data.tasks[task].value
                status.loose = 0
            elif chosen == NONE or not _accept(data, rules, state, task, chosen):
                return False
            if not patient and 0 < over_limit(state, 0) < UNREACHABLE // 2:  # a leg with no way may yet be mended
                return False
    is_settled = False
    while not is_settled:
        ask.settle(rules, data, state)
        is_settled = not ask.repair(rules, data, state)
    return True


@inlined
def _choose(state: SearchState, count: int, wanted: int, by_rate: bool) -> int:
    """The offer that starts the cheapest way to place it all in one or two parts, or the cheapest for each scooter."""
    whole, whole_cost, whole_rank = NONE, INFEASIBLE, 0
    for index in range(count):
        offer = state.offers[index]
        if offer.quantity == wanted and (offer.cost, offer.rank) < (whole_cost, whole_rank):
            whole, whole_cost, whole_rank = index, offer.cost, offer.rank
    if wanted == 1:
        return whole
    chosen, cheapest = whole, float(whole_cost)
    for index in range(count):
        offer = state.offers[index]
        if offer.quantity < wanted:
            total = offer.cost * wanted / offer.quantity
            if not by_rate and whole != NONE:
                rest = INFEASIBLE
                for other in range(count):
                    if other != index and state.offers[other].quantity >= wanted - offer.quantity:
                        rest = min(rest, state.offers[other].cost)
                total = offer.cost + rest
            if total < cheapest:
                chosen, cheapest = index, total
    return chosen


@inlined
def _accept(data: SearchData, rules: Constraints, state: SearchState, task: int, chosen: int) -> bool:
    """False if a new trip is needed and there is no slot for it."""
    offer = state.offers[chosen]
    trip = offer.trip
    if offer.opening >= 0:
        trip = 0
        while in_use(state, trip):
            trip += 1
        if trip == offer.trip:
            return False
        ask.open_trip(rules, state, trip, offer.opening)
    touch(state, trip)
    insert(data, state, trip, offer.after, task, offer.choice, offer.quantity)
    state.status[task].loose -= offer.quantity
    ask.update(rules, data, state, trip, min(offer.after + 1, state.trips[trip].size))
    return True
