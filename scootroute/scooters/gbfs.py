"""GBFS 1.x to 3.x."""

import math
import time
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from scootroute.errors import InputError, ScootrouteError
from scootroute.files import decode, parse_json, read_bytes
from scootroute.reporting import counted
from scootroute.scooters.feeds import Origin, resolve
from scootroute.scooters.scooter import MOST_BYTES, ReadOptions, Scooter, require_few_enough
from scootroute.scooters.values import flag, items, mapping, number, numeric_fields, percentages, text, vehicle_kind

VEHICLE_FEEDS = ("vehicle_status", "free_bike_status")
STALE_SECONDS = 15 * 60
OWN_BATTERY_KEYS = ("jump_ebike_battery_level", "battery_level", "battery_percent", "battery_pct", "battery")
OWN_KIND_KEYS = ("form_factor", "vehicle_type", "jump_vehicle_type", "type")


def vehicles_in(document: Any) -> list[Any] | None:
    """The vehicles of a status file, with or without its envelope, or of a single record."""
    document = mapping(document)
    for holder in (mapping(document.get("data")), document):
        for key in ("bikes", "vehicles"):
            if isinstance(holder.get(key), list):
                return holder[key]
    return [document] if "bike_id" in document or "vehicle_id" in document else None


def links_in(document: Any) -> dict[str, str]:
    """The feeds that a gbfs.json lists. Before version 3 there is a list for each language."""
    data = mapping(mapping(document).get("data"))
    for holder in (data, data.get("en"), *data.values()):
        if feeds := items(mapping(holder).get("feeds")):
            return {text(mapping(feed).get("name")): text(mapping(feed).get("url")) for feed in feeds}
    return {}


def read_discovery(links: dict[str, str], origin: Origin, options: ReadOptions) -> list[Scooter]:
    for feed in VEHICLE_FEEDS:  # a saved set of files is read as it is, with no request
        if (saved := _saved(origin, feed)) is not None:
            return read_status(saved, origin, options)
    for feed in VEHICLE_FEEDS:
        if feed in links:
            return read_status(origin.get_json(resolve(origin.url, links[feed])), origin, options, links)
    raise InputError(f"{origin.name} lists neither vehicle_status nor free_bike_status. Use a feed that has vehicles.")


def read_status(
    document: Any, origin: Origin, options: ReadOptions, links: dict[str, str] | None = None
) -> list[Scooter]:
    listed = vehicles_in(document)
    if listed is None:
        raise InputError(f"The vehicle feed of {origin.name} has no list of vehicles. Check it with its operator.")
    require_few_enough(len(listed), origin.name)
    warn_if_stale(document, origin)
    vehicles = [mapping(vehicle) for vehicle in listed]
    types: dict[str, dict[str, Any]] = {}
    stations: dict[str, dict[str, Any]] = {}
    if any("vehicle_type_id" in vehicle for vehicle in vehicles):
        types = by_id(companion(origin, links, "vehicle_types").get("vehicle_types"), "vehicle_type_id")
        if unknown := sum(text(vehicle.get("vehicle_type_id")) not in types for vehicle in vehicles):
            origin.reporter.warn(
                f"{origin.name}: vehicle_types does not describe {counted(unknown, 'vehicle')}, taken to be scooters. "
                "Give the feed's gbfs.json, or save vehicle_types.json beside this file."
            )
    if any("station_id" in vehicle and vehicle.get("lat") is None for vehicle in vehicles):
        stations = by_id(companion(origin, links, "station_information").get("stations"), "station_id")
    system = companion(origin, links, "system_information")
    operator = localised(system.get("name")) or text(system.get("system_id"))

    scooters = []
    for index, (vehicle, battery) in enumerate(zip(vehicles, _batteries(vehicles, options), strict=True), 1):
        its_type = types.get(text(vehicle.get("vehicle_type_id")), {})
        located = vehicle if vehicle.get("lat") is not None else stations.get(text(vehicle.get("station_id")), {})
        left, most = number(vehicle.get("current_range_meters")), number(its_type.get("max_range_meters"))
        if battery is None and left >= 0 and most > 0:
            battery = min(100.0, round(100 * left / most, 6))
        scooters.append(
            Scooter(
                id=text(vehicle.get("vehicle_id", vehicle.get("bike_id", vehicle.get("id")))),
                lon=number(located.get("lon", located.get("lng"))),
                lat=number(located.get("lat")),
                battery=battery,
                operator=operator,
                kind=vehicle_kind(its_type.get("form_factor") or _first(vehicle, OWN_KIND_KEYS)),
                disabled=flag(vehicle.get("is_disabled")),
                skip="reserved" if flag(vehicle.get("is_reserved")) else "",
                numbers=numeric_fields(
                    vehicle, {"lat", "lon", "bike_id", "vehicle_id", "is_reserved", "last_reported"}
                ),
                place=f"vehicle {index}",
            )
        )
    kinds = {scooter.kind for scooter in scooters} | {vehicle_kind(each.get("form_factor")) for each in types.values()}
    return [replace(scooter, only_kind=True) for scooter in scooters] if len(kinds) == 1 else scooters


def warn_if_stale(document: Any, origin: Origin) -> None:
    stamp = mapping(document).get("last_updated")
    seconds = number(stamp)
    if math.isnan(seconds):
        try:
            moment = datetime.fromisoformat(text(stamp))
            seconds = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
        except (ValueError, OverflowError):
            return
    age = time.time() - (seconds / 1000 if seconds > 1e11 else seconds)  # MDS counts milliseconds
    if seconds > 0 and age > STALE_SECONDS:
        ago = (
            f"{age / 60:.0f} minutes"
            if age < 7200
            else f"{age / 3600:.0f} hours"
            if age < 2e5
            else f"{age / 86400:.0f} days"
        )
        origin.reporter.warn(f"{origin.name} is stale: it was last updated {ago} ago, so scooters may have moved.")


def _batteries(vehicles: list[dict[str, Any]], options: ReadOptions) -> list[float | None]:
    if options.battery_column:
        return percentages([vehicle.get(options.battery_column) for vehicle in vehicles], options.battery_scale)[0]
    standard = percentages([vehicle.get("current_fuel_percent") for vehicle in vehicles], options.battery_scale)[0]
    own = percentages([_first(vehicle, OWN_BATTERY_KEYS) for vehicle in vehicles], options.battery_scale)[0]
    return [level if level is not None else other for level, other in zip(standard, own, strict=True)]


def _first(record: dict[str, Any], keys: tuple[str, ...]) -> Any:
    return next((record[key] for key in keys if key in record), None)


def _saved(origin: Origin, feed: str) -> Any:
    path = origin.path.with_name(f"{feed}.json") if origin.path else None
    if path is None or not path.is_file():
        return None
    return parse_json(decode(read_bytes(path, MOST_BYTES), str(path))[0], str(path))


def companion(origin: Origin, links: dict[str, str] | None, feed: str) -> dict[str, Any]:
    try:
        document = (
            origin.get_json(resolve(origin.url, links[feed])) if links and feed in links else _saved(origin, feed)
        )
    except ScootrouteError as error:
        origin.reporter.warn(f"Going on without {feed}: {error}")
        return {}
    return mapping(mapping(document).get("data", document))


def by_id(records: Any, key: str) -> dict[str, dict[str, Any]]:
    return {text(record[key]): record for record in map(mapping, items(records)) if text(record.get(key))}


def localised(value: Any) -> str:
    return text(mapping(value[0]).get("text")) if items(value) else text(value)
