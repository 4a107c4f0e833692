"""MDS 2.0 `vehicles/status`."""

from typing import Any

from scootroute.errors import ServiceError
from scootroute.scooters.feeds import Origin, resolve
from scootroute.scooters.gbfs import warn_if_stale
from scootroute.scooters.scooter import Scooter, require_few_enough
from scootroute.scooters.values import items, mapping, number, text, vehicle_kind

MOST_PAGES = 2000
SKIPS = {"reserved": "reserved", "on_trip": "in-use", "stopped": "in-use"}
SKIPS |= dict.fromkeys(("removed", "missing", "elsewhere"), "not-on-street")


def read_mds(page: dict[str, Any], origin: Origin) -> list[Scooter]:
    warn_if_stale(page, origin)
    scooters: list[Scooter] = []
    url, seen = origin.url, {origin.url}
    while True:
        first = len(scooters) + 1
        scooters += [_scooter(mapping(status), n) for n, status in enumerate(items(page["vehicles_status"]), first)]
        require_few_enough(len(scooters), origin.name)
        link = text(mapping(page.get("links")).get("next"))
        if link and url is None:
            origin.reporter.warn(f"{origin.name} is one page of several. Give the feed's URL, or every saved page.")
        if not link or url is None or resolve(url, link) == url:  # some servers end by pointing a page at itself
            return scooters
        url = resolve(url, link)
        if url in seen or len(seen) >= MOST_PAGES:
            raise ServiceError(f"The pages of {origin.name} never end. Tell its operator, or give saved pages.")
        seen.add(url)
        page = mapping(origin.get_json(url))
        if "vehicles_status" not in page:
            raise ServiceError(f"Page {len(seen)} of {origin.name} has no vehicles_status. Try again later.")


def _scooter(status: dict[str, Any], index: int) -> Scooter:
    event, telemetry = mapping(status.get("last_event")), mapping(status.get("last_telemetry"))
    newest_first = (
        (event, telemetry)
        if number(event.get("timestamp")) > number(telemetry.get("timestamp"))
        else (telemetry, event)
    )
    location = next(filter(None, (mapping(report.get("location")) for report in newest_first)), {})
    levels = (number(report.get("battery_percent")) for report in newest_first)
    state = text(event.get("vehicle_state"))
    return Scooter(
        id=text(status.get("vehicle_id")) or text(status.get("device_id")),
        lon=number(location.get("lng")),
        lat=number(location.get("lat")),
        battery=next((level for level in levels if 0 <= level <= 100), None),
        operator=text(status.get("provider_id")),
        kind=vehicle_kind(status.get("vehicle_type")),
        disabled=state == "non_operational",
        skip=SKIPS.get(state, ""),
        place=f"vehicle {index}",
    )
