"""Decide which scooters the user wants work done on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from scootroute.errors import InputError
from scootroute.geo import on_globe, union_of_polygons
from scootroute.ingest.scooter import RawScooter
from scootroute.ingest.task_selection import reason_for_no_task, task_for
from scootroute.model.settings import SnapSettings
from scootroute.reporting import Reporter, counted, short_list

VEHICLE_TYPES = ("scooter", "bicycle", "moped", "car", "other", "all")
DEFAULT_VEHICLE_TYPE = "scooter"


def is_position(lon: Any, lat: Any) -> Any:
    """Whether coordinates, or arrays of them, are usable. 0,0 is not: trackers with no fix report it."""
    return on_globe(lon, lat) & ((lon != 0) | (lat != 0))


@dataclass(frozen=True)
class _FilterResult:
    reasons: list[str]  # a skip reason for each scooter; empty for those that pass
    error_if_none_pass: str = ""


def reasons_to_skip(
    scooters: Sequence[RawScooter], settings: SnapSettings, reporter: Reporter, *, may_be_empty: bool
) -> list[str]:
    """Give a skip reason for each scooter, which is empty if the scooter is wanted.

    A filter that lets nothing pass is most likely a mistake, and so an error. That no battery is low is no error when
    rebalancing, or with `may_be_empty`.
    """
    reasons = [_reason_in_source(scooter) for scooter in scooters]
    for apply_filter in (_filter_by_type, _filter_by_operator, _filter_by_area, _filter_by_battery):
        remaining = [index for index, reason in enumerate(reasons) if not reason]
        if not remaining:
            break
        result = apply_filter([scooters[index] for index in remaining], settings, reporter)
        may_pass_none = apply_filter is _filter_by_battery and (may_be_empty or settings.rebalances)
        if all(result.reasons) and not may_pass_none:
            raise InputError(result.error_if_none_pass)
        for index, reason in zip(remaining, result.reasons, strict=True):
            reasons[index] = reason
    return reasons


def _reason_in_source(scooter: RawScooter) -> str:
    if scooter.skip_reason:
        return scooter.skip_reason
    return "" if is_position(scooter.lon, scooter.lat) else "no-position"


def require_known_vehicle_types(settings: SnapSettings) -> None:
    unknown_types = set(settings.vehicle_types) - set(VEHICLE_TYPES)
    if unknown_types:
        raise InputError(f"There is no vehicle type {unknown_types.pop()!r}. Choose from: {', '.join(VEHICLE_TYPES)}.")


def is_wanted_operator(operator: str, wanted: Sequence[str]) -> bool:
    """One word of the name is enough: "voi" matches the feed named "Voi Oslo". With none named, all are wanted."""
    names = {operator.casefold(), *operator.casefold().split()}
    return not wanted or any(name.casefold() in names for name in wanted)


def _filter_by_type(scooters: list[RawScooter], settings: SnapSettings, reporter: Reporter) -> _FilterResult:
    require_known_vehicle_types(settings)
    types = [scooter.vehicle_type or DEFAULT_VEHICLE_TYPE for scooter in scooters]
    present = set(types)
    present_in_words = " and ".join(sorted(present))
    wanted = set(settings.vehicle_types or [DEFAULT_VEHICLE_TYPE])
    has_only_another_type = DEFAULT_VEHICLE_TYPE not in present and all(scooter.is_only_type for scooter in scooters)
    if has_only_another_type and not settings.vehicle_types:
        reporter.warn(f"The feed has only vehicles of type {present_in_words}, so those are collected.")
        wanted = present
    if "all" in wanted:
        wanted = present
    return _FilterResult(
        ["" if vehicle_type in wanted else "other-vehicle-type" for vehicle_type in types],
        f"Every vehicle is of type {present_in_words}. To collect them, add --vehicle-type {min(present)}.",
    )


def _filter_by_operator(scooters: list[RawScooter], settings: SnapSettings, _reporter: Reporter) -> _FilterResult:
    present = sorted({scooter.operator for scooter in scooters} - {""})
    hint = f"The data has: {short_list(present, 10)}." if present else "The data names no operators; drop --operator."
    return _FilterResult(
        ["" if is_wanted_operator(scooter.operator, settings.operators) else "other-operator" for scooter in scooters],
        f"No scooter belongs to {' or '.join(settings.operators)}. {hint}",
    )


def _filter_by_area(scooters: list[RawScooter], settings: SnapSettings, _reporter: Reporter) -> _FilterResult:
    if settings.within is None:
        return _FilterResult([""] * len(scooters))
    import shapely

    area = union_of_polygons(settings.within)
    lon, lat = np.array([(scooter.lon, scooter.lat) for scooter in scooters]).T
    return _FilterResult(
        ["" if is_inside else "outside-area" for is_inside in shapely.intersects_xy(area, lon, lat)],
        f"No scooter is inside the --within area. They span latitudes {lat.min():.4f} to {lat.max():.4f} and "
        f"longitudes {lon.min():.4f} to {lon.max():.4f}; check that the area is there, and written as [lon, lat].",
    )


def _filter_by_battery(scooters: list[RawScooter], settings: SnapSettings, reporter: Reporter) -> _FilterResult:
    """Let those scooters pass that have a task, by their battery or because their file names one."""
    reasons = ["" if task_for(scooter, settings) else reason_for_no_task(scooter, settings) for scooter in scooters]
    if not settings.has_thresholds:
        return _FilterResult(reasons)
    option, threshold = _highest_threshold(settings)
    levels = [scooter.battery for scooter in scooters if scooter.battery is not None]
    if not levels and not any(scooter.task for scooter in scooters):
        raise InputError(
            f"{option} needs battery levels, and none was read. Drop it, name their column with "
            "--battery-column, or give a feed's gbfs.json so that ranges can be turned into levels."
        )
    _warn_of_scooters_left(scooters, reasons, reporter)
    span = f"{min(levels, default=0):.4g}% to {max(levels, default=0):.4g}%"
    return _FilterResult(reasons, f"No battery is below {threshold:g}%: they range from {span}. Raise {option}.")


def _highest_threshold(settings: SnapSettings) -> tuple[str, float | None]:
    """The option that decides which scooters need no work, and its value."""
    if settings.battery_below is None or (settings.swap_below or 0) > settings.battery_below:
        return "--swap-below", settings.swap_below
    return "--battery-below", settings.battery_below


def _warn_of_scooters_left(scooters: list[RawScooter], reasons: list[str], reporter: Reporter) -> None:
    """Warn of scooters that a threshold leaves although they may need work."""
    unknown = [scooter for scooter in scooters if scooter.battery is None and scooter.task is None]
    if unknown:
        reporter.warn(
            f"The battery is unknown for {counted(len(unknown), 'scooter')}; of those only disabled ones are kept."
        )
    disabled = [scooter for scooter, reason in zip(scooters, reasons, strict=True) if scooter.disabled and reason]
    if disabled:
        reporter.warn(
            f"Left {counted(len(disabled), 'disabled scooter')} with enough battery; --all-disabled collects those too."
        )
