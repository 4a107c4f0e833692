"""Read the vehicles of a GBFS feed, versions 1.x to 3.x."""

from typing import Any

from scootroute.errors import InputError, ServiceError
from scootroute.ingest.columns.batteries import LEVEL_DECIMALS, battery_levels
from scootroute.ingest.columns.cell_values import as_dict, as_list, as_number, as_text, vehicle_type_named
from scootroute.ingest.columns.coordinates import DEGREES_CRS, XY
from scootroute.ingest.feeds import Origin
from scootroute.ingest.formats.gbfs_files import (
    VEHICLE_FEEDS,
    Links,
    download_feed,
    index_by_id,
    localised_text,
    payload_of,
    read_companion,
    read_saved_feed,
    warn_if_stale,
)
from scootroute.ingest.formats.json_lists import flatten_fields
from scootroute.ingest.limits import require_within_scooter_limit
from scootroute.ingest.records import Record, Table
from scootroute.ingest.scooter import ReadOptions
from scootroute.reporting import counted

JsonObject = dict[str, Any]
ObjectsById = dict[str, JsonObject]

ID_KEYS = ("vehicle_id", "bike_id", "id")
DISTINCTIVE_KEYS = {"is_reserved", "is_disabled", "vehicle_type_id", "station_id"}  # they show a vehicle to be GBFS
# Fields that operators add to the standard.
UNOFFICIAL_BATTERY_KEYS = ("jump_ebike_battery_level", "battery_level", "battery_percent", "battery_pct", "battery")
UNOFFICIAL_TYPE_KEYS = ("form_factor", "vehicle_type", "jump_vehicle_type", "type")


def is_vehicle_feed(document: Any) -> bool:
    """Recognise vehicle_status or free_bike_status, by its envelope or by its vehicles' fields."""
    listed = _listed_vehicles(document)
    if listed is None:
        return False
    vehicles = [as_dict(vehicle) for vehicle in listed]
    if vehicles and not any("lat" in vehicle or "station_id" in vehicle for vehicle in vehicles):
        return False
    has_envelope = "data" in document and ("ttl" in document or "last_updated" in document)
    return has_envelope or any(_has_standard_id(vehicle) and DISTINCTIVE_KEYS & vehicle.keys() for vehicle in vehicles)


def read_listed_vehicle_feed(links: Links, origin: Origin, options: ReadOptions) -> Table:
    """Read the vehicle feed that a gbfs.json lists. A saved set of files is read as it is, with no request."""
    for feed in VEHICLE_FEEDS:
        saved = read_saved_feed(origin, feed)
        if saved is not None:
            return read_vehicle_feed(saved, origin, options)
    for feed in VEHICLE_FEEDS:
        if feed in links:
            return read_vehicle_feed(download_feed(origin, links[feed]), origin, options, links)
    raise InputError(
        f"{origin.name} lists neither vehicle_status nor free_bike_status. Use a feed that has vehicles; for "
        "stations, see --targets."
    )


def read_vehicle_feed(document: Any, origin: Origin, options: ReadOptions, links: Links | None = None) -> Table:
    """Read a vehicle feed, with the types, the stations' positions and the operator from its companions."""
    listed = _listed_vehicles(document)
    if listed is None:
        raise InputError(f"The vehicle feed of {origin.name} has no list of vehicles. Check it with its operator.")
    require_within_scooter_limit(len(listed), origin.name)
    warn_if_stale(document, origin)
    vehicles = [as_dict(vehicle) for vehicle in listed]
    types = _load_vehicle_types(vehicles, origin, options, links)
    stations = _load_stations(vehicles, origin, links)
    system = read_companion(origin, "system_information", links=links)
    operator = localised_text(system.get("name")) or as_text(system.get("system_id"))
    levels, battery_keys = _read_batteries(vehicles, types, options.battery_scale)

    records = []
    for number, (vehicle, level) in enumerate(zip(vehicles, levels, strict=True), 1):
        format_values = {
            "id": _first_value(vehicle, ID_KEYS),
            "position": _position_of(vehicle, stations),
            "battery": level,
            "operator": operator,
            "type": _type_name_of(vehicle, types),
        }
        records.append(Record(f"vehicle {number}", flatten_fields(vehicle), format_values))
    return Table(
        origin.name,
        records,
        format_roles=_format_roles(vehicles, types, battery_keys),
        crs=DEGREES_CRS,
        is_standard=True,
        vehicle_types=frozenset(vehicle_type_named(described.get("form_factor")) for described in types.values()),
    )


def _listed_vehicles(document: Any) -> list[Any] | None:
    """Find the vehicles of a feed, with or without its envelope. A single vehicle's record counts as a list of one."""
    document = as_dict(document)
    for holder in (as_dict(document.get("data")), document):
        for key in ("bikes", "vehicles"):
            if isinstance(holder.get(key), list):
                return holder[key]
    return [document] if _has_standard_id(document) else None


