"""From scooters to tasks, and back. Scooters at one position are a pile."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from scootroute.arrays import Floats, offsets, ranges
from scootroute.errors import InputError
from scootroute.planning.matrix import StreetMatrix
from scootroute.planning.plan import PlanSettings
from scootroute.reporting import Reporter, counted, some
from scootroute.scooters.alternatives import Alternatives
from scootroute.scooters.snapped import Placed
from scootroute.solve.problem import Tasks

WALKING_SPEED = 1.3  # metres a second


def walking_seconds(metres: Any) -> Any:
    """There and back."""
    return 2 * metres / WALKING_SPEED


@dataclass(frozen=True)
class Piles:
    """One for each task."""

    members: list[list[Placed]]
    values: Floats  # of each member
    stops: Alternatives

    def tasks(self, matrix: StreetMatrix) -> Tasks:
        first, end = matrix.spot_ranges(self.stops.node)
        walks = np.repeat(walking_seconds(self.stops.metres), end - first)
        quantity = np.array([len(pile) for pile in self.members], np.int64)
        return Tasks(quantity, self.values, offsets(end - first)[self.stops.first], ranges(first, end), walks)

    def name_of(self, task: int) -> str:
        first = self.members[task][0]
        return f"The pile at {first.lat:.5f},{first.lon:.5f} ({some([first.id])})"

    def task_by_id(self) -> dict[str, int]:
        return {scooter.id: task for task, pile in enumerate(self.members) for scooter in pile}

    def queues(self) -> list[Iterator[Placed]]:
        """For visits to take their scooters from."""
        return [iter(pile) for pile in self.members]


def piles_of(scooters: Sequence[Placed], settings: PlanSettings, reporter: Reporter) -> Piles:
    """Where piles may be shared, scooters of another value are another pile, so that the best can be picked out."""
    values = _values(scooters, settings.value, reporter).tolist()
    groups: dict[tuple[float, ...], list[int]] = {}
    for index, (scooter, value) in enumerate(zip(scooters, values, strict=True)):
        key = (scooter.lat, scooter.lon, scooter.node, scooter.walk, 0 if settings.whole_piles else value)
        groups.setdefault(key, []).append(index)
    members = [[scooters[index] for index in group] for group in groups.values()]
    means = np.array([sum(values[index] for index in group) / len(group) for group in groups.values()])
    return Piles(members, means, Alternatives.as_snapped([pile[0] for pile in members]))


def _values(scooters: Sequence[Placed], column: str | None, reporter: Reporter) -> Floats:
    if column is None or not scooters:
        return np.ones(len(scooters))
    wanted = column.casefold()
    if wanted == "battery":
        values = np.array([np.nan if scooter.battery is None else 100 - scooter.battery for scooter in scooters])
    else:
        rows = ({key.casefold(): value for key, value in (scooter.numbers or {}).items()} for scooter in scooters)
        values = np.array([row.get(wanted, np.nan) for row in rows], float)
    if np.isnan(values).all():
        columns = sorted({key for scooter in scooters for key in scooter.numbers or ()})
        columns += ["battery"] * any(scooter.battery is not None for scooter in scooters)
        raise InputError(
            f"No scooter has a number under {column!r}. --value can be: {some(columns, 12) or 'nothing here'}."
        )
    if missing := int(np.count_nonzero(~(values >= 0))):
        reporter.warn(f"{column} is missing or negative for {counted(missing, 'scooter')}; those are collected last.")
    return np.where(values >= 0, values, 0)
