"""The tasks that a replan still has to place, and the stops that the plan in force has given them."""

from collections.abc import Sequence
from dataclasses import replace

from scootroute.dispatch.replan.van_progress import VanProgress
from scootroute.dispatch.state.night import Night
from scootroute.dispatch.state.scooter_matching import MAX_GPS_DRIFT_METRES
from scootroute.model.events import NotFound, ScooterEvent, ScooterServed, Withdrawn
from scootroute.model.scooters import PlacedScooter, ScooterKey, SkippedScooter, skip
from scootroute.model.sites import SiteKey
from scootroute.model.snapped import SnappedScooters
from scootroute.model.targets import PlacedTarget, TargetKey
from scootroute.planning.previous_stops import PreviousStop
from scootroute.planning.work_totals import with_gains


def pending_tasks(night: Night) -> SnappedScooters:
    """The known scooters less those that events have settled. Targets count what has been put down or taken away."""
    known_scooters = night.known_scooters.snapped
    deciding_events = night.deciding_events()
    skipped = {scooter.id: scooter for scooter in known_scooters.skipped if scooter.id not in deciding_events}
    for scooter_id, event in deciding_events.items():
        if not isinstance(event, ScooterServed):
            skipped[scooter_id] = _skipped_because_of(event, event.scooter)

    pending = []
    for scooter in known_scooters.scooters:
        if scooter.id in deciding_events:
            continue
        if settling := night.settling_events(scooter):  # under another id
            skipped[scooter.id] = _skipped_because_of(settling[0], scooter)
        else:
            pending.append(scooter)
    return replace(
        known_scooters,
        scooters=tuple(pending),
        skipped=tuple(skipped.values()),
        unplaced=tuple(scooter for scooter in known_scooters.unplaced if scooter.id not in deciding_events),
        targets=with_gains(known_scooters.targets, night.target_gains()),
    )


def _skipped_because_of(event: ScooterEvent, scooter: PlacedScooter) -> SkippedScooter:
    match event:
        case NotFound():
            reason = "not-found"
        case Withdrawn():
            reason = "withdrawn"
        case ScooterServed():
            reason = "already-collected"
    return skip(scooter, reason)


def previous_stops(night: Night, in_service: Sequence[VanProgress]) -> dict[str, dict[SiteKey, PreviousStop]]:
    """By vehicle profile, the stop of each scooter that lies ahead of a van.

    A van's next stop is kept even if the scooters' GPS positions have drifted, and only there is a target's stop kept.
    """
    targets = {target.id: target for target in night.plan.targets}
    stops_by_profile: dict[str, dict[SiteKey, PreviousStop]] = {}
    for progress in in_service:
        stops = stops_by_profile.setdefault(progress.van.vehicle, {})
        ahead = [(step.stop, item.scooter) for step, item in progress.checklist.ahead() if step.stop]
        for stop, scooter in ahead:
            is_next_stop = stop is ahead[0][0]
            max_drift = MAX_GPS_DRIFT_METRES if is_next_stop else 0.0
            if scooter:
                stops[ScooterKey(night.present_id(scooter.id))] = PreviousStop(scooter, stop, max_drift)
            elif is_next_stop:
                target = targets[stop.target or ""]
                if target.walk is not None:
                    placed = PlacedTarget(target, stop.node, target.walk)
                    stops[TargetKey(target.id)] = PreviousStop(placed, stop, max_drift)
    return stops_by_profile
