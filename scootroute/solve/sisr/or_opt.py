"""The Or-opt move: relocate a sequence of visits of any length, which the removal of short strings cannot do."""

from scootroute.jit import inlined
from scootroute.jit.tuple_pointers import move_records
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.edits import touch, update_leg_cost
from scootroute.solve.sisr.rng import one_in, random_below
from scootroute.solve.sisr.sentinels import INFEASIBLE, NONE
from scootroute.solve.sisr.state import SearchState

NEIGHBOUR_COUNT = 12
BLINK_ONE_IN = 4  # ends of the sequence


@inlined
def relocate_sequence(data: SearchData, state: SearchState, seed_task: int) -> tuple[int, int]:
    """Move a sequence that begins with the seed task to just after one of that task's neighbours.

    The sequence ends where the move costs about the least. It must be the first edit of its iteration. The move makes
    three new legs, and one leads to the seed task. Returns a task at each of the other two: the last of the sequence,
    and the one before the gap that it leaves. If there is no such move, both are the seed task.
    """
    visits = state.visits
    accepted_visits = state.accepted.visits
    source = state.task_status[seed_task].trip
    first = state.task_status[seed_task].position
    rank = random_below(state, min(NEIGHBOUR_COUNT, data.neighbours.shape[1]))
    neighbour = state.task_status[data.neighbours[seed_task, rank]]
    target = neighbour.trip
    after = neighbour.position
    if target == NONE:
        return seed_task, seed_task

    max_last = state.trips[source].size
    if target != source:
        free_positions = visits.shape[1] - 2 - state.trips[target].size
        max_last = min(max_last, first + free_positions - 1)
    elif after >= first - 1:
        max_last = after - 1  # the neighbour must stay outside the sequence
    if max_last < first:
        return seed_task, seed_task

    # Choose the end of the sequence, by the legs that depend on it.
    spot_before_gap = visits[source, first - 1].spot
    spot_after_sequence = visits[target, after + 1].spot
    last = first
    cheapest = INFEASIBLE
    for position in range(first, max_last + 1):
        visit = visits[source, position]
        across_gap = data.legs[spot_before_gap, visits[source, position + 1].spot].outbound
        cost = across_gap + data.legs[spot_after_sequence, visit.spot].inbound - visit.leg_cost
        if cost < cheapest and not one_in(state, BLINK_ONE_IN):
            last = position
            cheapest = cost

    # Take the sequence out.
    touch(state, source)
    touch(state, target)
    count = last + 1 - first
    load = state.visit_links[source, last].cumulative_load - state.visit_links[source, first - 1].cumulative_load
    move_records(visits[source, last + 1], visits[source, first], state.trips[source].size + 1 - last)
    state.trips[source].size -= count
    state.trips[source].load -= load

    # Put it in. Within one trip, either the gap or the neighbour shifts by the length of the sequence.
    before_gap = first - 1
    if target == source:
        if after < first:
            before_gap += count
        else:
            after -= count
    move_records(visits[target, after + 1], visits[target, after + 1 + count], state.trips[target].size + 1 - after)
    move_records(accepted_visits[source, first], visits[target, after + 1], count)
    state.trips[target].size += count
    state.trips[target].load += load

    # The legs' costs came along with their visits, so only those of the three new legs are out of date.
    update_leg_cost(data, state, source, before_gap)
    update_leg_cost(data, state, target, after)
    update_leg_cost(data, state, target, after + count)
    return accepted_visits[source, last].task, accepted_visits[source, max(first - 1, 1)].task
