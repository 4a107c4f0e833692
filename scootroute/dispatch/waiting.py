"""The scooters that a replan still has to place: the roster, less what the events have settled."""

from collections.abc import Mapping
from dataclasses import replace

from scootroute.dispatch import events
from scootroute.dispatch.checklist import Checklist
from scootroute.dispatch.events import Event
from scootroute.dispatch.night import Night
from scootroute.dispatch.roster import SAME_PLACE
from scootroute.geo import metres_between
from scootroute.planning.plan import Stop
from scootroute.scooters.snapped import Placed, Skipped, Snapped

REASONS = {events.NOT_FOUND: "not-found", events.WITHDRAWN: "withdrawn"}


def still_waiting(night: Night, fates: Mapping[str, Event]) -> Snapped:
    roster, scooters = night.roster.snapped, list[Placed]()
    skipped = {it.id: it for it in roster.skipped if it.id not in fates}
    for name, event in fates.items():
        if event.kind in REASONS and event.scooter:
            skipped[name] = Skipped(name, REASONS[event.kind], event.scooter.lat, event.scooter.lon)
    planned = _planned_stops(night) if night.plan.roads == roster.roads else {}
    for it in (it for it in roster.scooters if it.id not in fates):
        if settling := night.events_on(it):  # under another id
            skipped[it.id] = Skipped(it.id, REASONS.get(settling[0].kind, "already-collected"), it.lat, it.lon)
        else:
            scooters.append(_at_planned_stop(it, *planned[it.id]) if it.id in planned else it)
    unplaced = tuple(it for it in roster.unplaced if it.id not in fates)
    return replace(roster, scooters=tuple(scooters), skipped=tuple(skipped.values()), unplaced=unplaced)


def _planned_stops(night: Night) -> dict[str, tuple[Placed, Stop, bool]]:
    """For each scooter ahead of a van: as the plan has it, its stop, and whether that is the van's next."""
    found: dict[str, tuple[Placed, Stop, bool]] = {}
    for van in night.plan.vans:
        ahead = [(item.scooter, step.stop) for step, item in Checklist(night, van).ahead() if step.stop]
        found |= {night.present_name(it.id): (it, stop, stop is ahead[0][1]) for it, stop in ahead if it}
    return found


def _at_planned_stop(it: Placed, old: Placed, stop: Stop, is_next: bool) -> Placed:
    """If it has not moved. A van's next stop also outlasts the wandering of GPS."""
    drift = 0.0 if (old.lon, old.lat) == (it.lon, it.lat) else metres_between(old.lon, old.lat, it.lon, it.lat)
    if drift > SAME_PLACE * is_next:
        return it
    kept = replace(it, node=old.node, walk=old.walk, walk_path=old.walk_path, detour=old.detour)
    if drift and old.walk_path:
        return replace(kept, walk=round(old.walk + float(drift), 1), walk_path=[[it.lon, it.lat], *old.walk_path])
    return replace(kept, walk=round(float(metres_between(it.lon, it.lat, stop.lon, stop.lat)), 1)) if drift else kept
