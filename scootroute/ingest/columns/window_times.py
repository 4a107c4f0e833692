"""Read one cell of a `ready` or `due` column, in the many ways that people and programs write times and dates."""

import math
import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo

from scootroute.ingest.columns.cell_values import MAX_CELL_CHARACTERS, as_number, is_placeholder
from scootroute.ingest.columns.timestamps import (
    MAX_SPREADSHEET_DAYS,
    MIN_SPREADSHEET_DAYS,
    MIN_UNIX_SECONDS,
    hour_of_day,
    split_date,
    unix_seconds,
)
from scootroute.model.clock import DAY, MINUTE, YEARS

NO_LIMIT_WORDS = re.compile(
    r"none|no|nil|never|any( ?time)?|always|no (deadline|limit)|tb[ad]|keine?|ohne|ingen|aucune?|ningun[ao]|nessun[ao]|"
    r"geen|brak|0000-00-00( 00:00(:00)?)?"
)
NO_LIMIT_YEARS = (1, 9999)  # databases write their first or last date for "no limit"
TIMES_IN_WORDS = {"NOON": "12:00", "MIDDAY": "12:00", "MIDNIGHT": "24:00"}
# 23:40, 23.40, 23h40, 23:40:00, 11 PM, 11:40 p.m., kl. 23.40 or 23 Uhr; perhaps with a zone, as in 23:40 +02:00
CLOCK_TIME = re.compile(
    r"(?P<prefix>(?:KLO?\.?|AT|UM) ?)?(?P<hour>[01]?\d|2[0-4])(?:[:.H](?P<minute>[0-5]\d)(?::[0-5]\d(?:[.,]\d+)?)?)?"
    r" ?(?:(?P<half_day>[AP])\.? ?M\.?|(?P<suffix>UHR|UUR|HRS?|H|O'CLOCK))?"
    r" ?(?P<zone>(?:Z|UTC|GMT)? ?(?:(?P<sign>[+-])(?P<zone_hours>\d\d?)(?::?(?P<zone_minutes>[0-5]\d))?)?)"
)
DURATION_SUFFIXES = ("H", "HR", "HRS")  # after a bare number, these may as well mean "within so many hours"
SPREADSHEET_EPOCH = datetime(1899, 12, 30)
SPREADSHEET_DAYS_OF_TIMES = (date(1899, 12, 30), date(1899, 12, 31), date(1900, 1, 1))  # exports add one to a bare time
LAST_MINUTE = time(23, 59)


def parse_window_time(text: str, *, is_due: bool, is_day_first: bool = True) -> str | None:
    """Return a cell in one of the forms that `model/time_windows.py` lists, or None if it sets no limit.

    A date alone is the end of that day for `due`, and its beginning for `ready`. Raises ValueError for anything else.
    """
    text = " ".join(text[:MAX_CELL_CHARACTERS].lstrip("'").split())
    if is_placeholder(text) or NO_LIMIT_WORDS.fullmatch(text.casefold()):
        return None
    try:
        moment = _parse_moment(text.upper(), is_day_first=is_day_first)
    except OverflowError:
        raise ValueError(text) from None

    if isinstance(moment, time):
        return f"{moment:%H:%M}"
    if not isinstance(moment, datetime):
        moment = datetime.combine(moment, LAST_MINUTE if is_due else time())
    if moment.year in NO_LIMIT_YEARS:
        return None
    if moment.date() in SPREADSHEET_DAYS_OF_TIMES:
        return f"{moment:%H:%M}"
    if moment.year not in YEARS:
        raise ValueError(text)
    return moment.isoformat(timespec="minutes")


def _parse_moment(text: str, *, is_day_first: bool) -> time | date | datetime:
    clock = _parse_clock_time(text)
    if clock is not None:
        since_midnight, zone = clock
        if zone is not None:  # without a date, the local time depends on whether it is summer
            raise ValueError(text)
        return (SPREADSHEET_EPOCH + since_midnight).time()

    number = as_number(text)
    if number > MIN_UNIX_SECONDS:
        return datetime.fromtimestamp(0, UTC) + timedelta(seconds=unix_seconds(number))
    if MIN_SPREADSHEET_DAYS < number < MAX_SPREADSHEET_DAYS:
        moment = SPREADSHEET_EPOCH + timedelta(minutes=round(number * DAY / MINUTE))
        return moment.date() if number == math.floor(number) else moment

    parts = split_date(text, is_day_first=is_day_first)
    if parts is None:  # the compact forms of ISO 8601 remain, such as 20261221T0100
        return datetime.fromisoformat(text) if "T" in text else date.fromisoformat(text)
    day = date(int(parts.year), int(parts.month), int(parts.day))
    if not parts.clock:
        return day
    clock = _parse_clock_time(parts.clock)
    if clock is None:
        return datetime.fromisoformat(text)  # such as 2026-12-21T0100
    since_midnight, zone = clock
    return datetime.combine(day, time(), zone) + since_midnight


def _parse_clock_time(text: str) -> tuple[timedelta, tzinfo | None] | None:
    """The time since midnight, and the zone if one is stated. None unless the text is a time of day."""
    match = CLOCK_TIME.fullmatch(TIMES_IN_WORDS.get(text, text))
    if match is None:
        return None
    is_marked_as_time = match["prefix"] or match["half_day"] or match["suffix"] not in (None, *DURATION_SUFFIXES)
    if not (match["minute"] or is_marked_as_time):
        return None
    hour = hour_of_day(int(match["hour"]), match["half_day"] and f"{match['half_day']}M")
    since_midnight = timedelta(hours=hour, minutes=int(match["minute"] or 0))
    if not match["zone"]:
        return since_midnight, None
    offset = timedelta(hours=int(match["zone_hours"] or 0), minutes=int(match["zone_minutes"] or 0))
    return since_midnight, timezone(-offset if match["sign"] == "-" else offset)
