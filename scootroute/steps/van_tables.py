"""The [[van]] tables of scootroute.toml, which are also the `fleet` of the Python API.

A table may set every option of `plan` that is declared `in_van_table`. Three more keys exist only here: `name`, `count`
and `depot`.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from scootroute.errors import InputError
from scootroute.geo import parse_position
from scootroute.model.choices import MAX_VANS
from scootroute.model.fields import MAX_COUNT
from scootroute.model.option import Option
from scootroute.model.option_types import Integer, Measure
from scootroute.model.vehicles import Van, VanGroup
from scootroute.options.plan import PLAN
from scootroute.options.values import VanTable
from scootroute.reporting import did_you_mean
from scootroute.streets.profile.vehicles import VEHICLE_PROFILES

VAN_OPTIONS = {option.name: option for option in PLAN.options if option.in_van_table}
LISTED_FIRST = ("name", "count", "vehicle", "k", "batteries")  # in an error; this decides only the order
KEYS = tuple(dict.fromkeys((*LISTED_FIRST, *VAN_OPTIONS, "depot")))


def parse_van_tables(tables: Sequence[VanTable], default_van: Van, stop_time: float | None) -> list[VanGroup]:
    """Check the tables, and return a group of vans for each one that has any.

    What a table leaves out is as in `default_van`. If `stop_time` is None, each vehicle profile has its own.
    """
    groups = [
        _parse_table(table, f"[[van]] number {number}", default_van, stop_time)
        for number, table in enumerate(tables, 1)
    ]
    if groups:
        Integer(1, MAX_VANS).parse(sum(group.count for group in groups), "The number of vans")
    return [group for group in groups if group.count]


def van_option(key: object) -> Option | None:
    """The option that a table's key sets, if any. As elsewhere in scootroute.toml, _ may stand for -."""
    return VAN_OPTIONS.get(str(key).replace("_", "-"))


def _parse_table(table: VanTable, title: str, default_van: Van, stop_time: float | None) -> VanGroup:
    van_fields = {}
    for key, value in table.items():
        option = van_option(key)
        if option is not None:
            van_fields[option.keyword] = _parse_value(option, value, f"{key} in {title}")
        elif key not in KEYS:
            suggestion = did_you_mean(key, KEYS)
            raise InputError(f"{title} has the unknown key {key!r}.{suggestion} Its keys are: {', '.join(KEYS)}.")
    van = replace(default_van, **van_fields)

    if stop_time is None:
        stop_time = VEHICLE_PROFILES[van.vehicle].stop_seconds
    van = replace(van, name=str(table.get("name", van.vehicle)), stop_time=stop_time)
    if van.shift == 0:
        raise InputError(f'{title} could do nothing. Give it a shift such as "6h".')

    depot = table.get("depot", 1)
    if type(depot) is not int:
        depot = parse_position(str(depot), f"depot in {title}")
    count = table.get("count", 1)
    _require_count(count, f"count in {title}")
    return VanGroup(van, count=count, depot=depot)


def _parse_value(option: Option, value: Any, label: str) -> Any:
    """Check a TOML value as the option's own. Numbers must be written as numbers; all else is read as text."""
    if isinstance(option.type, Integer):
        _require_count(value, label)
    elif isinstance(option.type, Measure):
        if type(value) not in (int, float):
            raise InputError(f"{label} is {value!r}. Give a number.")
    else:
        value = str(value)
    return option.type.parse(value, label)


def _require_count(value: Any, label: str) -> None:
    if type(value) is not int or not 0 <= value <= MAX_COUNT:
        raise InputError(f"{label} is {value!r}. Give a whole number, 0 or more.")
