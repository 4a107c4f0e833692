"""Plans for a graph or a matrix."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import repeat
from typing import TYPE_CHECKING, Any

from scootroute.errors import InputError
from scootroute.options.plan import CAPACITY, METHOD, SETTINGS
from scootroute.options.values import OptionValues
from scootroute.reporting import SILENT

if TYPE_CHECKING:
    from scootroute.instances.instance import Instance
    from scootroute.solve.problem import Merge

Weights = Mapping[Any, int] | Sequence[int]  # the scooters at each vertex


@dataclass(frozen=True)
class Cluster:
    """A tree of a linkage method's merge forest: one scooter, or two clusters that were joined at `height`."""

    members: tuple[Hashable, ...]
    height: float = 0.0
    children: tuple["Cluster", ...] = field(default=(), repr=False)


@dataclass(frozen=True, kw_only=True)
class Result:
    """The plan for a graph or a matrix.

    Trips list vertices in driving order, once for each scooter taken or put down, without the depot.
    """

    trips: tuple[tuple[Hashable, ...], ...]
    trip_costs: tuple[float, ...]
    cost: float
    lower_bound: float | None
    optimal: bool
    unreachable: tuple[Hashable, ...]
    forest: tuple[Cluster, ...] | None
    shared: tuple[Hashable, ...] = ()  # the vertices served in more than one visit
    start_loads: tuple[int, ...] = ()  # for each trip, the scooters that it leaves with, to put down


def plan_instance(source: Any, values: OptionValues, *, depot: Hashable | None, weights: Weights | None) -> Result:
    """Solve a graph or a matrix, and give the solution in terms of the caller's vertices."""
    from scootroute.solve.methods import solve
    from scootroute.solve.trips import trip_costs
    from scootroute.steps.plan_request import solver_options

    if hasattr(source, "is_directed"):
        instance = _graph_instance(source, depot, weights)
    else:
        instance = _matrix_instance(source, depot, weights)
    problem = instance.problem(values[CAPACITY], values[SETTINGS["full_trips"]], values[SETTINGS["whole_piles"]])
    solution = solve(problem, values[METHOD], solver_options(values, SILENT))

    labels = instance.task_labels
    forest = None
    if solution.merges is not None:
        forest = _merge_forest(solution.merges, _label_per_scooter(enumerate(problem.tasks.quantity), labels))
    visit_counts = Counter(visit.task for trip in solution.trips for visit in trip.visits)
    return Result(
        trips=tuple(_label_per_scooter(trip.visits, labels) for trip in solution.trips),
        trip_costs=tuple(trip_costs(problem.costs, solution.trips)),
        cost=solution.cost,
        lower_bound=solution.lower_bound,
        optimal=solution.optimal,
        unreachable=instance.unreachable,
        forest=forest,
        shared=tuple(labels[task] for task in sorted(visit_counts) if visit_counts[task] > 1),
        start_loads=tuple(0 if problem.is_plain_collection else problem.start_load(trip) for trip in solution.trips),
    )


def _graph_instance(graph: Any, depot: Hashable | None, weights: Weights | None) -> "Instance":
    from scootroute.instances.graph import from_graph

    return from_graph(graph, depot, _weights_by_vertex(weights, list(graph)), SILENT)


def _matrix_instance(costs: Any, depot: Any, weights: Weights | None) -> "Instance":
    import numpy as np

    from scootroute.instances.instance import from_matrix, scooter_counts

    try:
        matrix = np.array(costs, float)
    except (TypeError, ValueError):
        matrix = None
    if matrix is None or matrix.ndim != 2 or not 0 < matrix.shape[0] == matrix.shape[1]:
        raise InputError("The costs are not a square table of numbers. Give such a matrix, or a networkx graph.")

    rows = list(range(len(matrix)))
    weight_by_row = _weights_by_vertex(weights, rows)
    if depot is None:
        depot = 0
    if weight_by_row is None:
        weight_by_row = {row: 1 for row in rows if row != depot}
    unknown_rows = {depot, *weight_by_row} - set(rows)
    if unknown_rows:
        raise InputError(f"The matrix has no row {unknown_rows.pop()!r}. Rows go from 0 to {len(matrix) - 1}.")
    counts = [weight_by_row.get(row, 0) for row in rows]
    return from_matrix(matrix, rows, scooter_counts(counts, rows), int(depot))


def _weights_by_vertex(weights: Weights | None, vertices: Sequence[Hashable]) -> Mapping[Any, int] | None:
    if weights is None or isinstance(weights, Mapping):
        return weights
    if len(weights) != len(vertices):
        raise InputError(f"There are {len(weights)} weights for {len(vertices)} vertices. Give one for each.")
    return dict(zip(vertices, weights, strict=True))


def _label_per_scooter(visits: Iterable[Sequence[int]], labels: Sequence[Hashable]) -> tuple[Hashable, ...]:
    """List each visit's vertex once for every scooter. A visit begins with its task and its quantity."""
    vertices: list[Hashable] = []
    for task, quantity, *_ in visits:
        vertices.extend(repeat(labels[task], quantity))
    return tuple(vertices)


def _merge_forest(merges: Sequence["Merge"], labels: Sequence[Hashable]) -> tuple[Cluster, ...]:
    """Replay a linkage method's merges, starting from one cluster for each scooter."""
    trees = {scooter: Cluster((label,)) for scooter, label in enumerate(labels)}
    for kept, absorbed, height in merges:
        first = trees[kept]
        second = trees.pop(absorbed)
        trees[kept] = Cluster(first.members + second.members, height, (first, second))
    return tuple(trees.values())
