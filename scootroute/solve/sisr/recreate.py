"""Recreate: insert each unassigned quantity where it fits whole most cheaply, or split it where that pays."""

from scootroute.jit import inlined
from scootroute.solve.sisr import hooks
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.edits import insert_visit, is_in_use, touch
from scootroute.solve.sisr.hooks import Constraints
from scootroute.solve.sisr.insertion import find_insertions
from scootroute.solve.sisr.rng import one_in, random_below
from scootroute.solve.sisr.sentinels import INFEASIBLE, NONE, UNREACHABLE
from scootroute.solve.sisr.state import SearchState

BY_UNIT_COST_ONE_IN = 4  # iterations choose insertions by the cost for each scooter
# Where a detour can be shorter than the direct way, an insertion can lower the cost. So a few iterations go on above
# the threshold, and a few insert piles in random portions, which other trips can then use as such detours.
NO_EARLY_EXIT_ONE_IN = 32
RANDOM_PORTIONS_ONE_IN = 32


@inlined
def excess_over_threshold(state: SearchState, extra_cost: int) -> float:
    """How far the working solution would be above the threshold, if completing it cost `extra_cost` more."""
    totals = state.totals
    prize_lost = totals.uncollected_prize - totals.accepted_uncollected_prize
    return totals.cost + extra_cost + totals.prize_weight * prize_lost - totals.threshold


@inlined
def recreate(data: SearchData, constraints: Constraints, state: SearchState) -> bool:
    """Insert the unassigned tasks in their order, and let the constraints repair the result.

    Returns False to abandon the iteration: a task fits nowhere and may not be skipped, or the cost is already too high.
    """
    hooks.refresh(constraints, data, state)
    by_unit_cost = one_in(state, BY_UNIT_COST_ONE_IN)
    may_exit_early = not one_in(state, NO_EARLY_EXIT_ONE_IN)
    has_threshold = state.totals.threshold < INFEASIBLE
    in_random_portions = has_threshold and one_in(state, RANDOM_PORTIONS_ONE_IN)

    for index in range(state.totals.unassigned_count):
        task = state.unassigned[index].task
        status = state.task_status[task]
        min_portion = data.tasks[task].min_quantity
        max_portion = status.unassigned
        while status.unassigned > 0:
            portion = 1 + random_below(state, max_portion) if in_random_portions else max_portion
            portion = max(min_portion, min(status.unassigned, portion))
            insertion_count = find_insertions(data, constraints, state, task, portion)
            chosen = _choose_insertion(state, insertion_count, portion, by_unit_cost)
            if chosen == NONE and portion > min_portion:
                max_portion = portion // 2
            elif hooks.should_skip(constraints, data, state, task, chosen):
                state.totals.uncollected_prize += status.unassigned * data.tasks[task].prize
                status.unassigned = 0
            elif chosen == NONE or not _apply_insertion(data, constraints, state, task, chosen):
                return False
            excess = excess_over_threshold(state, -hooks.recoverable_cost(constraints, data))
            # A larger excess comes from an unreachable leg, which a later insertion may still remove.
            if may_exit_early and 0 < excess < UNREACHABLE // 2:
                return False

    hooks.improve(constraints, data, state)
    needs_repair = True
    while needs_repair:
        hooks.refresh(constraints, data, state)
        needs_repair = hooks.repair(constraints, data, state) != 0
    return True


@inlined
def _choose_insertion(state: SearchState, count: int, wanted: int, by_unit_cost: bool) -> int:
    """Return the index of the insertion to make, or NONE.

    That is the insertion that starts the cheapest way to place all that is wanted, in one part or in two. With
    `by_unit_cost`, or if no trip takes it all, it is the cheapest for each scooter.
    """
    best_whole = NONE
    whole_cost = INFEASIBLE
    whole_tie_break = 0
    for index in range(count):
        insertion = state.insertions[index]
        if insertion.quantity == wanted and (insertion.cost, insertion.tie_break) < (whole_cost, whole_tie_break):
            best_whole = index
            whole_cost = insertion.cost
            whole_tie_break = insertion.tie_break
    if wanted == 1:
        return best_whole

    chosen = best_whole
    cheapest = float(whole_cost)
    for index in range(count):
        insertion = state.insertions[index]
        if insertion.quantity < wanted:
            total_cost = insertion.cost * wanted / insertion.quantity
            if not by_unit_cost and best_whole != NONE:
                remainder_cost = INFEASIBLE
                for second in range(count):
                    if second != index and state.insertions[second].quantity >= wanted - insertion.quantity:
                        remainder_cost = min(remainder_cost, state.insertions[second].cost)
                total_cost = insertion.cost + remainder_cost
            if total_cost < cheapest:
                chosen = index
                cheapest = total_cost
    return chosen


@inlined
def _apply_insertion(data: SearchData, constraints: Constraints, state: SearchState, task: int, chosen: int) -> bool:
    """Make the chosen insertion. Returns False if it needs a new trip, and no slot is free."""
    insertion = state.insertions[chosen]
    trip = insertion.trip
    if insertion.opening >= 0:
        scratch_trip = insertion.trip
        trip = 0
        while is_in_use(state, trip):
            trip += 1
        if trip == scratch_trip:
            return False
        hooks.open_trip(constraints, state, trip, insertion.opening)
    touch(state, trip)
    insert_visit(data, state, trip, insertion.after, task, insertion.choice, insertion.quantity)
    state.task_status[task].unassigned -= insertion.quantity
    position = min(insertion.after + 1, state.trips[trip].size)
    hooks.after_insertion(constraints, data, state, trip, position)
    return True
