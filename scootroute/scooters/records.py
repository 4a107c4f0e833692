"""From rows with named columns to scooters. Tables, GeoJSON and GIS files all end here."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from scootroute.errors import InputError
from scootroute.files import brief
from scootroute.reporting import Reporter, some
from scootroute.scooters import values
from scootroute.scooters.jobs import UNREADABLE, is_some_readable, moment_named, task_named
from scootroute.scooters.scooter import ReadOptions, Scooter, require_few_enough

# The usual names for each column, best first, in the form that `plain` gives. Shapefiles cut them short.
NAMES = {
    "lat": "lat latitude gpslat gpslatitude locationlat lastlat currentlat breddegrad breitengrad breite latitud y",
    "lon": "lon lng long longitude gpslon gpslng gpslongitude locationlon locationlng lastlon lastlng currentlon "
    "currentlng lengdegrad längengrad länge longitud x",
    "point": "wkt geometry geom thegeom point latlon latlng latlong position location coordinates",
    "id": "id scooterid vehicleid bikeid deviceid scooter code qrcode serial serialnumber plate identifier uuid name",
    "battery": "battery batterylevel batterypercent batterypct batterypercentage batterycharge currentfuelpercent soc "
    "stateofcharge charge chargelevel batt batteri akku batteryle batterylev batteryper batterype currentfu",
    "operator": "operator provider providername company brand vendor",
    "count": "count quantity qty",
    "kind": "formfactor vehicletype formfacto vehiclety",
    "reserved": "isreserved reserved isreserve",
    "disabled": "isdisabled disabled isdisable",
    "task": "task",
    "ready": "ready readyat readytime",
    "due": "due dueat duetime deadline",
}


@dataclass(frozen=True, slots=True)
class Record:
    place: str
    fields: dict[str, Any]
    x: float = math.nan
    y: float = math.nan


def plain(name: str) -> str:
    """A column's name without case, spacing, punctuation or a unit in brackets."""
    return re.sub(r"\([^()]*\)|\[[^\[\]]*\]|[\W_]", "", unicodedata.normalize("NFKC", name[:200]).casefold())


def find_columns(columns: Iterable[str], role: str, chosen: str | None = None) -> list[str]:
    """The columns that could play the role, best first."""
    columns = list(columns)
    if chosen is not None:
        exact = [column for column in columns if column == chosen]
        return exact or [column for column in columns if column and plain(column) == plain(chosen)]
    plains = [plain(column) for column in columns]
    return [column for name in NAMES[role].split() for column, its in zip(columns, plains, strict=True) if its == name]


def scooters_from(
    records: Sequence[Record], name: str, options: ReadOptions, reporter: Reporter, taken: Sequence[str] = ()
) -> list[Scooter]:
    """`taken` are the columns that gave the position."""
    require_few_enough(len(records), name)
    columns = list(dict.fromkeys(column for record in records for column in record.fields))

    def column_for(role: str, chosen: str | None = None) -> str | None:
        found = find_columns(columns, role, chosen)
        if chosen is not None and records and not found:
            raise InputError(f"{name} has no column {chosen!r} for --{role}-column. It has: {some(columns, 20)}.")
        return next((c for c in found if any(values.text(record.fields.get(c)) for record in records)), None)

    id_column, battery_column = column_for("id", options.id_column), column_for("battery", options.battery_column)
    operator, count, kind, reserved, disabled = map(column_for, ("operator", "count", "kind", "reserved", "disabled"))
    levels = [record.fields.get(battery_column) if battery_column else None for record in records]
    batteries, fractions = values.percentages(levels, options.battery_scale)
    if fractions and not options.battery_scale:
        reporter.warn(f"{name}: battery is read as a fraction of 1; if it is in percent, add --battery-scale percent.")
    count = count if options.has_piles else None

    def job_column(role: str, read: Callable[[Any], str], example: str) -> list[str]:
        """One in which nothing can be read is about something else."""
        column = column_for(role)
        cells = [read(record.fields.get(column)) for record in records] if column else []
        if cells and not is_some_readable(cells):
            reporter.warn(f"{name}: the column {column!r} is ignored, since it holds nothing like {example}.")
        return cells if is_some_readable(cells) else [""] * len(records)

    tasks = job_column("task", task_named, "collect or swap")
    readies, dues = (job_column(role, moment_named, "01:30") for role in ("ready", "due"))
    scooters: list[Scooter] = []
    not_values = {id_column, battery_column, count, *taken}
    for record, battery, task, ready, due in zip(records, batteries, tasks, readies, dues, strict=True):
        fields: dict[Any, Any] = record.fields
        fault = "bad-task" if task == UNREADABLE else "bad-time" if UNREADABLE in (ready, due) else ""
        scooter = Scooter(
            id=values.text(fields.get(id_column)),
            lon=record.x,
            lat=record.y,
            battery=battery,
            operator=values.text(fields.get(operator)),
            kind=values.vehicle_kind(fields.get(kind)) if kind else "",
            disabled=values.flag(fields.get(disabled)),
            skip="reserved" if values.flag(fields.get(reserved)) else fault,
            numbers=values.numeric_fields(fields, not_values),
            place=record.place,
            task=task,
            ready=ready,
            due=due,
        )
        pile = values.number(fields[count]) if values.text(fields.get(count)) else 1.0
        if pile == 1:
            scooters.append(scooter)
        elif pile >= 0 and pile.is_integer():
            require_few_enough(len(scooters) + pile, name)
            ids = (f"{scooter.id}#{n + 1}" if n and scooter.id else scooter.id for n in range(int(pile)))
            scooters += [replace(scooter, id=each) for each in ids]
        else:
            scooters.append(replace(scooter, skip="bad-count"))
    return scooters


def in_degrees(records: list[Record], crs: Any, name: str) -> list[Record]:
    """Records with their positions taken from `crs` to longitude and latitude."""
    x, y = np.array([(record.x, record.y) for record in records]).reshape(-1, 2).T
    if crs is None:
        if np.count_nonzero((np.abs(x) > 360) & (np.abs(y) > 360)) > np.count_nonzero(np.isfinite(x + y)) / 2:
            raise InputError(
                f"The positions in {name} are not degrees, and it names no coordinate system. Give it with --crs, "
                "such as --crs EPSG:25832, or check that no decimal point was lost."
            )
        return records
    import pyproj

    try:
        lon, lat = pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(x.tolist(), y.tolist())
    except (pyproj.exceptions.ProjError, ValueError) as error:
        raise InputError(f"The coordinate system of {name} is unknown ({brief(error)}). Give it with --crs.") from None
    return [replace(record, x=x, y=y) for record, x, y in zip(records, lon, lat, strict=True)]
