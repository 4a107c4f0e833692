"""Make targets of a table's records, whatever format held them. A row that cannot be read costs only itself."""

import math
import re
from dataclasses import dataclass, field, replace

import numpy as np

from scootroute.errors import InputError
from scootroute.ingest.columns.cell_values import as_text, vehicle_type_named
from scootroute.ingest.columns.numbers import read_number_column
from scootroute.ingest.columns.target_columns import find_target_columns
from scootroute.ingest.columns.work import JOB_ROLES, read_time_windows
from scootroute.ingest.context import ReadContext
from scootroute.ingest.filters import is_position, is_wanted_operator
from scootroute.ingest.limits import MAX_SCOOTERS, require_within_scooter_limit
from scootroute.ingest.located_records import LocatedRecord, LocatedTable
from scootroute.ingest.records import Table, quoted
from scootroute.ingest.station_status import count_at_fill, holding_limit, says_closed
from scootroute.ingest.zones import read_zone
from scootroute.model.settings import SnapSettings
from scootroute.model.targets import Target
from scootroute.reporting import short_list

DEFAULT_RADIUS_METRES = 100.0
DEFAULT_FILL_PERCENT = 50.0  # for a source that states no targets of its own
LENGTH_WITH_UNIT = re.compile(r"(?P<number>.*?\d)\s*(?P<unit>m|met(?:er|re)s?|km|ft)\.?", re.I)
MAX_LENGTH_CHARACTERS = 60
METRES_PER_UNIT = {"km": 1000.0, "ft": 0.3048}
MAX_COLUMNS_NAMED = 12


@dataclass
class TargetRows:
    """What has become of the rows of one or more tables."""

    targets: list[Target] = field(default_factory=list)  # an id is empty if the row has none
    faults: list[str] = field(default_factory=list)  # for each bad row, such as "(row 3) has no `target`. Give one"
    filtered_count: int = 0


class _BadRowError(Exception):
    """Its text completes the sentence "The row has ...", and goes on with the remedy."""


def add_target_rows(
    rows: TargetRows, table: Table, context: ReadContext, *, fill: float | None, settings: SnapSettings
) -> None:
    """Read a table into `rows`. `fill` is the percentage of its capacity that a place with no target should have."""
    require_within_scooter_limit(len(table.records), table.name)
    if not table.records:
        return
    located = LocatedTable(table, context)
    reader = _RowReader(located, fill, settings)
    windows = read_time_windows(located.roles)
    numbers = located.read_numbers(battery_column=located.roles.find_column("battery"))
    numbers.pop("", None)  # --value cannot name a column that has no title
    reader.report_columns_used()
    for record in located.records(range(len(table.records)), windows, numbers):
        if not reader.passes_filters(record.row):
            rows.filtered_count += 1
            continue
        try:
            rows.targets.append(reader.target_of(record))
        except _BadRowError as fault:
            rows.faults.append(f"({record.label}) has {fault}")


