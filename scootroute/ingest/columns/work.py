"""Read the columns that say what work a record needs, and when: `task`, `ready` and `due`."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Generic, TypeVar

from scootroute.ingest.columns.cell_values import as_text
from scootroute.ingest.columns.roles import ColumnRoles
from scootroute.ingest.columns.timestamps import hour_of_day
from scootroute.ingest.records import quoted
from scootroute.model.tasks import FILE_KINDS, FILE_KINDS_IN_WORDS, TaskKind

Value = TypeVar("Value")

# 23:40, 23.40, 23:40:00 or 11 PM
TIME_OF_DAY = re.compile(
    r"(?P<hour>[01]?\d|2[0-4])(?:[:.](?P<minute>[0-5]\d)(?::[0-5]\d)?|(?= ?[AP]M))(?: ?(?P<half_day>[AP]M))?"
)


@dataclass(frozen=True)
class ParsedColumn(Generic[Value]):
    values: list[Value | None]  # by row; None where the cell is blank or cannot be read
    unreadable_rows: set[int]


@dataclass(frozen=True)
class TimeWindows:
    """Each row's time window. A time is HH:MM, or YYYY-MM-DDTHH:MM in this computer's time zone."""

    ready: list[str | None]
    due: list[str | None]
    unreadable_columns: dict[int, list[str]]  # by row, for the rows that have any


def read_tasks(roles: ColumnRoles) -> ParsedColumn[TaskKind]:
    return _read_optional_column(roles, "task", _parse_task, example=FILE_KINDS_IN_WORDS)


def read_time_windows(roles: ColumnRoles) -> TimeWindows:
    ready = _read_optional_column(roles, "ready", _parse_window_time, example="01:30")
    due = _read_optional_column(roles, "due", _parse_window_time, example="01:30")
    unreadable_columns: dict[int, list[str]] = {}
    for role, column in (("due", due), ("ready", ready)):
        for row in column.unreadable_rows:
            unreadable_columns.setdefault(row, []).append(roles.used[role])
    return TimeWindows(ready.values, due.values, unreadable_columns)


def _read_optional_column(
    roles: ColumnRoles, role: str, parse: Callable[[str], Value | None], *, example: str
) -> ParsedColumn[Value]:
    """Parse the column of a role, if there is one. `parse` raises ValueError for a cell that it cannot read.

    A column in which nothing can be read is about something else, and is ignored with a warning.
    """
    cells = roles.cells(role)
    values: list[Value | None] = [None] * len(cells)
    if role not in roles.used:
        return ParsedColumn(values, unreadable_rows=set())
    texts = [as_text(cell) for cell in cells]
    unreadable_rows = set()
    for row, text in enumerate(texts):
        try:
            values[row] = parse(text)
        except ValueError:
            unreadable_rows.add(row)
    if any(value is not None for value in values):
        return ParsedColumn(values, unreadable_rows)
    first_text = next(filter(None, texts))
    roles.context.reporter.warn(
        f"{roles.table.name}: the column {roles.used[role]!r} is ignored, since it holds nothing like {example}, "
        f"but {quoted(first_text)}."
    )
    return ParsedColumn(values, unreadable_rows=set())


def _parse_task(text: str) -> TaskKind | None:
    word = re.sub(r"[\W_]", "", text.casefold())
    if not word:
        return None
    for kind, pattern in FILE_KINDS.items():
        if re.fullmatch(pattern, word):
            return kind
    raise ValueError(text)


def _parse_window_time(text: str) -> str | None:
    text = text.lstrip("'").upper()
    if not text:
        return None
    if clock := TIME_OF_DAY.fullmatch(text):
        hour = hour_of_day(int(clock["hour"]), clock["half_day"]) % 24
        return f"{hour:02}:{clock['minute'] or '00'}"
    if ":" not in text:  # a date alone does not say when in the night
        raise ValueError(text)
    try:
        moment = datetime.fromisoformat(text.replace(" UTC", "Z"))
        if moment.tzinfo:
            moment = moment.astimezone()
    except OverflowError:
        raise ValueError(text) from None
    return f"{moment.year:04}-{moment:%m-%dT%H:%M}"
