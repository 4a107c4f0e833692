"""What users are told of a night: how a replan went, and the night so far.

`Report` is the layout of `report --json`. Times are seconds into the night.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from scootroute.dispatch.state.checklist import Checklist
from scootroute.dispatch.state.known_scooters import KnownScootersUpdate
from scootroute.dispatch.state.night import Night
from scootroute.model.events import NotFound, PutDown, ScooterEvent, ScooterServed, StreetEvent, Unloaded, Withdrawn
from scootroute.model.plan import StreetPlan
from scootroute.model.scooters import SkippedScooter
from scootroute.model.skip_reasons import FILTERED
from scootroute.planning.work_totals import earnings_from

# A plan skips a scooter for these reasons only because of an event, which may be undone later.
REASONS_FROM_EVENTS = ("not-found", "withdrawn", "already-collected")


@dataclass(frozen=True, kw_only=True)
class StopReport:
    """A stop that a van has made."""

    street: str | None
    scooters: list[str]
    planned: float  # the departure
    actual: float
    estimated: bool  # `actual` is a guess, from a progress code


@dataclass(frozen=True, kw_only=True)
class VanReport:
    """One van's night so far."""

    van: int
    state: str  # waiting, working, finished or out
    done: int
    missing: int
    pending: int
    put_down: int
    earnings: float | None
    late: float  # against the plan in force
    planned_end: float | None  # by the night's first plan
    end: float | None  # actual once the van has finished, and expected until then
    stops: list[StopReport]


@dataclass(frozen=True, kw_only=True)
class Report:
    """The night so far. Each scooter that was ever wanted is in one of `done`, `missing`, `pending` and `left`."""

    start: str
    date: str | None  # this and the zone are None for a night of an earlier release
    timezone: str | None
    now: float
    replans: int
    done: list[str]
    missing: list[str]
    pending: list[str]
    left: list[SkippedScooter]  # wanted, but in no van's route
    put_down: int
    earnings: float | None
    vans: list[VanReport]


@dataclass(frozen=True)
class ReplanResult:
    """The outcome of a replan."""

    plan: StreetPlan
    elapsed: float
    served: int = 0  # scooters, in the whole night so far
    changed: tuple[int, ...] | None = None  # the vans with another route; None if a plan was only taken back
    feed: KnownScootersUpdate | None = None
    undone: float | None = None  # when the replan that was taken back had been made
    earlier_plan: Path | None = None  # where the replaced plan.json is kept


def build_report(night: Night, now: float, checklists: Sequence[Checklist] = ()) -> Report:
    """Sum up a night. A caller that has every van's checklist already can pass them."""
    checklists = checklists or [Checklist(night, van.van) for van in night.vans]
    deciding_events = night.deciding_events()
    pending, left = _pending_and_left(night, checklists, deciding_events)
    vans_out = night.vans_out
    vans = [
        _report_on_van(night, checklist, deciding_events, now=now, is_out=checklist.van in vans_out)
        for checklist in checklists
    ]
    earnings = [van.earnings for van in vans if van.earnings is not None]
    return Report(
        start=night.clock.start,
        date=night.clock.day,
        timezone=night.clock.timezone,
        now=round(now, 2),
        replans=night.replan_count,
        done=[scooter_id for scooter_id, event in deciding_events.items() if isinstance(event, ScooterServed)],
        missing=[scooter_id for scooter_id, event in deciding_events.items() if isinstance(event, NotFound)],
        pending=pending,
        left=left,
        put_down=sum(van.put_down for van in vans),
        earnings=math.fsum(earnings) if earnings else None,
        vans=vans,
    )


