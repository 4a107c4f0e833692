"""Read the places that should have a number of scooters."""

import math
from collections import Counter
from dataclasses import replace
from typing import Any

from scootroute.errors import InputError
from scootroute.files import decode, opening_text, parse_json, unpacked
from scootroute.reporting import Reporter, some
from scootroute.scooters import gbfs
from scootroute.scooters.feeds import Origin
from scootroute.scooters.filters import is_position
from scootroute.scooters.records import plain
from scootroute.scooters.scooter import MOST_BYTES, ReadOptions, Scooter, require_few_enough
from scootroute.scooters.snapped import Target
from scootroute.scooters.sources import opened, parse
from scootroute.scooters.values import flag, items, mapping, number, text

USUAL_RADIUS, USUAL_FILL = 100.0, 50.0  # metres; percent


def read_targets(name: str, fill: float | None, options: ReadOptions, reporter: Reporter) -> tuple[Target, ...]:
    origin, data = opened(name, options, reporter)
    data = unpacked(data, origin.name, MOST_BYTES)
    document = parse_json(decode(data, origin.name)[0], origin.name) if opening_text(data).startswith("{") else {}
    links = gbfs.links_in(document)
    if links or "stations" in mapping(mapping(document).get("data", document)):
        targets = _stations(document, links, origin, USUAL_FILL if fill is None else fill)
    else:
        rows = parse(data, origin, replace(options, has_piles=False))
        targets = [_from_row(row, order, fill, origin.name) for order, row in enumerate(rows, 1)]
    if not targets:
        raise InputError(f"{origin.name} holds no targets. Give places with an id, a position and a target.")
    if repeated := [name for name, count in Counter(target.id for target in targets).items() if count > 1]:
        raise InputError(f"{origin.name} repeats the ids {some(repeated)}. Give each target its own.")
    require_few_enough(sum(max(target.target, target.before) for target in targets), origin.name)
    return tuple(targets)


def _from_row(row: Scooter, order: int, fill: float | None, name: str) -> Target:
    numbers = {plain(column): amount for column, amount in row.numbers.items()}
    wanted = numbers.get("target", math.nan)
    if math.isnan(wanted) and fill is not None and "capacity" in numbers:
        wanted = _filled(numbers["capacity"], fill)
    radius = numbers.get("radius", numbers.get("radiusm", USUAL_RADIUS))
    faults = {
        "no usable position. Give it in degrees": not is_position(row.lon, row.lat),
        "no whole number under `target`. Give one, or a `capacity` and --fill": not (wanted >= 0 and wanted % 1 == 0),
        "a radius below 0. Give it in metres": radius < 0,
        "a `ready` or `due` that is no time. Write it as HH:MM": row.skip == "bad-time",
    }
    for fault, is_at_fault in faults.items():
        if is_at_fault:
            raise InputError(f"The target in {row.place} of {name} has {fault}.")
    target = Target(row.id or f"target-{order}", row.lat, row.lon, int(wanted), radius)
    return replace(target, ready=row.ready or None, due=row.due or None, numbers=dict(row.numbers))


def _filled(capacity: float, fill: float) -> float:
    return math.floor(capacity * fill / 100 + 0.5)


def _stations(document: Any, links: dict[str, str], origin: Origin, fill: float) -> list[Target]:
    """The document is the list of feeds, or either of the two that are needed."""
    given = items(mapping(document.get("data", document)).get("stations"))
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
