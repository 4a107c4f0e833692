"""Read MDS: `vehicles` of versions 0.4 and 1.x, and `vehicles/status` of 2.x joined to its `vehicles`.

In version 2, `vehicles` is the *registry*: it has the painted ids and the types, but no positions.
"""

import re
from contextlib import suppress
from http import HTTPStatus
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from scootroute import http_client
from scootroute.errors import InputError, ServiceError
from scootroute.files import read_json
from scootroute.ingest.columns.batteries import LEVEL_DECIMALS
from scootroute.ingest.columns.cell_values import as_dict, as_list, as_number, as_text
from scootroute.ingest.columns.coordinates import DEGREES_CRS, XY, first_two_numbers
from scootroute.ingest.feeds import Origin
from scootroute.ingest.formats.gbfs_files import payload_of, warn_if_stale
from scootroute.ingest.formats.json_lists import flatten_fields
from scootroute.ingest.formats.mds_pages import list_on_page, read_all_pages
from scootroute.ingest.formats.mds_states import condition_of
from scootroute.ingest.limits import MAX_SOURCE_BYTES
from scootroute.ingest.records import Record, Table
from scootroute.ingest.scooter import ReadOptions
from scootroute.reporting import counted

JsonObject = dict[str, Any]

STATUS_LIST = "vehicles_status"
VEHICLE_LIST = "vehicles"
NOT_OFFERED_STATUSES = (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN, HTTPStatus.NOT_FOUND, HTTPStatus.NOT_IMPLEMENTED)
# Other JSON also has a `version` and a `device_id`, so the fields of the first few items decide.
DISTINCTIVE_FIELDS = {"provider_id", "vehicle_id", "last_vehicle_state", "current_location", "last_event_location"}
FOREIGN_FIELDS = {"lat", "latitude", "location", "position"}
ITEMS_INSPECTED = 9
ROLES_OF_EVERY_VERSION = dict.fromkeys(
    ("operator", "disabled", "defect", "skip", "reserved", "count", "time"), "the standard"
)
VERSIONS_WITHOUT_REGISTRY = ("0.", "1.")  # their `vehicles` has the positions


def is_mds(document: Any) -> bool:
    """Recognise any MDS document, also those that cannot be read, so that the error can say what to give instead."""
    document = as_dict(document)
    payload = payload_of(document)
    if STATUS_LIST in payload or STATUS_LIST in document:
        return True
    if not re.match(r"[012]\.\d", as_text(document.get("version"))):
        return False
    is_empty_page = payload.get(VEHICLE_LIST) == [] and "links" in document
    if is_empty_page or "status_changes" in payload:
        return True
    items = [item for key in (VEHICLE_LIST, "trips") for item in as_list(payload.get(key))[:ITEMS_INSPECTED]]
    return any(_has_mds_fields(as_dict(item)) for item in items)


def read_mds(page: JsonObject, origin: Origin, options: ReadOptions) -> Table:
    """Read a page, the pages that follow it and, in version 2, those of the other endpoint."""
    version = as_text(page.get("version"))
    has_statuses = list_on_page(page, STATUS_LIST) is not None
    has_vehicles = list_on_page(page, VEHICLE_LIST) is not None
    if not (has_statuses or has_vehicles):
        raise InputError(
            f"{origin.name} is MDS {version}, and not a list of where vehicles are now. Give "
            "`vehicles` of 0.4 or 1.x, `vehicles/status` of 2.x, or the operator's GBFS feed."
        )
    warn_if_stale(page, origin)
    if has_statuses:
        statuses = read_all_pages(page, STATUS_LIST, origin, origin.url)
        return _version_2_table(statuses, _load_registry(statuses, origin, options), origin)
    if version.startswith(VERSIONS_WITHOUT_REGISTRY):
        return _version_1_table(read_all_pages(page, VEHICLE_LIST, origin, origin.url), origin)
    if origin.url is None:
        raise InputError(
            f"{origin.name} is MDS's list of vehicles, which has no positions. Give the saved `vehicles/status` "
            "instead, with this beside it as vehicles.json."
        )
    status_url = _with_path(origin.url, _path_of(origin.url) + "/status")
    statuses = read_all_pages(origin.download_json(status_url), STATUS_LIST, origin, status_url)
    return _version_2_table(statuses, read_all_pages(page, VEHICLE_LIST, origin, origin.url), origin)


def _has_mds_fields(item: JsonObject) -> bool:
    return "device_id" in item and not DISTINCTIVE_FIELDS.isdisjoint(item) and FOREIGN_FIELDS.isdisjoint(item)


def _path_of(url: str) -> str:
    return urlsplit(url).path.rstrip("/")


def _with_path(url: str, path: str) -> str:
    return urlsplit(url)._replace(path=path).geturl()


