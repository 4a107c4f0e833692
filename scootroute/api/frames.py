"""Scooters and plans as GeoDataFrames, in EPSG:4326 with metres and seconds."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import shapely
from geopandas import GeoDataFrame

from scootroute.model.plan import StreetPlan
from scootroute.model.scooters import PlacedScooter, SkippedScooter
from scootroute.model.trips import Stop, StreetTrip

SCOOTER_COLUMNS = ("id", "battery", "operator", "task", "walk")
STOP_NUMBER_COLUMNS = ("van", "trip", "stop")


def snapped_frame(scooters: Sequence[PlacedScooter]) -> GeoDataFrame:
    return _frame(SCOOTER_COLUMNS, map(_scooter_row, scooters))


def skipped_frame(skipped: Sequence[SkippedScooter]) -> GeoDataFrame:
    return _frame(("id", "reason"), [(scooter.id, scooter.reason, _point(scooter)) for scooter in skipped])


def trips_frame(plan: StreetPlan) -> GeoDataFrame:
    in_place_kinds = plan.in_place_kinds
    work_columns = ("stops", "load", *(kind.effects.plural for kind in in_place_kinds), "dropped")
    rows = []
    for van, trip_number, trip in _numbered_trips(plan):
        dropped = sum(stop.dropped for stop in trip.stops)
        work = (len(trip.stops), trip.load, *map(trip.count_listed_for, in_place_kinds), dropped)
        times = (trip.departure, trip.duration, trip.driving_time)
        rows.append((van, trip_number, *work, trip.distance, *times, shapely.LineString(trip.path)))
    return _frame(("van", "trip", *work_columns, "distance", "departure", "duration", "driving_time"), rows)


def stops_frame(plan: StreetPlan) -> GeoDataFrame:
    id_fields = ["scooters", *(str(kind.effects.stop_field) for kind in plan.in_place_kinds)]
    rows = []
    for numbers, stop in _numbered_stops(plan):
        times = (stop.arrival_time, stop.arrival, stop.departure)
        ids = [list(getattr(stop, name)) for name in id_fields]
        rows.append((*numbers, stop.street, *times, *ids, stop.dropped, stop.target, _point(stop)))
    time_columns = ("arrival_time", "arrival", "departure")
    return _frame((*STOP_NUMBER_COLUMNS, "street", *time_columns, *id_fields, "dropped", "target"), rows)


def served_frame(plan: StreetPlan) -> GeoDataFrame:
    scooters = plan.scooters_by_id()
    rows = []
    for numbers, stop in _numbered_stops(plan):
        rows += [(*numbers, *_scooter_row(scooters[scooter_id])) for scooter_id in stop.served]
    return _frame((*STOP_NUMBER_COLUMNS, *SCOOTER_COLUMNS), rows)


def _numbered_trips(plan: StreetPlan) -> Iterator[tuple[int, int, StreetTrip]]:
    """Each trip, after its van's number and its own number within that van's night."""
    for van in plan.vans:
        for trip_number, trip in enumerate(plan.trips_of(van), 1):
            yield van, trip_number, trip


def _numbered_stops(plan: StreetPlan) -> Iterator[tuple[tuple[int, int, int], Stop]]:
    """Each stop, after its values for `STOP_NUMBER_COLUMNS`."""
    for van, trip_number, trip in _numbered_trips(plan):
        for stop_number, stop in enumerate(trip.stops, 1):
            yield (van, trip_number, stop_number), stop


def _scooter_row(scooter: PlacedScooter) -> tuple[Any, ...]:
    return scooter.id, scooter.battery, scooter.operator, scooter.task.value, scooter.walk, _point(scooter)


def _point(place: PlacedScooter | SkippedScooter | Stop) -> shapely.Point | None:
    return None if place.lat is None else shapely.Point(place.lon, place.lat)


def _frame(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> GeoDataFrame:
    """Build a frame from rows that each end with their geometry."""
    return GeoDataFrame(list(rows), columns=[*columns, "geometry"], geometry="geometry", crs=4326)
