"""The [[van]] tables of scootroute.toml."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from scootroute.checks import require_choice, require_range
from scootroute.errors import InputError
from scootroute.geo import parse_position
from scootroute.model.clock import format_time_of_day, parse_duration, parse_time_of_day
from scootroute.model.vehicles import Van, VanGroup
from scootroute.planning.fleet import MAX_VANS
from scootroute.reporting import did_you_mean
from scootroute.streets.profile.vehicles import VEHICLE_PROFILES

KEYS = ("name", "count", "vehicle", "k", "batteries", "start", "shift", "depot")


def van_kinds(tables: Sequence[Any], usual: Van, stop_time: float | None) -> list[VanGroup]:
    """What a table leaves out is as in `usual`. Without a `stop_time`, each vehicle has its own."""
    kinds = [_kind(table, f"[[van]] number {number}", usual, stop_time) for number, table in enumerate(tables, 1)]
    require_range("The number of vans", sum(kind.count for kind in kinds) if kinds else None, 1, MAX_VANS)
    return [kind for kind in kinds if kind.count]


def _kind(table: dict[str, Any], title: str, usual: Van, stop_time: float | None) -> VanGroup:
    for key in table.keys() - KEYS:
        guess = did_you_mean(key, KEYS)
        raise InputError(f"{title} has the unknown key {key!r}.{guess} Its keys are: {', '.join(KEYS)}.")

    def whole(key: str, otherwise: int) -> int:
        value = table.get(key, otherwise)
        if type(value) is not int or not 0 <= value <= 10**6:
            raise InputError(f"{key} in {title} is {value!r}. Give a whole number, 0 or more.")
        return value

    vehicle, depot = str(table.get("vehicle", usual.vehicle)), table.get("depot", 1)
    require_choice(f"vehicle in {title}", vehicle, *VEHICLE_PROFILES)
    van = replace(
        usual,
        name=str(table.get("name", vehicle)),
        vehicle=vehicle,
        k=whole("k", usual.k),
        batteries=whole("batteries", usual.batteries),
        start=format_time_of_day("00:00", parse_time_of_day(str(table.get("start", usual.start)), f"start in {title}")),
        shift=parse_duration(str(table["shift"]), f"shift in {title}") if "shift" in table else usual.shift,
        stop_time=VEHICLE_PROFILES[vehicle].stop_seconds if stop_time is None else stop_time,
    )
    if van.k == van.batteries == 0 or van.shift == 0:
        raise InputError(f'{title} could do nothing. Give it a k or batteries above 0, and a shift such as "6h".')
    home = depot if type(depot) is int else parse_position(str(depot), f"depot in {title}")
    return VanGroup(van, whole("count", 1), home)
