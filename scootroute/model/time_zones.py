"""Time zones by their IANA names: the one at a position, and the one that a user names."""

import zoneinfo

from scootroute.errors import InputError
from scootroute.reporting import did_you_mean

NAMES_OF_NO_PLACE = {"localtime", "Factory"}  # some systems list these among the zones


def timezone_at(lon: float, lat: float) -> str:
    """The name of the time zone at a position."""
    import tzfpy

    name = tzfpy.get_tz(lon, lat)
    if not is_known_timezone(name):
        raise InputError(
            f"The time zone at {lat:.4f},{lon:.4f} is unknown. Give it with --timezone, such as Europe/Oslo."
        )
    return name


def is_known_timezone(name: str) -> bool:
    try:
        zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        return False
    return True


def parse_timezone(text: str, option: str) -> str:
    """Check a time zone's name, in any case, and return its proper spelling."""
    names = sorted(zoneinfo.available_timezones() - NAMES_OF_NO_PLACE)
    wanted = text.strip().replace(" ", "_").casefold()
    for name in names:
        if name.casefold() == wanted:
            return name
    # Etc/GMT+2 is two hours behind UTC, so it is a bad suggestion for someone who has typed GMT+2.
    places = [name for name in names if not any(map(str.isdigit, name))]
    same_city = [name for name in places if name.casefold().endswith(f"/{wanted}")]
    suggestion = f" Did you mean {same_city[0]}?" if same_city else did_you_mean(text, places, show=str)
    raise InputError(f"{option} takes the IANA name of a time zone, such as Europe/Oslo, not {text!r}.{suggestion}")
