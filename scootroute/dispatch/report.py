"""What is told of a night: how a replan went, and the night so far. `Report` is the layout of `report --json`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from scootroute.dispatch.state.checklist import Checklist
from scootroute.dispatch.state.night import Night
from scootroute.dispatch.state.roster import RosterUpdate
from scootroute.model import events
from scootroute.model.events import Event
from scootroute.model.plan import StreetPlan
from scootroute.model.scooters import SkippedScooter
from scootroute.model.skip_reasons import FILTERED
from scootroute.planning.work_totals import earnings_from


@dataclass(frozen=True)
class StopReport:
    street: str | None
    scooters: list[str]
    planned: float
    actual: float
    estimated: bool


@dataclass(frozen=True)
class VanReport:
    van: int
    state: str  # waiting, working, finished or out
    done: int
    missing: int
    pending: int
    put_down: int
    earnings: float | None
    late: float  # against the plan in force
    planned_end: float | None  # by the night's first plan
    end: float | None  # actual once it has finished, else expected
    stops: list[StopReport]


@dataclass(frozen=True)
class Report:
    start: str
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
class Replanned:
    plan: StreetPlan
    elapsed: float  # seconds into the night
    served: int = 0
    changed: tuple[int, ...] | None = None  # the vans with another route; None if a plan was only taken back
    feed: RosterUpdate | None = None
    undone: float | None = None  # when the replan that was taken back was made
    earlier_plan: Path | None = None


def report_on(night: Night, now: float, lists: Sequence[Checklist] = ()) -> Report:
    deciding_events, plan, vans_out = night.deciding_events(), night.plan, night.vans_out
    lists = lists or [Checklist(night, van.van) for van in night.crew]
    # A scooter whose tap is undone may have left the feed meanwhile, or have another id in it.
    opened = [it.scooter for its in lists for _, it in its.open_items() if it.scooter]
    pending = [night.present_name(it.id) for it in opened if night.present_name(it.id) in night.known]
    listed = {it.id for it in plan.skipped}
    lapsed = [it for it in opened if night.present_name(it.id) not in night.known and it.id not in listed]
    left = [SkippedScooter(it, "withdrawn") for it, event in deciding_events.items() if event.kind == events.WITHDRAWN]
    left += [SkippedScooter(it.id, "vanished", it.lat, it.lon) for it in lapsed]
    for it in (it for it in plan.skipped if it.reason not in FILTERED and it.id not in deciding_events):
        scooter = night.known.get(it.id)
        if scooter and night.events_on(scooter):
            continue
        if scooter and it.reason in ("not-found", "withdrawn", "already-collected"):
            pending.append(it.id)  # that was undone, so it waits for the next replan
        else:
            left.append(it)
    vans = [_van(night, its, deciding_events, now, its.van in vans_out) for its in lists]
    return Report(
        start=plan.settings.start,
        now=round(now, 2),
        replans=len(night.ledger.of_kind(events.PLANNED)) - 1,
        done=[name for name, event in deciding_events.items() if event.kind in events.SERVED],
        missing=[name for name, event in deciding_events.items() if event.kind == events.NOT_FOUND],
        pending=list(dict.fromkeys(pending)),
        left=left,
        put_down=sum(van.put_down for van in vans),
        earnings=None if vans[0].earnings is None else math.fsum(van.earnings or 0 for van in vans),
        vans=vans,
    )


def _van(night: Night, checklist: Checklist, deciding_events: dict[str, Event], now: float, is_out: bool) -> VanReport:
    counting = [it for it in checklist.events if it.scooter is None or deciding_events.get(it.scooter.id) is it]
    has_more, late = bool(checklist.ahead()) and not is_out, checklist.lateness(now)
    planned, present = (plan.trips_of(checklist.van) for plan in (night.first, night.plan))
    end = present[-1].end + late if has_more else max((it.at for it in counting), default=None)
    return VanReport(
        van=checklist.van,
        state="out" if is_out else "waiting" if not counting else "working" if has_more else "finished",
        done=sum(it.kind in events.SERVED for it in counting),
        missing=sum(it.kind == events.NOT_FOUND for it in counting),
        pending=sum(it.scooter is not None for _, it in checklist.open_items()),
        put_down=sum(it.count or 0 for it in counting),
        earnings=_earnings(night, counting),
        late=round(late, 2) if has_more else 0.0,
        planned_end=round(planned[-1].end, 2) if planned else None,
        end=None if end is None else round(end, 2),
        stops=_stops(counting),
    )


def _earnings(night: Night, found: Sequence[Event]) -> float | None:
    targets = {it.id: it for it in night.first.targets}
    served = (it.scooter for it in found if it.scooter and it.kind in events.SERVED)
    drops = (targets[it.target] for it in found if it.target in targets for _ in range(it.count or 0))
    return earnings_from(night.first.settings.value, served, drops)


def _stops(found: Sequence[Event]) -> list[StopReport]:
    stops: dict[tuple[int | None, int | None], StopReport] = {}
    for it in found:
        if it.place is not None and it.planned is not None:
            before = stops.get((it.plan, it.stop))
            names = [*(before.scooters if before else ()), *([it.scooter.id] if it.scooter else ())]
            stops[it.plan, it.stop] = StopReport(it.place.stop.street, names, it.planned, it.at, it.estimated)
    return list(stops.values())
