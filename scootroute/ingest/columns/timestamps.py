"""Read the times at which vehicles were reported, in the many forms that exports have, to put reports in order."""

import math
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any, NamedTuple

from scootroute.errors import InputError
from scootroute.ingest.columns.cell_values import as_number, as_text
from scootroute.model.clock import DAY, HOUR

# 23:40, 23.40.15 or 11:40 PM
CLOCK_TIME = re.compile(
    r"(?P<hour>\d{1,2})[:.](?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,]\d+)?)? ?(?P<half_day>[AP]M)?"
)
# 31.12.2026 or 12/31/26. Like the next two forms, it may be followed by a clock time.
YEAR_LAST_DATE = re.compile(
    r"(?P<first>\d{1,2})(?P<mark>[./-])(?P<second>\d{1,2})(?P=mark)(?P<year>\d{4}|\d\d),?(?: +(?P<clock>.*))?"
)
# 2026/12/31
YEAR_FIRST_DATE = re.compile(r"(?P<year>\d{4})[./-](?P<month>\d\d?)[./-](?P<day>\d\d?)(?:[ T,]+(?P<clock>.*))?")
# Thu, 31 Dec 2026 or Dec 31, 2026
NAMED_MONTH_DATE = re.compile(
    r"(?:[A-Z]+,? )??(?:(?P<day_before>\d\d?)(?:ST|ND|RD|TH)?)?[ .-]*(?P<month>[A-Z]{3,9})\.?[ -]"
    r"(?:(?P<day_after>\d\d?)(?:ST|ND|RD|TH)?,? )?(?P<year>\d{4}|\d\d),?(?: +(?:AT )?(?P<clock>\d.*))?",
    re.I,
)
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
MIDNIGHT_SUFFIX = " 00:00:00"  # which spreadsheets add to a date
MAX_TIME_CHARACTERS = 60

# The ranges in which a bare number is a time: seconds since 1970 (above them, milliseconds), or a spreadsheet's days.
MIN_UNIX_SECONDS = 1e9
MAX_UNIX_SECONDS = 1e11
MIN_SPREADSHEET_DAYS = 40_000
MAX_SPREADSHEET_DAYS = 60_000


class DateParts(NamedTuple):
    """The digits of a date, and the text that follows it."""

    year: str
    month: str
    day: str
    clock: str | None


def split_date(text: str, *, is_day_first: bool) -> DateParts | None:
    """Take apart a text that begins with a date. None if it begins with no usual form of one."""
    if (match := NAMED_MONTH_DATE.fullmatch(text)) and match["month"][:3].lower() in MONTHS:
        month = str(MONTHS.index(match["month"][:3].lower()) + 1)
        day = match["day_before"] or match["day_after"] or ""
    elif match := YEAR_LAST_DATE.fullmatch(text):
        has_day_first = is_day_first or match["mark"] == "."  # with points, the day always comes first
        month = match["second" if has_day_first else "first"]
        day = match["first" if has_day_first else "second"]
    elif match := YEAR_FIRST_DATE.fullmatch(text):
        month = match["month"]
        day = match["day"]
    else:
        return None
    year = match["year"] if len(match["year"]) == 4 else "20" + match["year"]
    return DateParts(year, month, day, match["clock"])


def unix_seconds(value: Any) -> float:
    """Read seconds since 1970 from a count of seconds or milliseconds, or from an ISO time. Anything else is NaN."""
    count = as_number(value)
    if math.isnan(count):
        return _parse_iso(as_text(value))
    return count / 1000 if count > MAX_UNIX_SECONDS else count