class _RowReader:
    """Reads the rows of one table, whose columns it has found."""

    def __init__(self, located: LocatedTable, fill: float | None, settings: SnapSettings) -> None:
        roles = located.roles
        self.located = located
        self.settings = settings
        self.columns = find_target_columns(roles, settings.target_columns)
        if "id" not in self.columns and "id" in roles.used and roles.used["id"] not in self._number_columns():
            self.columns["id"] = roles.used["id"]
        elif "id" not in self.columns and "name" in self.columns:
            self.columns["id"] = self.columns["name"]
        self._require_numbers()
        self.fill = DEFAULT_FILL_PERCENT if fill is None and "target" not in self.columns else fill
        self.operators = [as_text(cell) for cell in roles.cells("operator")]
        self.vehicle_types = [vehicle_type_named(cell) for cell in roles.cells("type")]

    def _number_columns(self) -> list[str]:
        return [self.columns[role] for role in ("target", "capacity", "count") if role in self.columns]

    def _require_numbers(self) -> None:
        if {"target", "capacity"} & self.columns.keys() or {"count", "free docks"} <= self.columns.keys():
            return
        titles = [column for column in self.located.roles.columns if column]
        raise InputError(
            f"{self.located.table.name} has no column of targets or capacities; it has "
            f"{short_list(titles, MAX_COLUMNS_NAMED)!r}. Name one with --target-column or --capacity-column."
        )

    def report_columns_used(self) -> None:
        """Say which columns were read, since most of them are found by a guess."""
        parts = [f"{role} from {column}" for role, column in self.columns.items()]
        used = self.located.roles.used
        parts += [f"{role} from {used[role]}" for role in JOB_ROLES if role in used]
        if "target" not in self.columns:
            parts.append(f"targets are {self.fill:g}% of capacity")
        self.located.context.reporter.note(f"{self.located.table.name}: {'; '.join(parts)}.")

    def passes_filters(self, row: int) -> bool:
        """A target that names no operator or no type is for any."""
        wanted_types = {*self.settings.vehicle_types}
        is_wanted_type = not wanted_types or "all" in wanted_types or self.vehicle_types[row] in {"", *wanted_types}
        operator = self.operators[row]
        return is_wanted_type and (not operator or is_wanted_operator(operator, self.settings.operators))

    def target_of(self, record: LocatedRecord) -> Target:
        zone = read_zone(record.record, self.located)
        lon = record.lon
        lat = record.lat
        if zone is not None and not is_position(lon, lat):
            lon = zone.lon
            lat = zone.lat
        if not is_position(lon, lat):
            raise _BadRowError("no usable position. Give it in degrees")
        if record.has_unreadable_window:
            raise _BadRowError("a `ready` or `due` that is no time. Write it as HH:MM")

        count = self._whole_number(record, "count")
        is_station = not math.isnan(count)
        if "count" in self.columns and not (is_station or zone or self._text(record, "radius")):
            raise _BadRowError(f"no `{self.columns['count']}`. Give the number that is there now")
        capacity = self._whole_number(record, "capacity")
        limit = self._limit(record, count, capacity)
        is_installed = not says_closed(self._text(record, "status"))
        target_id = self._text(record, "id")
        name = self._text(record, "name")
        target = Target(
            id=target_id,
            lat=lat,
            lon=lon,
            target=self._wanted(record, capacity if capacity > 0 or limit is None else limit),
            name=name if name not in ("", target_id) else None,
            ready=record.ready,
            due=record.due,
            numbers=record.numbers,
            limit=limit,
            is_renting=is_installed and not says_closed(self._text(record, "renting")),
            is_returning=is_installed and not says_closed(self._text(record, "returning")),
        )
        if is_station:
            return replace(target, before=int(count))
        if zone is not None:
            return replace(target, zone=zone.polygons)
        return replace(target, radius=self._radius(record))

    def _wanted(self, record: LocatedRecord, capacity: float) -> int:
        wanted = self._whole_number(record, "target")
        if not math.isnan(wanted):
            return int(wanted)
        if self.fill is not None and not math.isnan(capacity):
            return count_at_fill(capacity, self.fill)
        column = self.columns.get("target") or self.columns.get("capacity", "target")
        raise _BadRowError(f"no `{column}`. Give a whole number as its target, or only a capacity and --fill")

    def _limit(self, record: LocatedRecord, count: float, capacity: float) -> int | None:
        """Free docks say nothing of the limit unless the count is known too."""
        is_station = not math.isnan(count)
        blocked = [self._number(record, "disabled vehicles"), self._number(record, "disabled docks")]
        return holding_limit(
            count=count if is_station else 0,
            free_docks=self._whole_number(record, "free docks") if is_station else math.nan,
            capacity=capacity,
            blocked_docks=float(np.nansum(blocked)),
        )

    def _radius(self, record: LocatedRecord) -> float:
        text = self._text(record, "radius")
        if not text:
            return DEFAULT_RADIUS_METRES
        radius = self._number(record, "radius")
        if math.isnan(radius):
            radius = _length_in_metres(text)
        if not radius >= 0:
            raise _BadRowError(f"the radius {quoted(text)}. Give it in metres, 0 or more")
        return radius

    def _whole_number(self, record: LocatedRecord, role: str) -> float:
        """NaN for a blank cell, or if no column plays the role."""
        number = self._number(record, role)
        text = self._text(record, role)
        if text and not (0 <= number <= MAX_SCOOTERS and number % 1 == 0):
            raise _BadRowError(f"{quoted(text)} as its `{self.columns[role]}`. Give a whole number")
        return number

    def _number(self, record: LocatedRecord, role: str) -> float:
        return record.numbers.get(self.columns[role], math.nan) if role in self.columns else math.nan

    def _text(self, record: LocatedRecord, role: str) -> str:
        return as_text(record.record.fields.get(self.columns[role])) if role in self.columns else ""


def _length_in_metres(cell: str) -> float:
    """Read a length with a unit, such as "0.2 km". It is NaN if unreadable, or as ambiguous as "1.200 m"."""
    match = LENGTH_WITH_UNIT.fullmatch(cell[:MAX_LENGTH_CHARACTERS])
    if match is None:
        return math.nan
    parsed = read_number_column([match["number"]])
    if parsed.doubt:
        return math.nan
    return parsed.values[0] * METRES_PER_UNIT.get(match["unit"].lower(), 1.0)
