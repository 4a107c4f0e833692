"""Move a whole stretch of a long trip, which no short string could do."""

from scootroute.jit import inlined
from scootroute.jit.references import move
from scootroute.solve.sisr.edits import reprice, touch
from scootroute.solve.sisr.rng import below, one_in
from scootroute.solve.sisr.state import INFEASIBLE, NONE, SearchData, SearchState

NEIGHBOURS = 12
BLINK_ONE_IN = 4


@inlined
def move_stretch(data: SearchData, state: SearchState, seed: int) -> tuple[int, int]:
    """Move the stretch that begins with the seed to after a neighbour. It ends where that costs about the least.

    Returns the tasks at the two other joints.
    """
    neighbour = state.status[data.near[seed, below(state, min(NEIGHBOURS, data.near.shape[1]))]]
    trip, first = state.status[seed].trip, state.status[seed].position
    other, after = neighbour.trip, neighbour.position
    visits, kept, end = state.visits, state.kept.visits, state.trips[trip].size
    if other != trip and other != NONE:
        end = min(end, first + visits.shape[1] - 3 - state.trips[other].size)
    elif after >= first - 1:
        end = after - 1
    if other == NONE or end < first:
        return seed, seed
    before, onward, last, cheapest = visits[trip, first - 1].spot, visits[other, after + 1].spot, first, INFEASIBLE
    for position in range(first, end + 1):
        visit, following = visits[trip, position], visits[trip, position + 1]
        cost = data.pair[before, following.spot].out_of + data.pair[onward, visit.spot].into - visit.leg
        if cost < cheapest and not one_in(state, BLINK_ONE_IN):
            last, cheapest = position, cost
    touch(state, trip)
    touch(state, other)
    count, load = last + 1 - first, state.links[trip, last].aboard - state.links[trip, first - 1].aboard
    move(visits[trip, last + 1], visits[trip, first], state.trips[trip].size + 1 - last)
    state.trips[trip].size -= count
    state.trips[trip].load -= load
    is_earlier = other == trip and after < first
    after -= count * (other == trip and after > first)
    move(visits[other, after + 1], visits[other, after + 1 + count], state.trips[other].size + 1 - after)
    move(kept[trip, first], visits[other, after + 1], count)
    state.trips[other].size += count
    state.trips[other].load += load
    # The legs came along with their visits, so only those at the three joints are out of date.
    reprice(data, state, trip, first - 1 + count * is_earlier)
    reprice(data, state, other, after)
    reprice(data, state, other, after + count)
    return kept[trip, last].task + 0, kept[trip, max(first - 1, 1)].task + 0
