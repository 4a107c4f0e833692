"""The run sheet as a table."""

import csv
import io
from collections.abc import Iterable, Sequence
from itertools import count
from typing import Any

from scootroute.planning.plan import InstanceStop, InstanceTrip, Plan, Stop, StreetTrip

COLUMNS = (
    "van",
    "trip",
    "stop",
    "stop_of_night",
    "arrival",
    "street",
    "lat",
    "lon",
    "scooter",
    "battery",
    "walk_m",
    "load",
)
MIXED_COLUMNS = ("task", "target", "due", "start_load")


def run_sheet_csv(plan: Plan, vans: Sequence[int]) -> str:
    """A row for each scooter. An instance has no times or places, so those cells stay empty."""
    placed, is_mixed, rows = {scooter.id: scooter for scooter in plan.scooters}, plan.is_mixed, []
    for van in vans:
        through_night = count(1)
        trips: Sequence[StreetTrip | InstanceTrip] = plan.trips_of(van)
        for trip_number, trip in enumerate(trips, 1):
            load = trip.start_load or 0
            stops: Sequence[Stop | InstanceStop] = trip.stops
            for stop_number, stop in enumerate(stops, 1):
                place = (van, trip_number, stop_number, next(through_night), *_when_and_where(stop))
                names = stop.served if isinstance(stop, Stop) else stop.scooters
                drops, others = [None] * stop.dropped, list[str | None](names)
                for name in drops + others if load >= stop.dropped else others + drops:
                    it = placed.get(name or "")
                    task = "drop" if name is None else (it.task or "collect") if it else "take"
                    load += {"drop": -1, "swap": 0}.get(task, 1)
                    job = (task, stop.target if name is None else it and it.target, it and it.due, trip.start_load)
                    rows.append((*place, name, it and it.battery, it and it.walk, load, *job * is_mixed))
    titles = COLUMNS + MIXED_COLUMNS * is_mixed
    return "\ufeff" + csv_text(titles, rows)  # without the mark, Excel assumes a legacy code page


def _when_and_where(stop: Stop | InstanceStop) -> tuple[Any, ...]:
    return (stop.arrival_time, stop.street, stop.lat, stop.lon) if isinstance(stop, Stop) else (None,) * 4


def csv_text(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    out = io.StringIO()
    csv.writer(out).writerows([columns, *([_inert(cell) for cell in row] for row in rows)])
    return out.getvalue()


def _inert(cell: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    risky = isinstance(cell, str) and (cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r")))
    return "'" + cell if risky else cell
