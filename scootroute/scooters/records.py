"""Records with named fields, as every container gives them, and which of their columns says what."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from scootroute.errors import InputError
from scootroute.reporting import Reporter, did_you_mean, some
from scootroute.scooters import values
from scootroute.scooters.columns import chosen_columns, guessed_columns, named_columns
from scootroute.scooters.numbers import small_numbers
from scootroute.scooters.polls import moments
from scootroute.scooters.scooter import ReadOptions

SAMPLE = 200  # cells that a guess is judged by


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


class Roles:
    """The user's choice of a column comes first, then the format's word, a usual name, and last a guess."""

    def __init__(self, table: Table, options: ReadOptions, reporter: Reporter) -> None:
        self.table, self.options, self.reporter = table, options, reporter
        self.columns = list(dict.fromkeys(column for record in table.records for column in record.fields))
        self.taken: dict[str, str] = {}  # for each role that is played, by what

    def cells(self, role: str) -> list[Any]:
        records, chosen = self.table.records, self._chosen(role)
        if chosen is None and role in self.table.known:
            cells = [(record.known or {}).get(role) for record in records]
            self.taken |= {role: self.table.known[role]} if any(cell not in (None, "") for cell in cells) else {}
            return cells
        column = chosen or self._found(role)
        if column is None:
            return [None] * len(records)
        self.taken[role] = column
        return self.of(column)

    def of(self, column: str) -> list[Any]:
        return [record.fields.get(column) for record in self.table.records]

    def is_by_format(self, role: str) -> bool:
        return role in self.table.known and self._chosen(role) is None

    def _chosen(self, role: str) -> str | None:
        chosen = getattr(self.options, f"{role}_column", None)
        if chosen is None or not self.table.records:
            return None
        if found := chosen_columns(self.columns, chosen):
            return found[0]
        lack = f"{self.table.name} has no column {chosen!r} for --{role}-column"
        if not self.table.is_standard:
            raise InputError(f"{lack}.{did_you_mean(chosen, self.columns)} It has: {some(self.columns, 20)}.")
        self.reporter.warn(f"{lack}, so it is read by its standard.")
        return None

    def _found(self, role: str) -> str | None:
        def filled(column: str) -> list[Any]:
            return [cell for cell in self.of(column) if values.text(cell)]

        named, fits = named_columns(self.columns, role), FITS.get(role, bool)
        for column in (*named, *guessed_columns(self.columns, role)):
            cells = filled(column)
            if cells and (fits(cells) or (role == "id" and column in named)):
                return column
        # One that cannot be read is still taken, so that its cells are complained of.
        return next((column for column in named if filled(column)), None) if role == "battery" else None


def _are_ids(cells: list[Any]) -> bool:
    """In a log, each comes once for every poll."""
    distinct = set(map(values.text, cells))
    return not distinct <= {"True", "False", "true", "false", "0", "1"} and len(distinct) > min(
        len(cells) - 1, len(cells) ** 0.5
    )


FITS: dict[str, Callable[[list[Any]], bool]] = {
    "id": _are_ids,
    "battery": lambda cells: any(0 <= level <= 100 for level in small_numbers(cells[:SAMPLE])),
    "type": lambda cells: any(map(values.vehicle_kind, set(map(values.text, cells)))),
    "time": lambda cells: not all(map(math.isnan, moments(cells[:SAMPLE]))),
}
