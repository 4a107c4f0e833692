"""MDS 1.x `vehicles`, and 2.x `vehicles/status` joined to its `vehicles`."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from scootroute import http_client
from scootroute.errors import InputError, ServiceError
from scootroute.files import read_json
from scootroute.ingest.columns.cell_values import items, mapping, number, text
from scootroute.ingest.columns.positions import DEGREES, pair_of
from scootroute.ingest.feeds import Origin, resolve
from scootroute.ingest.formats.gbfs import data_of, warn_if_stale
from scootroute.ingest.formats.nested_json import flattened
from scootroute.ingest.records import Record, Table
from scootroute.ingest.scooter import MAX_BYTES, ReadOptions, require_few_enough
from scootroute.reporting import counted

MAX_PAGES = 2000
SKIPS = {"reserved": "reserved", "on_trip": "in-use", "stopped": "in-use"}
SKIPS |= dict.fromkeys(("removed", "missing", "elsewhere"), "not-on-street")
STATUS, NOT_OFFERED = "vehicles_status", (401, 403, 404, 501)
OWN_FIELDS = {"provider_id", "vehicle_id", "last_vehicle_state", "current_location", "last_event_location"}
NOT_ITS_FIELDS = {"lat", "latitude", "location", "position"}
FIXED = dict.fromkeys(("operator", "disabled", "skip", "reserved", "count", "time"), "the standard")


def is_mds(document: Any) -> bool:
    document = mapping(document)
    data = data_of(document)
    if STATUS in data or STATUS in document:
        return True
    if not re.match(r"[012]\.\d", text(document.get("version"))):
        return False
    listed = [mapping(it) for key in ("vehicles", "trips") for it in items(data.get(key))[:9]]
    is_empty_page = data.get("vehicles") == [] and "links" in document
    is_its_own = any("device_id" in it and OWN_FIELDS & it.keys() and not NOT_ITS_FIELDS & it.keys() for it in listed)
    return "status_changes" in data or is_empty_page or is_its_own


def read_mds(page: dict[str, Any], origin: Origin, options: ReadOptions) -> Table:
    version = text(page.get("version"))
    if version.startswith("0.") or not (_listed(page, STATUS) is not None or _listed(page, "vehicles") is not None):
        raise InputError(
            f"{origin.name} is MDS {version}, and not a list of where vehicles are now in version 1 or 2. Give "
            "`vehicles` of 1.x, `vehicles/status` of 2.x, or the operator's GBFS feed."
        )
    warn_if_stale(page, origin)
    if _listed(page, STATUS) is not None:
        statuses = _all_pages(page, STATUS, origin, origin.url)
        return _second_version(statuses, _registry(statuses, origin, options), origin)
    if version.startswith("1."):
        known = {"id": "vehicle_id", "position": "current_location", "battery": "battery_pct", "type": "vehicle_type"}
        records = [_first_version(it, n) for n, it in enumerate(_all_pages(page, "vehicles", origin, origin.url), 1)]
        return Table(origin.name, records, known | FIXED, DEGREES, is_standard=True)
    if origin.url is None:
        raise InputError(
            f"{origin.name} is MDS's list of vehicles, which has no positions. Give the saved `vehicles/status` "
            "instead, with this beside it as vehicles.json."
        )
    url = _with_path(origin.url, lambda path: f"{path}/status")
    statuses = _all_pages(origin.get_json(url), STATUS, origin, url)
    return _second_version(statuses, _all_pages(page, "vehicles", origin, origin.url), origin)


def _listed(page: Any, key: str) -> list[Any] | None:
    found = (holder.get(key) for holder in (mapping(page), mapping(mapping(page).get("data"))))
    return next((it for it in found if isinstance(it, list)), None)


def _with_path(url: str, change: Callable[[str], str]) -> str:
    parts = urlsplit(url)
    return parts._replace(path=change(parts.path.rstrip("/"))).geturl()


def _all_pages(first: Any, key: str, origin: Origin, url: str | None) -> list[dict[str, Any]]:
    """A vehicle that moves to the next page while they are read comes once."""
    found: dict[object, dict[str, Any]] = {}
    for order, page in enumerate(_pages(first, origin, url), 1):
        if (listed := _listed(page, key)) is None:
            raise ServiceError(f"Page {order} of {origin.name} has no list {key}. Try again later.")
        found |= {text(mapping(it).get("device_id")) or (order, n): mapping(it) for n, it in enumerate(listed)}
        require_few_enough(len(found), origin.name)
    return list(found.values())


def _pages(page: Any, origin: Origin, url: str | None) -> Iterator[Any]:
    seen = {url}
    while True:
        yield page
        links = mapping(mapping(page).get("links"))
        link, before = (text(mapping(links.get(it)).get("href", links.get(it))) for it in ("next", "prev"))
        link = link or origin.next_pages.get(url or "", "")
        if (link and url is None) or (before and len(seen) == 1 and before != url):
            origin.reporter.warn(
                f"{origin.name} is one page of several. Give the feed's first URL, or every saved page."
            )
        if not link or url is None:
            return
        link = resolve(origin.landed.get(url, url), link)
        if link == url:
            origin.reporter.warn(
                f"Page {len(seen)} of {origin.name} names itself as the next, so it is taken for the last."
            )
            return
        url = link
        if url in seen or len(seen) >= MAX_PAGES:
            raise ServiceError(f"The pages of {origin.name} never end. Tell its operator, or give saved pages.")
        seen.add(url)
        page = origin.get_json(url)


def _registry(statuses: list[dict[str, Any]], origin: Origin, options: ReadOptions) -> list[dict[str, Any]]:
    """The vehicles' painted ids and their types, which a status lacks."""
    if all("vehicle_id" in it and "vehicle_type" in it for it in statuses):
        return []
    if origin.url is None:
        found: list[dict[str, Any]] = []
        for path in sorted(origin.path.parent.glob("*vehicles*.json")) if origin.path else ():
            with suppress(InputError):  # it may be about something else
                found += map(mapping, _listed(read_json(path, MAX_BYTES), "vehicles") or ())
        return found
    url = _with_path(origin.url, lambda path: path.removesuffix("/status"))
    try:
        is_there = urlsplit(url).path != urlsplit(origin.url).path.rstrip("/")
        return _all_pages(origin.get_json(url), "vehicles", origin, url) if is_there else []
    except ServiceError as error:
        if options.needs_types and not (isinstance(error, http_client.RefusedError) and error.status in NOT_OFFERED):
            raise ServiceError(f"{error} Without it, bikes pass as scooters; --vehicle-type all goes on so.") from None
        origin.reporter.warn(f"Going on without `vehicles`: {error}")
        return []


