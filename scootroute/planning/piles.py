"""From scooters and targets to tasks, and back. Scooters at one position that need the same are a pile."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from scootroute.arrays import Floats, Ints, offsets, ranges
from scootroute.errors import InputError
from scootroute.model.clock import seconds_until
from scootroute.model.plan import PlanSettings
from scootroute.model.snapped import PlacedScooter
from scootroute.planning.fleet_matrix import FleetMatrix
from scootroute.reporting import Reporter, counted, short_list
from scootroute.snapping.alternative_stops import Alternatives
from scootroute.solve.problem import COLLECT, DROP, SURPLUS, SWAP, Tasks

WALKING_SPEED = 1.3  # metres a second
KINDS = {None: COLLECT, "swap": SWAP, "drop": DROP, "move": SURPLUS}

Key = tuple[bool, str]


def key_of(it: PlacedScooter) -> Key:
    """A target may have the id of a scooter."""
    return it.task == "drop", it.id


def walking_seconds(metres: Any) -> Any:
    """There and back."""
    return 2 * metres / WALKING_SPEED


@dataclass(frozen=True)
class Reach:
    """The piles that one vehicle can serve, and from where."""

    piles: Ints
    placed: Mapping[Key, PlacedScooter]
    stops: Alternatives

    def fetched_from(self, task: int, member: PlacedScooter, node: int) -> PlacedScooter:
        return self.stops.fetched_from(int(np.searchsorted(self.piles, task)), self.placed[key_of(member)], node)


@dataclass(frozen=True)
class Piles:
    """One for each task. A target is a member as many times as it lacks a scooter."""

    members: list[list[PlacedScooter]]
    values: Floats  # of each member

    def tasks(self, reaches: Sequence[Reach], matrix: FleetMatrix, settings: PlanSettings) -> Tasks:
        columns = []
        for reach, part, first_spot in zip(reaches, matrix.parts, matrix.first, strict=False):
            stops, (first, end) = reach.stops, part.spot_ranges(reach.stops.node)
            rows = np.repeat(np.arange(len(first)), end - first)
            owner = np.repeat(np.arange(len(reach.piles)), np.diff(stops.first))[rows]
            is_farther = stops.metres[rows] > stops.metres[stops.first[owner]]
            columns.append((reach.piles[owner], ranges(first, end) + first_spot, stops.metres[rows], is_farther))
        piles, spots, metres, is_farther = map(np.concatenate, zip(*columns, strict=True))
        order, firsts = np.lexsort((metres * is_farther, piles)), [pile[0] for pile in self.members]
        ready, due = np.array([window_of(it, settings) for it in firsts]).reshape(-1, 2).T
        return Tasks(
            quantity=np.array([len(pile) for pile in self.members], np.int64),
            value=self.values,
            first_choice=offsets(np.bincount(piles, minlength=len(firsts))),
            spots=spots[order],
            walks=walking_seconds(metres[order]),
            kind=np.array([KINDS[it.task] for it in firsts], np.int64),
            ready=ready,
            due=due,
            vehicles=matrix.vehicle_of[spots[order]],
        )

    def name_of(self, task: int) -> str:
        first = self.members[task][0]
        return f"The pile at {first.lat:.5f},{first.lon:.5f} ({short_list([first.id])})"

    def task_by_key(self) -> dict[Key, int]:
        return {key_of(member): task for task, pile in enumerate(self.members) for member in pile}


def window_of(it: PlacedScooter, settings: PlanSettings) -> tuple[float, float]:
    night = (settings.start, settings.date, settings.shift)
    ready = 0.0 if it.ready is None else max(0.0, seconds_until(it.ready, *night))
    return ready, math.inf if it.due is None else max(-1.0, seconds_until(it.due, *night))


def piles_of(members: Sequence[PlacedScooter], settings: PlanSettings, reporter: Reporter, is_rest: bool) -> Piles:
    """Where piles may be shared, scooters of another value are another pile, so that the best can be picked out."""
    values = _values(members, settings.value, reporter, is_rest).tolist()
    groups: dict[tuple[Any, ...], list[int]] = {}
    for index, (it, value) in enumerate(zip(members, values, strict=True)):
        job = (it.task, it.target, it.ready, it.due, 0 if settings.whole_piles else value)
        groups.setdefault((it.lat, it.lon, it.node, it.walk, *job), []).append(index)
    means = np.array([sum(values[index] for index in group) / len(group) for group in groups.values()])
    return Piles([[members[index] for index in group] for group in groups.values()], means)


def number_under(column: str, numbers: Mapping[str, float] | None) -> float:
    return next((amount for key, amount in (numbers or {}).items() if key.casefold() == column.casefold()), math.nan)


def _values(members: Sequence[PlacedScooter], column: str | None, reporter: Reporter, is_rest: bool) -> Floats:
    """A surplus scooter is worth nothing by itself, and a target with no value of its own is worth the mean."""
    is_moved, is_dropped = (np.array([it.task == task for it in members], bool) for task in ("move", "drop"))
    if column is None or is_moved.all():
        return 1.0 - is_moved
    if column.casefold() == "battery":
        values = np.array([np.nan if it.battery is None else 100 - it.battery for it in members])
    else:
        values = np.array([number_under(column, it.numbers) for it in members])
    values[is_moved] = np.nan
    if np.isnan(values).all():
        if is_rest:  # those with a value are done
            return 1.0 - is_moved
        columns = sorted({key for it in members for key in it.numbers or ()})
        columns += ["battery"] * any(it.battery is not None and it.task != "move" for it in members)
        raise InputError(
            f"No scooter has a number under {column!r}. --value can be: {short_list(columns, 12) or 'nothing here'}."
        )
    values[is_dropped & np.isnan(values)] = np.nanmean(values)
    if missing := int(np.count_nonzero(~(values >= 0) & ~is_moved)):
        reporter.warn(f"{column} is missing or negative for {counted(missing, 'scooter')}; those are collected last.")
    return np.where(values >= 0, values, 0)
