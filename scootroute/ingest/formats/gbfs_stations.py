"""Load the station files of a GBFS system, and read their numbers by vehicle type. Versions 1.x to 3.x."""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from scootroute.errors import InputError
from scootroute.ingest.columns.cell_values import as_dict, as_list, as_number, as_text
from scootroute.ingest.columns.timestamps import unix_seconds
from scootroute.ingest.feeds import Origin
from scootroute.ingest.formats.gbfs_files import (
    download_feed,
    feed_links,
    index_by_id,
    payload_of,
    read_saved_feed,
    warn_if_stale,
)

JsonObject = dict[str, Any]
CountsByType = list[tuple[set[str], float]]  # each count is shared by some vehicle types, given by their ids

INFORMATION_FEED = "station_information"
STATUS_FEED = "station_status"
COUNT_KEYS = ("num_vehicles_available", "num_bikes_available")
# Version 3 has the first two, and version 2 the others. Of each pair, one is for docks and one for virtual stations.
CAPACITY_BY_TYPE_KEYS = (
    "vehicle_docks_capacity",
    "vehicle_types_capacity",
    "vehicle_type_capacity",
    "vehicle_capacity",
)


def is_station_file(document: Any) -> bool:
    """Whether a document is station_information or station_status. Stations that state a `target` are a table."""
    return any("station_id" in station and "target" not in station for station in _listed_stations(document))


def load_station_file(document: Any, origin: Origin, feed: str) -> Any:
    """Get one of the two station files, given either of them or gbfs.json. A saved file is not downloaded."""
    own_keys = ("lat",) if feed == INFORMATION_FEED else COUNT_KEYS
    is_given = any(key in station for station in _listed_stations(document) for key in own_keys)
    has_positions = any("lat" in station for station in _listed_stations(document))
    if is_given and (feed == INFORMATION_FEED or not has_positions):
        return document
    companion = read_saved_feed(origin, feed)
    links = feed_links(document)
    if not _listed_stations(companion) and feed in links:
        companion = download_feed(origin, links[feed])
    if _listed_stations(companion):
        return companion
    if is_given:  # the two files have been merged into one
        return document
    raise InputError(f"{origin.name} comes with no {feed}. Give the system's gbfs.json, or save {feed}.json beside it.")


def stations_by_id(document: Any) -> dict[str, JsonObject]:
    return index_by_id(_listed_stations(document), "station_id")


def status_time(status_file: Any) -> float:
    """When the counts were taken, in seconds since 1970: by the envelope, or else by the latest report. Or NaN."""
    updated_at = unix_seconds(as_dict(status_file).get("last_updated"))
    if updated_at > 0:
        return updated_at
    report_times = [unix_seconds(status.get("last_reported")) for status in _listed_stations(status_file)]
    return max((moment for moment in report_times if moment > 0), default=math.nan)


def warn_if_status_is_stale(status_file: Any, origin: Origin) -> None:
    """Only the counts age. A system may leave its station_information unchanged for weeks."""
    named_origin = replace(origin, name=f"The {STATUS_FEED} of {origin.name}")
    warn_if_stale({"last_updated": status_time(status_file)}, named_origin)


def counts_by_type(value: Any) -> CountsByType:
    """Read any field that gives numbers by vehicle type: an object keyed by id, or a list of counts with their ids."""
    counts = [({type_id}, as_number(count)) for type_id, count in as_dict(value).items()]
    for entry in map(as_dict, as_list(value)):
        type_ids = as_list(entry.get("vehicle_type_ids")) or [entry.get("vehicle_type_id")]
        counts.append((set(map(as_text, type_ids)), as_number(entry.get("count"))))
    return [(type_ids, count) for type_ids, count in counts if count >= 0]


def capacities_by_type(station: JsonObject) -> CountsByType:
    return next(filter(None, (counts_by_type(station.get(key)) for key in CAPACITY_BY_TYPE_KEYS)), [])


def total_for_types(counts: CountsByType, type_ids: Collection[str]) -> float:
    """Add up the counts of these types, or of all if none is named. NaN if there are no counts at all."""
    if not counts:
        return math.nan
    return sum(count for sharing_ids, count in counts if not type_ids or sharing_ids.intersection(type_ids))


def _listed_stations(document: Any) -> list[JsonObject]:
    return [as_dict(station) for station in as_list(payload_of(document).get("stations"))]