def _pending_and_left(
    night: Night, checklists: Sequence[Checklist], deciding_events: Mapping[str, ScooterEvent]
) -> tuple[list[str], list[SkippedScooter]]:
    """The ids of the scooters that still wait for a van, and the wanted scooters that no van will come for."""
    scooters = night.scooters
    skipped_by_plan = night.plan.skipped
    skipped_ids = {skipped.id for skipped in skipped_by_plan}
    pending = []
    left = [
        SkippedScooter(scooter_id, "withdrawn")
        for scooter_id, event in deciding_events.items()
        if isinstance(event, Withdrawn)
    ]

    # A scooter whose tap is undone may have left the feed meanwhile, or have another id in it.
    in_routes = [item.scooter for checklist in checklists for _, item in checklist.open_items() if item.scooter]
    for scooter in in_routes:
        present_id = night.present_id(scooter.id)
        if present_id in scooters:
            pending.append(present_id)
        elif scooter.id not in skipped_ids:
            left.append(SkippedScooter(scooter.id, "vanished", scooter.lat, scooter.lon))

    for skipped in skipped_by_plan:
        if skipped.reason in FILTERED or skipped.id in deciding_events:
            continue
        is_servable = skipped.id in scooters
        if is_servable and night.settling_events(scooters[skipped.id]):
            continue  # settled under another id
        if is_servable and skipped.reason in REASONS_FROM_EVENTS:
            pending.append(skipped.id)  # the event has been undone, so the scooter waits for the next replan
        else:
            left.append(skipped)
    return list(dict.fromkeys(pending)), left


def _report_on_van(
    night: Night, checklist: Checklist, deciding_events: Mapping[str, ScooterEvent], *, now: float, is_out: bool
) -> VanReport:
    events = [
        event
        for event in checklist.events
        if not isinstance(event, ScooterEvent) or deciding_events.get(event.scooter.id) is event
    ]
    served = [event for event in events if isinstance(event, ScooterServed)]
    drops = [event for event in events if isinstance(event, PutDown)]
    has_work_ahead = not is_out and checklist.next_step() is not None
    if has_work_ahead:
        lateness = checklist.lateness(now)
        end: float | None = night.plan.trips_of(checklist.van)[-1].end + lateness
    else:
        lateness = 0.0
        end = max((event.at for event in events), default=None)
    first_trips = night.first_plan.trips_of(checklist.van)
    return VanReport(
        van=checklist.van,
        state=_van_state(is_out=is_out, has_begun=bool(events), has_work_ahead=has_work_ahead),
        done=len(served),
        missing=sum(1 for event in events if isinstance(event, NotFound)),
        pending=sum(1 for _, item in checklist.open_items() if item.scooter),
        put_down=sum(drop.count for drop in drops),
        earnings=_earnings(night.first_plan, served, drops),
        late=round(lateness, 2),
        planned_end=round(first_trips[-1].end, 2) if first_trips else None,
        end=None if end is None else round(end, 2),
        stops=_stop_reports(events),
    )


def _van_state(*, is_out: bool, has_begun: bool, has_work_ahead: bool) -> str:
    if is_out:
        return "out"
    if not has_begun:
        return "waiting"
    return "working" if has_work_ahead else "finished"


def _earnings(first_plan: StreetPlan, served: Sequence[ScooterServed], drops: Sequence[PutDown]) -> float | None:
    targets = {target.id: target for target in first_plan.targets}
    paying_targets = []  # one entry for each scooter put down
    for drop in drops:
        if drop.target in targets:
            paying_targets += [targets[drop.target]] * drop.count
    return earnings_from(first_plan.settings.value, (event.scooter for event in served), paying_targets)


def _stop_reports(events: Sequence[StreetEvent]) -> list[StopReport]:
    """One report for each stop of each plan that these events tick. A stop's times are those of its last event."""
    reports: dict[tuple[int | None, int | None], StopReport] = {}
    for event in events:
        if isinstance(event, Unloaded) or event.place is None or event.planned is None:
            continue
        key = (event.plan, event.stop)
        scooter_ids = reports[key].scooters if key in reports else []
        if not isinstance(event, PutDown):
            scooter_ids.append(event.scooter.id)
        reports[key] = StopReport(
            street=event.place.stop.street,
            scooters=scooter_ids,
            planned=event.planned,
            actual=event.at,
            estimated=event.estimated,
        )
    return list(reports.values())