def sortable_times(cells: Sequence[str], column_title: str, *, order_matters: bool) -> list[float]:
    """Turn a column's times into numbers that sort as the times do, with NaN for a cell that is no time.

    Whether the day or the month comes first is decided by which reads more cells. If both read them all but in
    different orders, and the order matters, that is an error.
    """
    texts = {cell[:MAX_TIME_CHARACTERS] for cell in cells}
    day_first = {text: _parse_time(text, is_day_first=True) for text in texts}
    month_first = {text: _parse_time(text, is_day_first=False) for text in texts}
    seconds, alternative = sorted((day_first, month_first), key=_count_unreadable)
    in_order = sorted((text for text in texts if not math.isnan(seconds[text])), key=lambda text: (seconds[text], text))
    if order_matters and _gives_another_order(alternative, in_order):
        raise InputError(
            f"In {column_title}, {in_order[-1]!r} could have the day or the month first, which decides what is newest. "
            "Write the dates as YYYY-MM-DD, or keep only the last poll."
        )
    if _spans_midnight(in_order, seconds):
        seconds = {text: time + DAY if time < 12 * HOUR else time for text, time in seconds.items()}
    return [seconds[cell[:MAX_TIME_CHARACTERS]] for cell in cells]


def is_time(text: str) -> bool:
    """Whether a cell holds a date, a clock time or both."""
    count = as_number(text)
    if not math.isnan(count):
        return count > MIN_UNIX_SECONDS or MIN_SPREADSHEET_DAYS < count < MAX_SPREADSHEET_DAYS
    text = text[:MAX_TIME_CHARACTERS]
    return any(not math.isnan(_parse_time(text, is_day_first=is_day_first)) for is_day_first in (True, False))


def is_clock_time(text: str) -> bool:
    return CLOCK_TIME.fullmatch(text.upper()) is not None


def is_date_only(text: str) -> bool:
    """Whether a cell of a time column has no time of day."""
    has_clock_time = re.search(r"\d:\d\d| \d\d?\.\d\d$", text.removesuffix(MIDNIGHT_SUFFIX))
    return math.isnan(as_number(text)) and not has_clock_time


def hour_of_day(hour: int, half_day: str | None) -> int:
    """Convert an hour to the 24-hour clock. `half_day` is AM, PM or None."""
    if half_day is None:
        return hour
    return hour % 12 + (12 if half_day == "PM" else 0)


def _count_unreadable(seconds: dict[str, float]) -> int:
    return sum(1 for time in seconds.values() if math.isnan(time))


def _gives_another_order(seconds: dict[str, float], in_order: list[str]) -> bool:
    reads_all = not any(math.isnan(seconds[text]) for text in in_order)
    return reads_all and in_order != sorted(in_order, key=lambda text: (seconds[text], text))


def _spans_midnight(in_order: list[str], seconds: dict[str, float]) -> bool:
    """Clock times with no date, from both the evening and the early morning, are taken to be of one night."""
    if not in_order or not all(map(is_clock_time, in_order)):
        return False
    return seconds[in_order[0]] < 6 * HOUR and seconds[in_order[-1]] > 18 * HOUR


def _parse_time(text: str, *, is_day_first: bool) -> float:
    """Return seconds since 1970, or since midnight for a bare clock time, or NaN."""
    clock = CLOCK_TIME.fullmatch(text.upper())
    if clock and (":" in text or clock["second"]):  # 23.40 alone is a number
        hour = hour_of_day(int(clock["hour"]), clock["half_day"])
        return HOUR * hour + 60 * int(clock["minute"]) + int(clock["second"] or 0)

    seconds = unix_seconds(text)
    date = split_date(text, is_day_first=is_day_first) if math.isnan(seconds) else None
    return seconds if date is None else _seconds_at(date)


def _seconds_at(date: DateParts) -> float:
    midnight = _parse_iso(f"{date.year}-{date.month:0>2}-{date.day:0>2}")
    if not date.clock:
        return midnight
    clock = re.sub(" (UTC|GMT)$", "", date.clock).replace(".", ":", 1)
    return midnight + _parse_time(clock, is_day_first=True)


@lru_cache(4096)
def _parse_iso(text: str) -> float:
    """A time with no zone is taken to be UTC."""
    text = re.sub(r"^(\d{4})/(\d\d)/", r"\1-\2-", text.replace(" UTC", "Z"))
    try:
        moment = datetime.fromisoformat(text)
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    except (ValueError, OverflowError):
        return math.nan
