"""Convert an event to and from the JSON `body` of its row in the log.

The `json` module writes and parses the text, and msgspec only checks the values, because msgspec's own JSON refuses the
lone surrogates that an id from a badly encoded file can hold.
"""

import json
from functools import cache
from typing import Any

from msgspec import NODEFAULT
from msgspec.structs import fields

from scootroute.model.events import EVENT_TYPES, Event, UnknownEvent, kind_of
from scootroute.storage.documents import from_json, to_json


def encode_event(event: Event) -> str:
    """The body of an event's row. It leaves out the fields that have their defaults."""
    body = {"kind": event.kind}
    for name, default in _stored_fields(type(event)).items():
        value = getattr(event, name)
        if default is NODEFAULT or value != default:
            body[name] = value
    return json.dumps(body, default=to_json)


@cache
def _stored_fields(event_type: type[Event]) -> dict[str, Any]:
    """The default of each field in a body. The number is not among them, since the row has a column for it."""
    return {field.name: field.default for field in fields(event_type) if field.name != "number"}


def decode_event(number: int, body: str) -> Event:
    """The event of a row. Raises a ValueError or a TypeError if the body is damaged."""
    values = json.loads(body) | {"number": number}
    kind = values.get("kind")
    if kind not in EVENT_TYPES:
        return from_json(UnknownEvent, values | {"kind": kind_of(UnknownEvent), "stored_kind": kind})
    return from_json(EVENT_TYPES[kind], values)
