"""What a plan's settings mean for the streets: which are open, and how busy they are."""

from datetime import datetime

import numpy as np

from scootroute.arrays import Floats
from scootroute.model.clock import DAY, HOUR, MINUTE, USUAL_SHIFT, parse_time_of_day
from scootroute.model.local_clock import LocalClock
from scootroute.model.settings import PlanSettings
from scootroute.streets.fetched_streets import DrivingConditions
from scootroute.streets.profile.vehicles import VEHICLE_PROFILES

LONGEST_NIGHT = 12 * HOUR  # with no shift given, a street must be open for this long
# From each hour on, how much longer driving takes than at night. docs/driving-rules.md says which are measured.
TRAFFIC = {0: 1.0, 7: 1.4, 10: 1.3, 16: 1.9, 19: 1.3, 21: 1.0}


def driving_conditions(settings: PlanSettings) -> DrivingConditions:
    """Collect the settings that decide which streets are open."""
    profile = VEHICLE_PROFILES[settings.vehicle].sized(
        height=settings.height, width=settings.width, length=settings.length, weight=settings.weight
    )
    hours = None
    if settings.date is not None:
        hours = _local_span(settings.clock, settings.shift or LONGEST_NIGHT)
    return DrivingConditions(profile, hours, settings.avoid, settings.timezone)


def _local_span(clock: LocalClock, seconds: float) -> tuple[datetime, datetime]:
    """The earliest and the latest local time in a shift. Where the clocks go back, those may lie within the shift."""
    moments = [0, seconds]
    for change in clock.changes(seconds):
        moments += [max(0, change.elapsed - 1), change.elapsed]
    local_times = [clock.local_at(moment) for moment in moments]
    return min(local_times), max(local_times)


def traffic_factor(settings: PlanSettings) -> float:
    """One factor on driving times for the whole shift: the harmonic mean of the factors of its minutes."""
    if settings.traffic is not None:
        return settings.traffic
    if not VEHICLE_PROFILES[settings.vehicle].is_in_traffic:
        return 1.0
    shift = settings.shift or USUAL_SHIFT
    elapsed = np.arange(0, shift, MINUTE)
    seconds_ahead = np.zeros(len(elapsed))
    for change in settings.clock.changes(shift):
        seconds_ahead[elapsed >= change.elapsed] = change.ahead
    moments = parse_time_of_day(settings.start, "start") + elapsed + seconds_ahead
    mean_speed = float(np.mean(1 / traffic_at(moments % DAY / HOUR)))
    return round(1 / mean_speed, 3)


def traffic_at(hours: Floats) -> Floats:
    """The factor on driving times at each of these hours of the day."""
    periods = np.searchsorted(list(TRAFFIC), hours, side="right") - 1
    return np.array(list(TRAFFIC.values()))[periods]
