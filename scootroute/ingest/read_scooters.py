"""The one way from records to scooters, whatever held them."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from scootroute.arrays import Floats
from scootroute.errors import InputError
from scootroute.ingest.columns import cell_values
from scootroute.ingest.columns.batteries import percentages
from scootroute.ingest.columns.names import chosen_columns
from scootroute.ingest.columns.numbers import MARKS, column_of_numbers, decimal_mark
from scootroute.ingest.columns.positions import (
    GIVE_CRS,
    NOWHERE,
    SAVE_IN_DEGREES,
    in_degrees,
    no_positions,
    position_columns,
    positions_in,
)
from scootroute.ingest.columns.roles import Roles
from scootroute.ingest.columns.timestamps import moments, newest
from scootroute.ingest.records import SAMPLE, Table
from scootroute.ingest.scooter import RawScooter, ReadOptions, require_few_enough
from scootroute.ingest.task_selection import UNREADABLE, is_some_readable, moment_named, task_named
from scootroute.reporting import Reporter, counted, short_list

SAME_POLL = 120.0  # seconds
TOLD = ("id", "position", "battery", "type")


def scooters_from(table: Table, options: ReadOptions, reporter: Reporter) -> list[RawScooter]:
    require_few_enough(len(table.records), table.name)
    return _Reading(table, options, reporter).scooters() if table.records else []


class _Reading:
    def __init__(self, table: Table, options: ReadOptions, reporter: Reporter) -> None:
        self.table, self.name, self.options, self.reporter = table, table.name, options, reporter
        self.roles, self.position_columns = Roles(table, options, reporter), tuple[str, ...]()

    def scooters(self) -> list[RawScooter]:
        roles, records = self.roles, self.table.records
        points = self._points().tolist()
        ids = list(map(cell_values.text, roles.cells("id")))
        operators, batteries = list(map(cell_values.text, roles.cells("operator"))), self._batteries()
        kinds = [cell_values.vehicle_kind(cell) for cell in roles.cells("type")]
        is_one_kind = len({*kinds, *self.table.kinds}) == 1
        disabled, reserved, skips = map(roles.cells, ("disabled", "reserved", "skip"))
        tasks, readies, dues = (
            self._job("task", task_named, "collect or swap"),
            *(self._job(it, moment_named, "01:30") for it in ("ready", "due")),
        )
        counts = [None] * len(records) if self.options.are_targets else roles.cells("count")
        times = self._times()
        numbers = self._numbers()
        piles = numbers.pop(roles.taken.get("count", ""), [math.nan] * len(records))
        self._tell()

        scooters: list[RawScooter] = []
        for row in self._counting(ids, operators, times, points):
            pile = piles[row] if cell_values.text(counts[row]) else 1.0
            faults = {
                "bad-task": ("task",) * (tasks[row] == UNREADABLE),
                "bad-time": ("ready",) * (readies[row] == UNREADABLE) + ("due",) * (dues[row] == UNREADABLE),
                "bad-count": ("count",) * (not (pile >= 0 and pile.is_integer())),
            }
            fault = next((reason for reason, at_fault in faults.items() if at_fault), "")
            unread = self.position_columns if math.isnan(sum(points[row])) else ()
            scooter = RawScooter(
                id=ids[row],
                lon=points[row][0],
                lat=points[row][1],
                battery=batteries[row],
                operator=operators[row],
                kind=kinds[row],
                only_kind=is_one_kind,
                disabled=cell_values.flag(disabled[row]),
                skip=skips[row] or ("reserved" if cell_values.flag(reserved[row]) else fault),
                numbers={column: its[row] for column, its in numbers.items() if not math.isnan(its[row])},
                place=records[row].place
                + self._quoted(row, [roles.taken[it] for it in faults.get(fault, ())] or unread),
                task=tasks[row],
                ready=readies[row],
                due=dues[row],
                seen=times[row],
                cells=records[row].fields if self.options.are_targets else None,
            )
            if pile == 1 or faults["bad-count"]:
                scooters.append(scooter)
                continue
            require_few_enough(len(scooters) + pile, self.name)
            names = (f"{scooter.id}#{n + 1}" if n and scooter.id else scooter.id for n in range(int(pile)))
            scooters += [replace(scooter, id=each) for each in names]
        return scooters

    def _quoted(self, row: int, columns: Sequence[str]) -> str:
        fields = self.table.records[row].fields
        return "".join(f", {column} {str(fields.get(column) or '')[:40]!r}" for column in columns[::-1])

    def _points(self) -> Floats:
        table, options, columns = self.table, self.options, self.roles.columns
        rows, crs = [record.fields for record in table.records], table.crs
        asked = [it for it in (options.lat_column, options.lon_column, options.position_column) if it]
        if "position" in table.known and not (asked and all(chosen_columns(columns, it) for it in asked)):
            points = np.array([it or NOWHERE for it in self.roles.cells("position")]).reshape(-1, 2)
        else:
            self.position_columns = position_columns(columns, rows[:SAMPLE], self.name, options)
            if not self.position_columns:
                raise no_positions(self.name, columns, options)
            points, named = positions_in(rows, self.position_columns)
            crs, self.roles.taken["position"] = (
                named or (None if "position" in table.known else crs),
                ", ".join(self.position_columns[::-1]),
            )
        # A file's own system wins, so --crs cannot mend one that is unknown.
        return in_degrees(
            points, crs or options.crs, self.name, SAVE_IN_DEGREES if options.are_targets or crs else GIVE_CRS
        )

    def _batteries(self) -> list[float | None]:
        cells, warn = self.roles.cells("battery"), self.reporter.warn
        if self.roles.is_by_format("battery"):
            return cells
        levels, are_fractions = percentages(cells, self.options.battery_scale)
        if are_fractions and not self.options.battery_scale:
            warn(f"{self.name}: battery is read as a fraction of 1; if it is in percent, add --battery-scale percent.")
        if unread := [row for row, level in enumerate(levels) if level is None and cell_values.text(cells[row])]:
            example = self.table.records[unread[0]].place + self._quoted(unread[0], [self.roles.taken["battery"]])
            warn(f"{self.name}: {counted(len(unread), 'battery level')} cannot be read as 0 to 100% ({example}).")
        return levels

    def _job(self, role: str, read: Callable[[Any], str], example: str) -> list[str]:
        """A column in which nothing can be read is about something else."""
        written = self.roles.cells(role)
        if role not in self.roles.taken:
            return [""] * len(written)
        if is_some_readable(cells := list(map(read, written))):
            return cells
        self.reporter.warn(
            f"{self.name}: the column {self.roles.taken[role]!r} is ignored, since it holds nothing like {example}, "
            f"but {next(filter(None, map(cell_values.text, written)))[:40]!r}."
        )
        return [""] * len(written)

    def _numbers(self) -> dict[str, list[float]]:
        """Every column that has some, for --value."""
        roles, found = self.roles, {}
        own = {roles.taken.get("id"), None if roles.is_by_format("battery") else roles.taken.get("battery")}
        own |= {"lat", "lon", "is_reserved", "last_reported"} if self.table.is_standard else {*self.position_columns}
        written = (cell for column in self.position_columns for cell in roles.of(column)[:SAMPLE])
        told, of_the_file = (
            MARKS.get(self.options.decimal_mark or ""),
            decimal_mark(written) if len(self.position_columns) == 2 else None,
        )
        for column in (column for column in roles.columns if column not in own):
            read = column_of_numbers(roles.of(column), told, of_the_file)
            if read.doubt:
                self.reporter.warn(
                    f"{self.name}: {read.doubt[0]!r} under {column!r} is read as {read.doubt[1]:.10g}, but its mark "
                    "could be for decimals or for thousands. --decimal-mark point or comma settles that."
                )
            if not all(map(math.isnan, read.values)):
                found[column] = read.values
        return found

    def _times(self) -> list[float]:
        roles, columns = self.roles, self.roles.time_columns
        if not (columns and roles.ids_are_vehicles()):
            return [math.nan] * len(self.table.records)
        parts = [[cell_values.text(cell) for cell in roles.of(column)] for column in columns]
        cells = [
            f"{day.removesuffix(' 00:00:00')} {clock[0]}" if clock else day for day, *clock in zip(*parts, strict=True)
        ]
        ids, roles.taken["time"] = Counter(map(cell_values.text, roles.of(roles.taken["id"]))), " and ".join(columns)
        title = f"the column {roles.taken['time']!r} of {self.name}"
        times = moments(cells, title, matters=len(ids) < len(cells))
        for row, name in enumerate(map(cell_values.text, roles.of(roles.taken["id"]))):
            if math.isnan(times[row]) and name and ids[name] > 1:
                raise InputError(
                    f"{name} has several rows, and {cells[row][:40]!r} in {title} ({self.table.records[row].place}) "
                    "does not say which is newest. Write it as YYYY-MM-DD HH:MM, or keep every row with "
                    "--time-column none."
                )
        return times

    def _counting(self, ids: list[str], operators: list[str], times: list[float], points: list[Any]) -> list[int]:
        keys = [(operator, name) if name else None for operator, name in zip(operators, ids, strict=True)]
        rows = newest(keys, times, list(map(str, points)) if len(set(keys)) < len(keys) else range(len(keys)))
        if len(rows) < len(ids):
            last = max(time for time in times if not math.isnan(time))
            stale = sum(times[row] < last - SAME_POLL for row in rows)
            self.reporter.warn(
                f"{self.name} has several rows for one id, so only the newest by {self.roles.taken['time']!r} count: "
                f"{len(rows):,} of {len(ids):,}. If they are not polls, give --id-column, or --time-column none."
                + f" {stale:,} of those are older than the last poll, and may be gone."
                * bool(stale)
            )
        return rows

    def _tell(self) -> None:
        taken, roles = self.roles.taken, self.roles
        if self.options.are_targets:
            return
        told = [f"{role} from {taken[role]}" if role in taken else f"no {role}" for role in TOLD]
        told += [f"piles from {taken['count']}"] if "count" in taken else []
        self.reporter.note(f"{self.name}: {'; '.join(told)}.")
        if "id" not in taken:
            others = [it for it in roles.columns if it and it not in (*taken.values(), *self.position_columns)]
            advice = f" If one of {short_list(others, 8)} holds them, name it with --id-column." if others else ""
            self.reporter.warn(f"{self.name} has no ids, so its scooters are numbered.{advice}")
