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
from scootroute.planning.results import Results
from scootroute.scooters.snapped import Placed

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


def driver_page(plan: StreetPlan, van: int) -> str:
    results, is_mixed = Results(plan), plan.is_mixed
    placed = results.placed

    def drop(stop: Stop) -> list[Any] | None:
        target = results.targets.get(stop.target or "")
        return [stop.dropped, target.name or target.id, target.walk, words.job(target, is_mixed)] if target else None

    def scooter(it: Placed) -> list[Any]:
        return [it.id, it.battery, it.walk, it.detour, words.job(it, is_mixed)]

    trips = [
        {
            "distance": trip.distance,
            "work": words.work_done(results, [trip]),
            "toLoad": words.to_load(trip),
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
                    "scooters": [scooter(placed[name]) for name in stop.served],
                    "drop": drop(stop),
                }
                for stop in trip.stops
            ],
        }
        for trip in plan.trips_of(van)
    ]
    notice = words.SAMPLE_NOTICE if plan.sample else ""
    data = {"van": van, "plan": plan.fingerprint, "notice": notice, "credit": words.CREDIT, "trips": trips}
    data |= {"title": words.van_name(plan, van), "earned": words.earned(results, plan.trips_of(van))}
    data["rest"] = _rest(plan, van)
    return plain_page("driver", f"Van {van} run sheet", data)


def _rest(plan: StreetPlan, van: int) -> list[Any] | None:
    """How many of the van's steps, stops and unloadings, are over when its break begins; and the break in words."""
    begins, length = plan.fleet[van - 1].break_at if plan.fleet else None, plan.settings.break_time or 0
    if begins is None:
        return None
    ends = (end for trip in plan.trips_of(van) for end in (*(stop.departure for stop in trip.stops), trip.end))
    times = "–".join(time_of_day(plan.settings.start, moment) for moment in (begins, begins + length))
    return [sum(end <= begins + 0.01 for end in ends), f"Break {times}"]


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
