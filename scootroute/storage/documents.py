"""Convert the model's records to JSON values and back. msgspec checks types and ranges on the way in."""

from dataclasses import MISSING, fields
from functools import cache
from typing import Any, TypeVar

import msgspec

from scootroute.model.fields import OMIT_IF_DEFAULT

Record = TypeVar("Record")


def from_json(kind: type[Record], value: Any) -> Record:
    """Build a record from parsed JSON. Unknown keys are ignored, so that formats can grow.

    Raises a ValueError that names the field, such as "Expected `float` <= 90.0 - at `$.depots[0].lat`".
    """
    try:
        return msgspec.convert(value, kind)
    except msgspec.ValidationError as error:
        raise ValueError(str(error)) from None


def to_json(record: Any) -> dict[str, Any]:
    """Turn one dataclass into a dict, for the `default` argument of `json.dumps`.

    msgspec can omit all defaults or none. The released formats omit only None and the defaults marked `omitted`.
    """
    document = {}
    for name, omitted_value in _omitted_values(type(record)).items():  # type: ignore[arg-type]
        value = getattr(record, name)
        if omitted_value is MISSING or value != omitted_value:
            document[name] = value
    return document


@cache
def _omitted_values(kind: type) -> dict[str, Any]:
    """For each field, the value that is not written; MISSING if every value is."""
    return {
        field.name: field.default if field.default is None or OMIT_IF_DEFAULT in field.metadata else MISSING
        for field in fields(kind)
    }
