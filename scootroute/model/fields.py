"""Types for the fields of stored records. `storage/documents.py` checks their ranges whenever it reads a record."""

import sys
from dataclasses import field
from typing import Annotated, TypeVar

from msgspec import Meta

MAX_AMOUNT = 10**12  # of any count, length or time
MAX_COUNT = 10**6  # of vans, and of scooters to put down
OMIT_IF_DEFAULT = "omit_if_default"

# A whole number in a file stays an int, because a plan's fingerprint is made from the way its numbers print.
Number = (
    Annotated[int, Meta(ge=-(2**62), le=2**62)] | Annotated[float, Meta(ge=-sys.float_info.max, le=sys.float_info.max)]
)
Amount = Annotated[int, Meta(ge=0, le=MAX_AMOUNT)] | Annotated[float, Meta(ge=0, le=MAX_AMOUNT)]
Index = Annotated[int, Meta(ge=0, le=MAX_AMOUNT)]
Count = Annotated[int, Meta(ge=0, le=MAX_COUNT)]
VanNumber = Annotated[int, Meta(ge=1, le=MAX_COUNT)]
Longitude = Annotated[float, Meta(ge=-180, le=180)]
Latitude = Annotated[float, Meta(ge=-90, le=90)]
Point = Annotated[list[Longitude], Meta(min_length=2, max_length=2)]  # longitude, then latitude
Line = Annotated[list[Point], Meta(min_length=2)]
Ring = Annotated[list[Point], Meta(min_length=4)]
Area = list[Annotated[list[Ring], Meta(min_length=1)]]  # polygons, each an outline and its holes

Value = TypeVar("Value")


def omitted(default: Value) -> Value:
    """Declare a field that is left out of the stored JSON while it has this default.

    A field whose default is None needs no such declaration. Adding an omitted field keeps a format compatible.
    """
    return field(default=default, metadata={OMIT_IF_DEFAULT: True})
