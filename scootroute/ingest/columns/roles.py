"""Decide which column of a table plays which role. A name suggests a role, and the cells have to bear that out."""

import re
from functools import cached_property
from typing import Any

from scootroute.errors import InputError
from scootroute.ingest.columns.cell_values import as_text, vehicle_type_named
from scootroute.ingest.columns.names import (
    UNAMBIGUOUS_NAMES,
    columns_called,
    guessed_columns,
    has_unambiguous_name,
    leaf_name,
    named_columns,
)
from scootroute.ingest.columns.numbers import read_small_numbers
from scootroute.ingest.columns.timestamps import is_clock_time, is_date_only, is_time
from scootroute.ingest.context import ReadContext
from scootroute.ingest.records import SAMPLE_ROWS, Table
from scootroute.reporting import did_you_mean, short_list

NO_COLUMN = "none"  # as in --time-column none

ID_NAMES_THAT_MAY_REPEAT = {*UNAMBIGUOUS_NAMES["id"].split(), "scooter", "code", "name"}
VEHICLE_ID_NAMES = ("scooterid", "vehicleid", "bikeid", "deviceid")
FLAG_TEXTS = {"True", "False", "true", "false", "0", "1"}
MIN_DISTINCT_SHARE = 0.9  # of the cells of any other id column
MIN_REPEATED_SHARE_IN_LOG = 0.25  # of the vehicle ids
MIN_ROWS_PER_POLL = 2  # on average

# Words in a battery column's name that show it to hold something else than a level, and words that suggest a level.
NOT_A_LEVEL = re.compile(
    r"\b(m?v|km|mi|m?ah|wh|iot|status|state(?! of))\b|volt|spann|spenn|tensi|range|reichweite", re.I
)
LIKELY_A_LEVEL = re.compile(r"%|percent|prozent|pct|level|stand|niv|soc|charge", re.I)


