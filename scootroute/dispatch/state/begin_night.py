"""How a plan becomes a night in the log."""

from collections.abc import Sequence

from scootroute.dispatch.log.database import EventLog
from scootroute.dispatch.state.night import Night
from scootroute.dispatch.state.route_steps import steps_of
from scootroute.model import events
from scootroute.model.events import Event
from scootroute.model.plan import StreetPlan


def planning(plan: StreetPlan, document: int, at: float, changed: Sequence[int] = ()) -> Event:
    facts = {"fingerprint": plan.fingerprint, "settings": plan.settings}
    return Event(kind=events.PLANNED, at=at, document=document, changed=tuple(changed), **facts)  # type: ignore[arg-type]


def begin(log: EventLog, plan: StreetPlan) -> Night:
    """A plan from an earlier release, or from the history, may have work marked as done. That becomes events."""
    number, placed = log.night_count + 1, plan.scooters_by_id()
    document = log.store(number, plan)
    steps = [step for van in plan.vans for step in steps_of(plan, van, placed) if step.is_done]
    done = [step.event(item, document, step.ends, estimated=True) for step in steps for item in step.items]
    missed = {name for step in steps if step.stop for name in step.stop.not_found}
    done = events.with_misses(done, missed)
    reached = max((step.ends for step in steps), default=0.0)
    out = [Event(kind=events.VAN_OUT, at=reached, van=van) for van in plan.vans_out]
    log.append(number, [Event(kind=events.OPENED, at=0.0), *done, *out, planning(plan, document, reached)])
    return Night(log, number)
