"""Make targets of the docking stations in a GBFS feed."""

import math
from typing import Any

from scootroute.errors import InputError
from scootroute.ingest.columns.cell_values import as_dict, as_flag, as_list, as_number
from scootroute.ingest.feeds import Origin
from scootroute.ingest.filters import is_position
from scootroute.ingest.formats.gbfs_files import (
    feed_links,
    index_by_id,
    localised_text,
    payload_of,
    read_companion,
    warn_if_stale,
)
from scootroute.model.targets import Target

INFORMATION_FEED = "station_information"
STATUS_FEED = "station_status"


def is_station_feed(document: Any) -> bool:
    """Whether a document is a gbfs.json or one of its station files. Stations that state a `target` are a table."""
    if feed_links(document):
        return True
    return any("station_id" in as_dict(station) and "target" not in station for station in _stations_in(document))


def read_stations(document: Any, origin: Origin, fill: float) -> list[Target]:
    """Make a target of each station, which should be `fill` percent full.

    The document is the list of feeds, or either of the two station files.
    """
    feeds = _load_station_feeds(document, origin)
    warn_if_stale(document, origin)
    stations = index_by_id(feeds[INFORMATION_FEED], "station_id")
    statuses = index_by_id(feeds[STATUS_FEED], "station_id")
    targets = []
    for station_id, station in stations.items():
        target = _target_of_station(station_id, station, statuses.get(station_id, {}), fill)
        if target is not None:
            targets.append(target)
    if len(targets) < len(stations):
        origin.reporter.warn(
            f"Left out {len(stations) - len(targets)} of the stations: not installed, or with no counts."
        )
    return targets


def count_at_fill(capacity: float, fill: float) -> int:
    """The number of scooters that is `fill` percent of a capacity, with halves rounded up."""
    return math.floor(capacity * fill / 100 + 0.5)


def _stations_in(document: Any) -> list[Any]:
    return as_list(payload_of(document).get("stations"))


def _load_station_feeds(document: Any, origin: Origin) -> dict[str, list[Any]]:
    """Get the stations of both files, by feed name. A file that is saved beside the document is not downloaded."""
    feeds = {}
    given = _stations_in(document)
    if given:
        has_positions = any("lat" in as_dict(station) for station in given)
        feeds[INFORMATION_FEED if has_positions else STATUS_FEED] = given
    for feed in (INFORMATION_FEED, STATUS_FEED):
        if feed in feeds:
            continue
        payload = read_companion(origin, feed, links=None) or read_companion(origin, feed, links=feed_links(document))
        feeds[feed] = as_list(payload.get("stations"))
        if not feeds[feed]:
            raise InputError(
                f"{origin.name} comes with no {feed}. Give the system's gbfs.json, or save {feed}.json beside it."
            )
    return feeds


def _target_of_station(station_id: str, station: dict[str, Any], status: dict[str, Any], fill: float) -> Target | None:
    """Return None for a station that is not installed, or that lacks a count, a capacity or a position."""
    lon = as_number(station.get("lon"))
    lat = as_number(station.get("lat"))
    vehicle_count = as_number(status.get("num_vehicles_available", status.get("num_bikes_available")))
    capacity = as_number(station.get("capacity"))
    if math.isnan(capacity) or capacity < 0:
        capacity = vehicle_count + as_number(status.get("num_docks_available"))
    is_installed = as_flag(status.get("is_installed", True))
    if not (is_installed and vehicle_count >= 0 and capacity >= 0 and is_position(lon, lat)):
        return None
    return Target(
        id=station_id,
        lat=lat,
        lon=lon,
        target=count_at_fill(capacity, fill),
        before=int(vehicle_count),
        name=localised_text(station.get("name")) or None,
    )