def _second_version(statuses: list[dict[str, Any]], registry: list[dict[str, Any]], origin: Origin) -> Table:
    by_device, records = {text(it.get("device_id")): it for it in registry}, []
    for order, status in enumerate(statuses, 1):
        vehicle = by_device.get(text(status.get("device_id")), {}) | status
        event, telemetry = mapping(status.get("last_event")), mapping(status.get("last_telemetry"))
        is_event_newer = number(event.get("timestamp")) > number(telemetry.get("timestamp"))
        reports = (event, telemetry) if is_event_newer else (telemetry, event)
        place = next(filter(None, (mapping(it.get("location")) for it in reports)), {})
        level = next((level for it in reports if 0 <= (level := number(it.get("battery_percent"))) <= 100), None)
        records.append(
            _record(vehicle, order, text(event.get("vehicle_state")), [place.get("lng"), place.get("lat")], level)
        )
    if unknown := sum("vehicle_type" not in it.fields for it in records):
        origin.reporter.warn(
            f"{origin.name}: `vehicles` does not describe {counted(unknown, 'vehicle')}, so they go by device_id "
            "and are taken to be scooters. Use a key that opens it, or save it beside as vehicles.json."
        )
    name = "device_id" if unknown == len(records) else "vehicle_id"
    known = {"id": name, "position": "location", "battery": "battery_percent", "type": "vehicle_type"}
    return Table(origin.name, records, known | FIXED, DEGREES, is_standard=True)


def _first_version(vehicle: dict[str, Any], order: int) -> Record:
    feature = mapping(vehicle.get("current_location") or vehicle.get("last_event_location"))
    level, point = number(vehicle.get("battery_pct")), items(mapping(feature.get("geometry")).get("coordinates"))
    level = round(100 * level, 6) if level <= 1 else level  # the standard says a fraction, but some send percent
    return _record(vehicle, order, text(vehicle.get("last_vehicle_state")), point, level if 0 <= level <= 100 else None)


def _record(vehicle: dict[str, Any], order: int, state: str, point: list[Any], level: float | None) -> Record:
    known = {
        "id": text(vehicle.get("vehicle_id")) or text(vehicle.get("device_id")),
        "position": pair_of(point),
        "battery": level,
        "operator": text(vehicle.get("provider_name")) or text(vehicle.get("provider_id")),
        "type": vehicle.get("vehicle_type"),
        "disabled": state == "non_operational",
        "skip": SKIPS.get(state),
    }
    return Record(f"vehicle {order}", flattened(vehicle), known)
