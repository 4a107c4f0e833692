"""The driver's page, and the same run sheet as CSV."""

import csv
import io
from collections.abc import Iterable, Sequence
from itertools import count
from typing import Any

from scootroute.output import words
from scootroute.output.pages import plain_page
from scootroute.planning.clock import time_of_day
from scootroute.planning.plan import InstanceStop, InstanceTrip, Plan, Stop, StreetPlan, StreetTrip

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


def driver_page(plan: StreetPlan, van: int) -> str:
    placed = plan.scooters_by_id()
    trips = [
        {
            "distance": trip.distance,
            "done": trip.done,
            "depot": {
                "street": words.depot_name(trip.to_depot),
                "lat": plan.depots[trip.to_depot].lat,
                "lon": plan.depots[trip.to_depot].lon,
                "time": time_of_day(plan.settings.start, trip.end - plan.settings.unload_time * bool(trip.stops)),
            },
            "stops": [
                {
                    "street": stop.street,
                    "lat": stop.lat,
                    "lon": stop.lon,
                    "time": stop.arrival_time,
                    "done": stop.done,
                    "scooters": [
                        [name, placed[name].battery, placed[name].walk, placed[name].detour] for name in stop.scooters
                    ],
                }
                for stop in trip.stops
            ],
        }
        for trip in plan.trips_of(van)
    ]
    notice = words.SAMPLE_NOTICE if plan.sample else ""
    data = {"van": van, "plan": plan.fingerprint, "notice": notice, "credit": words.CREDIT, "trips": trips}
    return plain_page("driver", f"Van {van} run sheet", data)


def run_sheet_csv(plan: Plan, vans: Sequence[int]) -> str:
    """A row for each scooter. An instance has no times or places, so those cells stay empty."""
    facts = {scooter.id: (scooter.battery, scooter.walk) for scooter in plan.scooters}
    rows = []
    for van in vans:
        through_night = count(1)
        trips: Sequence[StreetTrip | InstanceTrip] = plan.trips_of(van)
        for trip_number, trip in enumerate(trips, 1):
            load = count(1)
            stops: Sequence[Stop | InstanceStop] = trip.stops
            for stop_number, stop in enumerate(stops, 1):
                place = (van, trip_number, stop_number, next(through_night), *_when_and_where(stop))
                rows += [(*place, name, *facts.get(name, (None, None)), next(load)) for name in stop.scooters]
    return "\ufeff" + csv_text(COLUMNS, rows)  # without the mark, Excel assumes a legacy code page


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
