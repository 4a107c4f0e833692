"""Credit a van with the time since its last tap, during which it has been on its way to its next step.

If each replan made the van set off anew from its last stop, each replan would cost it that time.
"""

from scootroute.dispatch.replan.van_progress import VanProgress
from scootroute.model.trips import Stop
from scootroute.model.vehicles import Vehicle
from scootroute.solve.problem import Problem
from scootroute.solve.reoptimisation import Commitment, vehicle_after
from scootroute.solve.timing import timetable


def set_off_time(progress: VanProgress, *, next_kept_stop: Stop | None, break_seconds: float) -> float | None:
    """When a van left for its next step. None if that is unknown, or if the van is no longer to go there.

    `next_kept_stop` is the first of its stops that is still wanted.
    """
    checklist = progress.checklist
    executed = progress.executed
    step = checklist.next_step()
    if step is None or not executed.trips or not checklist.events:
        return None
    last_event = checklist.events[-1]
    if last_event.estimated:  # a progress code does not tell when, so its van is taken to stand still
        return None
    is_still_going_there = step.stop is next_kept_stop if step.stop else executed.under_way is not None
    if not is_still_going_there:
        return None

    set_off = executed.trips[-1].end
    if last_event.plan != checklist.plan:  # the van had not been told of this step before the plan in force began it
        set_off = max(set_off, step.begins)
    break_at = progress.van.break_at
    if break_at is not None and break_at < step.ends:
        set_off = max(set_off, break_at + break_seconds)
    return set_off


def with_head_start(problem: Problem, vehicle: Vehicle, commitment: Commitment, set_off: float) -> Vehicle:
    """Turn a vehicle's clock back to when it set off, if it can then keep its commitment with no break on the way.

    A vehicle that is overdue at its next step is taken to need as long again, but at most the time of the whole step.
    """
    now = vehicle.state.elapsed
    trip = commitment.trips[0]
    (timeline,), break_began = timetable(problem, vehicle.with_state(elapsed=set_off), [trip])
    due = timeline.departures[max(0, len(trip.visits) - 1)]
    overdue = max(0.0, now - due)
    turned_back = vehicle.with_state(elapsed=min(now, set_off + 2 * overdue))
    if break_began is None and vehicle_after(problem, turned_back, commitment) is not None:
        return turned_back
    return vehicle
