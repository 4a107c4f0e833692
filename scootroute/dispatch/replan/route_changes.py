"""Tell which drivers a replan concerns."""

from collections.abc import Hashable, Iterable

from scootroute.dispatch.state.checklist import Checklist
from scootroute.dispatch.state.night import Night
from scootroute.dispatch.state.route_steps import StepItem, steps_of
from scootroute.model.plan import StreetPlan


def vans_with_changed_routes(night: Night, new_plan: StreetPlan) -> tuple[int, ...]:
    """The vans that have other work ahead of them than in the plan in force, or the same work in another order."""
    scooters = new_plan.scooters_by_id()
    changed = []
    for van in range(1, new_plan.van_count + 1):
        new_steps = [step for step in steps_of(new_plan, van, scooters) if not step.is_done]
        new_work = _work_by_trip(night, ((step, item) for step in new_steps for item in step.items))
        old_work = _work_by_trip(night, Checklist(night, van).ahead())
        if new_work != old_work:
            changed.append(van)
    return tuple(changed)


def _work_by_trip(night: Night, step_items: Iterable[StepItem]) -> list[list[Hashable]]:
    """A route in a form that can be compared between plans: each scooter's id, and each drop's target and count."""
    work_by_trip: dict[int, list[Hashable]] = {}
    for step, item in step_items:
        if step.stop:
            work = night.present_id(item.scooter.id) if item.scooter else (step.stop.target, step.stop.dropped)
            work_by_trip.setdefault(step.trip_index, []).append(work)
    return list(work_by_trip.values())
