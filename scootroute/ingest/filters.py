"""Decide which scooters are wanted."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from scootroute.errors import InputError
from scootroute.geo import area_of, on_globe
from scootroute.ingest.scooter import RawScooter
from scootroute.ingest.task_selection import TASK_WORDS, task_for
from scootroute.model.settings import SnapSettings
from scootroute.reporting import Reporter, counted, short_list

VEHICLE_TYPES = ("scooter", "bicycle", "moped", "car", "other", "all")


def is_position(lon: Any, lat: Any) -> Any:
    """Trackers with no fix report 0,0."""
    return on_globe(lon, lat) & ((lon != 0) | (lat != 0))


def reasons_to_skip(
    scooters: Sequence[RawScooter], settings: SnapSettings, reporter: Reporter, may_be_empty: bool
) -> list[str]:
    """A reason for each scooter, empty if it is wanted."""
    reasons = [scooter.skip or ("" if is_position(scooter.lon, scooter.lat) else "no-position") for scooter in scooters]
    for rule in (_by_kind, _by_operator, _by_area, _by_battery):
        left = [index for index, reason in enumerate(reasons) if not reason]
        if not left:
            break
        verdicts, complaint = rule([scooters[index] for index in left], settings, reporter)
        if all(verdicts) and not ((may_be_empty or settings.rebalances) and rule is _by_battery):
            raise InputError(complaint)
        for index, verdict in zip(left, verdicts, strict=True):
            reasons[index] = verdict
    return reasons


# Each rule returns its verdicts, and what to say if they leave nothing.
Verdicts = tuple[list[str], str]


def _by_kind(scooters: list[RawScooter], settings: SnapSettings, reporter: Reporter) -> Verdicts:
    if unknown := set(settings.vehicle_types) - set(VEHICLE_TYPES):
        raise InputError(f"There is no vehicle type {unknown.pop()!r}. Choose from: {', '.join(VEHICLE_TYPES)}.")
    kinds, wanted = {scooter.kind or "scooter" for scooter in scooters}, set(settings.vehicle_types or ["scooter"])
    seen = " and ".join(sorted(kinds))
    if not settings.vehicle_types and "scooter" not in kinds and all(scooter.only_kind for scooter in scooters):
        reporter.warn(f"The feed has only vehicles of type {seen}, so those are collected.")
        wanted = kinds
    verdicts = ["" if {scooter.kind or "scooter", "all"} & wanted else "other-vehicle-type" for scooter in scooters]
    return verdicts, f"Every vehicle is of type {seen}. To collect them, add --vehicle-type {min(kinds)}."


def _by_operator(scooters: list[RawScooter], settings: SnapSettings, _reporter: Reporter) -> Verdicts:
    def is_wanted(operator: str) -> bool:  # "voi" matches the feed named "Voi Oslo"
        names = {operator.casefold(), *operator.casefold().split()}
        return not settings.operators or any(wanted.casefold() in names for wanted in settings.operators)

    seen = sorted({scooter.operator for scooter in scooters} - {""})
    hint = f"The data has: {short_list(seen, 10)}." if seen else "The data names no operators; drop --operator."
    verdicts = ["" if is_wanted(scooter.operator) else "other-operator" for scooter in scooters]
    return verdicts, f"No scooter belongs to {' or '.join(settings.operators)}. {hint}"


def _by_area(scooters: list[RawScooter], settings: SnapSettings, _reporter: Reporter) -> Verdicts:
    if settings.within is None:
        return [""] * len(scooters), ""
    import shapely

    area = area_of(settings.within)
    lon, lat = np.array([(scooter.lon, scooter.lat) for scooter in scooters]).T
    verdicts = ["" if inside else "outside-area" for inside in shapely.intersects_xy(area, lon, lat)]
    return verdicts, (
        f"No scooter is inside the --within area. They span latitudes {lat.min():.4f} to {lat.max():.4f} and "
        f"longitudes {lon.min():.4f} to {lon.max():.4f}; check that the area is there, and written as [lon, lat]."
    )


def _by_battery(scooters: list[RawScooter], settings: SnapSettings, reporter: Reporter) -> Verdicts:
    verdicts = ["" if job in TASK_WORDS else job for job in (task_for(it, settings) for it in scooters)]
    if not settings.has_thresholds:
        return verdicts, ""
    option, limit = ("--battery-below", settings.battery_below)
    if limit is None or (settings.swap_below or 0) > limit:
        option, limit = "--swap-below", settings.swap_below
    levels = [scooter.battery for scooter in scooters if scooter.battery is not None]
    if not levels and not any(scooter.task for scooter in scooters):
        raise InputError(
            f"{option} needs battery levels, and none was read. Drop it, name their column with "
            "--battery-column, or give a feed's gbfs.json so that ranges can be turned into levels."
        )
    if unknown := sum(scooter.battery is None and not scooter.task for scooter in scooters):
        reporter.warn(
            f"The battery is unknown for {counted(unknown, 'scooter')}; of those only disabled ones are kept."
        )
    if charged := sum(scooter.disabled and bool(reason) for scooter, reason in zip(scooters, verdicts, strict=True)):
        reporter.warn(
            f"Left {counted(charged, 'disabled scooter')} with enough battery; --all-disabled collects those too."
        )
    span = f"{min(levels, default=0):.4g}% to {max(levels, default=0):.4g}%"
    return verdicts, f"No battery is below {limit:g}%: they range from {span}. Raise {option}."
