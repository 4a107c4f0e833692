"""The edits of a trip. Each keeps the cost up to date, and needs the trip to be touched first."""

from scootroute.jit import inlined
from scootroute.jit.references import move
from scootroute.solve.sisr.state import NONE, SearchData, SearchState


@inlined
def in_use(state: SearchState, trip: int) -> bool:
    return (state.trips[trip].size > 0) | (state.trips[trip].van != NONE)


@inlined
def touch(state: SearchState, trip: int) -> None:
    if not state.marks[trip].touched:
        state.marks[trip].touched = 1
        state.touched[state.tally.touched_count] = trip
        state.tally.touched_count += 1


@inlined
def set_loose(state: SearchState, task: int, quantity: int) -> None:
    """What comes loose of one task is merged."""
    if state.status[task].loose == 0:
        state.loose[state.tally.loose_count].task = task
        state.tally.loose_count += 1
    state.status[task].loose += quantity


@inlined
def offer_again(data: SearchData, state: SearchState, task: int) -> bool:
    """Set loose what the kept plan leaves of a task. False if there is nothing, or some of it is loose already."""
    status = state.status[task]
    if status.waiting == 0 or status.loose:
        return False
    set_loose(state, task, status.waiting)
    state.tally.shortfall -= status.waiting * data.tasks[task].value
    return True


@inlined
def reprice(data: SearchData, state: SearchState, trip: int, position: int) -> None:
    """Bring the leg after a position up to date."""
    visit = state.visits[trip, position]
    leg = data.pair[visit.spot, state.visits[trip, position + 1].spot].out_of
    state.tally.cost += leg - visit.leg
    visit.leg = leg


@inlined
def cut(data: SearchData, state: SearchState, trip: int, first: int, count: int) -> None:
    """Set `count` visits loose, from position `first` on."""
    header = state.trips[trip]
    for position in range(first, first + count):
        visit = state.visits[trip, position]
        set_loose(state, visit.task, visit.quantity)
        header.load -= visit.quantity
        state.tally.cost -= visit.leg + visit.quantity * data.choices[visit.choice].cost
    _close_gap(data, state, trip, first, count)


@inlined
def shed(data: SearchData, state: SearchState, trip: int, position: int, most: int) -> None:
    """Leave this much of a visit undone; all of it, if the rest would be too small a part."""
    visit = state.visits[trip, position]
    task = data.tasks[visit.task]
    quantity = most if visit.quantity - most >= task.least else visit.quantity
    visit.quantity -= quantity
    state.trips[trip].load -= quantity
    state.tally.shortfall += quantity * task.value
    state.tally.cost -= quantity * data.choices[visit.choice].cost
    if visit.quantity == 0:
        state.tally.cost -= visit.leg
        _close_gap(data, state, trip, position, 1)


@inlined
def _close_gap(data: SearchData, state: SearchState, trip: int, first: int, count: int) -> None:
    header = state.trips[trip]
    header.size -= count
    move(state.visits[trip, first + count], state.visits[trip, first], header.size + 2 - first)
    reprice(data, state, trip, first - 1)


@inlined
def insert(data: SearchData, state: SearchState, trip: int, after: int, task: int, choice: int, quantity: int) -> None:
    """Add a visit after a position, or add to one that is already beside it."""
    header, previous, visit = state.trips[trip], state.visits[trip, after], state.visits[trip, after + 1]
    header.load += quantity
    state.tally.cost += quantity * data.choices[choice].cost
    if previous.choice == choice:
        previous.quantity += quantity
    elif visit.choice == choice:
        visit.quantity += quantity
    else:
        spot, following = data.choices[choice].spot, state.visits[trip, after + 2]
        move(visit, following, header.size + 1 - after)
        header.size += 1
        arriving, leaving = data.pair[spot, previous.spot].into, data.pair[spot, following.spot].out_of
        state.tally.cost += arriving + leaving - previous.leg
        previous.leg = arriving
        visit.task, visit.choice, visit.spot, visit.quantity, visit.leg = task, choice, spot, quantity, leaving
