"""A problem's tasks, as a table of columns."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scootroute.arrays import Bools, Floats, Ints, offsets, ranges
from scootroute.model.tasks import TaskKind

KINDS = tuple(TaskKind)  # a kind's code is its index here


def kind_codes(kinds: Iterable[TaskKind]) -> Ints:
    """Turn kinds into the numbers of the column `Tasks.kind`."""
    code_of = {kind: code for code, kind in enumerate(KINDS)}
    return np.array([code_of[kind] for kind in kinds], np.int64)


def _empty_column() -> NDArray[Any]:
    return np.zeros(0)


@dataclass(frozen=True, eq=False)
class Tasks:
    """The work to be done, with one row for each task and one for each of its choices.

    A choice is a spot from which the task can be served, with the walk from there. A task's choices are consecutive,
    and for each vehicle profile the nearest comes first. The last five columns may be left out for plain collection.
    """

    quantity: Ints  # scooters, for each task
    value: Floats  # of one of its scooters
    first_choice: Ints  # task t has the choices first_choice[t] up to first_choice[t + 1]
    spots: Ints  # for each choice
    walks: Floats  # for each choice, the seconds to walk to one scooter and back
    kind: Ints = field(default_factory=_empty_column)  # from `kind_codes`
    ready: Floats = field(default_factory=_empty_column)  # the earliest start of the work, in seconds
    due: Floats = field(default_factory=_empty_column)  # the latest end of the work
    profiles: Ints = field(default_factory=_empty_column)  # for each choice, the vehicle profile that its spot is for
    is_required: Bools = field(default_factory=_empty_column)  # such a task comes before any amount of other work

    def __post_init__(self) -> None:
        self._fill_if_empty("kind", len(self), KINDS.index(TaskKind.COLLECT))
        self._fill_if_empty("ready", len(self), 0.0)
        self._fill_if_empty("due", len(self), math.inf)
        self._fill_if_empty("is_required", len(self), False)
        self._fill_if_empty("profiles", len(self.spots), 0)

    def _fill_if_empty(self, column: str, length: int, default: float) -> None:
        if len(getattr(self, column)) == 0:
            object.__setattr__(self, column, np.full(length, default))

    @classmethod
    def at(cls, spots: Ints, quantity: Ints | int = 1) -> "Tasks":
        """Make one collection at each spot, all of the same value and with no walk."""
        count = len(spots)
        return cls(
            quantity=np.full(count, quantity),
            value=np.ones(count),
            first_choice=np.arange(count + 1),
            spots=spots,
            walks=np.zeros(count),
        )

    def __len__(self) -> int:
        return len(self.quantity)

    # What each task does. The arrays hold the effect of one scooter; see `TaskEffects`.

    def kind_of(self, task: int) -> TaskKind:
        return KINDS[self.kind[task]]

    @cached_property
    def load_change(self) -> Ints:
        return np.array([kind.effects.load for kind in KINDS])[self.kind]

    @cached_property
    def healthy_change(self) -> Ints:
        return np.array([kind.effects.healthy for kind in KINDS])[self.kind]

    @cached_property
    def batteries_used(self) -> Ints:
        return np.array([kind.effects.batteries for kind in KINDS])[self.kind]

    @cached_property
    def is_optional(self) -> Bools:
        return np.array([kind.effects.is_optional for kind in KINDS])[self.kind]

    @property
    def is_drop(self) -> Bools:
        return self.load_change < 0

    @property
    def uses_capacity(self) -> Bools:
        """For each task, whether a vehicle needs room or batteries for it."""
        return (self.load_change != 0) | (self.batteries_used > 0)

    @property
    def healthy_supply(self) -> int:
        """The number of scooters that can be taken in order to put them down elsewhere."""
        return int(self.quantity[self.healthy_change > 0].sum())

    @cached_property
    def are_all_collections(self) -> bool:
        return bool((self.kind == KINDS.index(TaskKind.COLLECT)).all())

    @cached_property
    def has_windows(self) -> bool:
        return bool((self.ready > 0).any() or np.isfinite(self.due).any())

    # Choices.

    @cached_property
    def task_of_choice(self) -> Ints:
        return np.repeat(np.arange(len(self)), np.diff(self.first_choice))

    @property
    def first_spots(self) -> Ints:
        """Each task's nearest spot, which stands for the task's place."""
        return self.spots[self.first_choice[:-1]]

    def spots_of(self, task: int) -> Ints:
        return self.spots[self.first_choice[task] : self.first_choice[task + 1]]

    def walks_of(self, task: int) -> Floats:
        return self.walks[self.first_choice[task] : self.first_choice[task + 1]]

    def choices_at(self, tasks: Ints, spots: Ints) -> Ints:
        """For each pair of a task and a spot, find the choice that serves the task from that spot."""
        choices = self.first_choice[tasks]
        while (is_elsewhere := self.spots[choices] != spots).any():
            choices = np.where(is_elsewhere, choices + 1, choices)
        return choices

    def least(self, by_choice: NDArray[Any]) -> NDArray[Any]:
        """Reduce a number for each choice to the smallest for each task."""
        return np.minimum.reduceat(by_choice, self.first_choice[:-1])

    # Subsets.

    def take(self, tasks: Ints, quantity: Ints | None = None) -> "Tasks":
        """Make a table of these tasks, which may repeat, optionally with other quantities."""
        first = self.first_choice[tasks]
        end = self.first_choice[tasks + 1]
        choices = ranges(first, end)
        return Tasks(
            quantity=self.quantity[tasks] if quantity is None else quantity,
            value=self.value[tasks],
            first_choice=offsets(end - first),
            spots=self.spots[choices],
            walks=self.walks[choices],
            kind=self.kind[tasks],
            ready=self.ready[tasks],
            due=self.due[tasks],
            is_required=self.is_required[tasks],
            profiles=self.profiles[choices],
        )

    def with_choices(self, is_kept: Bools) -> "Tasks":
        """Make a table of the same tasks with only some of their choices."""
        return replace(
            self,
            first_choice=offsets(is_kept)[self.first_choice],
            spots=self.spots[is_kept],
            walks=self.walks[is_kept],
            profiles=self.profiles[is_kept],
        )
