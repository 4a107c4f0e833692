"""Times of day and lengths of time, as people write them."""

import re
from datetime import date, datetime

from scootroute.errors import InputError

DAY = 86400
LONGEST = 7 * DAY
EARLY = 4 * 3600  # so long before its start, a night has yet to begin
YEARS = range(1970, 3000)
UNITS = {"h": 3600, "m": 60, "s": 1}
NUMBER = r"\d+(?:\.\d+)?"


def parse_time_of_day(text: str, option: str) -> int:
    match = re.fullmatch(r"([01]?\d|2[0-3])[:.]([0-5]\d)(?::00)?", text.strip())
    if match is None:
        raise InputError(f"{option} takes a time of day on the 24-hour clock, such as 22:00, not {text!r}.")
    return int(match[1]) * 3600 + int(match[2]) * 60


def parse_date(text: str, option: str) -> str:
    try:
        if (day := date.fromisoformat(text.strip())).year in YEARS:
            return day.isoformat()
    except ValueError:
        pass
    raise InputError(f"{option} takes a date as YYYY-MM-DD, such as 2026-05-17, not {text!r}.")


def parse_duration(text: str, option: str) -> float:
    """Seconds, from forms such as 90, 90s, 15min, 6h and 1h30m."""
    compact = re.sub(r"(?<=[hms])[a-z]+", "", text.lower().replace(" ", ""))
    compact += "s" if re.fullmatch(NUMBER, compact) else "m" if re.fullmatch(r"\d+h\d\d", compact) else ""
    if re.fullmatch(f"(?:{NUMBER}[hms])+", compact):
        seconds = sum(float(amount) * UNITS[unit] for amount, unit in re.findall(f"({NUMBER})([hms])", compact))
        if seconds <= LONGEST:
            return seconds
    raise InputError(f"{option} takes a length of time up to a week, such as 90s, 15m or 6h30m, not {text!r}.")


def format_time_of_day(start: str, elapsed: float) -> str:
    minutes = int(parse_time_of_day(start, "start") + elapsed) % DAY // 60
    return f"{minutes // 60:02}:{minutes % 60:02}"


def seconds_between(start: str, later: str, option: str = "start") -> int:
    """Seconds from one time of day to the next time the clock shows another, which `option` names in an error."""
    return (parse_time_of_day(later, option) - parse_time_of_day(start, "start")) % DAY


def seconds_into_night(start: str, now: str) -> int:
    """Seconds from the start to a time of day, which may be past midnight, or up to four hours early."""
    elapsed = seconds_between(start, now, "--now")
    return 0 if elapsed > DAY - EARLY else elapsed


def seconds_until(moment: str, start: str, day: str | None, shift: float | None) -> float:
    """From the start to a time of day, perhaps with its date. Without one, 16 h or more ahead counts as past."""
    if "T" in moment:
        began = datetime.fromisoformat(f"{day or date.today()}T{start}")
        return (datetime.fromisoformat(moment) - began).total_seconds()
    seconds = seconds_between(start, moment, "A deadline")
    return seconds - DAY if seconds >= max(16 * 3600, shift or 0) else seconds


def format_duration(seconds: float) -> str:
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"
