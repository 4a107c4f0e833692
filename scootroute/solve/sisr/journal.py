"""End an iteration: keep the touched trips, or put them back as they were."""

from scootroute.jit import inlined
from scootroute.jit.references import move
from scootroute.solve.sisr.edits import in_use
from scootroute.solve.sisr.state import NONE, Routes, SearchState


@inlined
def _copy(source: SearchState | Routes, target: SearchState | Routes, trip: int) -> None:
    move(source.trips[trip], target.trips[trip], 1)
    move(source.visits[trip, 0], target.visits[trip, 0], source.trips[trip].size + 2)


@inlined
def undo_edits(state: SearchState) -> None:
    tally = state.tally
    for index in range(tally.loose_count):
        state.status[state.loose[index].task].loose = 0
    for index in range(tally.touched_count):
        _copy(state.kept, state, state.touched[index])
        state.marks[state.touched[index]].touched = 0
    tally.touched_count = tally.loose_count = 0
    tally.cost, tally.shortfall = tally.kept_cost, tally.kept_shortfall


@inlined
def keep_edits(state: SearchState, score: int) -> None:
    tally = state.tally
    for index in range(tally.touched_count):
        trip = state.touched[index]
        _forget_visits(state, trip)
        _copy(state, state.kept, trip)
        _index_visits(state, trip)
        _list_if_open(state, trip)
        mark = state.marks[trip]
        if not mark.unsaved:
            state.unsaved[tally.unsaved_count] = trip
            tally.unsaved_count += 1
        mark.touched, mark.unsaved = 0, 1
    tally.touched_count = tally.loose_count = 0
    tally.kept_cost, tally.kept_shortfall, tally.kept_score = tally.cost, tally.shortfall, score


@inlined
def save_if_best(state: SearchState) -> None:
    """The best plan leaves the least value behind, and then has the least score."""
    tally = state.tally
    as_complete = tally.shortfall == tally.best_shortfall
    if tally.shortfall < tally.best_shortfall or (as_complete and tally.kept_score < tally.best_score):
        for index in range(tally.unsaved_count):
            _copy(state, state.best, state.unsaved[index])
            state.marks[state.unsaved[index]].unsaved = 0
        tally.unsaved_count, tally.best_shortfall, tally.best_score = 0, tally.shortfall, tally.kept_score


@inlined
def _forget_visits(state: SearchState, trip: int) -> None:
    for position in range(state.kept.trips[trip].size, 0, -1):
        visit, link = state.kept.visits[trip, position], state.links[trip, position]
        status = state.status[visit.task]
        status.waiting += visit.quantity
        if status.trip == trip:  # of its visits in one trip, the last comes first
            status.trip, status.position = link.trip, link.position
        else:
            earlier = state.links[status.trip, status.position]
            while earlier.trip != trip:
                earlier = state.links[earlier.trip, earlier.position]
            earlier.trip, earlier.position = link.trip, link.position


@inlined
def _index_visits(state: SearchState, trip: int) -> None:
    aboard = 0
    for position in range(1, state.trips[trip].size + 1):
        visit, link = state.visits[trip, position], state.links[trip, position]
        status = state.status[visit.task]
        aboard += visit.quantity
        link.trip, link.position, link.aboard = status.trip, status.position, aboard
        status.trip, status.position = trip, position
        status.waiting -= visit.quantity


@inlined
def _list_if_open(state: SearchState, trip: int) -> None:
    is_open = in_use(state, trip) & (state.trips[trip].load < state.trips[trip].capacity)
    mark, tally = state.marks[trip], state.tally
    if is_open and mark.open_at == NONE:
        state.open_trips[tally.open_count] = trip
        mark.open_at = tally.open_count
        tally.open_count += 1
    elif not is_open and mark.open_at != NONE:
        tally.open_count -= 1
        last = state.open_trips[mark.open_at] = state.open_trips[tally.open_count]
        state.marks[last].open_at = mark.open_at
        mark.open_at = NONE
