"""From speed limits to the pace a vehicle really keeps in town."""

import re
from collections.abc import Mapping
from functools import lru_cache

from scootroute.streets.osm.tags import FAST
from scootroute.streets.profile.vehicles import VehicleProfile

SIGNAL_SECONDS = 8.0
JUNCTION_SECONDS = 1.5
FASTEST = 110  # km/h
ZONES = {"urban": 50, "rural": 80, "trunk": 90, "motorway": 110, "living_street": 15, "bicycle_road": 30, "walk": 7}
ZONES |= {"nsl_single": 96, "nsl_dual": 112, "nsl_restricted": 48, "none": FASTEST}
NATIONAL_ZONES = {
    "ru:urban": 60,
    "by:urban": 60,
    "gb:urban": 48,
    "de:rural": 100,
    "at:rural": 100,
    "de:living_street": 7,
}


def metres_a_second(tags: Mapping[str, str], direction: str, vehicle: VehicleProfile) -> float:
    highway = tags["highway"]
    keys = (f"maxspeed:{direction}", "maxspeed", "maxspeed:type", "source:maxspeed", "zone:maxspeed")
    limit = next(filter(None, (speed_limit(tags[key]) for key in keys if key in tags)), vehicle.limits[highway])
    # A side street signed 50 is still a side street.
    limit = min(limit, vehicle.top_speed, 1.5 * vehicle.limits[highway])
    return limit * (vehicle.fast_pace if highway in FAST else vehicle.pace) / 3.6


@lru_cache(maxsize=1024)
def speed_limit(text: str) -> float | None:
    """In km/h; the lowest, if several are given."""
    limits = []
    for part in re.split("[;|]", text.lower()):
        part = part.strip()
        if number := re.fullmatch(r"(?:([a-z-]+):)?(?:zone:?)?(\d+(?:\.\d+)?)\s*(mph|knots|km/?h|kph)?", part):
            unit = number[3] or ("mph" if number[1] in ("gb", "uk", "us") else "")
            limits.append(float(number[2]) * {"mph": 1.609344, "knots": 1.852}.get(unit, 1))
        else:
            limits.append(NATIONAL_ZONES.get(part) or ZONES.get(part.rpartition(":")[2], 0))
    return min((limit for limit in limits if limit >= 1), default=None)
