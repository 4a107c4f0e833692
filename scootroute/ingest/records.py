"""Records with named fields, as every container of scooters gives them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

SAMPLE = 200  # records that a guess is judged by


@dataclass(frozen=True, slots=True)
class Record:
    place: str  # where in the source, for messages
    fields: dict[str, Any]  # a nested one has a dotted name
    known: Mapping[str, Any] | None = None  # by role, what the format itself says; a position is (x, y)


@dataclass(frozen=True)
class Table:
    name: str
    records: Sequence[Record]
    known: Mapping[str, str] = field(default_factory=dict)  # the roles that the format settles, and by what
    crs: Any = None  # if the source names one
    is_standard: bool = False  # GBFS or MDS, which an option meant for another source must not stop
    kinds: frozenset[str] = frozenset()  # all the kinds of vehicle that its feed describes
