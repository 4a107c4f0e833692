"""The run sheet as a table."""

import csv
import io
from collections.abc import Iterable, Sequence
from itertools import count
from typing import Any

from scootroute.export.gpx import xml_safe
from scootroute.export.request import ExportRequest
from scootroute.model.plan import Plan
from scootroute.model.trips import InstanceStop, InstanceTrip, Stop, StreetTrip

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
WIDEST = 52  # characters
MIXED_COLUMNS = ("task", "target", "due", "start_load")


def run_sheet_csv(request: ExportRequest[Plan]) -> str:
    return "\ufeff" + csv_text(
        *_table(request.plan, request.vans)
    )  # without the mark, Excel assumes a legacy code page


def run_sheet_xlsx(request: ExportRequest[Plan]) -> bytes:
    """Text is marked as such, so 00417 keeps its zeros and nothing runs as a formula."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    (titles, rows), book = _table(request.plan, request.vans), Workbook(write_only=True)
    sheet = book.create_sheet("Plan")
    sheet.freeze_panes = "A2"
    for number, column in enumerate(zip(titles, *rows, strict=True), 1):
        width = max(len(str(cell or "")) for cell in column)
        sheet.column_dimensions[get_column_letter(number)].width = min(WIDEST, width + 2)

    def as_cell(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        cell = WriteOnlyCell(sheet, xml_safe(value))
        cell.data_type, cell.number_format = "s", "@"
        return cell

    for row in (titles, *rows):
        sheet.append(list(map(as_cell, row)))
    book.save(content := io.BytesIO())
    return content.getvalue()


def _table(plan: Plan, vans: Sequence[int]) -> tuple[Sequence[str], list[tuple[Any, ...]]]:
    """A row for each scooter. An instance has no times or places, so those cells stay empty."""
    placed, is_mixed, rows = {scooter.id: scooter for scooter in plan.scooters}, not plan.is_plain_collection, []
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
                    task = "drop" if name is None else (it.task.value) if it else "take"
                    load += {"drop": -1, "swap": 0}.get(task, 1)
                    job = (task, stop.target if name is None else it and it.target, it and it.due, trip.start_load)
                    rows.append((*place, name, it and it.battery, it and it.walk, load, *job * is_mixed))
    return COLUMNS + MIXED_COLUMNS * is_mixed, rows


def _when_and_where(stop: Stop | InstanceStop) -> tuple[Any, ...]:
    return (stop.arrival_time, stop.street, stop.lat, stop.lon) if isinstance(stop, Stop) else (None,) * 4


def csv_text(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    out = io.StringIO()
    csv.writer(out).writerows([columns, *([_inert(cell) for cell in row] for row in rows)])
    return out.getvalue()


def _inert(cell: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    risky = isinstance(cell, str) and (
        cell.lstrip("'").lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r"))
    )
    return "'" + cell if risky else cell
