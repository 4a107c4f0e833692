"""What time it is in a night that is being served."""

import time

from scootroute.dispatch.state.night import Night
from scootroute.model.clock import DAY, MAX_EARLY_SECONDS, parse_time_of_day

OVERTIME = 4 * 3600
TOLERANCE = 90.0  # seconds; a typed time has only minutes


def night_time(night: Night) -> tuple[float, bool]:
    """Seconds into the night, and whether that is by this computer's clock.

    At an hour that cannot belong to the night, as when someone tries it out by day, the night keeps its own time. That
    stands still until the first event, and then runs on from the latest.
    """
    plan, last, moment = night.plan, night.ledger.furthest, time.time()
    local = time.localtime(moment)
    of_day = 3600 * local.tm_hour + 60 * local.tm_min + local.tm_sec + moment % 1
    elapsed = (of_day - parse_time_of_day(plan.settings.start, "start")) % DAY
    elapsed = 0.0 if elapsed > DAY - MAX_EARLY_SECONDS else elapsed
    length = plan.settings.shift or max((trip.end for trip in plan.trips), default=0.0)
    has_begun = last.at > 0 or night.ledger.has_work
    if last.at - TOLERANCE <= elapsed <= (min(length, last.at) + OVERTIME if has_begun else length):
        return max(elapsed, last.at), True
    since = moment - last.recorded
    return last.at + (since if has_begun and 0 < since < OVERTIME else 0.0), False
