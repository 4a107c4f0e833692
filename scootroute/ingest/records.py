"""Records with named fields, which is what every format is read into.

A *role* is something that a record can say, such as "id", "position" or "battery". `columns/names.py` lists the roles.
A format settles the roles that its standard defines. The other roles are looked for among the fields.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

SAMPLE_ROWS = 200  # a guess about a column is judged by this many records
MAX_QUOTED_CHARACTERS = 40  # of a cell, in a message


@dataclass(frozen=True, slots=True)
class Record:
    """One row of a table, feature of a map, or item of a list."""

    label: str  # where it is in the source, for messages, such as "row 5"
    fields: dict[str, Any]  # a nested field has a dotted name
    format_values: Mapping[str, Any] | None = None  # by role, what the format itself says; a position is (x, y)

    def label_quoting(self, columns: Sequence[str]) -> str:
        """Point a user to some of the record's cells, as in "row 5, lat 'north'"."""
        label = self.label
        for column in columns:
            label += f", {column} {quoted(str(self.fields.get(column) or ''))}"
        return label


@dataclass(frozen=True)
class Table:
    """The records of one file, sheet, layer or list."""

    name: str
    records: Sequence[Record]
    format_roles: Mapping[str, str] = field(default_factory=dict)  # the roles that the format settles, and from what
    crs: Any = None  # the coordinate system, if the source names one
    is_standard: bool = False  # GBFS or MDS, which an option meant for another source must not stop
    vehicle_types: frozenset[str] = frozenset()  # all that its feed describes, whether or not a record has them


def quoted(cell: str) -> str:
    """Quote the start of a cell for a message."""
    return repr(cell[:MAX_QUOTED_CHARACTERS])
