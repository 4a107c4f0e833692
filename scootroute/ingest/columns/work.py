"""Read the columns that say what work a record needs, and when: `task`, `ready` and `due`."""

import re
import time
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Generic, TypeVar

from scootroute.errors import InputError
from scootroute.ingest.columns.cell_values import as_text, is_placeholder
from scootroute.ingest.columns.names import leaf_name
from scootroute.ingest.columns.roles import NO_COLUMN, ColumnRoles
from scootroute.ingest.columns.window_times import parse_window_time
from scootroute.ingest.records import quoted
from scootroute.model.tasks import FILE_KINDS, FILE_KINDS_IN_WORDS, TaskKind

Value = TypeVar("Value")

JOB_ROLES = ("task", "ready", "due")
# A column with one of these names is taken if any cell can be read. With another usual name, half of them must be.
CERTAIN_NAMES = ("task", "ready", "readyat", "readytime", "due", "dueat", "duetime", "deadline")
TIME_EXAMPLE = "01:30"


@dataclass(frozen=True)
class ParsedColumn(Generic[Value]):
    values: list[Value | None]  # by row; None where the cell is blank or cannot be read
    unreadable_rows: set[int]


@dataclass(frozen=True)
class TimeWindows:
    """Each row's time window, in the forms that `model/time_windows.py` lists."""

    ready: list[str | None]
    due: list[str | None]
    unreadable_columns: dict[int, list[str]]  # by row, for the rows that have any


def read_tasks(roles: ColumnRoles) -> ParsedColumn[TaskKind]:
    return _read_optional_column(roles, "task", _parse_task, example=FILE_KINDS_IN_WORDS)


def read_time_windows(roles: ColumnRoles) -> TimeWindows:
    is_day_first = _is_day_first(roles)

    def read(role: str) -> ParsedColumn[str]:
        def parse(text: str) -> str | None:
            with suppress(ValueError):
                return parse_window_time(text, is_due=role == "due", is_day_first=is_day_first)
            return parse_window_time(text, is_due=role == "due", is_day_first=not is_day_first)

        return _read_optional_column(roles, role, parse, example=TIME_EXAMPLE)

    ready = read("ready")
    due = read("due")
    unreadable_columns: dict[int, list[str]] = {}
    for role, column in (("due", due), ("ready", ready)):
        for row in column.unreadable_rows:
            unreadable_columns.setdefault(row, []).append(roles.used[role])
    return TimeWindows(ready.values, due.values, unreadable_columns)


def _read_optional_column(
    roles: ColumnRoles, role: str, parse: Callable[[str], Value | None], *, example: str
) -> ParsedColumn[Value]:
    """Parse the first column whose name and cells suit a role. `parse` raises ValueError for an unreadable cell.

    A column whose cells do not suit is about something else, and is ignored with a warning.
    """
    if roles.is_settled_by_format(role):
        return _parse_cells([as_text(cell) for cell in roles.cells(role)], parse)
    is_requested = roles.is_requested(role)
    warnings = []
    for column in roles.possible_columns(role):
        texts = roles.column_texts(column)
        parsed = _parse_cells(texts, parse)
        read_count = sum(1 for value in parsed.values if value is not None)
        is_certain = is_requested or leaf_name(column) in CERTAIN_NAMES
        if read_count and (is_certain or read_count >= len(parsed.unreadable_rows)):
            roles.used[role] = column
            return parsed
        if not parsed.unreadable_rows:
            continue  # no row sets a value
        how_much = "little" if read_count else "nothing"
        fault = f"it holds {how_much} like {example}, but {quoted(texts[min(parsed.unreadable_rows)])}"
        if is_requested:
            raise InputError(
                f"{roles.table.name}: the column {column!r} cannot be used, since {fault}. "
                f"Give --{role}-column another column, or {NO_COLUMN}."
            )
        warnings.append(f"{roles.table.name}: the column {column!r} is ignored, since {fault}.")
    for warning in warnings:
        roles.context.reporter.warn(warning)
    return ParsedColumn([None] * len(roles.table.records), unreadable_rows=set())


def _parse_cells(texts: Sequence[str], parse: Callable[[str], Value | None]) -> ParsedColumn[Value]:
    value_by_text = {}
    for text in set(texts):
        with suppress(ValueError):
            value_by_text[text] = parse(text)
    unreadable_rows = {row for row, text in enumerate(texts) if text not in value_by_text}
    return ParsedColumn([value_by_text.get(text) for text in texts], unreadable_rows)


def _parse_task(text: str) -> TaskKind | None:
    word = re.sub(r"[\W_]", "", text.casefold())
    if not word or is_placeholder(text):
        return None
    for kind, pattern in FILE_KINDS.items():
        if re.fullmatch(pattern, word):
            return kind
    raise ValueError(text)


def _is_day_first(roles: ColumnRoles) -> bool:
    """Decide whether a table's 05/06/2026 is in June.

    Other dates of the table settle it, if they can be read in only one order. Failing that, deadlines are taken to be
    near to today, with a warning.
    """
    columns = [*roles.possible_columns("ready"), *roles.possible_columns("due")]
    texts = {text for column in columns for text in roles.column_texts(column)}
    day_first = _days_in(texts, is_day_first=True)
    month_first = _days_in(texts, is_day_first=False)
    doubtful = sorted(text for text in day_first.keys() & month_first.keys() if day_first[text] != month_first[text])
    only_day_first = day_first.keys() - month_first.keys()
    only_month_first = month_first.keys() - day_first.keys()
    if not doubtful or bool(only_day_first) != bool(only_month_first):
        return not only_month_first

    today = date.fromtimestamp(time.time())
    nearest = min(day_first, month_first, key=lambda days: sum(abs(days[text] - today).days for text in doubtful))
    roles.context.reporter.warn(
        f"{roles.table.name}: {quoted(doubtful[0])} could have the day or the month first. It is read as "
        f"{nearest[doubtful[0]]}, which is nearer to today. To be sure, write dates as YYYY-MM-DD."
    )
    return nearest is day_first


def _days_in(texts: Collection[str], *, is_day_first: bool) -> dict[str, date]:
    """The date in each text that has one, when read in this order."""
    days = {}
    for text in texts:
        with suppress(ValueError):
            moment = parse_window_time(text, is_due=False, is_day_first=is_day_first) or ""
            days[text] = date.fromisoformat(moment.partition("T")[0])
    return days
