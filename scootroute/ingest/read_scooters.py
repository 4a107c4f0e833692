"""Make scooters of a table's records, whatever format held them."""

import math
from dataclasses import replace

from scootroute.ingest.columns.batteries import battery_levels
from scootroute.ingest.columns.cell_values import as_flag, as_text, vehicle_type_named
from scootroute.ingest.columns.required import read_required
from scootroute.ingest.columns.work import JOB_ROLES, read_tasks, read_time_windows
from scootroute.ingest.context import ReadContext
from scootroute.ingest.limits import require_within_scooter_limit
from scootroute.ingest.located_records import LocatedRecord, LocatedTable
from scootroute.ingest.polls import read_report_times, rows_of_newest_reports
from scootroute.ingest.records import Table
from scootroute.ingest.scooter import RawScooter
from scootroute.reporting import counted, short_list

REPORTED_ROLES = ("id", "position", "battery", "type")  # the user is told which column each of these came from
UNTITLED_COLUMN = ""


def scooters_in_table(table: Table, context: ReadContext) -> list[RawScooter]:
    """Read a table's scooters. A record with a count becomes that many, and of a log only the newest reports count."""
    require_within_scooter_limit(len(table.records), table.name)
    if not table.records:
        return []
    located = LocatedTable(table, context)
    columns = _ScooterColumns(located)
    _report_columns_used(located)
    rows = rows_of_newest_reports(located, columns.operators, columns.report_times)

    scooters: list[RawScooter] = []
    for record in located.records(rows, columns.windows, columns.numbers):
        scooter = columns.scooter_of(record)
        pile_size = columns.pile_sizes[record.row]
        if pile_size is None or pile_size == 1:
            scooters.append(scooter)
        else:
            require_within_scooter_limit(len(scooters) + pile_size, table.name)
            scooters += _pile_of(scooter, pile_size)
    return scooters


class _ScooterColumns:
    """What a table says about its scooters, as lists with an entry for each row."""

    def __init__(self, located: LocatedTable) -> None:
        roles = located.roles
        self.column_of_role = roles.used
        self.operators = [as_text(cell) for cell in roles.cells("operator")]
        self.stations = [as_text(cell) for cell in roles.cells("station")]
        self.batteries = _read_batteries(located)
        self.vehicle_types = [vehicle_type_named(cell) for cell in roles.cells("type")]
        self.has_one_type = len({*self.vehicle_types, *located.table.vehicle_types}) == 1
        self.disabled_cells = roles.cells("disabled")
        self.defects = roles.cells("defect")
        self.reserved_cells = roles.cells("reserved")
        self.skip_reasons_of_format = roles.cells("skip")
        self.tasks = read_tasks(roles)
        self.windows = read_time_windows(roles)
        self.required = read_required(roles)
        count_cells = roles.cells("count")
        self.report_times = read_report_times(located)

        battery_column = None if roles.is_settled_by_format("battery") else roles.used.get("battery")
        self.numbers = located.read_numbers(battery_column=battery_column)
        counts = self.numbers.pop(roles.used.get("count", UNTITLED_COLUMN), [math.nan] * len(count_cells))
        self.pile_sizes = [
            _pile_size(count) if as_text(cell) else 1 for cell, count in zip(count_cells, counts, strict=True)
        ]

    def scooter_of(self, located: LocatedRecord) -> RawScooter:
        row = located.row
        skip_reason, label = self._first_fault(located)
        if as_flag(self.reserved_cells[row]):
            skip_reason = "reserved"
        return RawScooter(
            id=located.id,
            lon=located.lon,
            lat=located.lat,
            battery=self.batteries[row],
            operator=self.operators[row],
            vehicle_type=self.vehicle_types[row],
            is_only_type=self.has_one_type,
            disabled=as_flag(self.disabled_cells[row]),
            defect=self.defects[row],
            skip_reason=self.skip_reasons_of_format[row] or skip_reason,
            numbers=located.numbers,
            label=label,
            task=self.tasks.values[row],
            ready=located.ready,
            due=located.due,
            required=self.required[row],
            reported_at=self.report_times[row],
            station=self.stations[row],
        )

    def _first_fault(self, located: LocatedRecord) -> tuple[str, str]:
        """Return the skip reason for a cell that cannot be read, if there is one, and a label that quotes the cell."""
        if located.row in self.tasks.unreadable_rows:
            return "bad-task", located.record.label_quoting([self.column_of_role["task"]])
        if located.has_unreadable_window:
            return "bad-time", located.label
        if self.pile_sizes[located.row] is None:
            return "bad-count", located.record.label_quoting([self.column_of_role["count"]])
        return "", located.label


def _pile_size(count: float) -> int | None:
    return int(count) if count >= 0 and count.is_integer() else None


def _pile_of(scooter: RawScooter, size: int) -> list[RawScooter]:
    """Copy a scooter. The ids are a, a#2, a#3 and so on."""
    pile = []
    for number in range(1, size + 1):
        is_numbered = number > 1 and bool(scooter.id)
        pile.append(replace(scooter, id=f"{scooter.id}#{number}") if is_numbered else scooter)
    return pile


def _read_batteries(located: LocatedTable) -> list[float | None]:
    """Read the levels in percent. Warn if their scale is a guess, or if some cannot be read."""
    roles = located.roles
    context = located.context
    cells = roles.cells("battery")
    if roles.is_settled_by_format("battery"):
        return cells
    levels = battery_levels(cells, context.options.battery_scale)
    if levels.were_fractions and not context.options.battery_scale:
        context.reporter.warn(
            f"{context.name}: battery is read as a fraction of 1; if it is in percent, add --battery-scale percent."
        )
    unreadable_rows = [row for row, level in enumerate(levels.percent) if level is None and as_text(cells[row])]
    if unreadable_rows:
        example = located.table.records[unreadable_rows[0]].label_quoting([roles.used["battery"]])
        context.reporter.warn(
            f"{context.name}: {counted(len(unreadable_rows), 'battery level')} cannot be read as 0 to 100% ({example})."
        )
    return levels.percent


def _report_columns_used(located: LocatedTable) -> None:
    """Say which columns were read, since most of them are found by a guess."""
    context = located.context
    used = located.roles.used
    parts = [f"{role} from {used[role]}" if role in used else f"no {role}" for role in REPORTED_ROLES]
    parts += [f"{role} from {used[role]}" for role in (*JOB_ROLES, "required") if role in used]
    if "count" in used:
        parts.append(f"piles from {used['count']}")
    context.reporter.note(f"{context.name}: {'; '.join(parts)}.")
    if "id" in used:
        return
    warning = f"{context.name} has no ids, so its scooters are numbered."
    used_columns = {*used.values(), *located.position_columns}
    unused_columns = [column for column in located.roles.columns if column and column not in used_columns]
    if unused_columns:
        warning += f" If one of {short_list(unused_columns, 8)} holds them, name it with --id-column."
    context.reporter.warn(warning)
