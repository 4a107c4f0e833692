"""From options as people give them to checked settings. The commands and the Python API both come through here."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from scootroute.checks import require_choice, require_range
from scootroute.errors import InputError
from scootroute.geo import Box, Polygons, box_around, parse_box, parse_position
from scootroute.model.clock import NUMBER, format_time_of_day, parse_date, parse_duration, parse_time_of_day
from scootroute.model.settings import OBJECTIVES, PlanSettings, ReadSettings, SnapSettings
from scootroute.model.vehicles import VanGroup
from scootroute.planning.fleet import DEFAULT_CAPACITY, MAX_VANS, identical_vans
from scootroute.reporting import Reporter
from scootroute.steps.van_tables import van_kinds
from scootroute.streets.profile.vehicles import VEHICLE_PROFILES

LARGEST = {"height": 5, "width": 3, "length": 20, "weight": 44}
# A bare number is seconds. Up to these, it was more likely meant in this unit.
LIKELY_SLIPS = {"--unload-time": (120, "m"), "--break": (120, "m"), "--shift": (24, "h")}
LIKELY_SLIPS |= dict.fromkeys(("--stop-time", "--scooter-time", "--swap-time"), (5, "m"))


def duration(text: str, option: str, reporter: Reporter) -> float:
    seconds, (most, unit) = parse_duration(text, option), LIKELY_SLIPS[option]
    if re.fullmatch(NUMBER, text.strip()) and 0 < seconds <= most:
        meant = {"m": "minutes", "h": "hours"}[unit]
        reporter.warn(f"{option} {seconds:g} means {seconds:g} seconds. For {meant}, write {seconds:g}{unit}.")
    return seconds


@dataclass(frozen=True, kw_only=True)
class PlanRequest:
    """The options of `plan` that describe the night. Lengths of time are as typed."""

    objective: str = "distance"
    full_trips: bool = False
    whole_piles: bool = False
    u_turns: bool = True
    vehicle: str = "van"
    height: float | None = None
    width: float | None = None
    length: float | None = None
    weight: float | None = None
    date: str | None = None
    avoid: Polygons | None = None
    traffic: float | None = None
    vans: int | None = None
    shift: str | None = None
    break_time: str | None = None
    batteries: int | None = None
    stock: int = 0
    max_trips: int | None = None
    value: str | None = None
    start: str = "22:00"
    stop_time: str | None = None
    scooter_time: str = "60s"
    swap_time: str = "45s"
    unload_time: str = "15m"

    def settings(self, reporter: Reporter) -> PlanSettings:
        self._check()

        def seconds(text: str | None, option: str) -> float | None:
            return None if text is None else duration(text, option, reporter)

        stop_time = seconds(self.stop_time, "--stop-time")
        parsed: dict[str, Any] = {
            "start": format_time_of_day("00:00", parse_time_of_day(self.start, "--start")),
            "date": None if self.date is None else parse_date(self.date, "--date"),
            "stop_time": VEHICLE_PROFILES[self.vehicle].stop_seconds if stop_time is None else stop_time,
            "scooter_time": seconds(self.scooter_time, "--scooter-time"),
            "swap_time": seconds(self.swap_time, "--swap-time"),
            "unload_time": seconds(self.unload_time, "--unload-time"),
            "shift": seconds(self.shift, "--shift"),
            "break_time": seconds(self.break_time or None, "--break") or None,
        }
        if parsed["shift"] == 0:
            raise InputError("A shift of no time leaves none for any trip. Give its length, such as --shift 6h.")
        return PlanSettings(**vars(self) | parsed)

    def _check(self) -> None:
        require_choice("--objective", self.objective, *OBJECTIVES)
        require_choice("--vehicle", self.vehicle, *VEHICLE_PROFILES)
        require_range("--traffic", self.traffic, 0.1, 10)
        for name, most in LARGEST.items():
            require_range(f"--{name}", getattr(self, name), 0.01, most)
        require_range("--vans", self.vans, 1, MAX_VANS)
        require_range("--max-trips", self.max_trips, 1, 1_000_000)
        require_range("--batteries", self.batteries, 0, 1_000_000)
        require_range("--stock", self.stock, 0, 1_000_000_000)

    def kinds(self, tables: Sequence[Any], settings: PlanSettings, k: int | None) -> list[VanGroup]:
        usual = identical_vans(settings, DEFAULT_CAPACITY if k is None else k, 1)[0]
        return van_kinds(tables, usual, None if self.stop_time is None else settings.stop_time)


def box_asked(bbox: str | None, around: str | None, radius: float) -> Box | None:
    if bbox and around:
        raise InputError("--bbox and --around both name an area. Give one of them.")
    require_range("--radius", radius, 1, 500_000)
    return parse_box(bbox) if bbox else box_around(*parse_position(around, "--around"), radius) if around else None


def check_snapping(settings: SnapSettings, vehicle: str, fill: float | None, has_targets: bool) -> None:
    require_range("--battery-below", settings.battery_below, 0, 101)
    require_range("--swap-below", settings.swap_below, 0, 101)
    require_range("--fill", fill, 0, 100)
    require_range("--max-walk", settings.max_walk, 0, 100_000)
    require_range("--gather", settings.gather, 0, 100_000)
    require_choice("--walks", settings.walks, "paths", "straight")
    require_choice("--vehicle", vehicle, *VEHICLE_PROFILES)
    if fill is not None and not has_targets:
        raise InputError("--fill says how full targets should be. Name them with --targets.")


def check_layout(layout: ReadSettings) -> None:
    require_choice("--battery-scale", layout.battery_scale, "percent", "fraction")
    require_choice("--decimal-mark", layout.decimal_mark, "point", "comma")
