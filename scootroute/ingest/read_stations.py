"""Make targets of the stations in a GBFS feed."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from scootroute.errors import InputError
from scootroute.ingest.columns.cell_values import as_flag, as_number, vehicle_type_named
from scootroute.ingest.feeds import Origin
from scootroute.ingest.filters import is_position
from scootroute.ingest.formats import gbfs_stations
from scootroute.ingest.formats.gbfs_files import feed_links, index_by_id, localised_text, read_companion
from scootroute.ingest.formats.gbfs_stations import JsonObject, capacities_by_type, counts_by_type, total_for_types
from scootroute.ingest.station_status import StationStatus, count_at_fill, holding_limit, says_closed
from scootroute.model.targets import Target

TYPES_TOO_LARGE = ("car", "moped")  # for a van; stations count them only if the user asks, or has nothing else


def read_stations(document: Any, origin: Origin, fill: float, vehicle_types: Sequence[str]) -> list[Target]:
    """Make a target of each station, which should be `fill` percent full of the wanted types of vehicle.

    The document is the list of feeds, or either of the two station files.
    """
    information_file = gbfs_stations.load_station_file(document, origin, gbfs_stations.INFORMATION_FEED)
    status_file = gbfs_stations.load_station_file(document, origin, gbfs_stations.STATUS_FEED)
    gbfs_stations.warn_if_status_is_stale(status_file, origin)
    stations = gbfs_stations.stations_by_id(information_file)
    statuses = gbfs_stations.stations_by_id(status_file)
    type_ids = _wanted_type_ids(_type_of_each_id(document, origin, stations, statuses), vehicle_types, origin)
    targets = []
    for station_id, station in stations.items():
        target = _target_of_station(station_id, station, statuses.get(station_id, {}), fill, type_ids)
        if target is not None:
            targets.append(target)
    if len(targets) < len(stations):
        origin.reporter.warn(
            f"Left out {len(stations) - len(targets)} of the stations: not installed, or with no counts."
        )
    return targets


def read_status(
    status: JsonObject, type_ids: Collection[str], *, capacity: float = math.nan, is_virtual: bool = False
) -> StationStatus | None:
    """Read one station of station_status, for these vehicle types or else for all. None if there is no count."""
    total = _first_number(status, gbfs_stations.COUNT_KEYS)
    count = total_for_types(counts_by_type(status.get("vehicle_types_available")), type_ids)
    if math.isnan(count) or (total >= 0 and not type_ids):
        count = total
    if not count >= 0:
        return None
    free_docks = _free_docks(status, type_ids)
    if is_virtual and free_docks == 0:  # such a station has no docks, which some feeds report as none being free
        free_docks = math.nan
    disabled = _first_number(status, ("num_vehicles_disabled", "num_bikes_disabled"))
    blocked_docks = float(np.nansum([disabled, as_number(status.get("num_docks_disabled"))]))
    is_installed = not says_closed(status.get("is_installed"))
    return StationStatus(
        count=int(count),
        limit=holding_limit(count=count, free_docks=free_docks, capacity=capacity, blocked_docks=blocked_docks),
        is_renting=is_installed and not says_closed(status.get("is_renting")),
        is_returning=is_installed and not says_closed(status.get("is_returning")),
    )


def _target_of_station(
    station_id: str, station: JsonObject, status_fields: JsonObject, fill: float, type_ids: tuple[str, ...]
) -> Target | None:
    """Return None for a station that is not installed, or that lacks a count, a capacity or a position."""
    lon = as_number(station.get("lon"))
    lat = as_number(station.get("lat"))
    capacity = _capacity(station, type_ids)
    is_virtual = as_flag(station.get("is_virtual_station"))
    status = read_status(status_fields, type_ids, capacity=capacity, is_virtual=is_virtual)
    if status is None or status.limit is None:
        return None
    if says_closed(status_fields.get("is_installed")) or not is_position(lon, lat):
        return None
    target = Target(
        id=station_id,
        lat=lat,
        lon=lon,
        target=count_at_fill(status.limit if math.isnan(capacity) else capacity, fill),
        name=localised_text(station.get("name")) or None,
        type_ids=type_ids,
        is_virtual=is_virtual,
    )
    return status.applied_to(target)


def _capacity(station: JsonObject, type_ids: Collection[str]) -> float:
    """A station's places for these types. NaN if unknown, which some feeds write as 0."""
    capacity = as_number(station.get("capacity"))
    if capacity <= 0:
        capacity = math.nan
    for_types = total_for_types(capacities_by_type(station), type_ids)
    if capacity > 0 and not type_ids:
        return capacity
    return float(np.fmin(capacity, for_types))


def _free_docks(status: JsonObject, type_ids: Collection[str]) -> float:
    for_types = total_for_types(counts_by_type(status.get("vehicle_docks_available")), type_ids)
    return float(np.fmin(as_number(status.get("num_docks_available")), for_types))


def _first_number(fields: JsonObject, keys: Sequence[str]) -> float:
    return next((as_number(fields[key]) for key in keys if key in fields), math.nan)


def _type_of_each_id(
    document: Any, origin: Origin, stations: Mapping[str, JsonObject], statuses: Mapping[str, JsonObject]
) -> dict[str, str]:
    """For each vehicle type's id that a station names, the type, such as "bicycle". It is empty if nothing says."""
    counts = [entry for station in stations.values() for entry in capacities_by_type(station)]
    for status in statuses.values():
        counts += counts_by_type(status.get("vehicle_types_available"))
    type_ids = {type_id for sharing_ids, _ in counts for type_id in sharing_ids}
    if not type_ids:
        return {}
    payload = read_companion(origin, "vehicle_types", links=None)
    payload = payload or read_companion(origin, "vehicle_types", links=feed_links(document))
    described = index_by_id(payload.get("vehicle_types"), "vehicle_type_id")
    return {
        type_id: vehicle_type_named(described.get(type_id, {}).get("form_factor") or type_id) for type_id in type_ids
    }


def _wanted_type_ids(type_of_id: Mapping[str, str], wanted: Sequence[str], origin: Origin) -> tuple[str, ...]:
    """The ids of the types that stations count, or none if they count all."""
    if "all" in wanted:
        return ()
    if not wanted:
        type_ids = [type_id for type_id, name in type_of_id.items() if name not in TYPES_TOO_LARGE]
    elif not any(type_of_id.values()):
        origin.reporter.warn(f"{origin.name} does not say which types its stations hold, so they count every vehicle.")
        return ()
    else:
        type_ids = [type_id for type_id, name in type_of_id.items() if name in wanted]
        if not type_ids:
            present = sorted(set(type_of_id.values()) - {""})
            raise InputError(
                f"The stations of {origin.name} count only vehicles of type {' and '.join(present)}. "
                f"Add --vehicle-type {present[0]}."
            )
    return () if len(type_ids) == len(type_of_id) else tuple(sorted(type_ids))
