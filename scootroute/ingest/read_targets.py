"""Read the places that should have a number of scooters."""

import math
import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from typing import Any

from scootroute.errors import InputError
from scootroute.files import decode, opening_text, parse_json, unpacked
from scootroute.ingest.columns.cell_values import flag, items, mapping, number, text
from scootroute.ingest.columns.names import own_name
from scootroute.ingest.columns.numbers import column_of_numbers
from scootroute.ingest.feeds import Origin
from scootroute.ingest.filters import is_position
from scootroute.ingest.formats import gbfs
from scootroute.ingest.read_scooters import scooters_from
from scootroute.ingest.records import Table
from scootroute.ingest.scooter import MAX_BYTES, RawScooter, ReadOptions, require_few_enough
from scootroute.ingest.sources import opened, parse
from scootroute.model.targets import Target
from scootroute.reporting import Reporter, short_list

LENGTH = re.compile(r"(.*?\d)\s*(m|met(?:er|re)s?|km|ft)\.?", re.I)
METRES_IN = {"km": 1000.0, "ft": 0.3048}
USUAL_RADIUS, USUAL_FILL = 100.0, 50.0  # metres; percent


def read_targets(
    source: str | Table, fill: float | None, options: ReadOptions, reporter: Reporter
) -> tuple[Target, ...]:
    options = replace(options, are_targets=True)
    if isinstance(source, Table):
        name, targets = source.name, _from_rows(scooters_from(source, options, reporter), fill, source.name)
    else:
        origin, data = opened(source, options, reporter)
        name, targets = origin.name, _from_file(unpacked(data, origin.name, MAX_BYTES), origin, fill, options)
    if not targets:
        raise InputError(f"{name} holds no targets. Give places with an id, a position and a target.")
    if repeated := [it for it, count in Counter(target.id for target in targets).items() if count > 1]:
        raise InputError(f"{name} repeats the ids {short_list(repeated)}. Give each target its own.")
    require_few_enough(sum(max(target.target, target.before) for target in targets), name)
    return tuple(targets)


def _from_file(data: bytes, origin: Origin, fill: float | None, options: ReadOptions) -> list[Target]:
    document = _object_in(data, origin.name)
    links, stations = gbfs.links_in(document), items(gbfs.data_of(document).get("stations"))
    if links or any("station_id" in mapping(it) and "target" not in it for it in stations):
        return _stations(document, links, origin, USUAL_FILL if fill is None else fill)
    return _from_rows(parse(data, origin, options), fill, origin.name)


def _from_rows(rows: list[RawScooter], fill: float | None, name: str) -> list[Target]:
    return [_from_row(row, order, fill, name) for order, row in enumerate(rows, 1)]


def _object_in(data: bytes, name: str) -> Any:
    with suppress(InputError):  # JSON Lines, or a fault that reading it as records will name
        return parse_json(decode(data, name)[0], name) if opening_text(data).startswith("{") else {}
    return {}


def _from_row(row: RawScooter, order: int, fill: float | None, name: str) -> Target:
    numbers = {own_name(column): amount for column, amount in row.numbers.items()}
    cells = {own_name(column): text(cell) for column, cell in (row.cells or {}).items()}
    wanted = numbers.get("target", math.nan)
    if not cells.get("target") and fill is not None and "capacity" in numbers:
        wanted = _filled(numbers["capacity"], fill)
    column = next((it for it in ("radius", "radiusm") if cells.get(it)), None)
    radius = USUAL_RADIUS if column is None else numbers.get(column, _metres(cells[column]))
    count = f"{cells['target'][:40]!r} as its `target`" if cells.get("target") else "no `target`"
    faults = {
        "no usable position. Give it in degrees": not is_position(row.lon, row.lat),
        f"{count}. Give a whole number, or only a `capacity` and --fill": not (wanted >= 0 and wanted % 1 == 0),
        f"the radius {cells.get(column or '', '')[:40]!r}. Give it in metres, 0 or more": not radius >= 0,
        "a `ready` or `due` that is no time. Write it as HH:MM": row.skip == "bad-time",
    }
    for fault, is_at_fault in faults.items():
        if is_at_fault:
            raise InputError(f"A target in {name} ({row.place}) has {fault}.")
    target = Target(row.id or f"target-{order}", row.lat, row.lon, int(wanted), radius)
    return replace(target, ready=row.ready or None, due=row.due or None, numbers=dict(row.numbers))


def _metres(written: str) -> float:
    if (match := LENGTH.fullmatch(written[:60])) is None:
        return math.nan
    read = column_of_numbers([match[1]], None, None)
    return math.nan if read.doubt else read.values[0] * METRES_IN.get(match[2].lower(), 1.0)


def _filled(capacity: float, fill: float) -> float:
    return math.floor(capacity * fill / 100 + 0.5)


def _stations(document: Any, links: dict[str, str], origin: Origin, fill: float) -> list[Target]:
    """The document is the list of feeds, or either of the two that are needed."""
    given = items(gbfs.data_of(document).get("stations"))
    own = "station_information" if any("lat" in mapping(station) for station in given) else "station_status"
    feeds = {own: given} if given else {}
    for feed in {"station_information", "station_status"} - set(feeds):
        saved = gbfs.companion(origin, None, feed)
        feeds[feed] = items((saved or gbfs.companion(origin, links, feed)).get("stations"))
        if not feeds[feed]:
            raise InputError(
                f"{origin.name} comes with no {feed}. Give the system's gbfs.json, or save {feed}.json beside it."
            )
    gbfs.warn_if_stale(document, origin)
    places, states = (gbfs.by_id(feeds[feed], "station_id") for feed in ("station_information", "station_status"))
    targets = []
    for station, place in places.items():
        state, lon, lat = states.get(station, {}), number(place.get("lon")), number(place.get("lat"))
        count = number(state.get("num_vehicles_available", state.get("num_bikes_available")))
        capacity = number(place.get("capacity"))
        capacity = capacity if capacity >= 0 else count + number(state.get("num_docks_available"))
        if flag(state.get("is_installed", True)) and count >= 0 and capacity >= 0 and is_position(lon, lat):
            wanted, name = int(_filled(capacity, fill)), gbfs.localised(place.get("name")) or None
            targets.append(Target(text(station), lat, lon, wanted, before=int(count), name=name))
    if len(targets) < len(places):
        origin.reporter.warn(
            f"Left out {len(places) - len(targets)} of the stations: not installed, or with no counts."
        )
    return targets
