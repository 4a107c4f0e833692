"""Fix the time zone and the date of a new plan, where the user has left them open."""

import time
from dataclasses import replace

from scootroute.model.local_clock import day_of_next_start
from scootroute.model.settings import PlanSettings
from scootroute.streets.fetched_streets import FetchedStreets


def planning_time() -> float:
    """The Unix time from which a plan's date is counted. Tests replace this function."""
    return time.time()


def with_zone_and_date(settings: PlanSettings, streets: FetchedStreets) -> PlanSettings:
    """Complete the settings with the map's time zone, and with the day on which their start next occurs there."""
    timezone = settings.timezone or streets.timezone
    day = settings.date or day_of_next_start(settings.start, timezone, timestamp=planning_time(), shift=settings.shift)
    return replace(settings, timezone=timezone, date=day)
