"""A van has been on its way since its last tap. If it had to set off anew, each replan would cost it that time."""

from scootroute.dispatch.replan.executed import ExecutedRoute
from scootroute.dispatch.state.checklist import Checklist
from scootroute.model.trips import Stop
from scootroute.model.vehicles import Van, Vehicle
from scootroute.solve.problem import Problem
from scootroute.solve.reoptimisation import Commitment, vehicle_after
from scootroute.solve.timing import timetable


def setting_off(van: Van, checklist: Checklist, past: ExecutedRoute, kept: Stop | None, rest: float) -> float | None:
    """When it left for its next step; None if that is unknown, or if it is no longer to go there.

    `kept` is the first of its stops that is still wanted. A code does not tell when, so its van stands.
    """
    driven, ahead = past.under_way or next(reversed(past.finished), None), checklist.ahead()
    if not (driven and ahead and checklist.events) or checklist.events[-1].estimated:
        return None
    step, moments = ahead[0][0], [driven.end]
    if not (step.stop is kept if step.stop else past.under_way):
        return None
    if checklist.events[-1].plan != checklist.plan:
        moments.append(step.begins)
    if van.break_at is not None and van.break_at < step.ends:
        moments.append(van.break_at + rest)
    return max(moments)


def with_head_start(problem: Problem, van: Vehicle, promise: Commitment, set_off: float) -> Vehicle:
    """One that is overdue is taken to need as long again, and at most the whole step."""
    trip = promise.trips[0]
    (line,), rested = timetable(problem, van.with_state(elapsed=set_off), [trip])
    overdue = max(0.0, van.state.elapsed - line.departures[max(0, len(trip.visits) - 1)])
    early = van.with_state(elapsed=min(van.state.elapsed, set_off + 2 * overdue))
    return early if rested is None and vehicle_after(problem, early, promise) else van
