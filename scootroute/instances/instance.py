"""An instance: a routing problem with no streets, given as named vertices, their weights and the costs between them."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.errors import InputError
from scootroute.instances.schedule import Schedule
from scootroute.model.tasks import TaskKind
from scootroute.model.vehicles import Vehicle, VehicleType
from scootroute.solve.problem import Fleet, Problem, WorkTimes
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
    schedule: Schedule | None = None
    vehicle_count: int | None = None  # as the file states it; a caller decides whether it applies
    visits_all: bool = False  # whether a vertex with no weight must still be visited

    @property
    def task_vertices(self) -> Ints:
        is_task = self.weights != 0
        if self.visits_all:
            is_task |= np.arange(len(is_task)) != self.depot
        return np.flatnonzero(is_task)

    @property
    def task_labels(self) -> list[Hashable]:
        """The label of each task's vertex."""
        return [self.labels[vertex] for vertex in self.task_vertices.tolist()]

    def problem(
        self,
        k: int,
        full_trips: bool = False,
        whole_piles: bool = False,
        *,
        vehicle_count: int | None = None,
        vans: int | None = None,
        max_trips: int | None = None,
    ) -> Problem:
        """Build the solver's problem. Spot 0 is the depot. Without a schedule, tasks at the same place share a spot.

        The fleet is either `vehicle_count` vehicles that make one trip each, or `vans` that make up to `max_trips`.
        With neither, a schedule gets as many vehicles as it could use.
        """
        task_vertices = self.task_vertices
        weights = self.weights[task_vertices]
        place_of_vertex = self.first_at_same_place if self.schedule is None else np.arange(len(self.labels))
        places, place_of_task = np.unique(place_of_vertex[task_vertices], return_inverse=True)
        vertex_of_spot = np.append(self.depot, places)
        tasks = Tasks.at(place_of_task + 1, np.maximum(np.abs(weights), 1))
        labels = self.task_labels
        problem = Problem(
            lambda rows, columns: self.costs(vertex_of_spot[rows], vertex_of_spot[columns]),
            replace(tasks, kind=kind_codes(_task_kinds(weights))),
            k=k,
            full_trips=full_trips,
            whole_piles=whole_piles,
            name_of=lambda task: f"Vertex {labels[task]}",
        )

        if vans is None and max_trips is None and (vehicle_count or self.schedule):
            useful_count = max(1, len(tasks) + problem.size // k)
            vans = min(vehicle_count or useful_count, useful_count)
            max_trips = 1
        vans = vans or 1
        if self.schedule is not None:
            return self.schedule.apply_to(problem, vertex_of_spot, vehicle_count=vans, max_trips=max_trips)
        if vans == 1 and max_trips is None:
            return problem
        # Cost stands in for time when trips are assigned to vans.
        vehicle = Vehicle(VehicleType(max_trips=max_trips))
        fleet = Fleet(WorkTimes(problem.costs), vehicles=(vehicle,) * vans, balances_workload=vehicle_count is None)
        return replace(problem, fleet=fleet)


def _task_kinds(weights: Ints) -> list[TaskKind]:
    """If any vertex needs scooters, those that are taken elsewhere may be put down there."""
    pickup_kind = TaskKind.TAKE if (weights < 0).any() else TaskKind.COLLECT
    kind_by_sign = {-1: TaskKind.DROP, 0: TaskKind.INSPECT, 1: pickup_kind}
    return [kind_by_sign[sign] for sign in np.sign(weights).tolist()]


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