class ColumnRoles:
    """The roles of one table's columns.

    The user's choice of a column comes first, then what the format says, then a usual name, and last a guess.
    """

    def __init__(self, table: Table, context: ReadContext) -> None:
        self.table = table
        self.context = context
        self.columns = list(dict.fromkeys(column for record in table.records for column in record.fields))
        self.used: dict[str, str] = {}  # for each role that has been read, the column or field that it came from
        self._roles_warned_of: set[str] = set()

    def cells(self, role: str) -> list[Any]:
        """Return each record's value for a role, and note its source in `used`. All are None if nothing plays it."""
        records = self.table.records
        if self.is_settled_by_format(role):
            cells = [(record.format_values or {}).get(role) for record in records]
            if any(cell not in (None, "") for cell in cells):
                self.used[role] = self.table.format_roles[role]
            return cells
        column = self.find_column(role)
        if not column:
            return [None] * len(records)
        self.used[role] = column
        return self.column_cells(column)

    def find_column(self, role: str) -> str | None:
        requested = self._requested_column(role)
        if requested is not None:
            return requested or None
        if role == "id":
            return self._find_id_column()
        if role == "battery":
            return self._find_battery_column()
        if role == "type":
            return next(filter(self._holds_vehicle_types, self._candidates("type")), None)
        return next(filter(self._filled_cells, self._candidates(role)), None)

    def possible_columns(self, role: str) -> list[str]:
        """The column that an option names for a role, or else every filled one whose name suggests it, best first."""
        requested = self._requested_column(role)
        if requested is not None:
            return [requested] if requested else []
        return list(filter(self._filled_cells, self._candidates(role)))

    def is_requested(self, role: str) -> bool:
        return self._requested_column(role) is not None

    def column_cells(self, column: str) -> list[Any]:
        return [record.fields.get(column) for record in self.table.records]

    def column_texts(self, column: str) -> list[str]:
        return [as_text(record.fields.get(column)) for record in self.table.records]

    def is_settled_by_format(self, role: str) -> bool:
        return role in self.table.format_roles and self._requested_column(role) is None

    def ids_name_vehicles(self) -> bool:
        """Whether rows with one id are reports of one vehicle, rather than vehicles that share a model or a zone."""
        column = self.used.get("id")
        if column is None or column not in self.columns:
            return False
        if self._requested_column("id") or self._requested_column("time"):
            return True
        return has_unambiguous_name(column, "id") or self._repeats_as_in_a_log(column)

    @cached_property
    def time_columns(self) -> tuple[str, ...]:
        """The column that says when a row was reported, or the column of the date and that of the clock time."""
        requested = self._requested_column("time")
        if requested is not None:
            return (requested,) if requested else ()
        if "time" in self.table.format_roles or not self.context.subject.may_be_a_log:
            return ()
        clock_columns = []
        date_columns = []
        window_columns = {*self.possible_columns("ready"), *self.possible_columns("due")}
        for column in self._candidates("time"):
            sample = self._filled_texts(column)[:SAMPLE_ROWS]
            if column in window_columns or not any(map(is_time, sample)):
                continue
            if all(map(is_clock_time, sample)):
                clock_columns.append(column)
            elif all(map(is_date_only, sample)):
                date_columns.append(column)
            else:
                return (column,)
        return tuple(date_columns[:1] + clock_columns[:1])

    def _requested_column(self, role: str) -> str | None:
        """The column that an option names for a role. It is empty if the user wants none, and None with no option."""
        name = getattr(self.context.options, f"{role}_column", None)
        if name is None:
            return None
        matches = columns_called(self.columns, name)
        if matches:
            return matches[0]
        if name == NO_COLUMN:
            return ""
        fault = f"{self.table.name} has no column {name!r} for --{role}-column"
        if not self.table.is_standard:
            raise InputError(f"{fault}.{did_you_mean(name, self.columns)} It has: {short_list(self.columns, 20)}.")
        if role not in self._roles_warned_of:
            self._roles_warned_of.add(role)
            self.context.reporter.warn(f"{fault}, so it is read by its standard.")
        return None

    def _candidates(self, role: str) -> list[str]:
        return list(dict.fromkeys([*named_columns(self.columns, role), *guessed_columns(self.columns, role)]))

    def _filled_cells(self, column: str) -> list[Any]:
        return [cell for cell in self.column_cells(column) if as_text(cell)]

    def _filled_texts(self, column: str) -> list[str]:
        return [text for text in self.column_texts(column) if text]

    def _find_id_column(self) -> str | None:
        columns = [column for column in self._candidates("id") if self._holds_ids(column)]
        if not columns:
            return None
        if self.time_columns and self._repeated_share(columns[0]) == 0:
            # A log's rows may have ids of their own, beside the ids of the vehicles.
            for column in columns:
                if leaf_name(column) in VEHICLE_ID_NAMES and self._repeated_share(column) >= MIN_REPEATED_SHARE_IN_LOG:
                    return column
        return columns[0]

    def _holds_ids(self, column: str) -> bool:
        texts = self.column_texts(column)
        if not any(texts):
            return False
        if leaf_name(column) in ID_NAMES_THAT_MAY_REPEAT:
            return True
        if set(texts) <= FLAG_TEXTS:
            return False
        return self._repeated_share(column) <= 1 - MIN_DISTINCT_SHARE or self._repeats_as_in_a_log(column)

    def _repeated_share(self, column: str) -> float:
        """The share of a column's filled cells that repeat an earlier one."""
        texts = self._filled_texts(column)
        return 1 - len(set(texts)) / len(texts)

    def _repeats_as_in_a_log(self, id_column: str) -> bool:
        """Whether the rows fall into a few moments, each of which has every id at most once."""
        if not self.time_columns:
            return False
        ids = self.column_texts(id_column)
        moments = list(zip(*map(self.column_texts, self.time_columns), strict=True))
        is_each_report_unique = len(set(zip(ids, moments, strict=True))) == len(ids)
        return is_each_report_unique and len(ids) >= MIN_ROWS_PER_POLL * len(set(moments))

    def _find_battery_column(self) -> str | None:
        candidates = [
            column
            for column in self._candidates("battery")
            if self._filled_cells(column) and not NOT_A_LEVEL.search(re.sub(r"[\W_]", " ", column))
        ]
        with_usual_names = named_columns(self.columns, "battery")
        named = [column for column in candidates if column in with_usual_names]
        guessed = [column for column in candidates if column not in with_usual_names]
        guessed.sort(key=lambda column: not LIKELY_A_LEVEL.search(column))
        for column in named + guessed:
            if any(0 <= level <= 100 for level in read_small_numbers(self._filled_cells(column)[:SAMPLE_ROWS])):
                return column
        # A well-named column that cannot be read is still taken, so that the user is warned of its cells.
        return named[0] if named else None

    def _holds_vehicle_types(self, column: str) -> bool:
        types = [vehicle_type_named(cell) for cell in self._filled_cells(column)]
        if has_unambiguous_name(column, "type"):
            return any(types)
        recognised = [vehicle_type for vehicle_type in types if vehicle_type not in ("", "other")]
        is_mostly_recognised = len(recognised) > len(types) / 2
        return is_mostly_recognised and ("scooter" in recognised or len(recognised) == len(types))
