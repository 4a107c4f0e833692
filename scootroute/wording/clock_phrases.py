"""Phrases about a night's date, its time zone and the times in it."""

from datetime import datetime

from scootroute.model.clock import DAY, format_time_of_day, parse_time_of_day
from scootroute.model.local_clock import MAX_EARLY_SECONDS, LocalClock
from scootroute.model.time_windows import has_date

# Spelled out, because strftime would follow the locale.
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def describe_day(clock: LocalClock) -> str:
    """The night's date and zone, such as "Friday 2026-05-15, Europe/Oslo time". Empty for a plan that has no zone."""
    if clock.timezone is None:
        return ""
    return f"{WEEKDAYS[clock.local_start.weekday()]} {clock.day}, {clock.timezone} time"


def describe_clock(clock: LocalClock, *, until: float) -> list[str]:
    """The lines that say when a night starts, and how the clocks change in its first `until` seconds."""
    if clock.timezone is None:
        return []
    lines = [f"The start is {clock.time_at(0)} on {describe_day(clock)}."]
    previous_ahead = 0
    for change in clock.changes(until):
        jump = change.ahead - previous_ahead
        previous_ahead = change.ahead
        if change.elapsed == 0:
            lines.append(f"The clocks skip {clock.start} on that day.")
            continue
        direction = "forward" if jump > 0 else "back"
        old_time = format_time_of_day(parse_time_of_day(clock.time_at(change.elapsed), "time") - jump)
        lines.append(f"At {old_time} the clocks go {direction} to {clock.time_at(change.elapsed)}.")
    return lines


def describe_moment(moment: str, clock: LocalClock) -> str:
    """A `ready` or a `due` by the local clock. It has its date only if the time of day alone would mislead."""
    if not has_date(moment):
        return moment
    local = clock.as_local(datetime.fromisoformat(moment))
    is_in_night = -MAX_EARLY_SECONDS <= clock.elapsed_at(local) < DAY - MAX_EARLY_SECONDS
    return f"{local:%H:%M}" if is_in_night else local.isoformat(" ", "minutes")
