"""The elementary edits of the working solution.

Each edit keeps the cost and the uncollected prize up to date. Call `touch` on a trip before editing it, or a rollback
will not restore the trip.
"""

from scootroute.jit import inlined
from scootroute.jit.tuple_pointers import move_records
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.sentinels import NONE
from scootroute.solve.sisr.state import SearchState


@inlined
def is_in_use(state: SearchState, trip: int) -> bool:
    """Whether a slot holds a trip. An empty trip counts if a van drives it."""
    return (state.trips[trip].size > 0) | (state.trips[trip].van != NONE)


@inlined
def touch(state: SearchState, trip: int) -> None:
    """Note that this iteration changes the trip."""
    if not state.trip_status[trip].is_touched:
        state.trip_status[trip].is_touched = True
        state.touched[state.totals.touched_count] = trip
        state.totals.touched_count += 1


@inlined
def unassign(state: SearchState, task: int, quantity: int) -> None:
    """Queue a quantity for insertion. The removed quantities of one task are pooled."""
    if state.task_status[task].unassigned == 0:
        state.unassigned[state.totals.unassigned_count].task = task
        state.totals.unassigned_count += 1
    state.task_status[task].unassigned += quantity


@inlined
def retry_unserved(data: SearchData, state: SearchState, task: int) -> bool:
    """Queue the unserved quantity of a task for insertion. False if there is none, or the task is already queued."""
    status = state.task_status[task]
    if status.unserved == 0 or status.unassigned > 0:
        return False
    unassign(state, task, status.unserved)
    state.totals.uncollected_prize -= status.unserved * data.tasks[task].prize
    return True


@inlined
def update_leg_cost(data: SearchData, state: SearchState, trip: int, position: int) -> None:
    """Price the leg that leaves a position anew, after one of its ends has changed."""
    visit = state.visits[trip, position]
    leg_cost = data.legs[visit.spot, state.visits[trip, position + 1].spot].outbound
    state.totals.cost += leg_cost - visit.leg_cost
    visit.leg_cost = leg_cost


@inlined
def remove_visits(data: SearchData, state: SearchState, trip: int, first: int, count: int) -> None:
    """Remove `count` visits from position `first` on, and queue their quantities for insertion."""
    header = state.trips[trip]
    for position in range(first, first + count):
        visit = state.visits[trip, position]
        unassign(state, visit.task, visit.quantity)
        header.load -= visit.quantity
        state.totals.cost -= visit.leg_cost + visit.quantity * data.choices[visit.choice].unit_cost
    _close_gap(data, state, trip, first, count)


@inlined
def leave_unserved(data: SearchData, state: SearchState, trip: int, position: int, quantity: int) -> None:
    """Give up a quantity of one visit, with its prize. The whole visit goes if the remainder would be too small."""
    visit = state.visits[trip, position]
    task = data.tasks[visit.task]
    removed = quantity if visit.quantity - quantity >= task.min_quantity else visit.quantity
    visit.quantity -= removed
    state.trips[trip].load -= removed
    state.totals.uncollected_prize += removed * task.prize
    state.totals.cost -= removed * data.choices[visit.choice].unit_cost
    if visit.quantity == 0:
        state.totals.cost -= visit.leg_cost
        _close_gap(data, state, trip, position, 1)


@inlined
def _close_gap(data: SearchData, state: SearchState, trip: int, first: int, count: int) -> None:
    """Move the rest of a trip forward over `count` visits whose costs are already subtracted."""
    header = state.trips[trip]
    header.size -= count
    move_records(state.visits[trip, first + count], state.visits[trip, first], header.size + 2 - first)
    update_leg_cost(data, state, trip, first - 1)


@inlined
def insert_visit(
    data: SearchData, state: SearchState, trip: int, after: int, task: int, choice: int, quantity: int
) -> None:
    """Add a visit after a position, or add the quantity to an adjacent visit with the same choice."""
    header = state.trips[trip]
    previous = state.visits[trip, after]
    visit = state.visits[trip, after + 1]
    header.load += quantity
    state.totals.cost += quantity * data.choices[choice].unit_cost
    if previous.choice == choice:
        previous.quantity += quantity
    elif visit.choice == choice:
        visit.quantity += quantity
    else:
        following = state.visits[trip, after + 2]
        move_records(visit, following, header.size + 1 - after)
        header.size += 1

        spot = data.choices[choice].spot
        arriving_cost = data.legs[spot, previous.spot].inbound
        leaving_cost = data.legs[spot, following.spot].outbound
        state.totals.cost += arriving_cost + leaving_cost - previous.leg_cost
        previous.leg_cost = arriving_cost
        visit.task = task
        visit.choice = choice
        visit.spot = spot
        visit.quantity = quantity
        visit.leg_cost = leaving_cost
