"""GBFS 1.x to 3.x."""

import time
from pathlib import Path
from typing import Any

from scootroute.errors import InputError, ScootrouteError, ServiceError
from scootroute.files import read_json
from scootroute.ingest.columns.batteries import percentages
from scootroute.ingest.columns.cell_values import items, mapping, number, text, vehicle_kind
from scootroute.ingest.columns.positions import DEGREES
from scootroute.ingest.columns.timestamps import seconds_of
from scootroute.ingest.feeds import Origin, resolve
from scootroute.ingest.formats.nested_json import flattened
from scootroute.ingest.records import Record, Table
from scootroute.ingest.scooter import MAX_BYTES, ReadOptions, require_few_enough
from scootroute.reporting import counted

VEHICLE_FEEDS = ("vehicle_status", "free_bike_status")
MAIN_FEEDS = (*VEHICLE_FEEDS, "station_information", "station_status", "gbfs")
ID_KEYS = ("vehicle_id", "bike_id", "id")
MARKS = {"is_reserved", "is_disabled", "vehicle_type_id", "station_id"}
STALE_SECONDS = 15 * 60
OWN_BATTERY_KEYS = ("jump_ebike_battery_level", "battery_level", "battery_percent", "battery_pct", "battery")
OWN_KIND_KEYS = ("form_factor", "vehicle_type", "jump_vehicle_type", "type")


def data_of(document: Any) -> dict[str, Any]:
    """What is in a feed's envelope, which a saved file may lack."""
    return mapping(mapping(document).get("data", document))


def vehicles_in(document: Any) -> list[Any] | None:
    """The vehicles of a status file, with or without its envelope, or of a single record."""
    document = mapping(document)
    for holder in (mapping(document.get("data")), document):
        for key in ("bikes", "vehicles"):
            if isinstance(holder.get(key), list):
                return holder[key]
    return [document] if "bike_id" in document or "vehicle_id" in document else None


def is_status(document: Any) -> bool:
    """By its envelope, or by its vehicles' own fields."""
    vehicles = [mapping(vehicle) for vehicle in vehicles_in(document) or ()]
    if vehicles_in(document) is None or not (any("lat" in it or "station_id" in it for it in vehicles) or not vehicles):
        return False
    has_envelope = "data" in document and ("ttl" in document or "last_updated" in document)
    return has_envelope or any(("bike_id" in it or "vehicle_id" in it) and MARKS & it.keys() for it in vehicles)


def links_in(document: Any) -> dict[str, str]:
    """The feeds that a gbfs.json lists. Before version 3 there is a list for each language."""
    data = mapping(mapping(document).get("data"))
    for holder in (data, data.get("en"), *data.values()):
        if feeds := items(mapping(holder).get("feeds")):
            return {text(mapping(feed).get("name")): text(mapping(feed).get("url")) for feed in feeds}
    return {}


def read_discovery(links: dict[str, str], origin: Origin, options: ReadOptions) -> Table:
    for feed in VEHICLE_FEEDS:  # a saved set of files is read as it is, with no request
        if (saved := _saved(origin, feed)) is not None:
            return read_status(saved, origin, options)
    for feed in VEHICLE_FEEDS:
        if feed in links:
            return read_status(origin.get_json(resolve(origin.url, links[feed])), origin, options, links)
    raise InputError(
        f"{origin.name} lists neither vehicle_status nor free_bike_status. Use a feed that has vehicles; for "
        "stations, see --targets."
    )


def read_status(document: Any, origin: Origin, options: ReadOptions, links: dict[str, str] | None = None) -> Table:
    listed = vehicles_in(document)
    if listed is None:
        raise InputError(f"The vehicle feed of {origin.name} has no list of vehicles. Check it with its operator.")
    require_few_enough(len(listed), origin.name)
    warn_if_stale(document, origin)
    vehicles = [mapping(vehicle) for vehicle in listed]
    types, stations = _types(vehicles, origin, options, links), {}
    if any("station_id" in vehicle and vehicle.get("lat") is None for vehicle in vehicles):
        stations = by_id(companion(origin, links, "station_information").get("stations"), "station_id")
    system = companion(origin, links, "system_information")
    operator = localised(system.get("name")) or text(system.get("system_id"))
    levels, battery_keys = _batteries(vehicles, types, options)
    records = []
    for index, (vehicle, level) in enumerate(zip(vehicles, levels, strict=True), 1):
        type_id = text(vehicle.get("vehicle_type_id"))
        located = vehicle if vehicle.get("lat") is not None else stations.get(text(vehicle.get("station_id")), {})
        known = {
            "id": _first(vehicle, ID_KEYS),
            "position": (number(located.get("lon", located.get("lng"))), number(located.get("lat"))),
            "battery": level,
            "operator": operator,
            "type": types.get(type_id, {}).get("form_factor") or _first(vehicle, OWN_KIND_KEYS) or type_id,
        }
        records.append(Record(f"vehicle {index}", flattened(vehicle), known))
    said = {
        "id": _in_use(vehicles, ID_KEYS),
        "position": "lat, lon",
        "operator": "system_information",
        "count": "",
        "time": "",
    }
    said["type"] = "vehicle_types" if types else _in_use(vehicles, (*OWN_KIND_KEYS, "vehicle_type_id"))
    kinds = frozenset(vehicle_kind(each.get("form_factor")) for each in types.values())
    return Table(origin.name, records, said | ({"battery": battery_keys} if battery_keys else {}), DEGREES, True, kinds)