def _has_standard_id(vehicle: JsonObject) -> bool:
    return "bike_id" in vehicle or "vehicle_id" in vehicle


def _format_roles(vehicles: list[JsonObject], types: ObjectsById, battery_keys: list[str]) -> dict[str, str]:
    format_roles = {
        "id": _key_in_use(vehicles, ID_KEYS),
        "position": "lat, lon",
        "operator": "system_information",
        "type": "vehicle_types" if types else _key_in_use(vehicles, (*UNOFFICIAL_TYPE_KEYS, "vehicle_type_id")),
        # A feed is one poll of single vehicles, so no field is taken for a count or a log's time.
        "count": "",
        "time": "",
    }
    if battery_keys:
        format_roles["battery"] = " or ".join(battery_keys)
    return format_roles


def _position_of(vehicle: JsonObject, stations: ObjectsById) -> XY:
    """A docked vehicle may have only its station's position."""
    holder = vehicle if vehicle.get("lat") is not None else stations.get(as_text(vehicle.get("station_id")), {})
    return as_number(holder.get("lon", holder.get("lng"))), as_number(holder.get("lat"))


def _type_name_of(vehicle: JsonObject, types: ObjectsById) -> Any:
    type_id = as_text(vehicle.get("vehicle_type_id"))
    return types.get(type_id, {}).get("form_factor") or _first_value(vehicle, UNOFFICIAL_TYPE_KEYS) or type_id


def _load_stations(vehicles: list[JsonObject], origin: Origin, links: Links | None) -> ObjectsById:
    """Load the stations only if some vehicle needs its station's position."""
    if not any("station_id" in vehicle and vehicle.get("lat") is None for vehicle in vehicles):
        return {}
    return index_by_id(read_companion(origin, "station_information", links=links).get("stations"), "station_id")


def _load_vehicle_types(
    vehicles: list[JsonObject], origin: Origin, options: ReadOptions, links: Links | None
) -> ObjectsById:
    if not any("vehicle_type_id" in vehicle for vehicle in vehicles):
        return {}
    if links and "vehicle_types" in links and options.needs_types:
        listed = _download_required_types(origin, links["vehicle_types"])
    else:
        listed = as_list(read_companion(origin, "vehicle_types", links=links).get("vehicle_types"))
    types = index_by_id(listed, "vehicle_type_id")
    undescribed = [vehicle for vehicle in vehicles if as_text(vehicle.get("vehicle_type_id")) not in types]
    if undescribed:
        origin.reporter.warn(
            f"{origin.name}: vehicle_types does not describe {counted(len(undescribed), 'vehicle')}, taken to be "
            "scooters unless their type's id says otherwise. Give the feed's gbfs.json, or save its files by their "
            "own names."
        )
    return types


def _download_required_types(origin: Origin, link: str) -> list[Any]:
    try:
        listed = as_list(payload_of(download_feed(origin, link)).get("vehicle_types"))
        if not listed:
            raise ServiceError(f"The vehicle_types of {origin.name} lists none.")
    except ServiceError as error:
        raise ServiceError(
            f"{error} Without vehicle_types, cars and bikes pass as scooters; --vehicle-type all goes on so."
        ) from None
    return listed


def _read_batteries(
    vehicles: list[JsonObject], types: ObjectsById, scale: str | None
) -> tuple[list[float | None], list[str]]:
    """Return each vehicle's level, from the first field that gives one, and the names of the fields that did."""
    levels_by_key = {}
    for keys in (("current_fuel_percent",), UNOFFICIAL_BATTERY_KEYS):
        cells = [_first_value(vehicle, keys) for vehicle in vehicles]
        levels_by_key[_key_in_use(vehicles, keys)] = battery_levels(cells, scale).percent
    levels_by_key["current_range_meters"] = [_level_from_range(vehicle, types) for vehicle in vehicles]

    levels: list[float | None] = [None] * len(vehicles)
    keys_used = []
    for key, candidates in levels_by_key.items():
        rows = [row for row, level in enumerate(candidates) if level is not None and levels[row] is None]
        for row in rows:
            levels[row] = candidates[row]
        if rows:
            keys_used.append(key)
    return levels, keys_used


def _level_from_range(vehicle: JsonObject, types: ObjectsById) -> float | None:
    described = types.get(as_text(vehicle.get("vehicle_type_id")), {})
    full_range = as_number(described.get("max_range_meters"))
    remaining_range = as_number(vehicle.get("current_range_meters"))
    if remaining_range >= 0 and full_range > 0:
        return min(100.0, round(100 * remaining_range / full_range, LEVEL_DECIMALS))
    return None


def _first_value(vehicle: JsonObject, keys: tuple[str, ...]) -> Any:
    for key in keys:
        if key in vehicle:
            return vehicle[key]
    return None


def _key_in_use(vehicles: list[JsonObject], keys: tuple[str, ...]) -> str:
    """The first of these keys that any vehicle has, for a message."""
    for key in keys:
        if any(key in vehicle for vehicle in vehicles):
            return key
    return keys[0]
