"""Check that the parts of a stored plan or snap agree with each other, since users edit those files.

The model's field types already cover the type and range of each single value.
"""

from collections import Counter
from collections.abc import Container, Iterable

from scootroute.model.choices import OBJECTIVES
from scootroute.model.clock import parse_date, parse_time_of_day
from scootroute.model.fields import Area, Point
from scootroute.model.plan import InstancePlan, Plan, StreetPlan
from scootroute.model.scooters import PlacedScooter, SelectedScooter
from scootroute.model.settings import PlanSettings
from scootroute.model.snapped import SnappedScooters
from scootroute.model.targets import Target
from scootroute.model.tasks import SCOOTER_KINDS
from scootroute.model.time_windows import validate_moment
from scootroute.model.time_zones import is_known_timezone
from scootroute.model.trips import StreetTrip
from scootroute.streets.profile.vehicles import VEHICLE_PROFILES


def validate_stored(record: Plan | SnappedScooters) -> None:
    """Raise a ValueError with the first fault, as a phrase such as "it lists the scooter 'a' twice"."""
    if isinstance(record, InstancePlan):
        return
    _check_scooters(record)
    if isinstance(record, StreetPlan):
        _check_settings(record.settings)
        _check_fleet(record)
        _check_trips(record)


def _check_scooters(record: StreetPlan | SnappedScooters) -> None:
    timed: list[PlacedScooter | SelectedScooter | Target] = [*record.scooters, *record.targets]
    if isinstance(record, SnappedScooters):
        timed += record.unplaced
    for moment in {moment for site in timed for moment in (site.ready, site.due) if moment is not None}:
        validate_moment(moment)

    for skipped in record.skipped:
        _require((skipped.lat is None) == (skipped.lon is None), "a position is not on the globe")
    for scooter in record.scooters:
        _require(_has_valid_latitudes(scooter.walk_path or ()), "a walk's path is broken")
        _require(scooter.task in SCOOTER_KINDS, "a scooter has an unknown task")
    for scooter_id, count in Counter(scooter.id for scooter in record.scooters).most_common(1):
        _require(count == 1, f"it lists the scooter {scooter_id!r} twice")
    _require(all(_is_valid_area(target.zone) for target in record.targets), "a target's zone is broken")
    snap_settings = record.settings if isinstance(record, SnappedScooters) else record.snap_settings
    _require(_is_valid_area(snap_settings.within), "the settings of its snap are broken")


def _check_settings(settings: PlanSettings) -> None:
    parse_time_of_day(settings.start, "start")
    if settings.date is not None:
        parse_date(settings.date, "date")
    if settings.timezone is not None:
        _require(is_known_timezone(settings.timezone), f"its time zone {settings.timezone!r} is unknown")
        _require(settings.date is not None, "it has a time zone but no date")
    is_known = settings.vehicle in VEHICLE_PROFILES and settings.objective in OBJECTIVES
    _require(is_known, "its vehicle or its objective is unknown")
    _require(_is_valid_area(settings.avoid), "its area to avoid is broken")


def _check_fleet(plan: StreetPlan) -> None:
    if not plan.fleet:
        _require(plan.k > 0, "its vans hold nothing")
        return
    for number, van in enumerate(plan.fleet, 1):
        parse_time_of_day(van.start, "start")
        is_known = van.van == number and van.vehicle in VEHICLE_PROFILES and van.depot < len(plan.depots)
        _require(is_known, f"van {number} of the fleet is broken")
    highest_number = max([*plan.vans, *plan.vans_out], default=0)
    _require(highest_number <= len(plan.fleet), "it names a van that it does not have")


def _check_trips(plan: StreetPlan) -> None:
    target_ids = {target.id for target in plan.targets}
    for number, trip in enumerate(plan.trips, 1):
        _check_trip(f"trip {number}", trip, len(plan.depots), target_ids)
    known_ids = plan.scooters_by_id()
    stops = [stop for trip in plan.trips for stop in trip.stops]
    for scooter_id, count in Counter(name for stop in stops for name in stop.served + stop.not_found).items():
        _require(count == 1, f"the scooter {scooter_id!r} is at two stops")
        _require(scooter_id in known_ids, f"the scooter {scooter_id!r} is at a stop, but not in `scooters`")


def _check_trip(title: str, trip: StreetTrip, depot_count: int, target_ids: Container[str]) -> None:
    _require(_has_valid_latitudes(trip.path), f"{title} has a broken path")
    _require(max(trip.from_depot, trip.to_depot) < depot_count, f"{title} names a depot that is not there")
    indices = [stop.path_index for stop in trip.stops]
    follows_path = indices == sorted(indices) and max(indices, default=0) < len(trip.path)
    _require(follows_path, f"{title} has its stops off its path, or in another order")
    for stop in trip.stops:
        _require(bool(stop.served or stop.dropped or stop.not_found), f"{title} has a stop with nothing to do")
        needs_target = stop.target is not None or stop.dropped > 0
        _require(not needs_target or stop.target in target_ids, f"{title} has a stop for an unknown target")


def _has_valid_latitudes(points: Iterable[Point]) -> bool:
    """A point is a list, so its type can give both numbers only the range of a longitude."""
    return all(abs(lat) <= 90 for _, lat in points)


def _is_valid_area(area: Area | None) -> bool:
    return all(_has_valid_latitudes(ring) for polygon in area or () for ring in polygon)


def _require(condition: bool, fault: str) -> None:
    if not condition:
        raise ValueError(fault)