def _types(
    vehicles: list[dict[str, Any]], origin: Origin, options: ReadOptions, links: dict[str, str] | None
) -> dict[str, dict[str, Any]]:
    if not any("vehicle_type_id" in vehicle for vehicle in vehicles):
        return {}
    if links and "vehicle_types" in links and options.needs_types:
        try:
            found = data_of(origin.get_json(resolve(origin.url, links["vehicle_types"]))).get("vehicle_types")
            if not items(found):
                raise ServiceError(f"The vehicle_types of {origin.name} lists none.")
        except ServiceError as error:
            raise ServiceError(
                f"{error} Without vehicle_types, cars and bikes pass as scooters; --vehicle-type all goes on so."
            ) from None
    else:
        found = companion(origin, links, "vehicle_types").get("vehicle_types")
    types = by_id(found, "vehicle_type_id")
    if unknown := sum(text(vehicle.get("vehicle_type_id")) not in types for vehicle in vehicles):
        origin.reporter.warn(
            f"{origin.name}: vehicle_types does not describe {counted(unknown, 'vehicle')}, taken to be scooters "
            "unless their type's id says otherwise. Give the feed's gbfs.json, or save its files by their own names."
        )
    return types


def warn_if_stale(document: Any, origin: Origin) -> None:
    seconds = seconds_of(mapping(document).get("last_updated"))
    if seconds > 0 and (age := time.time() - seconds) > STALE_SECONDS:
        size, unit = (60, "minutes") if age < 7200 else (3600, "hours") if age < 2e5 else (86400, "days")
        origin.reporter.warn(
            f"{origin.name} is stale: it was last updated {age / size:.0f} {unit} ago, so scooters may have moved."
        )


def _batteries(
    vehicles: list[dict[str, Any]], types: dict[str, dict[str, Any]], options: ReadOptions
) -> tuple[list[float | None], str]:
    """Each one's level by the first way that gives one, and the names of the ways that did."""

    def by_range(vehicle: dict[str, Any]) -> float | None:
        most = number(types.get(text(vehicle.get("vehicle_type_id")), {}).get("max_range_meters"))
        left = number(vehicle.get("current_range_meters"))
        return min(100.0, round(100 * left / most, 6)) if left >= 0 and most > 0 else None

    ways = {
        _in_use(vehicles, keys): percentages([_first(it, keys) for it in vehicles], options.battery_scale)[0]
        for keys in (("current_fuel_percent",), OWN_BATTERY_KEYS)
    } | {"current_range_meters": list(map(by_range, vehicles))}
    used = [next((way for way, its in ways.items() if its[row] is not None), None) for row in range(len(vehicles))]
    return [ways[way][row] if way else None for row, way in enumerate(used)], " or ".join(
        way for way in ways if way in used
    )


def _first(record: dict[str, Any], keys: tuple[str, ...]) -> Any:
    return next((record[key] for key in keys if key in record), None)


def _in_use(vehicles: list[dict[str, Any]], keys: tuple[str, ...]) -> str:
    return next((key for key in keys if any(key in vehicle for vehicle in vehicles)), keys[0])


def _saved(origin: Origin, feed: str) -> Any:
    path = _beside(origin, origin.path, feed) if origin.path else None
    return read_json(path, MAX_BYTES) if path and path.is_file() else None


def _beside(origin: Origin, own: Path, feed: str) -> Path | None:
    """acme_gbfs.json goes with acme_vehicle_types.json. Plain names belong to the feed that has a plain name too."""
    plain = own.with_name(f"{feed}.json")
    for main in (main for main in MAIN_FEEDS if main in own.name):
        if (sibling := own.with_name(own.name.replace(main, feed))).is_file() or sibling == plain:
            return sibling
    if not plain.is_file() or any(own.with_name(f"{main}.json").is_file() for main in VEHICLE_FEEDS if main != feed):
        return None
    origin.reporter.warn(f"{plain.name} lies beside {own.name}, and is taken to be of the same feed.")
    return plain


def companion(origin: Origin, links: dict[str, str] | None, feed: str) -> dict[str, Any]:
    try:
        document = (
            origin.get_json(resolve(origin.url, links[feed])) if links and feed in links else _saved(origin, feed)
        )
    except ScootrouteError as error:
        origin.reporter.warn(f"Going on without {feed}: {error}")
        return {}
    return data_of(document)


def by_id(records: Any, key: str) -> dict[str, dict[str, Any]]:
    return {text(record[key]): record for record in map(mapping, items(records)) if text(record.get(key))}


def localised(value: Any) -> str:
    return text(mapping(value[0]).get("text")) if items(value) else text(value)
