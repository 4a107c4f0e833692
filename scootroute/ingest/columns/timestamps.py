"""A log holds several polls of one fleet. Of each vehicle, only its newest row counts."""

import math
import re
from collections.abc import Hashable, Sequence
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any

from scootroute.errors import InputError
from scootroute.ingest.columns.cell_values import number, text

BY_DAY = re.compile(r"(\d{1,2})([./-])(\d{1,2})\2(\d{4}|\d\d),?(?: +(.*))?")
BY_YEAR = re.compile(r"(\d{4})[./-](\d\d?)[./-](\d\d?)(?:[ T,]+(.*))?")
BY_MONTH = re.compile(
    r"(?:[A-Za-z]+, )?(?P<before>\d\d?)?[ .-]*(?P<month>[A-Za-z]{3,9})\.?[ -](?:(?P<after>\d\d?),? )?"
    r"(?P<year>\d{4}|\d\d),?(?: +(?P<clock>\d.*))?"
)
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
CLOCK = re.compile(r"(\d{1,2})[:.](\d\d)(?:[:.](\d\d)(?:[.,]\d+)?)? ?([AP]M)?")
MILLISECONDS = 1e11  # a count of seconds since 1970 stays below this


def seconds_of(value: Any) -> float:
    """Since 1970, from a count or an ISO time; NaN otherwise."""
    count = number(value)
    return _iso(text(value)) if math.isnan(count) else count / 1000 if count > MILLISECONDS else count


@lru_cache(4096)
def _iso(written: str) -> float:
    try:
        moment = datetime.fromisoformat(re.sub(r"^(\d{4})/(\d\d)/", r"\1-\2-", written.replace(" UTC", "Z")))
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    except (ValueError, OverflowError):
        return math.nan


def moments(cells: Sequence[Any], title: str = "", matters: bool = False) -> list[float]:
    """Numbers that order these times. If their order `matters`, a doubt is an error that names `title`."""
    distinct = {text(cell)[:60] for cell in cells}
    readings = [{it: _written(it, is_day_first) for it in distinct} for is_day_first in (True, False)]
    best, other = sorted(readings, key=lambda reading: sum(map(math.isnan, reading.values())))
    known = sorted((it for it in distinct if not math.isnan(best[it])), key=lambda it: (best[it], it))
    is_other_whole = not any(math.isnan(other[it]) for it in known)
    if matters and is_other_whole and known != sorted(known, key=lambda it: (other[it], it)):
        raise InputError(
            f"In {title}, {known[-1]!r} could have the day or the month first, which decides what is newest. "
            "Write the dates as YYYY-MM-DD, or keep only the last poll."
        )
    if (
        known
        and all(CLOCK.fullmatch(it.upper()) for it in known)
        and best[known[0]] < 6 * 3600 < 18 * 3600 < best[known[-1]]
    ):
        best = {it: seconds + 86400 * (seconds < 12 * 3600) for it, seconds in best.items()}  # over midnight
    return [best[text(cell)[:60]] for cell in cells]


def is_moment(written: str) -> bool:
    """A bare number is one only if it counts seconds since 1970, or a spreadsheet's days."""
    if not math.isnan(count := number(written)):
        return count > 1e9 or 40_000 < count < 60_000
    return any(not math.isnan(_written(written[:60], is_day_first)) for is_day_first in (True, False))


def _written(written: str, is_day_first: bool) -> float:
    if (clock := CLOCK.fullmatch(written.upper())) and (":" in written or clock[3]):
        hour = int(clock[1]) % 12 + 12 * (clock[4] == "PM") if clock[4] else int(clock[1])
        return 3600 * hour + 60 * int(clock[2]) + int(clock[3] or 0)
    if (named := BY_MONTH.fullmatch(written)) and (month := named["month"][:3].lower()) in MONTHS:
        day, year, clock_time = named["before"] or named["after"] or "", named["year"], named["clock"]
        return _on(year, str(MONTHS.index(month) + 1), day, clock_time)
    if (date := BY_DAY.fullmatch(written)) is None:
        seconds, by_year = seconds_of(written), BY_YEAR.fullmatch(written)
        return _on(*by_year.groups()) if by_year and math.isnan(seconds) else seconds
    day, month = (date[1], date[3]) if is_day_first or date[2] == "." else (date[3], date[1])
    return _on(date[4], month, day, date[5])


def _on(year: str, month: str, day: str, clock: str | None) -> float:
    midnight = _iso(f"{year if len(year) == 4 else '20' + year}-{month:0>2}-{day:0>2}")
    return midnight + (_written(re.sub(" (UTC|GMT)$", "", clock).replace(".", ":", 1), True) if clock else 0)


def newest(keys: Sequence[Hashable | None], times: Sequence[float], places: Sequence[Hashable]) -> list[int]:
    """The indices that count. A key of None is nobody's, and rows of one moment in several places are all kept."""
    latest: dict[Hashable, float] = {}
    for key, time in zip(keys, times, strict=True):
        if key is not None and time > latest.get(key, -math.inf):
            latest[key] = time
    kept = {
        (key, place) if key in latest else index: index
        for index, (key, time, place) in enumerate(zip(keys, times, places, strict=True))
        if key not in latest or time == latest[key]
    }
    return sorted(kept.values())
