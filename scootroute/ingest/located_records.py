"""The reading path that scooters and targets share: from a table to records with an id and a position."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from scootroute.arrays import Floats
from scootroute.ingest.columns.cell_values import as_text
from scootroute.ingest.columns.coordinates import GIVE_CRS, NO_POINT, SAVE_IN_DEGREES, points_in_columns, to_degrees
from scootroute.ingest.columns.names import columns_called
from scootroute.ingest.columns.numbers import DECIMAL_MARKS, decimal_mark_of_positions, read_number_column
from scootroute.ingest.columns.positions import find_position_columns, no_positions_error, position_options
from scootroute.ingest.columns.roles import ColumnRoles
from scootroute.ingest.columns.work import TimeWindows
from scootroute.ingest.context import ReadContext
from scootroute.ingest.records import SAMPLE_ROWS, Record, Table

# Numeric fields of GBFS and MDS that are of no use as a scooter's value.
STANDARD_NUMERIC_FIELDS = ("lat", "lon", "is_reserved", "last_reported")


@dataclass(slots=True)  # not frozen, which would make reading a large file slower
class LocatedRecord:
    """A record with what any site has, be it a scooter or a target."""

    row: int  # its index in the table
    record: Record
    id: str  # empty if it has none
    lon: float  # degrees; NaN if the position cannot be read
    lat: float
    ready: str | None
    due: str | None
    numbers: dict[str, float]  # by column
    label: str  # where it is in the source, with the cells of a window or position that cannot be read
    has_unreadable_window: bool


class LocatedTable:
    """A table whose positions and ids have been read. `roles` gives its other columns."""

    def __init__(self, table: Table, context: ReadContext) -> None:
        self.table = table
        self.context = replace(context, name=table.name)
        self.roles = ColumnRoles(table, self.context)
        self.position_columns = self._find_position_columns()  # longitude first; none if the format gives positions
        self.points: list[list[float]] = self._read_points().tolist()  # longitude and latitude
        self.ids = [as_text(cell) for cell in self.roles.cells("id")]

    def records(
        self, rows: Iterable[int], windows: TimeWindows, numbers: Mapping[str, list[float]]
    ) -> Iterator[LocatedRecord]:
        """Put together the records of these rows from the columns that have been read."""
        for row in rows:
            record = self.table.records[row]
            lon, lat = self.points[row]
            unreadable_window = windows.unreadable_columns.get(row)
            if unreadable_window:
                label = record.label_quoting(unreadable_window)
            elif math.isnan(lon + lat):
                label = record.label_quoting(self.position_columns[::-1])
            else:
                label = record.label
            yield LocatedRecord(
                row=row,
                record=record,
                id=self.ids[row],
                lon=lon,
                lat=lat,
                ready=windows.ready[row],
                due=windows.due[row],
                numbers={column: values[row] for column, values in numbers.items() if not math.isnan(values[row])},
                label=label,
                has_unreadable_window=unreadable_window is not None,
            )

    def read_numbers(self, *, battery_column: str | None) -> dict[str, list[float]]:
        """Read every column that holds numbers, for --value, except those of the id, the position and the battery."""
        excluded = {self.roles.used.get("id"), battery_column}
        excluded.update(STANDARD_NUMERIC_FIELDS if self.table.is_standard else self.position_columns)
        given_mark = DECIMAL_MARKS.get(self.context.options.decimal_mark or "")
        file_mark = self._decimal_mark_of_file()
        numbers = {}
        for column in self.roles.columns:
            if column in excluded:
                continue
            parsed = read_number_column(self.roles.column_cells(column), given_mark=given_mark, file_mark=file_mark)
            if parsed.doubt:
                self.context.reporter.warn(
                    f"{self.table.name}: {parsed.doubt.cell!r} under {column!r} is read as {parsed.doubt.value:.10g}, "
                    "but its mark could be for decimals or for thousands. --decimal-mark point or comma settles that."
                )
            if not all(map(math.isnan, parsed.values)):
                numbers[column] = parsed.values
        return numbers

    def _decimal_mark_of_file(self) -> str | None:
        """Latitudes and longitudes show a file's decimal mark, if they have a column each."""
        if len(self.position_columns) != 2:
            return None
        return decimal_mark_of_positions(
            cell for column in self.position_columns for cell in self.roles.column_cells(column)[:SAMPLE_ROWS]
        )

    def _find_position_columns(self) -> tuple[str, ...]:
        """The format's own positions are used, unless the user names columns that the table has."""
        columns = self.roles.columns
        requested = position_options(self.context.options)
        has_requested_columns = bool(requested) and all(columns_called(columns, name) for name in requested)
        if "position" in self.table.format_roles and not has_requested_columns:
            return ()
        sample = [record.fields for record in self.table.records[:SAMPLE_ROWS]]
        position_columns = find_position_columns(columns, sample, self.context)
        if not position_columns:
            raise no_positions_error(columns, self.context)
        return position_columns

    def _read_points(self) -> Floats:
        file_crs = self.table.crs
        if self.position_columns:
            rows = [record.fields for record in self.table.records]
            points, crs_in_cells = points_in_columns(rows, self.position_columns)
            self.roles.used["position"] = ", ".join(reversed(self.position_columns))
            if "position" in self.table.format_roles:
                file_crs = None  # it is that of the format's own positions
            file_crs = crs_in_cells or file_crs
        else:
            points = np.array([point or NO_POINT for point in self.roles.cells("position")]).reshape(-1, 2)
        # A file's own system wins, so --crs cannot mend one that is unknown.
        remedy = GIVE_CRS if self.context.subject.has_layout_options and not file_crs else SAVE_IN_DEGREES
        return to_degrees(points, file_crs or self.context.options.crs, self.table.name, remedy)
