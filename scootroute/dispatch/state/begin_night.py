"""How a plan becomes a night in the log."""

from scootroute.dispatch.log.database import EventLog
from scootroute.dispatch.state.night import Night
from scootroute.dispatch.state.route_steps import steps_of
from scootroute.model.events import Opened, Planned, VanOut, with_not_found
from scootroute.model.plan import StreetPlan


def planned_event(plan: StreetPlan, *, document: int, at: float, changed: tuple[int, ...] = ()) -> Planned:
    """The event that puts a plan in force. The log must hold the plan under the number `document`."""
    return Planned(at=at, document=document, fingerprint=plan.fingerprint, settings=plan.settings, changed=changed)


def begin_night(log: EventLog, plan: StreetPlan) -> Night:
    """Open a new night with this plan in force.

    A plan from an earlier release, or from the history, may have work marked as done. That work becomes events.
    """
    night_number = log.night_count + 1
    document = log.store(night_number, plan)
    scooters = plan.scooters_by_id()
    done_steps = [step for van in plan.vans for step in steps_of(plan, van, scooters) if step.is_done]

    ticks = [
        step.done_event(item, plan=document, at=step.ends, estimated=True) for step in done_steps for item in step.items
    ]
    missing_ids = {scooter_id for step in done_steps if step.stop for scooter_id in step.stop.not_found}
    time_reached = max((step.ends for step in done_steps), default=0.0)
    events = [
        Opened(at=0.0),
        *with_not_found(ticks, missing_ids),
        *(VanOut(at=time_reached, van=van) for van in plan.vans_out),
        planned_event(plan, document=document, at=time_reached),
    ]
    log.append(night_number, events)
    return Night(log, night_number)
