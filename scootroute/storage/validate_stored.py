"""Whether a stored plan or snap still hangs together. The schema checks types; this checks what refers to what."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import astuple
from typing import Any

from scootroute.geo import Polygons
from scootroute.model.clock import parse_date, parse_time_of_day, seconds_until
from scootroute.model.plan import OBJECTIVES, InstancePlan, Plan, PlanSettings, StreetPlan, StreetTrip
from scootroute.model.snapped import SnappedScooters
from scootroute.streets.profile.vehicles import VEHICLE_PROFILES

MOST = 10**12  # of any count, length or time
MAX_PLACES = 10**6  # of vans, and of scooters put down
Faults = Iterator[tuple[str, bool]]


def validate_stored(record: Plan | SnappedScooters) -> None:
    """Raises ValueError, with the first fault."""
    faults = _of_instance(record) if isinstance(record, InstancePlan) else _of_scooters(record)
    for found in (faults, _of_plan(record) if isinstance(record, StreetPlan) else ()):
        for fault, is_sound in found:
            if not is_sound:
                raise ValueError(fault)


def _are_amounts(numbers: Iterable[Any], most: float = MOST) -> bool:
    return all(0 <= it <= most for it in numbers if isinstance(it, (int, float)))


def _is_line(points: Iterable[list[float]]) -> bool:
    return all(len(it) == 2 and abs(it[0]) <= 180 and abs(it[1]) <= 90 for it in points)


def _is_area(area: Polygons | None) -> bool:
    return all(rings and all(len(ring) >= 4 and _is_line(ring) for ring in rings) for rings in area or ())


def _of_instance(plan: InstancePlan) -> Faults:
    stops = [stop for trip in plan.trips for stop in trip.stops]
    yield "a number of scooters put down is out of range", _are_amounts((it.dropped for it in stops), MAX_PLACES)


def _of_scooters(record: StreetPlan | SnappedScooters) -> Faults:
    settings = record.settings if isinstance(record, SnappedScooters) else record.snap_settings
    placed: list[Any] = [
        *record.scooters,
        *record.targets,
        *(record.unplaced if isinstance(record, SnappedScooters) else ()),
    ]
    places: list[Any] = [*placed, *record.depots, *(it for it in record.skipped if (it.lat, it.lon) != (None, None))]
    yield "it has no depot", bool(record.depots)
    yield (
        "a position is not on the globe",
        all(None not in (it.lon, it.lat) and _is_line([[it.lon, it.lat]]) for it in places),
    )
    yield "a walk's path is broken", all(_is_line(it.walk_path or ()) for it in record.scooters)
    yield "a walk or a node is out of range", _are_amounts(n for it in record.scooters for n in (it.walk, it.node))
    yield (
        "a target is out of range",
        _are_amounts((n for it in record.targets for n in (it.target, it.before)), MAX_PLACES),
    )
    yield "a scooter has an unknown task", all(it.task in (None, "swap", "move") for it in record.scooters)
    yield (
        "the settings of its snap are broken",
        _is_area(settings.within) and _are_amounts([settings.max_walk, settings.gather]),
    )
    for name, count in Counter(it.id for it in record.scooters).most_common(1):
        yield f"it lists the scooter {name!r} twice", count == 1
    for moment in {moment for it in placed for moment in (it.ready, it.due) if moment is not None}:
        seconds_until(moment, "00:00", None, None)


def _of_plan(plan: StreetPlan) -> Faults:
    yield from _of_settings(plan.settings)
    yield (
        "its k or a bound is out of range",
        _are_amounts([plan.k, plan.lower_bound, plan.driving_time_bound, plan.work_bound]),
    )
    yield "its vans hold nothing", plan.k > 0 or bool(plan.fleet)
    for number, van in enumerate(plan.fleet, 1):
        parse_time_of_day(van.start, "start")
        is_known = van.van == number and van.vehicle in VEHICLE_PROFILES and 0 <= van.depot < len(plan.depots)
        yield f"van {number} of the fleet is broken", is_known and _are_amounts(astuple(van))
    vans = range(1, 1 + (len(plan.fleet) or MAX_PLACES))
    yield "it names a van that it does not have", all(van in vans for van in (*plan.vans, *plan.vans_out))
    placed, targets = plan.scooters_by_id(), {None, *(it.id for it in plan.targets)}
    for number, trip in enumerate(plan.trips, 1):
        yield from (
            (f"trip {number} {fault}", is_sound) for fault, is_sound in _of_trip(trip, len(plan.depots), targets)
        )
    names = Counter(name for trip in plan.trips for stop in trip.stops for name in stop.served + stop.not_found)
    for name, count in names.items():
        if count > 1 or name not in placed:
            yield (
                f"the scooter {name!r} is {'at two stops' if count > 1 else 'at a stop, but not in `scooters`'}",
                False,
            )


def _of_settings(settings: PlanSettings) -> Faults:
    parse_time_of_day(settings.start, "start")
    if settings.date is not None:
        parse_date(settings.date, "date")
    is_known = settings.vehicle in VEHICLE_PROFILES and settings.objective in OBJECTIVES
    yield "its vehicle or its objective is unknown", is_known
    yield (
        "a setting is out of range",
        _are_amounts(vars(settings).values(), 10**9) and _are_amounts([settings.vans], MAX_PLACES),
    )
    yield "its area to avoid is broken", _is_area(settings.avoid)


def _of_trip(trip: StreetTrip, depots: int, targets: set[str | None]) -> Faults:
    indices = [stop.path_index for stop in trip.stops]
    yield "has a broken path", len(trip.path) >= 2 and _is_line(trip.path)
    yield "names a depot that is not there", 0 <= trip.from_depot < depots and 0 <= trip.to_depot < depots
    yield (
        "has its stops off its path, or in another order",
        indices == sorted(indices) and _are_amounts(indices, len(trip.path) - 1),
    )
    yield "has a number out of range", _are_amounts(vars(trip).values())
    for stop in trip.stops:
        yield "has a stop with nothing to do", bool(stop.served or stop.dropped or stop.not_found)
        yield (
            "has a stop for an unknown target",
            stop.target in targets and (stop.target is not None or not stop.dropped),
        )
        is_in_range = _are_amounts([stop.arrival, stop.departure, stop.waiting, stop.node]) and _are_amounts(
            [stop.dropped], MAX_PLACES
        )
        yield "has a stop with a number out of range", is_in_range and _is_line([[stop.lon, stop.lat]])
