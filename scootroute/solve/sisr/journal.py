"""End an iteration: copy the touched trips into the accepted solution, or restore them from it."""

from scootroute.jit import inlined
from scootroute.jit.tuple_pointers import move_records
from scootroute.solve.sisr.edits import is_in_use
from scootroute.solve.sisr.sentinels import INFEASIBLE, NONE
from scootroute.solve.sisr.state import SearchState, TripTables


@inlined
def is_first_iteration(state: SearchState) -> bool:
    """Say whether the run is still completing its first solution, which is accepted whatever its penalty."""
    return state.totals.best_uncollected_prize == INFEASIBLE


@inlined
def rollback_edits(state: SearchState) -> None:
    """Make the working solution equal to the accepted one again."""
    totals = state.totals
    for index in range(totals.unassigned_count):
        state.task_status[state.unassigned[index].task].unassigned = 0
    for index in range(totals.touched_count):
        trip = state.touched[index]
        _copy_trip(state.accepted, state, trip)
        state.trip_status[trip].is_touched = False
    totals.touched_count = 0
    totals.unassigned_count = 0
    totals.cost = totals.accepted_cost
    totals.uncollected_prize = totals.accepted_uncollected_prize


@inlined
def commit_edits(state: SearchState, score: int) -> None:
    """Accept the working solution, which has this score."""
    totals = state.totals
    for index in range(totals.touched_count):
        trip = state.touched[index]
        first_changed = _first_changed_position(state, trip)
        _unlink_accepted_visits(state, trip, first_changed)
        _copy_trip(state, state.accepted, trip)
        _link_visits(state, trip, first_changed)
        _update_trips_with_room(state, trip)
        status = state.trip_status[trip]
        if not status.is_unsaved:
            state.unsaved[totals.unsaved_count] = trip
            totals.unsaved_count += 1
        status.is_touched = False
        status.is_unsaved = True
    totals.touched_count = 0
    totals.unassigned_count = 0
    totals.accepted_cost = totals.cost
    totals.accepted_uncollected_prize = totals.uncollected_prize
    totals.accepted_score = score


@inlined
def save_if_best(state: SearchState) -> None:
    """Save the solution just accepted if it is the best so far: first by uncollected prize, and then by score."""
    totals = state.totals
    collects_more = totals.uncollected_prize < totals.best_uncollected_prize
    collects_as_much = totals.uncollected_prize == totals.best_uncollected_prize
    if collects_more or (collects_as_much and totals.accepted_score < totals.best_score):
        for index in range(totals.unsaved_count):
            trip = state.unsaved[index]
            _copy_trip(state, state.best, trip)
            state.trip_status[trip].is_unsaved = False
        totals.unsaved_count = 0
        totals.best_uncollected_prize = totals.uncollected_prize
        totals.best_score = totals.accepted_score


@inlined
def _copy_trip(source: SearchState | TripTables, target: SearchState | TripTables, trip: int) -> None:
    move_records(source.trips[trip], target.trips[trip], 1)
    move_records(source.visits[trip, 0], target.visits[trip, 0], source.trips[trip].size + 2)


@inlined
def _first_changed_position(state: SearchState, trip: int) -> int:
    """Skip the visits that a trip shares with its accepted version. Often a rebuild has changed none."""
    shared_size = min(state.trips[trip].size, state.accepted.trips[trip].size)
    for position in range(1, shared_size + 1):
        visit = state.visits[trip, position]
        accepted = state.accepted.visits[trip, position]
        if (visit.task != accepted.task) | (visit.quantity != accepted.quantity):
            return position
    return shared_size + 1


@inlined
def _unlink_accepted_visits(state: SearchState, trip: int, first: int) -> None:
    """Take an accepted trip's visits from `first` on out of their tasks' lists, and count them as unserved."""
    # Backwards, because of a task's visits in one trip, the last comes first in the task's list.
    for position in range(state.accepted.trips[trip].size, first - 1, -1):
        visit = state.accepted.visits[trip, position]
        link = state.visit_links[trip, position]
        status = state.task_status[visit.task]
        status.unserved += visit.quantity
        if status.trip == trip:
            status.trip = link.trip
            status.position = link.position
        else:
            predecessor = state.visit_links[status.trip, status.position]
            while predecessor.trip != trip:
                predecessor = state.visit_links[predecessor.trip, predecessor.position]
            predecessor.trip = link.trip
            predecessor.position = link.position


@inlined
def _link_visits(state: SearchState, trip: int, first: int) -> None:
    """Put each visit of a trip from `first` on at the head of its task's list, and count its quantity as served."""
    load = state.visit_links[trip, first - 1].cumulative_load
    for position in range(first, state.trips[trip].size + 1):
        visit = state.visits[trip, position]
        link = state.visit_links[trip, position]
        status = state.task_status[visit.task]
        load += visit.quantity
        link.cumulative_load = load
        link.trip = status.trip
        link.position = status.position
        status.trip = trip
        status.position = position
        status.unserved -= visit.quantity


@inlined
def _update_trips_with_room(state: SearchState, trip: int) -> None:
    """Add the trip to `state.trips_with_room` or remove it, according to its present load."""
    has_room = is_in_use(state, trip) & (state.trips[trip].load < state.trips[trip].capacity)
    status = state.trip_status[trip]
    totals = state.totals
    if has_room and status.index_with_room == NONE:
        state.trips_with_room[totals.with_room_count] = trip
        status.index_with_room = totals.with_room_count
        totals.with_room_count += 1
    elif not has_room and status.index_with_room != NONE:
        totals.with_room_count -= 1
        last_trip = state.trips_with_room[totals.with_room_count]
        state.trips_with_room[status.index_with_room] = last_trip
        state.trip_status[last_trip].index_with_room = status.index_with_room
        status.index_with_room = NONE
