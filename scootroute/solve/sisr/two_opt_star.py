"""The 2-opt* move: two neighbouring trips swap their tails, which the removal of short strings cannot do."""

from scootroute.jit import inlined
from scootroute.jit.tuple_pointers import move_records
from scootroute.solve.sisr import hooks
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.edits import touch, update_leg_cost
from scootroute.solve.sisr.hooks import Constraints
from scootroute.solve.sisr.rng import one_in, random_below
from scootroute.solve.sisr.sentinels import NONE
from scootroute.solve.sisr.state import SearchState
from scootroute.solve.sisr.string_removal import remove_string

NEIGHBOUR_COUNT = 20
BLINK_ONE_IN = 2  # neighbours
MAX_OVERFLOW_VISITS = 2  # typical visits by which a trip may be over capacity until it is trimmed
MAX_EXTRA_TRIMMED = 3  # visits, beyond what capacity requires
MAX_RECOVERABLE_COST = 2  # times the cost scale; a rebuild is unlikely to save more than this after a move


@inlined
def swap_tails(data: SearchData, constraints: Constraints, state: SearchState, seed_task: int) -> bool:
    """Swap tails so that a neighbour from another trip follows the seed task, and trim both trips to their capacity.

    It must be the first edit of its iteration. Returns False if no neighbour suits, or if the swap costs too much.
    """
    trip = state.task_status[seed_task].trip
    head_end = state.task_status[seed_task].position
    header = state.trips[trip]
    head_load = state.visit_links[trip, head_end].cumulative_load
    reverses_partner = one_in(state, 2)
    for rank in range(1, min(data.neighbours.shape[1], NEIGHBOUR_COUNT)):
        neighbour = state.task_status[data.neighbours[seed_task, rank]]
        partner = neighbour.trip
        if (partner == NONE) | (partner == trip) or one_in(state, BLINK_ONE_IN):
            continue
        if not hooks.can_join(constraints, state, state.task_status[seed_task], neighbour, reverses_partner):
            continue

        # The partner's tail runs from the neighbour to the partner's end, or backwards to its start.
        partner_header = state.trips[partner]
        if reverses_partner:
            tail_start = partner_header.size + 1 - neighbour.position
            tail_load = state.visit_links[partner, neighbour.position].cumulative_load
        else:
            tail_start = neighbour.position
            tail_load = partner_header.load - state.visit_links[partner, tail_start - 1].cumulative_load

        load = head_load + tail_load
        size = head_end + partner_header.size - tail_start + 1
        partner_load = header.load + partner_header.load - load
        partner_size = header.size + partner_header.size - size
        overflow = max(load - header.capacity, partner_load - partner_header.capacity)
        if (
            overflow > MAX_OVERFLOW_VISITS * data.typical_quantity
            or max(size, partner_size) + 2 > state.visits.shape[1]
        ):
            continue

        max_cost = state.totals.threshold + MAX_RECOVERABLE_COST * data.cost_scale
        if data.is_symmetric or not reverses_partner:
            # Only two legs change, so a swap that costs too much is known without rewriting the trips.
            added_cost = _cost_of_new_legs(data, state, seed_task, data.neighbours[seed_task, rank], reverses_partner)
            if state.totals.cost + added_cost > max_cost:
                return False

        touch(state, trip)
        touch(state, partner)
        header.load = load
        header.size = size
        partner_header.load = partner_load
        partner_header.size = partner_size
        _rewrite_visits(data, state, head_end, tail_start, reverses_partner)
        if state.totals.cost > max_cost:
            return False
        for index in range(2):  # a loop, so that the trimming is compiled only once
            _trim(data, state, state.touched[index], head_end if index == 0 else tail_start)
        return True
    return False


@inlined
def _cost_of_new_legs(
    data: SearchData, state: SearchState, seed_task: int, neighbour_task: int, reverses_partner: bool
) -> int:
    """What a swap adds at its two cuts. A change of depot at the end of a tail is not counted."""
    seed = state.task_status[seed_task]
    neighbour = state.task_status[neighbour_task]
    head_end = state.visits[seed.trip, seed.position]
    own_tail = state.visits[seed.trip, seed.position + 1]
    partner_tail = state.visits[neighbour.trip, neighbour.position]
    partner_head_end = state.visits[neighbour.trip, neighbour.position + (1 if reverses_partner else -1)]
    partner_leg = partner_tail.leg_cost if reverses_partner else partner_head_end.leg_cost
    to_partner_tail = data.legs[head_end.spot, partner_tail.spot].outbound
    to_own_tail = data.legs[partner_head_end.spot, own_tail.spot].outbound
    return to_partner_tail + to_own_tail - head_end.leg_cost - partner_leg


@inlined
def _rewrite_visits(
    data: SearchData, state: SearchState, head_end: int, tail_start: int, reverses_partner: bool
) -> None:
    """Fill the two touched trips, whose sizes are already set, from their accepted visits.

    `tail_start` is a position in the partner after any reversal. A reversed trip is priced in its new direction.
    """
    visits = state.visits
    accepted = state.accepted
    trip = state.touched[0]
    partner = state.touched[1]
    old_partner_size = accepted.trips[partner].size
    for position in range(1, old_partner_size + 1):
        stays_in_partner = position < tail_start
        visit = visits[partner, position] if stays_in_partner else visits[trip, head_end + 1 + position - tail_start]
        old_position = old_partner_size + 1 - position if reverses_partner else position
        move_records(accepted.visits[partner, old_position], visit, 1)
        if reverses_partner:
            visit.choice = data.choices[visit.choice].opposite
            visit.spot = data.choices[visit.choice].spot
    move_records(accepted.visits[trip, head_end + 1], visits[partner, tail_start], accepted.trips[trip].size - head_end)

    for index in range(2):
        changed = state.touched[index]
        size = state.trips[changed].size
        # Each trip still ends at its own depot.
        move_records(accepted.visits[changed, accepted.trips[changed].size + 1], visits[changed, size + 1], 1)
        # The old legs' costs came along with their visits, so together they still add up to the total.
        for position in range(size + 1):
            update_leg_cost(data, state, changed, position)


@inlined
def _trim(data: SearchData, state: SearchState, trip: int, junction: int) -> None:
    """Remove strings until the trip is within its capacity. Half of them lie where its head meets its new tail."""
    header = state.trips[trip]
    extra_visits = random_below(state, MAX_EXTRA_TRIMMED + 1)
    while header.size > 0 and (extra_visits > 0 or header.load > header.capacity):
        overflow = max(header.load - header.capacity, 0)
        overflow_visits = (overflow + data.typical_quantity - 1) // data.typical_quantity
        length = min(header.size, overflow_visits + extra_visits)
        around = min(header.size, junction) if one_in(state, 2) else 1 + random_below(state, header.size)
        remove_string(data, state, trip, around, length)
        extra_visits = 0
