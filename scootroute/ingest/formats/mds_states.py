"""What an MDS vehicle's state and last events mean for the night's work.

The state alone is not enough: under a curfew the whole fleet is `non_operational`, and only the events say why.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from scootroute.ingest.columns.cell_values import as_dict, as_text
from scootroute.ingest.scooter import Defect

NON_OPERATIONAL = "non_operational"
SKIP_REASON_OF_STATE = {
    "reserved": "reserved",
    "on_trip": "in-use",
    "stopped": "in-use",
    "removed": "not-on-street",
    "missing": "not-on-street",
    "elsewhere": "not-on-street",
}
# Version 0.4 has an event type and a reason, which became the state and the event type of version 1.
# Its specification has `service_end` only for removed vehicles. One that stays on the street is out of hours.
STATE_OF_OLD_EVENT_TYPE = {"unavailable": NON_OPERATIONAL}
EVENT_OF_OLD_REASON = {"low_battery": "battery_low", "service_end": "off_hours"}
# Each event that takes a vehicle out of service, with the events that end that cause.
ENDINGS_OF_CAUSE = {
    "maintenance": {"maintenance_end", "provider_drop_off"},
    "battery_low": {"battery_charged", "provider_drop_off"},
    "off_hours": {"on_hours"},
    "system_suspend": {"system_resume"},
}


class Condition(NamedTuple):
    """Whether a vehicle is there to be served, and what is wrong with the vehicle."""

    skip_reason: str | None = None
    disabled: bool = False
    defect: Defect | None = None


def condition_of(vehicle: dict[str, Any]) -> Condition:
    """Judge a vehicle of MDS 0.4 or 1.x, or a vehicle's status of MDS 2.x."""
    state, events = _state_and_events(vehicle)
    if state == "unknown" and events[-1:] == ["missing"]:  # version 2 has the state `missing` for this
        state = "missing"
    if state != NON_OPERATIONAL:
        return Condition(skip_reason=SKIP_REASON_OF_STATE.get(state))
    causes = _standing_causes(events)
    if "maintenance" in causes:
        return Condition(disabled=True, defect=Defect.BROKEN)
    if "battery_low" in causes:
        return Condition(disabled=True, defect=Defect.FLAT)
    # Any cause that is left stops the whole service. With no cause given, the vehicle itself may be at fault.
    return Condition(disabled=not causes)


def _state_and_events(vehicle: dict[str, Any]) -> tuple[str, list[str]]:
    """Read the state and the events that led to it, oldest first, under the names of versions 1 and 2."""
    last_event = as_dict(vehicle.get("last_event"))
    if last_event:
        return _as_name(last_event.get("vehicle_state")), _as_names(last_event.get("event_types"))
    if "last_vehicle_state" in vehicle:
        return _as_name(vehicle["last_vehicle_state"]), _as_names(vehicle.get("last_event_types"))
    event_type = _as_name(vehicle.get("last_event_type"))
    reason = _as_name(vehicle.get("last_event_type_reason"))
    return STATE_OF_OLD_EVENT_TYPE.get(event_type, event_type), [EVENT_OF_OLD_REASON.get(reason, reason)]


def _standing_causes(events: Sequence[str]) -> set[str]:
    """Find the causes for being out of service that no later event has ended."""
    return {
        event
        for index, event in enumerate(events)
        if event in ENDINGS_OF_CAUSE and ENDINGS_OF_CAUSE[event].isdisjoint(events[index + 1 :])
    }


def _as_name(value: Any) -> str:
    return as_text(value).lower()


def _as_names(value: Any) -> list[str]:
    """Read a list of names, or a single name in place of the list."""
    items = value if isinstance(value, list) else [value]
    return [_as_name(item) for item in items]
