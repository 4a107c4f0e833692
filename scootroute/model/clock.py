"""Times of day and lengths of time, as people write them. Inside the package a time is seconds from the start."""

import re
from datetime import date

from scootroute.errors import InputError

MINUTE = 60
HOUR = 60 * MINUTE
DAY = 24 * HOUR
MAX_DURATION = 7 * DAY
USUAL_SHIFT = 6 * HOUR  # stands in for a shift that is not given
YEARS = range(1970, 3000)
SECONDS_PER_UNIT = {"h": HOUR, "m": MINUTE, "s": 1}
NUMBER = r"\d+(?:\.\d+)?"


def parse_time_of_day(text: str, option: str) -> int:
    """Read a time such as "22:00" as seconds after midnight. `option` names the text's origin in an error."""
    match = re.fullmatch(r"([01]?\d|2[0-3])[:.]([0-5]\d)(?::00)?", text.strip())
    if match is None:
        raise InputError(f"{option} takes a time of day on the 24-hour clock, such as 22:00, not {text!r}.")
    return int(match[1]) * HOUR + int(match[2]) * MINUTE


def parse_date(text: str, option: str) -> str:
    """Check a date, and return it as YYYY-MM-DD."""
    try:
        day = date.fromisoformat(text.strip())
    except ValueError:
        day = None
    if day is None or day.year not in YEARS:
        raise InputError(f"{option} takes a date as YYYY-MM-DD, such as 2026-05-17, not {text!r}.")
    return day.isoformat()


def parse_duration(text: str, option: str) -> float:
    """Read a length of time as seconds, from forms such as 90, 90s, 15min, 6h, 1h30 and 1h30m."""
    compact = re.sub(r"(?<=[hms])[a-z]+", "", text.lower().replace(" ", ""))  # "15 minutes" becomes "15m"
    if re.fullmatch(NUMBER, compact):
        compact += "s"
    elif re.fullmatch(r"\d+h\d\d", compact):
        compact += "m"
    if re.fullmatch(f"(?:{NUMBER}[hms])+", compact):
        parts = re.findall(f"({NUMBER})([hms])", compact)
        seconds = sum(float(amount) * SECONDS_PER_UNIT[unit] for amount, unit in parts)
        if seconds <= MAX_DURATION:
            return seconds
    raise InputError(f"{option} takes a length of time up to a week, such as 90s, 15m or 6h30m, not {text!r}.")


def format_time_of_day(seconds_after_midnight: float) -> str:
    """A time of day as HH:MM. For a time in a night, use `LocalClock.time_at`, which knows of clock changes."""
    hours, minutes = divmod(int(seconds_after_midnight) % DAY // MINUTE, 60)
    return f"{hours:02}:{minutes:02}"


def format_duration(seconds: float) -> str:
    """A length of time to the nearest minute, such as "1 h 05 min"."""
    hours, minutes = divmod(round(seconds / MINUTE), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"
