"""What a plan's settings mean for the streets: which are open, and how busy they are."""

from datetime import date, datetime, time, timedelta

import numpy as np

from scootroute.arrays import Floats
from scootroute.model.clock import DAY, HOUR, MINUTE, parse_time_of_day
from scootroute.model.settings import PlanSettings
from scootroute.streets.fetched_streets import DrivingConditions
from scootroute.streets.profile.vehicles import VEHICLE_PROFILES

# With no shift given, a street must be open for the longer of these, and the traffic is that of the shorter.
LONGEST_NIGHT = 12 * HOUR
USUAL_SHIFT = 6 * HOUR
# From each hour on, how much longer driving takes than at night. docs/driving-rules.md says which are measured.
TRAFFIC = {0: 1.0, 7: 1.4, 10: 1.3, 16: 1.9, 19: 1.3, 21: 1.0}


def driving_conditions(settings: PlanSettings) -> DrivingConditions:
    """Collect the settings that decide which streets are open."""
    profile = VEHICLE_PROFILES[settings.vehicle].sized(
        height=settings.height, width=settings.width, length=settings.length, weight=settings.weight
    )
    hours = None
    if settings.date is not None:
        start = datetime.combine(date.fromisoformat(settings.date), time.fromisoformat(settings.start))
        hours = (start, start + timedelta(seconds=settings.shift or LONGEST_NIGHT))
    return DrivingConditions(profile, hours, settings.avoid)


def traffic_factor(settings: PlanSettings) -> float:
    """One factor on driving times for the whole shift: the harmonic mean of the factors of its minutes."""
    if settings.traffic is not None:
        return settings.traffic
    if not VEHICLE_PROFILES[settings.vehicle].is_in_traffic:
        return 1.0
    moments = parse_time_of_day(settings.start, "start") + np.arange(0, settings.shift or USUAL_SHIFT, MINUTE)
    mean_speed = float(np.mean(1 / traffic_at(moments % DAY / HOUR)))
    return round(1 / mean_speed, 3)


def traffic_at(hours: Floats) -> Floats:
    """The factor on driving times at each of these hours of the day."""
    periods = np.searchsorted(list(TRAFFIC), hours, side="right") - 1
    return np.array(list(TRAFFIC.values()))[periods]
