"""Named vertices with weights and the costs between them."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.errors import InputError
from scootroute.model.tasks import TaskKind
from scootroute.solve.problem import Problem
from scootroute.solve.tasks import Tasks, kind_codes
from scootroute.solve.trips import Costs, matrix_costs

MAX_SCOOTERS = 10_000_000  # a plan names each of them


@dataclass(frozen=True, eq=False)
class Instance:
    costs: Costs  # between vertices
    labels: Sequence[Hashable]
    weights: Ints  # scooters to take; below 0, to put down
    depot: int
    twin: Ints  # for each vertex, the first one that lies at the same place
    k: int | None = None
    unreachable: tuple[Hashable, ...] = ()  # once for each scooter

    @property
    def task_labels(self) -> list[Hashable]:
        """Each vertex with scooters is a task."""
        return [self.labels[vertex] for vertex in np.flatnonzero(self.weights).tolist()]

    def problem(self, k: int, full_trips: bool = False, whole_piles: bool = False) -> Problem:
        weighted, labels = np.flatnonzero(self.weights), self.task_labels
        places, place_of = np.unique(self.twin[weighted], return_inverse=True)
        vertices, signs = np.append(self.depot, places), self.weights[weighted]
        take = TaskKind.TAKE if (signs < 0).any() else TaskKind.COLLECT
        kinds = kind_codes(TaskKind.DROP if sign < 0 else take for sign in signs.tolist())
        return Problem(
            lambda rows, columns: self.costs(vertices[rows], vertices[columns]),
            replace(Tasks.at(place_of + 1, np.abs(self.weights[weighted])), kind=kinds),
            k,
            full_trips,
            whole_piles,
            name_of=lambda task: f"Vertex {labels[task]}",
        )


def from_matrix(matrix: Floats, labels: Sequence[Hashable], weights: Ints, depot: int) -> Instance:
    """The matrix is taken over, and its costs are used as they are."""
    np.fill_diagonal(matrix, 0)  # files often put a huge number there
    if not (np.isfinite(matrix) & (matrix >= 0)).all():
        row, column = np.argwhere(~(np.isfinite(matrix) & (matrix >= 0)))[0]
        raise InputError(
            f"The cost from {labels[row]} to {labels[column]} is {matrix[row, column]}. "
            "Costs must be finite and not negative; give a graph if some pairs have no direct way."
        )
    twin = ((matrix == 0) & (matrix.T == 0)).argmax(axis=1)
    for vertex in np.flatnonzero(twin != np.arange(len(twin))):
        first = twin[vertex]
        if not (np.array_equal(matrix[vertex], matrix[first]) and np.array_equal(matrix[:, vertex], matrix[:, first])):
            twin[vertex] = vertex
    return Instance(matrix_costs(matrix), labels, weights, depot, twin)


def scooter_counts(weights: Sequence[Any], labels: Sequence[Hashable]) -> Ints:
    counts = [as_number(weight) for weight in weights]
    for count, weight, label in zip(counts, weights, labels, strict=True):
        if not count.is_integer():
            raise InputError(f"Vertex {label} has weight {weight}. A weight counts scooters: give a whole number.")
    if sum(map(abs, counts)) > MAX_SCOOTERS:
        raise InputError(f"The weights add up to more than the limit of {MAX_SCOOTERS:,} scooters. Scale them down.")
    return np.array(counts, np.int64)


def as_number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
