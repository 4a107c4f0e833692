"""The clock of one night: it converts between elapsed seconds, local times and Unix time.

Elapsed seconds are real seconds since the start. Local times are what the clocks show in the night's time zone, so the
two differ by an hour after a clock change.
"""

import math
import time
from bisect import bisect_left
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from functools import cached_property
from typing import NamedTuple
from zoneinfo import ZoneInfo

from scootroute.model.clock import DAY, HOUR, format_time_of_day, parse_time_of_day

MAX_EARLY_SECONDS = 4 * HOUR  # a time of day this long before the start means that the night has not begun
MAX_LATE_START_SECONDS = 4 * HOUR  # a plan that is made this long after its start is still for that start
MAX_ELAPSED_SECONDS = 366 * DAY  # clock changes are ignored beyond this, which keeps dates within their range


class ClockChange(NamedTuple):
    """A moment from which the local clock is out of step with elapsed time."""

    elapsed: int
    ahead: int  # seconds by which the clock is then ahead of the start plus the elapsed time; negative if behind


@dataclass(frozen=True)
class LocalClock:
    """The local time in a night that begins at `start` on `day`.

    Plans of earlier releases have no time zone, and perhaps no day. Their clock never changes, and the present time is
    this computer's.
    """

    start: str  # HH:MM
    day: str | None = None  # YYYY-MM-DD
    timezone: str | None = None  # the IANA name

    @cached_property
    def local_start(self) -> datetime:
        """The start as it was given, without a zone."""
        day = date.fromisoformat(self.day) if self.day else date.fromtimestamp(time.time())
        return datetime(day.year, day.month, day.day) + timedelta(seconds=parse_time_of_day(self.start, "start"))

    @cached_property
    def _zone(self) -> ZoneInfo | None:
        return ZoneInfo(self.timezone) if self.timezone else None

    @cached_property
    def _utc_start(self) -> datetime:
        return self.local_start.replace(tzinfo=self._zone or UTC).astimezone(UTC)

    # From elapsed seconds to local times

    def time_at(self, elapsed: float) -> str:
        """The local time as HH:MM, this many seconds after the start."""
        return format_time_of_day(parse_time_of_day(self.start, "start") + elapsed + self._seconds_ahead(elapsed))

    def local_at(self, elapsed: float) -> datetime:
        """The local date and time, without a zone, this many seconds after the start."""
        return self.local_start + timedelta(seconds=elapsed + self._seconds_ahead(elapsed))

    def changes(self, until: float) -> list[ClockChange]:
        """The clock changes up to this many seconds after the start. A start that is skipped is a change at 0."""
        changes = []
        if self._seconds_ahead(0):
            changes.append(ClockChange(0, self._seconds_ahead(0)))
        end = math.ceil(min(until, MAX_ELAPSED_SECONDS))
        for first in range(0, end, DAY):  # no zone changes its clocks twice in a day
            last = min(first + DAY, end)
            if self._seconds_ahead(first) != self._seconds_ahead(last):
                elapsed = self._change_between(first, last)
                changes.append(ClockChange(elapsed, self._seconds_ahead(elapsed)))
        return changes

    def _seconds_ahead(self, elapsed: float) -> int:
        if self._zone is None:
            return 0
        since_start = timedelta(seconds=math.floor(min(elapsed, MAX_ELAPSED_SECONDS)))
        local = (self._utc_start + since_start).astimezone(self._zone).replace(tzinfo=None)
        return round((local - self.local_start - since_start).total_seconds())

    def _change_between(self, first: int, last: int) -> int:
        """The second at which the clocks change, given that they change once between these two."""
        before = self._seconds_ahead(first)
        seconds = range(first, last + 1)
        return seconds[bisect_left(seconds, True, key=lambda second: self._seconds_ahead(second) != before)]

    # From local times to elapsed seconds

    def elapsed_at(self, moment: datetime) -> float:
        """The seconds from the start to a moment, which is local unless it has a zone. Negative before the start.

        A local time that occurs twice means the first. One that the clocks skip means the moment at which they do.
        """
        if moment.tzinfo is not None:
            if self._zone is None:
                return self.elapsed_at(self.as_local(moment))
            return (moment - self._utc_start).total_seconds()
        first, second = self._both_readings(moment)
        is_skipped = second < first
        if is_skipped and abs(first) < MAX_ELAPSED_SECONDS:
            return self._change_between(math.floor(second), math.ceil(first))
        return first

    def as_local(self, moment: datetime) -> datetime:
        """The local date and time of a moment, without a zone. A moment that has no zone is local already."""
        if moment.tzinfo is None:
            return moment
        return moment.astimezone(self._zone).replace(tzinfo=None, fold=0)

    def next_local(self, time_of_day: str, option: str = "start") -> datetime:
        """The first local date and time, from the start on, that has this time of day."""
        seconds = (parse_time_of_day(time_of_day, option) - parse_time_of_day(self.start, "start")) % DAY
        return self.local_start + timedelta(seconds=seconds)

    def seconds_until(self, van_start: str) -> int:
        """The seconds from the night's start until a van's, which is a time of day."""
        first, _ = self._both_readings(self.next_local(van_start))
        return max(0, round(first))

    def _both_readings(self, local: datetime) -> tuple[float, float]:
        """A local time as elapsed seconds, by the offset before a clock change at that time and by the one after."""
        zone = self._zone or UTC
        before = local.replace(tzinfo=zone, fold=0) - self._utc_start
        after = local.replace(tzinfo=zone, fold=1) - self._utc_start
        return before.total_seconds(), after.total_seconds()

    # The present time of a night

    def typed_time(self, now: str, *, not_before: float, timestamp: float) -> float:
        """The seconds from the start to a time of day that a user gives as the present. Shortly before the start, 0.

        In the hour that occurs twice, the second is meant if the first lies before `not_before`, or if the computer's
        clock, at `timestamp`, is within an hour of the second and nearer to it.
        """
        local = self.next_local(now, "--now")
        present = timestamp - self._utc_start.timestamp()
        # The clocks may go back to before the start, so the previous occurrence counts too.
        for occurrence in (local, local - timedelta(days=1)):
            first, second = self._both_readings(occurrence)
            is_first_over = max(0, first) < not_before or (first + second) / 2 < present < second + HOUR
            if second > max(0, first) and is_first_over:
                return second
        return self._unless_early(local)

    def present_time(self, timestamp: float, shift: float | None) -> float:
        """The seconds from the start to a Unix time. Shortly before the start, 0.

        A plan that is driven on another day than its own goes by the local time of day.
        """
        if self._zone is not None:
            elapsed = timestamp - self._utc_start.timestamp()
            if -MAX_EARLY_SECONDS <= elapsed <= max(DAY - MAX_EARLY_SECONDS, shift or 0):
                return max(0.0, elapsed)
        since_start = self.as_local(datetime.fromtimestamp(timestamp, UTC)) - self.local_start
        return self._unless_early(self.local_start + since_start % timedelta(days=1))

    def _unless_early(self, local: datetime) -> float:
        """The elapsed seconds at a local time in the day after the start, or 0 if the next start is near."""
        is_early = (local - self.local_start).total_seconds() > DAY - MAX_EARLY_SECONDS
        return 0.0 if is_early else max(0.0, self.elapsed_at(local))


def day_of_next_start(start: str, timezone: str, *, timestamp: float, shift: float | None) -> str:
    """The day that is meant by a start that is typed at this Unix time, as YYYY-MM-DD.

    It is the day on which the clocks next show the start, unless they did so lately and that shift is not over.
    """
    now = datetime.fromtimestamp(timestamp, ZoneInfo(timezone))
    max_lateness = min(MAX_LATE_START_SECONDS, shift or math.inf)
    day = now.date() - timedelta(days=1)
    while LocalClock(start, day.isoformat(), timezone).elapsed_at(now) >= max_lateness:
        day += timedelta(days=1)
    return day.isoformat()