def _load_registry(statuses: list[JsonObject], origin: Origin, options: ReadOptions) -> list[JsonObject]:
    """Load the registry that goes with some statuses, unless they have their painted ids and types already."""
    if all("vehicle_id" in status and "vehicle_type" in status for status in statuses):
        return []
    if origin.url is None:
        return _read_saved_registry(origin.path.parent) if origin.path else []
    registry_url = _with_path(origin.url, _path_of(origin.url).removesuffix("/status"))
    if urlsplit(registry_url).path == _path_of(origin.url):
        return []
    try:
        return read_all_pages(origin.download_json(registry_url), VEHICLE_LIST, origin, registry_url)
    except ServiceError as error:
        is_not_offered = isinstance(error, http_client.RefusedError) and error.status in NOT_OFFERED_STATUSES
        if options.needs_types and not is_not_offered:
            raise ServiceError(f"{error} Without it, bikes pass as scooters; --vehicle-type all goes on so.") from None
        origin.reporter.warn(f"Going on without `vehicles`: {error}")
        return []


def _read_saved_registry(folder: Path) -> list[JsonObject]:
    registry: list[JsonObject] = []
    for path in sorted(folder.glob("*vehicles*.json")):
        with suppress(InputError):  # the file may be about something else
            listed = list_on_page(read_json(path, MAX_SOURCE_BYTES), VEHICLE_LIST)
            registry += map(as_dict, listed or [])
    return registry


def _version_1_table(vehicles: list[JsonObject], origin: Origin) -> Table:
    """Make the table of version 1, or of version 0.4, which differs only in its states."""
    records = []
    for number, vehicle in enumerate(vehicles, 1):
        feature = as_dict(vehicle.get("current_location") or vehicle.get("last_event_location"))
        position = first_two_numbers(as_dict(feature.get("geometry")).get("coordinates"))
        level = as_number(vehicle.get("battery_pct"))
        if level <= 1:  # the standard says a fraction, but some operators send percent
            level = round(100 * level, LEVEL_DECIMALS)
        battery = level if 0 <= level <= 100 else None
        records.append(_vehicle_record(vehicle, number, position=position, battery=battery))
    roles = {"id": "vehicle_id", "position": "current_location", "battery": "battery_pct", "type": "vehicle_type"}
    return Table(origin.name, records, format_roles=roles | ROLES_OF_EVERY_VERSION, crs=DEGREES_CRS, is_standard=True)


def _version_2_table(statuses: list[JsonObject], registry: list[JsonObject], origin: Origin) -> Table:
    registered = {as_text(vehicle.get("device_id")): vehicle for vehicle in registry}
    records = []
    for number, status in enumerate(statuses, 1):
        vehicle = registered.get(as_text(status.get("device_id")), {}) | status
        reports = _reports_newest_first(status)
        records.append(_vehicle_record(vehicle, number, position=_position_in(reports), battery=_battery_in(reports)))
    unregistered = [record for record in records if "vehicle_type" not in record.fields]
    if unregistered:
        origin.reporter.warn(
            f"{origin.name}: `vehicles` does not describe {counted(len(unregistered), 'vehicle')}, so they go by "
            "device_id and are taken to be scooters. Use a key that opens it, or save it beside as vehicles.json."
        )
    id_field = "device_id" if len(unregistered) == len(records) else "vehicle_id"
    roles = {"id": id_field, "position": "location", "battery": "battery_percent", "type": "vehicle_type"}
    return Table(origin.name, records, format_roles=roles | ROLES_OF_EVERY_VERSION, crs=DEGREES_CRS, is_standard=True)


def _reports_newest_first(status: JsonObject) -> list[JsonObject]:
    """A status has a last event and a last telemetry, and either may lack the position or the battery."""
    event = as_dict(status.get("last_event"))
    telemetry = as_dict(status.get("last_telemetry"))
    if as_number(event.get("timestamp")) > as_number(telemetry.get("timestamp")):
        return [event, telemetry]
    return [telemetry, event]


def _position_in(reports: list[JsonObject]) -> XY:
    locations = (as_dict(report.get("location")) for report in reports)
    location = next(filter(None, locations), {})
    return as_number(location.get("lng")), as_number(location.get("lat"))


def _battery_in(reports: list[JsonObject]) -> float | None:
    levels = (as_number(report.get("battery_percent")) for report in reports)
    return next((level for level in levels if 0 <= level <= 100), None)


def _vehicle_record(vehicle: JsonObject, number: int, *, position: XY, battery: float | None) -> Record:
    condition = condition_of(vehicle)
    format_values = {
        "id": as_text(vehicle.get("vehicle_id")) or as_text(vehicle.get("device_id")),
        "position": position,
        "battery": battery,
        "operator": as_text(vehicle.get("provider_name")) or as_text(vehicle.get("provider_id")),
        "type": vehicle.get("vehicle_type"),
        "disabled": condition.disabled,
        "defect": condition.defect,
        "skip": condition.skip_reason,
    }
    return Record(f"vehicle {number}", flatten_fields(vehicle), format_values)
