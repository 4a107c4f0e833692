"""The scooters that a replan still has to place: the roster, less what the events have settled."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from scootroute.dispatch.state.checklist import Checklist
from scootroute.dispatch.state.night import Night
from scootroute.dispatch.state.roster import SAME_PLACE
from scootroute.model import events
from scootroute.model.events import Event
from scootroute.model.scooters import PlacedScooter, ScooterKey, SkippedScooter
from scootroute.model.sites import SiteKey
from scootroute.model.snapped import SnappedScooters
from scootroute.model.targets import PlacedTarget, TargetKey
from scootroute.model.vehicles import Van
from scootroute.planning.previous_stops import PreviousStop

REASONS = {events.NOT_FOUND: "not-found", events.WITHDRAWN: "withdrawn"}


def pending_scooters(night: Night, deciding_events: Mapping[str, Event]) -> SnappedScooters:
    roster, scooters = night.roster.snapped, list[PlacedScooter]()
    skipped = {it.id: it for it in roster.skipped if it.id not in deciding_events}
    for name, event in deciding_events.items():
        if event.kind in REASONS and event.scooter:
            skipped[name] = SkippedScooter(name, REASONS[event.kind], event.scooter.lat, event.scooter.lon)
    for it in (it for it in roster.scooters if it.id not in deciding_events):
        if settling := night.events_on(it):  # under another id
            skipped[it.id] = SkippedScooter(it.id, REASONS.get(settling[0].kind, "already-collected"), it.lat, it.lon)
        else:
            scooters.append(it)
    unplaced = tuple(it for it in roster.unplaced if it.id not in deciding_events)
    return replace(roster, scooters=tuple(scooters), skipped=tuple(skipped.values()), unplaced=unplaced)


def planned_stops(
    night: Night, crew: Sequence[Van], lists: Sequence[Checklist]
) -> dict[str, dict[SiteKey, PreviousStop]]:
    """By vehicle, for all that lies ahead of a van. Its next stop also outlasts the wandering of GPS."""
    found, targets = dict[str, dict[SiteKey, PreviousStop]](), {it.id: it for it in night.plan.targets}
    for van, checklist in zip(crew, lists, strict=True):
        ahead = [(item.scooter, step.stop) for step, item in checklist.ahead() if step.stop]
        its = found.setdefault(van.vehicle, {})
        for scooter, stop in ahead:
            drift = SAME_PLACE if stop is ahead[0][1] else 0.0
            if scooter:
                its[ScooterKey(night.present_name(scooter.id))] = PreviousStop(scooter, stop, drift)
            elif drift and (target := targets[stop.target or ""]).walk is not None:
                its[TargetKey(target.id)] = PreviousStop(PlacedTarget(target, stop.node, target.walk), stop, drift)
    return found
