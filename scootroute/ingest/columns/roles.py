"""Which column of a table says what. A name suggests a role, and the cells have to bear that out."""

import math
import re
from collections.abc import Callable
from functools import cached_property
from typing import Any

from scootroute.errors import InputError
from scootroute.ingest.columns import cell_values
from scootroute.ingest.columns.names import SURE, chosen_columns, guessed_columns, is_sure, named_columns, own_name
from scootroute.ingest.columns.numbers import small_numbers
from scootroute.ingest.columns.timestamps import CLOCK, is_moment
from scootroute.ingest.records import SAMPLE, Table
from scootroute.ingest.scooter import ReadOptions
from scootroute.reporting import Reporter, did_you_mean, short_list

NO_COLUMN = "none"
NEARLY_ALL = 0.9
ALWAYS_IDS = {*SURE["id"].split(), "scooter", "code", "name"}  # even if they repeat
OF_A_VEHICLE = ("scooterid", "vehicleid", "bikeid", "deviceid")
NO_LEVEL = re.compile(r"\b(m?v|km|mi|m?ah|wh|iot|status|state(?! of))\b|volt|spann|spenn|tensi|range|reichweite", re.I)
A_LEVEL = re.compile(r"%|percent|prozent|pct|level|stand|niv|soc|charge", re.I)


class Roles:
    """The user's choice of a column comes first, then the format's word, a usual name, and last a guess."""

    def __init__(self, table: Table, options: ReadOptions, reporter: Reporter) -> None:
        self.table, self.options, self.reporter = table, options, reporter
        self.columns = list(dict.fromkeys(column for record in table.records for column in record.fields))
        self.taken: dict[str, str] = {}  # for each role that is played, by what

    def cells(self, role: str) -> list[Any]:
        records = self.table.records
        if self.is_by_format(role):
            cells = [(record.known or {}).get(role) for record in records]
            self.taken |= {role: self.table.known[role]} if any(cell not in (None, "") for cell in cells) else {}
            return cells
        finders: dict[str, Callable[[], str | None]] = {"id": self._id, "battery": self._battery, "type": self._type}
        column = self._chosen(role)
        if column is None:
            column = finders[role]() if role in finders else next(filter(self._filled, self._candidates(role)), None)
        if not column:
            return [None] * len(records)
        self.taken[role] = column
        return self.of(column)

    def of(self, column: str) -> list[Any]:
        return [record.fields.get(column) for record in self.table.records]

    def is_by_format(self, role: str) -> bool:
        return role in self.table.known and self._chosen(role) is None

    def _chosen(self, role: str) -> str | None:
        """Empty if the user wants none."""
        chosen = getattr(self.options, f"{role}_column", None)
        if chosen is None:
            return None
        if (found := chosen_columns(self.columns, chosen)) or chosen == NO_COLUMN:
            return found[0] if found else ""
        lack = f"{self.table.name} has no column {chosen!r} for --{role}-column"
        if not self.table.is_standard:
            raise InputError(f"{lack}.{did_you_mean(chosen, self.columns)} It has: {short_list(self.columns, 20)}.")
        self.reporter.warn(f"{lack}, so it is read by its standard.")
        return None

    def _candidates(self, role: str) -> list[str]:
        return list(dict.fromkeys([*named_columns(self.columns, role), *guessed_columns(self.columns, role)]))

    def _filled(self, column: str) -> list[Any]:
        return [cell for cell in self.of(column) if cell_values.text(cell)]

    def _repeats(self, column: str) -> float:
        names = list(map(cell_values.text, self._filled(column)))
        return 1 - len(set(names)) / len(names)

    def _id(self) -> str | None:
        def fits(column: str) -> bool:
            if own_name(column) in ALWAYS_IDS:
                return True
            is_flag = set(map(cell_values.text, self.of(column))) <= {"True", "False", "true", "false", "0", "1"}
            return not is_flag and (self._repeats(column) <= 1 - NEARLY_ALL or self._is_polled(column))

        found = [column for column in self._candidates("id") if self._filled(column) and fits(column)]
        if found and self.time_columns and self._repeats(found[0]) == 0:  # a log's rows may have ids of their own
            found = [it for it in found if own_name(it) in OF_A_VEHICLE and self._repeats(it) >= 0.25] + found
        return found[0] if found else None

    def _is_polled(self, column: str) -> bool:
        """Whether there are a few moments, each with every id at most once."""
        rows = [
            tuple(map(cell_values.text, row)) for row in zip(*map(self.of, (column, *self.time_columns)), strict=True)
        ]
        return bool(self.time_columns) and len(set(rows)) == len(rows) >= 2 * len({row[1:] for row in rows})

    def ids_are_vehicles(self) -> bool:
        """So that rows with one id are polls of one vehicle, rather than vehicles with one model or zone."""
        column = self.taken.get("id")
        if column is None or column not in self.columns:
            return False
        return bool(self._chosen("id") or self._chosen("time")) or is_sure(column, "id") or self._is_polled(column)

    def _battery(self) -> str | None:
        def is_level(column: str) -> bool:
            return any(0 <= level <= 100 for level in small_numbers(self._filled(column)[:SAMPLE]))

        found = [
            it
            for it in self._candidates("battery")
            if self._filled(it) and not NO_LEVEL.search(re.sub(r"[\W_]", " ", it))
        ]
        named = [column for column in found if column in named_columns(self.columns, "battery")]
        guessed = sorted((column for column in found if column not in named), key=lambda it: not A_LEVEL.search(it))
        # One that cannot be read is still taken, so that its cells are complained of.
        return next(iter([*filter(is_level, (*named, *guessed)), *named]), None)

    def _type(self) -> str | None:
        def fits(column: str) -> bool:
            kinds = [cell_values.vehicle_kind(cell) for cell in self._filled(column)]
            if is_sure(column, "type"):
                return any(kinds)
            named = [kind for kind in kinds if kind not in ("", "other")]
            return len(named) > len(kinds) / 2 and ("scooter" in named or len(named) == len(kinds))

        return next(filter(fits, self._candidates("type")), None)

    @cached_property
    def time_columns(self) -> tuple[str, ...]:
        """The one that says when a row was reported, or a date's and a clock's."""
        if (chosen := self._chosen("time")) is not None or "time" in self.table.known or self.options.are_targets:
            return (chosen,) if chosen else ()
        firsts = {it: [cell_values.text(cell) for cell in self._filled(it)[:SAMPLE]] for it in self._candidates("time")}
        firsts = {column: cells for column, cells in firsts.items() if any(map(is_moment, cells))}
        clocks = [column for column, cells in firsts.items() if all(CLOCK.fullmatch(it.upper()) for it in cells)]
        days = [it for it, cells in firsts.items() if it not in clocks and all(map(_has_no_clock, cells))]
        whole = [column for column in firsts if column not in clocks + days]
        return tuple(whole[:1] or days[:1] + clocks[:1])


def _has_no_clock(written: str) -> bool:
    return math.isnan(cell_values.number(written)) and not re.search(
        r"\d:\d\d| \d\d?\.\d\d$", written.removesuffix(" 00:00:00")
    )
