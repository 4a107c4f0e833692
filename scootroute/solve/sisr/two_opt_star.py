"""Two neighbouring trips swap their tails, which no short string could do."""

from scootroute.jit import inlined
from scootroute.jit.references import move
from scootroute.solve.sisr.edits import reprice, touch
from scootroute.solve.sisr.rng import below, one_in
from scootroute.solve.sisr.state import NONE, SearchData, SearchState
from scootroute.solve.sisr.string_removal import cut_string

NEIGHBOURS = 20
OVERFLOW = 2  # typical visits by which a trip may be over capacity until it is trimmed
MAX_EXTRA_TRIMMED = 3
HOPELESS = 2  # typical hops above the limit


@inlined
def swap_tails(data: SearchData, state: SearchState, seed: int) -> bool:
    """Join the seed to a neighbour in another trip, and cut both trips back to capacity. False if that is hopeless."""
    trip, joint = state.status[seed].trip, state.status[seed].position
    header, backwards = state.trips[trip], one_in(state, 2)
    head = state.links[trip, joint].aboard
    for rank in range(1, min(data.near.shape[1], NEIGHBOURS)):
        neighbour = state.status[data.near[seed, rank]]
        other, other_joint = neighbour.trip, neighbour.position
        if (other == NONE) | (other == trip) or one_in(state, 2):
            continue
        other_header = state.trips[other]
        # The tail gained runs from the neighbour to its trip's end, or backwards to its start.
        gained = state.links[other, other_joint].aboard
        if backwards:
            other_joint = other_header.size + 1 - other_joint
        else:
            gained = other_header.load - state.links[other, other_joint - 1].aboard
        load, size = head + gained, joint + other_header.size - other_joint + 1
        other_load, other_size = header.load + other_header.load - load, header.size + other_header.size - size
        excess = max(load - header.capacity, other_load - other_header.capacity)
        if excess > OVERFLOW * data.typical_quantity or max(size, other_size) + 2 > state.visits.shape[1]:
            continue
        touch(state, trip)
        touch(state, other)
        header.load, header.size, other_header.load, other_header.size = load, size, other_load, other_size
        _exchange(data, state, joint, other_joint, backwards)
        if state.tally.cost > state.tally.limit + HOPELESS * data.scale:
            return False
        for index in range(2):
            _trim(data, state, state.touched[index], other_joint if index else joint)
        return True
    return False


@inlined
def _exchange(data: SearchData, state: SearchState, joint: int, other_joint: int, backwards: bool) -> None:
    """Rewrite the two touched trips from their kept visits. A reversed trip is priced in its new direction."""
    visits, kept, trip, other = state.visits, state.kept, state.touched[0], state.touched[1]
    size, other_size = kept.trips[trip].size, kept.trips[other].size
    for place in range(1, other_size + 1):
        visit = visits[other, place] if place < other_joint else visits[trip, joint + 1 + place - other_joint]
        move(kept.visits[other, other_size + 1 - place if backwards else place], visit, 1)
        if backwards:
            visit.choice = data.choices[visit.choice].opposite
            visit.spot = data.choices[visit.choice].spot
    move(kept.visits[trip, joint + 1], visits[other, other_joint], size - joint)
    for index in range(2):
        changed = state.touched[index]
        move(kept.visits[changed, kept.trips[changed].size + 1], visits[changed, state.trips[changed].size + 1], 1)
        # The legs came along with their visits, so together they still add up to the cost.
        for position in range(state.trips[changed].size + 1):
            reprice(data, state, changed, position)


@inlined
def _trim(data: SearchData, state: SearchState, trip: int, joint: int) -> None:
    header, extra = state.trips[trip], below(state, MAX_EXTRA_TRIMMED + 1)
    while header.size and (extra or header.load > header.capacity):
        excess = max(header.load - header.capacity, 0)
        length = min(header.size, (excess + data.typical_quantity - 1) // data.typical_quantity + extra)
        around = min(header.size, joint) if one_in(state, 2) else 1 + below(state, header.size)
        cut_string(data, state, trip, around, length)
        extra = 0
