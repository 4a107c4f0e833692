"""What a dispatcher tells a replan, checked and turned into events."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from scootroute.dispatch.progress_codes.to_events import CodeReader, SoughtScooter
from scootroute.dispatch.state.night import Night
from scootroute.dispatch.undo import undo_events
from scootroute.errors import InputError, NeedsForceError
from scootroute.geo import Polygons, union_of_polygons
from scootroute.model.clock import format_duration
from scootroute.model.events import (
    AreaClosed,
    Event,
    NotFound,
    ScooterServed,
    ShiftChanged,
    Undo,
    VanAdded,
    VanOut,
    Withdrawn,
)
from scootroute.model.plan import StreetPlan
from scootroute.model.scooters import PlacedScooter
from scootroute.reporting import Reporter, did_you_mean, short_list

MIN_SUFFIX_LENGTH = 3  # characters, to name a scooter by the end of its id


@dataclass(frozen=True)
class Orders:
    """The options of `scootroute replan` that change the night. The dispatcher's page gives the same."""

    done: Sequence[str] = ()  # the run sheets' progress codes
    missing: Sequence[str] = ()  # scooters, as typed
    withdrawn: Sequence[str] = ()
    vans_out: Sequence[int] = ()
    vans: int | None = None  # the new number of vans, counting those out of service
    like: int | None = None  # the van of which added ones are copies
    shift: float | None = None  # seconds
    avoid: Polygons | None = None
    undo: bool = False  # take back the last replan
    undo_events: Sequence[int] = ()  # their numbers
    force: bool = False  # accept what looks like a mistake

    @property
    def only_undoes(self) -> bool:
        """Whether the last replan is taken back and nothing else is ordered, so that no new plan is needed."""
        return replace(self, force=False) == Orders(undo=True)


def apply_orders(orders: Orders, reader: CodeReader) -> list[Event]:
    """Apply orders to the reader's night without recording them, and return the events that they amount to."""
    all_events: list[Event] = []
    for events in _events_by_order(orders, reader):
        reader.night.apply_unrecorded(events)
        all_events += events
    return all_events


def _events_by_order(orders: Orders, reader: CodeReader) -> Iterator[Sequence[Event]]:
    """The events of one order at a time. Each order is read only after those before it have been applied."""
    night = reader.night
    now = reader.now
    yield undo_events(night, orders.undo_events, now)
    yield _add_vans(night, orders, now)

    missing = [_missing_scooter(reader, text, orders.done) for text in orders.missing]
    for code in orders.done:
        yield reader.events_for(code, missing_ids={sought.scooter.id for sought in missing})
    for sought in missing:
        yield _report_not_found(night, sought, now, reader.reporter)

    for text in orders.withdrawn:
        yield withdraw_scooter(night, find_scooter(night, text, "--withdraw"), now)
    for van in orders.vans_out:
        yield _take_van_out(night, van, now)
    if orders.shift is not None:
        yield _change_shift(night, orders.shift, now, force=orders.force)
    if orders.avoid:
        yield _close_area(night, orders.avoid, now)


# Scooters. Here and below, an order that the log has already gives no event.


def find_scooter(night: Night, text: str, option: str) -> PlacedScooter:
    """Find a scooter by its id, now or on an older run sheet, or by an end of its id that no other has.

    `option` names the text's origin in an error.
    """
    scooters = night.first_plan.scooters_by_id() | night.plan.scooters_by_id() | night.scooters
    present_id = night.present_id(text)
    if present_id in scooters:
        return scooters[present_id]

    suffix = text.lstrip("…").casefold()
    matches = []
    if len(suffix) >= MIN_SUFFIX_LENGTH:
        matches = [scooter_id for scooter_id in scooters if scooter_id.casefold().endswith(suffix)]
    if len(matches) == 1:
        return scooters[night.present_id(matches[0])]
    if matches:
        raise InputError(f"{option} {text!r} could be {short_list(matches)}. Give more of the id.")
    raise InputError(
        f"{option} {text!r} is none of this night's scooters.{did_you_mean(text, scooters)} "
        "Give its id, or the end that the driver's page shows."
    )


