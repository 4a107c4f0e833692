"""Read the targets: the places that should have a number of scooters."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from scootroute.errors import InputError
from scootroute.files import decode, decompress_gzip, opening_text, parse_json
from scootroute.geo import union_of_polygons
from scootroute.ingest.context import TARGETS, ReadContext
from scootroute.ingest.filters import require_known_vehicle_types
from scootroute.ingest.formats.detection import read_tables
from scootroute.ingest.formats.gbfs_files import feed_links
from scootroute.ingest.formats.gbfs_stations import is_station_file
from scootroute.ingest.limits import MAX_SOURCE_BYTES, require_within_scooter_limit
from scootroute.ingest.read_stations import read_stations
from scootroute.ingest.records import Table
from scootroute.ingest.scooter import ReadOptions
from scootroute.ingest.sources import OpenedSource, open_source
from scootroute.ingest.target_rows import DEFAULT_FILL_PERCENT, TargetRows, add_target_rows
from scootroute.model.settings import SnapSettings
from scootroute.model.targets import Target
from scootroute.reporting import Reporter, counted, short_list


@dataclass(frozen=True, kw_only=True)
class TargetReading:
    """How to read one source of targets."""

    fill: float | None  # the percentage of its capacity that a place should have, where it states no target
    settings: SnapSettings  # with the filters, and the columns that the user has named
    attempts: Sequence[ReadOptions]  # the first of these with which the source can be read is used


def read_targets(source: str | Table | OpenedSource, reading: TargetReading, reporter: Reporter) -> tuple[Target, ...]:
    """Read targets from a file or table of places, or from a GBFS feed of stations. The filters may leave none."""
    require_known_vehicle_types(reading.settings)
    if isinstance(source, str):
        source = OpenedSource(*open_source(source, reading.attempts[0], reporter))
    name = source.name if isinstance(source, Table) else source.origin.name
    rows = _read_rows(source, name, reading, reporter)
    if rows.faults and not rows.targets:
        raise InputError(f"A target in {name} {rows.faults[0]}.")
    if not (rows.targets or rows.filtered_count):
        raise InputError(f"{name} holds no targets. Give places with an id, a position and a target.")
    if rows.faults:
        count = counted(len(rows.faults), "row")
        reporter.warn(f"Left out {count} of {name} that cannot be read. The first {rows.faults[0]}.")

    targets = _with_unique_ids(rows.targets, name, reporter)
    inside = _inside_area(targets, reading.settings)
    if filtered_count := rows.filtered_count + len(targets) - len(inside):
        reporter.note(f"{name}: the filters leave out {counted(filtered_count, 'target')}.")
    require_within_scooter_limit(sum(max(target.target, target.before) for target in inside), name)
    return tuple(inside)


def json_object_in(source: OpenedSource) -> Any:
    """Parse a source if it is one JSON object. Anything else gives an empty object."""
    name = source.origin.name
    data = decompress_gzip(source.data, name, MAX_SOURCE_BYTES)
    if not opening_text(data).startswith("{"):
        return {}
    try:
        text, _ = decode(data, name)
        return parse_json(text, name)
    except InputError:  # JSON Lines, or a fault that reading it as records will name
        return {}


def _read_rows(source: Table | OpenedSource, name: str, reading: TargetReading, reporter: Reporter) -> TargetRows:
    if isinstance(source, OpenedSource):
        document = json_object_in(source)
        if feed_links(document) or is_station_file(document):
            fill = DEFAULT_FILL_PERCENT if reading.fill is None else reading.fill
            return TargetRows(read_stations(document, source.origin, fill, reading.settings.vehicle_types))
    errors = []
    for options in reading.attempts:
        try:
            return _read_table_rows(source, ReadContext(name, TARGETS, options, reporter), reading)
        except InputError as error:
            errors.append(error)
    raise errors[0]


def _read_table_rows(source: Table | OpenedSource, context: ReadContext, reading: TargetReading) -> TargetRows:
    rows = TargetRows()
    for table in [source] if isinstance(source, Table) else read_tables(source.data, source.origin, context):
        add_target_rows(rows, table, context, fill=reading.fill, settings=reading.settings)
    if context.options.swap_lat_lon:
        rows.targets = [_with_swapped_axes(target) for target in rows.targets]
    return rows


def _with_swapped_axes(target: Target) -> Target:
    zone = target.zone and [[[point[::-1] for point in ring] for ring in polygon] for polygon in target.zone]
    return replace(target, lat=target.lon, lon=target.lat, zone=zone)


def _with_unique_ids(targets: Sequence[Target], source_name: str, reporter: Reporter) -> list[Target]:
    """Number the targets that have no id. Of those that share one, a repeat at the same position is left out."""
    unique: dict[str, Target] = {}
    places = set()
    repeated = []
    for number, target in enumerate(targets, 1):
        target_id = target.id or f"target-{number}"
        if target_id in unique:
            repeated.append(target_id)
        if (target_id, target.lat, target.lon) in places:
            continue
        places.add((target_id, target.lat, target.lon))
        while target_id in unique:
            target_id += f"#{number}"
        unique[target_id] = replace(target, id=target_id)
    if repeated:
        reporter.warn(
            f"{source_name} repeats the ids {short_list(list(dict.fromkeys(repeated)))}. A repeat at the same position "
            "is left out, and any other gets a number. Give each target its own id."
        )
    return list(unique.values())


def _inside_area(targets: list[Target], settings: SnapSettings) -> list[Target]:
    if settings.within is None or not targets:
        return targets
    import shapely

    lon, lat = np.array([(target.lon, target.lat) for target in targets]).T
    is_inside = shapely.intersects_xy(union_of_polygons(settings.within), lon, lat)
    return [targets[index] for index in np.flatnonzero(is_inside)]
