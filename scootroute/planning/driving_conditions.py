"""What a plan's settings mean for the streets: which are open, and how busy they are."""

from datetime import date, datetime, time, timedelta

import numpy as np

from scootroute.arrays import Floats
from scootroute.model.clock import DAY, parse_time_of_day
from scootroute.model.plan import PlanSettings
from scootroute.streets.fetched_streets import DrivingConditions
from scootroute.streets.profile.vehicles import VEHICLE_PROFILES

HOUR = 3600
LONGEST_NIGHT = 12 * HOUR  # with no shift given, streets must be open for this long
USUAL_SHIFT = 6 * HOUR  # and the traffic is that of this long
# From each hour on, how much longer driving takes than at night. docs/driving-rules.md says which are measured.
TRAFFIC = {0: 1.0, 7: 1.4, 10: 1.3, 16: 1.9, 19: 1.3, 21: 1.0}


def driving_conditions(settings: PlanSettings) -> DrivingConditions:
    sizes = {"height": settings.height, "width": settings.width, "length": settings.length, "weight": settings.weight}
    hours = None
    if settings.date is not None:
        start = datetime.combine(date.fromisoformat(settings.date), time.fromisoformat(settings.start))
        hours = (start, start + timedelta(seconds=settings.shift or LONGEST_NIGHT))
    return DrivingConditions(VEHICLE_PROFILES[settings.vehicle].sized(**sizes), hours, settings.avoid)


def traffic_for(settings: PlanSettings) -> float:
    """One factor for the whole shift: by how much less far one gets in it than at night."""
    if settings.traffic is not None:
        return settings.traffic
    if not VEHICLE_PROFILES[settings.vehicle].is_in_traffic:
        return 1.0
    moments = parse_time_of_day(settings.start, "start") + np.arange(0, settings.shift or USUAL_SHIFT, 60)
    return round(1 / float(np.mean(1 / traffic_at(moments % DAY / HOUR))), 3)


def traffic_at(hours: Floats) -> Floats:
    return np.array(list(TRAFFIC.values()))[np.searchsorted(list(TRAFFIC), hours, side="right") - 1]
