"""Work out the speed that a vehicle really keeps in town, from the speed limits on the map."""

import re
from collections.abc import Mapping
from functools import lru_cache

from scootroute.streets.osm.tags import FAST_ROADS
from scootroute.streets.profile.vehicles import VehicleProfile

SIGNAL_SECONDS = 8.0
JUNCTION_SECONDS = 1.5
MAX_MULTIPLE_OF_DEFAULT_LIMIT = 1.5  # a side street signed 50 is still a side street
MIN_LIMIT_KMH = 1  # a lower one is a mistake
KMH_PER_METRE_PER_SECOND = 3.6

# Such as "50", "25 mph" or "de:zone30".
NUMERIC_LIMIT = re.compile(
    r"(?:(?P<country>[a-z-]+):)?(?:zone:?)?(?P<number>\d+(?:\.\d+)?)\s*(?P<unit>mph|knots|km/?h|kph)?"
)
KMH_PER_UNIT = {"mph": 1.609344, "knots": 1.852}
MPH_COUNTRIES = ("gb", "uk", "us")
# The limits that codes such as "no:urban" stand for, and the countries that differ.
ZONE_LIMITS_KMH = {
    "urban": 50,
    "rural": 80,
    "trunk": 90,
    "motorway": 110,
    "living_street": 15,
    "bicycle_road": 30,
    "walk": 7,
    "nsl_single": 96,
    "nsl_dual": 112,
    "nsl_restricted": 48,
    "none": 110,
}
NATIONAL_ZONE_LIMITS_KMH = {
    "ru:urban": 60,
    "by:urban": 60,
    "gb:urban": 48,
    "de:rural": 100,
    "at:rural": 100,
    "de:living_street": 7,
}


def metres_per_second(tags: Mapping[str, str], direction: str, vehicle: VehicleProfile) -> float:
    """The vehicle's average speed on a way, in the direction "forward" or "backward"."""
    highway = tags["highway"]
    default_limit = vehicle.default_limits_kmh[highway]
    limit = _mapped_limit(tags, direction) or default_limit
    limit = min(limit, vehicle.top_speed_kmh, MAX_MULTIPLE_OF_DEFAULT_LIMIT * default_limit)
    share = vehicle.fast_road_share_of_limit if highway in FAST_ROADS else vehicle.share_of_limit
    return limit * share / KMH_PER_METRE_PER_SECOND


def _mapped_limit(tags: Mapping[str, str], direction: str) -> float | None:
    """The km/h in the most specific tag that can be read."""
    for key in (f"maxspeed:{direction}", "maxspeed", "maxspeed:type", "source:maxspeed", "zone:maxspeed"):
        limit = parse_speed_limit(tags[key]) if key in tags else None
        if limit is not None:
            return limit
    return None


@lru_cache(maxsize=1024)
def parse_speed_limit(text: str) -> float | None:
    """Read a `maxspeed` value as km/h, or None if it is unreadable. Of several limits, the lowest counts."""
    limits = [_parse_one_limit(part.strip()) for part in re.split("[;|]", text.lower())]
    return min((limit for limit in limits if limit >= MIN_LIMIT_KMH), default=None)


def _parse_one_limit(text: str) -> float:
    """Read a number or a zone's code as km/h; 0 if it is neither."""
    match = NUMERIC_LIMIT.fullmatch(text)
    if match is None:
        zone = text.rpartition(":")[2]
        return NATIONAL_ZONE_LIMITS_KMH.get(text) or ZONE_LIMITS_KMH.get(zone, 0)
    national_unit = "mph" if match["country"] in MPH_COUNTRIES else "km/h"
    return float(match["number"]) * KMH_PER_UNIT.get(match["unit"] or national_unit, 1)
