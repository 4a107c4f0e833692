"""The run sheet as a table, with a row for each scooter in the order of work."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

from scootroute.export.request import ExportRequest
from scootroute.export.tables import csv_text, xlsx_bytes
from scootroute.files import BYTE_ORDER_MARK
from scootroute.model.plan import Plan
from scootroute.model.scooters import PlacedScooter
from scootroute.model.tasks import TaskKind
from scootroute.model.time_windows import local_moment
from scootroute.model.trips import InstanceStop, InstanceTrip, Stop, StreetTrip

STOP_COLUMNS = ("van", "trip", "stop", "stop_of_night", "arrival", "street", "lat", "lon")
SCOOTER_COLUMNS = ("scooter", "battery", "walk_m", "load")
TASK_COLUMNS = ("task", "target", "due", "start_load")  # left out for plain collection


class _Job(NamedTuple):
    """The work on one scooter. One that is put down has no id, and one in an instance has only an id."""

    kind: TaskKind
    scooter_id: str | None = None
    battery: float | None = None
    walk: float | None = None
    target: str | None = None
    due: str | None = None


def run_sheet_csv(request: ExportRequest[Plan]) -> str:
    # Without the mark, Excel reads a CSV file in a legacy code page.
    return BYTE_ORDER_MARK + csv_text(*_table(request))


def run_sheet_xlsx(request: ExportRequest[Plan]) -> bytes:
    return xlsx_bytes("Plan", *_table(request))


def _table(request: ExportRequest[Plan]) -> tuple[Sequence[str], list[tuple[Any, ...]]]:
    """The names of the columns, and the rows."""
    plan = request.plan
    columns: tuple[str, ...] = STOP_COLUMNS + SCOOTER_COLUMNS
    if not plan.is_plain_collection:
        columns += TASK_COLUMNS
    clock = plan.settings.clock
    scooters = {scooter.id: replace(scooter, due=local_moment(scooter.due, clock)) for scooter in plan.scooters}
    rows = [row[: len(columns)] for van in request.vans for row in _rows_of_van(plan.trips_of(van), scooters)]
    return columns, rows


def _rows_of_van(
    trips: Sequence[StreetTrip | InstanceTrip], scooters: Mapping[str, PlacedScooter]
) -> Iterator[tuple[Any, ...]]:
    """Rows with every column. `load` is the number of scooters aboard after the row's work."""
    stop_of_night = count(1)
    for trip_number, trip in enumerate(trips, 1):
        load = trip.start_load or 0
        stops: Sequence[Stop | InstanceStop] = trip.stops
        for stop_number, stop in enumerate(stops, 1):
            stop_cells = (trip.van, trip_number, stop_number, next(stop_of_night), *_time_and_place(stop))
            for job in _jobs_at(stop, scooters, load_on_arrival=load):
                load += job.kind.effects.load
                scooter_cells = (job.scooter_id, job.battery, job.walk, load)
                task_cells = (job.kind.value, job.target, job.due, trip.start_load)
                yield stop_cells + scooter_cells + task_cells


def _time_and_place(stop: Stop | InstanceStop) -> tuple[Any, ...]:
    """An instance has no times or places, so its cells stay empty."""
    if isinstance(stop, InstanceStop):
        return (None, None, None, None)
    return (stop.arrival_time, stop.street, stop.lat, stop.lon)


def _jobs_at(stop: Stop | InstanceStop, scooters: Mapping[str, PlacedScooter], *, load_on_arrival: int) -> list[_Job]:
    """Putting down comes first, to make room, unless it needs the scooters that are taken at this stop."""
    drops = [_Job(TaskKind.DROP, target=stop.target)] * stop.dropped
    if isinstance(stop, Stop):
        others = [_job_on(scooters[scooter_id]) for scooter_id in stop.served]
    else:
        others = [_Job(TaskKind.TAKE, vertex) for vertex in stop.scooters]
    return drops + others if load_on_arrival >= stop.dropped else others + drops


def _job_on(scooter: PlacedScooter) -> _Job:
    return _Job(
        scooter.task, scooter.id, battery=scooter.battery, walk=scooter.walk, target=scooter.target, due=scooter.due
    )
