"""What time it is in a night that is being served."""

import time
from typing import NamedTuple

from scootroute.dispatch.state.night import Night
from scootroute.model.clock import HOUR

MAX_OVERTIME_SECONDS = 4 * HOUR  # after the last event, or after the night's planned end
CLOCK_TOLERANCE_SECONDS = 90.0  # by which a time may lie before the last event, since a typed time has only minutes


class NightTime(NamedTuple):
    elapsed: float  # seconds into the night
    is_wall_clock: bool  # False if the night keeps its own time


def night_time(night: Night) -> NightTime:
    """The present time of a night, which is normally the real time in the night's zone.

    At an hour that cannot belong to the night, as when someone tries it out by day, the night keeps its own time. That
    time stands still until the first event, and then runs on from the latest one.
    """
    plan = night.plan
    furthest = night.event_index.furthest
    timestamp = time.time()
    has_begun = furthest.at > 0 or night.event_index.has_work

    elapsed = night.clock.present_time(timestamp, plan.settings.shift)
    planned_length = plan.settings.shift or plan.end
    latest_plausible = min(planned_length, furthest.at) + MAX_OVERTIME_SECONDS if has_begun else planned_length
    if furthest.at - CLOCK_TOLERANCE_SECONDS <= elapsed <= latest_plausible:
        return NightTime(max(elapsed, furthest.at), is_wall_clock=True)

    since_event = timestamp - furthest.recorded
    if not (has_begun and 0 < since_event < MAX_OVERTIME_SECONDS):
        since_event = 0.0
    return NightTime(furthest.at + since_event, is_wall_clock=False)
