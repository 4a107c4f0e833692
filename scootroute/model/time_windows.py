"""What `ready` and `due` mean in a given night.

Each is stored as a time of day (HH:MM), as a local date and time (YYYY-MM-DDTHH:MM), or as a date and time with an
offset from UTC (YYYY-MM-DDTHH:MM+HH:MM). A time of day recurs daily, and this module chooses the occurrence.
"""

import math
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from scootroute.model.clock import DAY, HOUR, MINUTE, USUAL_SHIFT, parse_time_of_day
from scootroute.model.local_clock import LocalClock

ONE_DAY = timedelta(days=1)
WHOLE_DAY = ("00:00", "00:00")  # from 00:00 to 24:00
MIN_SECONDS_CLOSED = HOUR  # a `due` that is less than this before its `ready` is more likely a mistake than a pause


class Window(NamedTuple):
    """The earliest start and the latest end of some work, in seconds after the night's start."""

    ready: float = -math.inf
    due: float = math.inf


class _Lookahead(NamedTuple):
    """How long after the start a time of day beyond the shift may next occur. Later than that, it has passed."""

    same_day: float
    next_day: float


# From 22:00, `ready` 05:00 is tomorrow's and 09:00 has passed; `due` 09:00 is tomorrow's and 21:00 has passed.
# From 06:00, `due` 23:59 is today's. From 00:30, `due` 23:00 has passed.
READY_LOOKAHEAD = _Lookahead(same_day=16 * HOUR, next_day=10 * HOUR)
DUE_LOOKAHEAD = _Lookahead(same_day=20 * HOUR, next_day=16 * HOUR)


def has_date(moment: str) -> bool:
    return "T" in moment


def validate_moment(moment: str) -> None:
    """Raise a ValueError unless a stored `ready` or `due` has one of the three forms."""
    if has_date(moment):
        datetime.fromisoformat(moment)
    else:
        parse_time_of_day(moment, "A deadline")


def local_moment(moment: str | None, clock: LocalClock) -> str | None:
    """A stored `ready` or `due` by the local clock, as HH:MM or YYYY-MM-DDTHH:MM."""
    if moment is None or not has_date(moment):
        return moment
    return clock.as_local(datetime.fromisoformat(moment)).isoformat(timespec="minutes")


@lru_cache(4096)
def window_in_night(ready: str | None, due: str | None, clock: LocalClock, shift: float | None) -> Window:
    """Read `ready` and `due` as one interval. A time before the start is negative."""
    if ready is not None and due is not None and not (has_date(ready) or has_date(due)):
        return _daily_window(ready, due, clock, shift)

    opens = None if ready is None else _lone_moment(ready, READY_LOOKAHEAD, clock, shift)
    closes = None if due is None else _lone_moment(due, DUE_LOOKAHEAD, clock, shift)
    if ready is not None and due is not None and opens is not None and closes is not None:
        # A time of day beside a date moves by whole days, until the interval has a length.
        length = clock.as_local(closes) - clock.as_local(opens)
        days_short = max(0, -length // ONE_DAY + 1)
        if not has_date(ready):
            opens -= days_short * ONE_DAY
        elif not has_date(due):
            closes += days_short * ONE_DAY
    return Window(
        ready=-math.inf if opens is None else clock.elapsed_at(opens),
        due=math.inf if closes is None else clock.elapsed_at(closes),
    )


def _daily_window(ready: str, due: str, clock: LocalClock, shift: float | None) -> Window:
    """The occurrence of daily opening hours that overlaps the shift the longest."""
    seconds_open = (parse_time_of_day(due, "due") - parse_time_of_day(ready, "ready")) % DAY
    if seconds_open >= DAY - MINUTE or (ready, due) == WHOLE_DAY:  # 00:00 to 23:59 means that it never closes
        return Window()

    def occurrence(opens: datetime) -> Window:
        return Window(clock.elapsed_at(opens), clock.elapsed_at(opens + timedelta(seconds=seconds_open)))

    def overlap(window: Window) -> float:
        return min(window.due, shift or USUAL_SHIFT) - max(window.ready, 0)

    next_opening = clock.next_local(ready)
    previous = occurrence(next_opening - ONE_DAY)
    following = occurrence(next_opening)
    if DAY - seconds_open < MIN_SECONDS_CLOSED and 0 <= previous.due < (shift or USUAL_SHIFT):
        return Window(following.ready, previous.due)  # it is empty, so the work is reported as left
    best = max(previous, following, key=overlap)
    if overlap(best) > 0:
        return best
    is_over = _has_passed(ready, READY_LOOKAHEAD, clock, shift) and _has_passed(due, DUE_LOOKAHEAD, clock, shift)
    return previous if is_over else following


def _lone_moment(moment: str, lookahead: _Lookahead, clock: LocalClock, shift: float | None) -> datetime:
    """The date and time that one end of a window means by itself."""
    if has_date(moment):
        return datetime.fromisoformat(moment)
    following = clock.next_local(moment)
    return following - ONE_DAY if _has_passed(moment, lookahead, clock, shift) else following


def _has_passed(time_of_day: str, lookahead: _Lookahead, clock: LocalClock, shift: float | None) -> bool:
    """Whether a time of day means its last occurrence before the start, rather than its next one."""
    following = clock.next_local(time_of_day)
    if clock.elapsed_at(following) < (shift or 0):
        return False
    is_same_day = following.date() == clock.local_start.date()
    max_seconds = lookahead.same_day if is_same_day else lookahead.next_day
    return (following - clock.local_start).total_seconds() >= max_seconds
