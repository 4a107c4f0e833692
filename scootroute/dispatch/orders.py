"""What a dispatcher tells a replan, checked and turned into events."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from scootroute.dispatch.progress_codes import CodeReader
from scootroute.dispatch.state.night import Night
from scootroute.errors import InputError, NeedsForceError
from scootroute.geo import Polygons, area_of
from scootroute.model import events
from scootroute.model.clock import format_duration, format_time_of_day, seconds_between
from scootroute.model.events import Event
from scootroute.model.scooters import PlacedScooter
from scootroute.reporting import Reporter, did_you_mean, short_list

SHORTEST_END = 3  # characters of an id


@dataclass(frozen=True)
class Orders:
    done: Sequence[str] = ()  # the run sheets' codes
    missing: Sequence[str] = ()
    withdrawn: Sequence[str] = ()
    vans_out: Sequence[int] = ()
    vans: int | None = None  # in all, with those that are out
    like: int | None = None  # the van that added ones are copies of
    shift: float | None = None
    avoid: Polygons | None = None
    undo: bool = False  # the last replan
    undo_events: Sequence[int] = ()
    force: bool = False

    @property
    def only_undoes(self) -> bool:
        return replace(self, force=False) == Orders(undo=True)


def undoing_the_last_replan(night: Night) -> Event:
    planning = night.planning
    if len(night.ledger.of_kind(events.PLANNED)) == 1:
        raise InputError(
            "There is no replan to undo. To bring back a night that was retired, run `scootroute restore`."
        )
    batch = tuple(it.id for it in night.ledger.events if it.batch == planning.batch)
    return Event(kind=events.UNDO, at=planning.at, undoes=batch)


def undoing(night: Night, numbers: Sequence[int], now: float) -> list[Event]:
    by_number = {it.number: it for it in night.ledger.events}
    for number in numbers:
        if number not in by_number:
            raise InputError(f"This night has no event {number}. `scootroute report --events` lists them.")
        if not can_be_undone(night, by_number[number]):
            raise InputError(f"Event {number} makes or takes back a whole plan. Use --undo, or `scootroute restore`.")
    names = tuple(by_number[number].id for number in numbers if by_number[number].id not in night.ledger.undone)
    return [Event(kind=events.UNDO, at=now, undoes=names)] if names else []


def can_be_undone(night: Night, event: Event) -> bool:
    """By itself. A plan goes only with all that its replan recorded."""
    whole_plans = (events.PLANNED, events.OPENED, events.RETIRED)
    return all(it.kind not in whole_plans for it in (event, *(night.ledger.by_id[name] for name in event.undoes)))


def follow(orders: Orders, codes: CodeReader) -> list[Event]:
    """The events that the orders amount to. The night supposes each in turn, so that later ones see them."""
    night, now, found = codes.night, codes.now, list[Event]()

    def add(more: Sequence[Event]) -> None:
        night.suppose(more)
        found.extend(more)

    add(undoing(night, orders.undo_events, now))
    add(_added_vans(night, orders, now))
    missing = [
        codes.scooter_on_sheet(text, orders.done) or (scooter_named(night, text, "--missing"), None)
        for text in orders.missing
    ]
    for code in orders.done:
        add(codes.events_for(code, {scooter.id for scooter, _ in missing}))
    for scooter, van in missing:
        add(_not_found(night, scooter, van, now, codes.reporter))
    for text in orders.withdrawn:
        add(withdrawing(night, scooter_named(night, text, "--withdraw"), now))
    for van in orders.vans_out:
        if not 1 <= van <= len(night.crew):
            raise InputError(f"--van-out {van} names no van. Give one of the vans 1 to {len(night.crew)}.")
        add([] if van in night.vans_out else [Event(kind=events.VAN_OUT, at=now, van=van)])
    if orders.shift is not None:
        _require_time_left(night, orders.shift, now, orders.force)
        add([Event(kind=events.SHIFT, at=now, shift=orders.shift)])
    if orders.avoid:
        _require_open_depots(night, orders.avoid)
        is_known = any(it.area == orders.avoid for it in night.ledger.of_kind(events.CLOSED))
        add([] if is_known else [Event(kind=events.CLOSED, at=now, area=orders.avoid)])
    return found


def scooter_named(night: Night, text: str, option: str) -> PlacedScooter:
    """By its id, now or on an older run sheet, or by an end that only it has."""
    scooters = night.first.scooters_by_id() | night.plan.scooters_by_id() | night.known
    if night.present_name(text) in scooters:
        return scooters[night.present_name(text)]
    end = text.lstrip("…").casefold()
    matches = [name for name in scooters if len(end) >= SHORTEST_END and name.casefold().endswith(end)]
    if len(matches) == 1:
        return scooters[night.present_name(matches[0])]
    if matches:
        raise InputError(f"{option} {text!r} could be {short_list(matches)}. Give more of the id.")
    raise InputError(
        f"{option} {text!r} is none of this night's scooters.{did_you_mean(text, scooters)} "
        "Give its id, or the end that the driver's page shows."
    )


def withdrawing(night: Night, scooter: PlacedScooter, now: float) -> list[Event]:
    settling = night.events_on(scooter)
    if settling and settling[0].kind in events.SERVED:
        raise InputError(f"Van {settling[0].van} has served {scooter.id} already. If that is wrong, undo it first.")
    is_news = all(it.kind != events.WITHDRAWN for it in settling)
    return [Event(kind=events.WITHDRAWN, at=now, scooter=scooter)] if is_news else []


def _not_found(night: Night, scooter: PlacedScooter, van: int | None, now: float, reporter: Reporter) -> list[Event]:
    """A page repeats it in every code. And what one van does not find, another may rightly have taken."""
    settling = night.events_on(scooter)
    served = [it for it in settling if it.kind in events.SERVED]
    is_known = any(it.kind == events.NOT_FOUND for it in settling)
    if (is_known and not (served and van is None)) or any(van not in (None, it.van) for it in served):
        return []
    if served:
        reporter.warn(f"{scooter.id} was recorded as {served[0].kind} by van {served[0].van}; now it is not found.")
        undo = Event(kind=events.UNDO, at=now, undoes=tuple(it.id for it in served))
        return [undo, Event(kind=events.NOT_FOUND, at=now, scooter=served[0].scooter, van=served[0].van)]
    planned = (trip.van for trip in night.plan.trips for stop in trip.stops if scooter.id in stop.served)
    return [Event(kind=events.NOT_FOUND, at=now, scooter=scooter, van=van or next(planned, None))]


def _added_vans(night: Night, orders: Orders, now: float) -> list[Event]:
    count, like = len(night.crew), orders.like or 1
    if orders.vans is not None and orders.vans < count:
        raise InputError(
            f"--vans counts all the vans, and this night has {count}. Say which one leaves with --van-out N."
        )
    if not 1 <= like <= count:
        raise InputError(f"--like {like} names no van. Give one of the vans 1 to {count}.")
    numbers = range(count + 1, (orders.vans or 0) + 1)
    return [Event(kind=events.VAN_ADDED, at=now, van=van, like=like) for van in numbers]


def _require_time_left(night: Night, shift: float, now: float, force: bool) -> None:
    start = night.first.settings.start
    end = max(seconds_between(start, van.start) for van in night.crew) + shift
    if end <= now and not force:
        raise NeedsForceError(
            f"A shift of {format_duration(shift)} ended at {format_time_of_day(start, end)}, "
            "so all vans would go home.",
            "Give its whole length from the start",
        )


def _require_open_depots(night: Night, area: Polygons) -> None:
    import shapely

    if any(shapely.intersects_xy(area_of(area), depot.lon, depot.lat) for depot in night.first.depots):
        raise InputError(
            "The area to avoid covers a depot, where vans have to unload. Draw it so that it leaves that out."
        )
