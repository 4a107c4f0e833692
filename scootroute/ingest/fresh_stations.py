"""Pick the stations' new counts out of the sources that a replan is given."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from scootroute.errors import InputError
from scootroute.geo import metres_between
from scootroute.ingest.formats import gbfs_stations
from scootroute.ingest.formats.gbfs_files import VEHICLE_FEEDS, feed_links
from scootroute.ingest.read_stations import read_status
from scootroute.ingest.read_targets import TargetReading, json_object_in, read_targets
from scootroute.ingest.scooter import ReadOptions
from scootroute.ingest.sources import OpenedSource, Upload, open_source
from scootroute.ingest.station_status import StationStatus
from scootroute.ingest.target_rows import DEFAULT_FILL_PERCENT
from scootroute.model.settings import SnapSettings
from scootroute.model.targets import Target
from scootroute.reporting import SILENT, Reporter

MAX_STATION_SHIFT_METRES = 50.0  # a row with a station's id that lies further off is about something else


@dataclass
class FreshSources:
    """A replan's sources, sorted by what they are about."""

    statuses: dict[str, StationStatus] = field(default_factory=dict)  # by station id
    counted_at: float = math.nan  # seconds since 1970
    scooter_sources: list[str | Upload | OpenedSource] = field(default_factory=list)


def read_fresh_stations(
    sources: Sequence[str | Upload | OpenedSource],
    stations: Mapping[str, Target],
    *,
    settings: SnapSettings,
    options: ReadOptions,
    has_scooters: bool,
    reporter: Reporter,
) -> FreshSources:
    """Read the sources that count these stations, and pass on the others.

    A gbfs.json may be both kinds of source. Its vehicles are read only for a night that `has_scooters`.
    """
    if not stations:
        return FreshSources(scooter_sources=list(sources))
    fresh = FreshSources()
    for source in sources:
        opened = OpenedSource(*open_source(source, options, reporter))
        document = json_object_in(opened)
        links = feed_links(document)
        lists_vehicles = any(feed in links for feed in VEHICLE_FEEDS)
        if gbfs_stations.STATUS_FEED in links or gbfs_stations.is_station_file(document):
            may_be_about_others = lists_vehicles and has_scooters
            is_about_stations = _add_status_file(fresh, document, opened, stations, may_be_about_others)
        else:
            is_about_stations = _add_table(fresh, opened, stations, settings, options, is_json=bool(document))
        if not is_about_stations or (lists_vehicles and has_scooters):
            fresh.scooter_sources.append(opened)
    return fresh


def _add_status_file(
    fresh: FreshSources, document: Any, source: OpenedSource, stations: Mapping[str, Target], may_be_about_others: bool
) -> bool:
    origin = source.origin
    status_file = gbfs_stations.load_station_file(document, origin, gbfs_stations.STATUS_FEED)
    listed = gbfs_stations.stations_by_id(status_file)
    if stations.keys().isdisjoint(listed):
        if may_be_about_others:
            return False
        raise InputError(f"{origin.name} has none of this night's stations. Give the feed that `snap` read.")
    gbfs_stations.warn_if_status_is_stale(status_file, origin)
    fresh.counted_at = gbfs_stations.status_time(status_file)
    for station_id in stations.keys() & listed.keys():
        station = stations[station_id]
        status = read_status(listed[station_id], station.type_ids, is_virtual=station.is_virtual)
        if status is not None:
            fresh.statuses[station_id] = status
    return True


def _add_table(
    fresh: FreshSources,
    source: OpenedSource,
    stations: Mapping[str, Target],
    settings: SnapSettings,
    options: ReadOptions,
    *,
    is_json: bool,
) -> bool:
    """Read a source as the first table of stations was read. False if it is no table of these stations."""
    plain = ReadOptions(encoding=options.encoding, decimal_mark=options.decimal_mark)
    attempts = [options.completed_by(settings.reading), plain]
    reading = TargetReading(fill=DEFAULT_FILL_PERCENT, settings=settings, attempts=attempts)
    # As an upload, a feed of scooters cannot start any download during this trial.
    origin = replace(source.origin, reporter=SILENT, is_upload=source.origin.is_upload or is_json)
    warnings: list[str] = []
    try:
        rows = read_targets(OpenedSource(origin, source.data), reading, Reporter(warn=warnings.append))
    except InputError:
        return False
    matches = [row for row in rows if row.is_station and row.id in stations and _is_near(row, stations[row.id])]
    if 2 * len(matches) <= min(len(rows), len(stations)):
        return False
    for warning in warnings:
        source.origin.reporter.warn(warning)
    fresh.statuses.update({row.id: StationStatus.of(row) for row in matches})
    return True


def _is_near(row: Target, station: Target) -> bool:
    return bool(metres_between(row.lon, row.lat, station.lon, station.lat) <= MAX_STATION_SHIFT_METRES)
