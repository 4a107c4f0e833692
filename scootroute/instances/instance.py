"""An instance: a routing problem with no streets, given as named vertices, their weights and the costs between them."""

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
    """The vertices of a VRPLIB file, a graph or a matrix. Each vertex with a weight is a task."""

    costs: Costs  # between vertices
    labels: Sequence[Hashable]
    weights: Ints  # scooters to take; below 0, to put down
    depot: int
    first_at_same_place: Ints  # for each vertex, the lowest vertex that lies where it does, which may be itself
    k: int | None = None
    unreachable: tuple[Hashable, ...] = ()  # the label of a vertex that cannot be served, once for each of its scooters

    @property
    def task_labels(self) -> list[Hashable]:
        """The label of each task's vertex."""
        return [self.labels[vertex] for vertex in np.flatnonzero(self.weights).tolist()]

    def problem(self, k: int, full_trips: bool = False, whole_piles: bool = False) -> Problem:
        """Build the solver's problem. Spot 0 is the depot, and tasks at the same place share a spot."""
        task_vertices = np.flatnonzero(self.weights)
        weights = self.weights[task_vertices]
        places, place_of_task = np.unique(self.first_at_same_place[task_vertices], return_inverse=True)
        vertex_of_spot = np.append(self.depot, places)
        tasks = Tasks.at(place_of_task + 1, np.abs(weights))
        labels = self.task_labels
        return Problem(
            lambda rows, columns: self.costs(vertex_of_spot[rows], vertex_of_spot[columns]),
            replace(tasks, kind=kind_codes(_task_kinds(weights))),
            k=k,
            full_trips=full_trips,
            whole_piles=whole_piles,
            name_of=lambda task: f"Vertex {labels[task]}",
        )


def _task_kinds(weights: Ints) -> list[TaskKind]:
    """If any vertex needs scooters, those that are taken elsewhere may be put down there."""
    pickup_kind = TaskKind.TAKE if (weights < 0).any() else TaskKind.COLLECT
    return [TaskKind.DROP if weight < 0 else pickup_kind for weight in weights.tolist()]


def from_matrix(matrix: Floats, labels: Sequence[Hashable], weights: Ints, depot: int) -> Instance:
    """Make an instance whose costs are used as they are. The matrix is not copied, and its diagonal is set to 0."""
    np.fill_diagonal(matrix, 0)  # files often put a huge number there
    _require_valid_costs(matrix, labels)
    return Instance(matrix_costs(matrix), labels, weights, depot, first_at_same_place=_first_at_same_place(matrix))


def _require_valid_costs(matrix: Floats, labels: Sequence[Hashable]) -> None:
    is_valid = np.isfinite(matrix) & (matrix >= 0)
    if not is_valid.all():
        row, column = np.argwhere(~is_valid)[0]
        raise InputError(
            f"The cost from {labels[row]} to {labels[column]} is {matrix[row, column]}. "
            "Costs must be finite and not negative; give a graph if some pairs have no direct way."
        )


def _first_at_same_place(matrix: Floats) -> Ints:
    """Two vertices lie at one place if nothing separates them, and their costs to and from all others are equal."""
    first_vertices = ((matrix == 0) & (matrix.T == 0)).argmax(axis=1)
    for vertex in np.flatnonzero(first_vertices != np.arange(len(matrix))):
        first = first_vertices[vertex]
        has_same_row = np.array_equal(matrix[vertex], matrix[first])
        if not (has_same_row and np.array_equal(matrix[:, vertex], matrix[:, first])):
            first_vertices[vertex] = vertex
    return first_vertices


def scooter_counts(weights: Sequence[Any], labels: Sequence[Hashable]) -> Ints:
    """Convert the weights that a user gave to whole numbers of scooters, or name the vertex at fault."""
    counts = [as_number(weight) for weight in weights]
    for count, weight, label in zip(counts, weights, labels, strict=True):
        if not count.is_integer():
            raise InputError(f"Vertex {label} has weight {weight}. A weight counts scooters: give a whole number.")
    if sum(map(abs, counts)) > MAX_SCOOTERS:
        raise InputError(f"The weights add up to more than the limit of {MAX_SCOOTERS:,} scooters. Scale them down.")
    return np.array(counts, np.int64)


def as_number(value: Any) -> float:
    """Convert a value to a float, or to NaN if it is no number."""
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