def withdraw_scooter(night: Night, scooter: PlacedScooter, now: float) -> list[Withdrawn]:
    """The events that cancel a scooter's task."""
    settling = night.settling_events(scooter)
    if settling and isinstance(settling[0], ScooterServed):
        raise InputError(f"Van {settling[0].van} has served {scooter.id} already. If that is wrong, undo it first.")
    if any(isinstance(event, Withdrawn) for event in settling):
        return []
    return [Withdrawn(at=now, scooter=scooter)]


def _missing_scooter(reader: CodeReader, text: str, codes: Sequence[str]) -> SoughtScooter:
    on_sheet = reader.scooter_on_sheet(text, codes)
    return on_sheet or SoughtScooter(find_scooter(reader.night, text, "--missing"), van=None)


def _report_not_found(night: Night, sought: SoughtScooter, now: float, reporter: Reporter) -> list[Event]:
    """The events which say that a scooter was not found. They undo a report that it was served."""
    scooter, van = sought
    settling = night.settling_events(scooter)
    served = [event for event in settling if isinstance(event, ScooterServed)]
    is_recorded = any(isinstance(event, NotFound) for event in settling)

    if not served:
        if is_recorded:  # a run sheet repeats its missing scooters with every code
            return []
        return [NotFound(at=now, scooter=scooter, van=van or _planned_van(night.plan, scooter))]

    # What one van does not find, another may rightly have taken.
    if van is not None and (is_recorded or any(event.van != van for event in served)):
        return []
    deciding = served[0]
    reporter.warn(f"{scooter.id} was recorded as {deciding.kind} by van {deciding.van}; now it is not found.")
    return [
        Undo(at=now, undoes=tuple(event.id for event in served)),
        NotFound(at=now, scooter=deciding.scooter, van=deciding.van),
    ]


def _planned_van(plan: StreetPlan, scooter: PlacedScooter) -> int | None:
    for trip in plan.trips:
        if any(scooter.id in stop.served for stop in trip.stops):
            return trip.van
    return None


# Vans and streets


def _add_vans(night: Night, orders: Orders, now: float) -> list[VanAdded]:
    van_count = len(night.vans)
    new_count = van_count if orders.vans is None else orders.vans
    like = orders.like or 1
    if new_count < van_count:
        raise InputError(
            f"--vans counts all the vans, and this night has {van_count}. Say which one leaves with --van-out N."
        )
    if not 1 <= like <= van_count:
        raise InputError(f"--like {like} names no van. Give one of the vans 1 to {van_count}.")
    return [VanAdded(at=now, van=van, like=like) for van in range(van_count + 1, new_count + 1)]


def _take_van_out(night: Night, van: int, now: float) -> list[VanOut]:
    van_count = len(night.vans)
    if not 1 <= van <= van_count:
        raise InputError(f"--van-out {van} names no van. Give one of the vans 1 to {van_count}.")
    return [] if van in night.vans_out else [VanOut(at=now, van=van)]


def _change_shift(night: Night, shift: float, now: float, *, force: bool) -> list[ShiftChanged]:
    clock = night.clock
    last_end = max(clock.seconds_until(van.start) for van in night.vans) + shift
    if last_end <= now and not force:
        raise NeedsForceError(
            f"A shift of {format_duration(shift)} ended at {clock.time_at(last_end)}, so all vans would go home.",
            "Give its whole length from the start",
        )
    return [ShiftChanged(at=now, shift=shift)]


def _close_area(night: Night, area: Polygons, now: float) -> list[AreaClosed]:
    import shapely

    if any(shapely.intersects_xy(union_of_polygons(area), depot.lon, depot.lat) for depot in night.first_plan.depots):
        raise InputError(
            "The area to avoid covers a depot, where vans have to unload. Draw it so that it leaves that out."
        )
    if any(event.area == area for event in night.event_index.standing(AreaClosed)):
        return []
    return [AreaClosed(at=now, area=area)]
