"""Times on the test maps, which lie in Norway."""

import time
from datetime import datetime
from zoneinfo import ZoneInfo

TOWN_ZONE = "Europe/Oslo"


def town_time(seconds_ago=0):
    """The present time of day on the test maps, as HH:MM."""
    return datetime.fromtimestamp(time.time() - seconds_ago, ZoneInfo(TOWN_ZONE)).strftime("%H:%M")


def unix_time(local, zone=TOWN_ZONE, fold=0):
    """The Unix time of a local time such as 2026-05-15 23:30."""
    return datetime.fromisoformat(local).replace(tzinfo=ZoneInfo(zone), fold=fold).timestamp()
