"""Read the targets: the places that should have a number of scooters."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from scootroute.errors import InputError
from scootroute.files import decode, decompress_gzip, opening_text, parse_json
from scootroute.ingest.columns.cell_values import as_text
from scootroute.ingest.columns.names import leaf_name
from scootroute.ingest.columns.numbers import read_number_column
from scootroute.ingest.columns.work import read_time_windows
from scootroute.ingest.context import TARGETS, ReadContext
from scootroute.ingest.feeds import Origin
from scootroute.ingest.filters import is_position
from scootroute.ingest.formats.detection import read_tables
from scootroute.ingest.limits import MAX_SOURCE_BYTES, require_within_scooter_limit
from scootroute.ingest.located_records import LocatedRecord, LocatedTable
from scootroute.ingest.read_stations import count_at_fill, is_station_feed, read_stations
from scootroute.ingest.records import Table, quoted
from scootroute.ingest.scooter import ReadOptions
from scootroute.ingest.sources import open_source
from scootroute.model.targets import Target
from scootroute.reporting import Reporter, short_list

DEFAULT_RADIUS_METRES = 100.0
DEFAULT_FILL_PERCENT = 50.0  # for the stations of a feed
RADIUS_COLUMNS = ("radius", "radiusm")
LENGTH_WITH_UNIT = re.compile(r"(?P<number>.*?\d)\s*(?P<unit>m|met(?:er|re)s?|km|ft)\.?", re.I)
MAX_LENGTH_CHARACTERS = 60
METRES_PER_UNIT = {"km": 1000.0, "ft": 0.3048}


def read_targets(
    source: str | Table, fill: float | None, options: ReadOptions, reporter: Reporter
) -> tuple[Target, ...]:
    """Read targets from a file or table of places, or from a GBFS feed of stations.

    `fill` is the percentage of its capacity that a place should have, where it states no number of its own.
    """
    if isinstance(source, Table):
        context = ReadContext(source.name, TARGETS, options, reporter)
        targets = _targets_in_tables([source], fill, context)
    else:
        origin, data = open_source(source, options, reporter)
        context = ReadContext(origin.name, TARGETS, options, reporter)
        targets = _targets_in_file(decompress_gzip(data, origin.name, MAX_SOURCE_BYTES), origin, fill, context)
    if not targets:
        raise InputError(f"{context.name} holds no targets. Give places with an id, a position and a target.")
    id_counts = Counter(target.id for target in targets)
    repeated = [target_id for target_id, count in id_counts.items() if count > 1]
    if repeated:
        raise InputError(f"{context.name} repeats the ids {short_list(repeated)}. Give each target its own.")
    require_within_scooter_limit(sum(max(target.target, target.before) for target in targets), context.name)
    return tuple(targets)


def _targets_in_file(data: bytes, origin: Origin, fill: float | None, context: ReadContext) -> list[Target]:
    document = _json_object_in(data, origin.name)
    if is_station_feed(document):
        return read_stations(document, origin, DEFAULT_FILL_PERCENT if fill is None else fill)
    return _targets_in_tables(read_tables(data, origin, context), fill, context)


def _json_object_in(data: bytes, name: str) -> Any:
    """Parse the data if it is one JSON object. Anything else gives an empty object."""
    if not opening_text(data).startswith("{"):
        return {}
    try:
        text, _ = decode(data, name)
        return parse_json(text, name)
    except InputError:  # JSON Lines, or a fault that reading it as records will name
        return {}


def _targets_in_tables(tables: Sequence[Table], fill: float | None, context: ReadContext) -> list[Target]:
    records = [record for table in tables for record in _located_records(table, context)]
    return [
        _target_of(record, default_id=f"target-{number}", fill=fill, source_name=context.name)
        for number, record in enumerate(records, 1)
    ]


def _located_records(table: Table, context: ReadContext) -> list[LocatedRecord]:
    require_within_scooter_limit(len(table.records), table.name)
    if not table.records:
        return []
    located = LocatedTable(table, context)
    windows = read_time_windows(located.roles)
    numbers = located.read_numbers(battery_column=located.roles.find_column("battery"))
    numbers.pop("", None)  # --value cannot name a column that has no title
    return list(located.records(range(len(table.records)), windows, numbers))


def _target_of(located: LocatedRecord, *, default_id: str, fill: float | None, source_name: str) -> Target:
    def error(fault: str) -> InputError:
        return InputError(f"A target in {source_name} ({located.label}) has {fault}.")

    if not is_position(located.lon, located.lat):
        raise error("no usable position. Give it in degrees")
    numbers = {leaf_name(column): number for column, number in located.numbers.items()}
    cells = {leaf_name(column): as_text(cell) for column, cell in located.record.fields.items()}

    wanted = numbers.get("target", math.nan)
    if not cells.get("target") and fill is not None and "capacity" in numbers:
        wanted = count_at_fill(numbers["capacity"], fill)
    if not (wanted >= 0 and wanted % 1 == 0):
        stated = f"{quoted(cells['target'])} as its `target`" if cells.get("target") else "no `target`"
        raise error(f"{stated}. Give a whole number, or only a `capacity` and --fill")

    radius = DEFAULT_RADIUS_METRES
    radius_column = next((column for column in RADIUS_COLUMNS if cells.get(column)), None)
    if radius_column:
        radius = numbers.get(radius_column, _length_in_metres(cells[radius_column]))
        if math.isnan(radius) or radius < 0:
            raise error(f"the radius {quoted(cells[radius_column])}. Give it in metres, 0 or more")

    if located.has_unreadable_window:
        raise error("a `ready` or `due` that is no time. Write it as HH:MM")
    return Target(
        id=located.id or default_id,
        lat=located.lat,
        lon=located.lon,
        target=int(wanted),
        radius=radius,
        ready=located.ready,
        due=located.due,
        numbers=located.numbers,
    )


def _length_in_metres(cell: str) -> float:
    """Read a length with a unit, such as "0.2 km". It is NaN if unreadable, or as ambiguous as "1.200 m"."""
    match = LENGTH_WITH_UNIT.fullmatch(cell[:MAX_LENGTH_CHARACTERS])
    if match is None:
        return math.nan
    parsed = read_number_column([match["number"]])
    if parsed.doubt:
        return math.nan
    return parsed.values[0] * METRES_PER_UNIT.get(match["unit"].lower(), 1.0)
