"""Plans for a graph or a matrix."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, repeat
from typing import TYPE_CHECKING, Any

from scootroute.errors import InputError
from scootroute.reporting import SILENT

if TYPE_CHECKING:
    from scootroute.instances.instance import Instance
    from scootroute.solve.options import SolverOptions
    from scootroute.solve.problem import Merge


@dataclass(frozen=True)
class Cluster:
    """A tree of a linkage method's merge forest: one scooter, or two clusters that were joined at `height`."""

    members: tuple[Hashable, ...]
    height: float = 0.0
    children: tuple["Cluster", ...] = field(default=(), repr=False)


@dataclass(frozen=True, kw_only=True)
class Result:
    """Trips list vertices in driving order, once for each scooter taken or put down, without the depot."""

    trips: tuple[tuple[Hashable, ...], ...]
    trip_costs: tuple[float, ...]
    cost: float
    lower_bound: float | None
    optimal: bool
    unreachable: tuple[Hashable, ...]
    forest: tuple[Cluster, ...] | None
    shared: tuple[Hashable, ...] = ()  # the vertices served in more than one visit
    start_loads: tuple[int, ...] = ()  # for each trip, the scooters that it leaves with, to put down


def planned_instance(
    source: Any,
    depot: Hashable | None,
    weights: Mapping[Any, int] | Sequence[int] | None,
    k: int,
    method: str,
    fullness: tuple[bool, bool],
    options: "SolverOptions",
) -> Result:
    """`fullness` is full trips and whole piles."""
    from scootroute.solve.methods import solve
    from scootroute.solve.trips import trip_costs

    instance = _instance(source, depot, weights)
    problem, labels = instance.problem(k, *fullness), instance.task_labels
    solution = solve(problem, method, options)
    visits = Counter(visit.task for trip in solution.trips for visit in trip.visits)

    def each_scooter(piles: Iterable[Sequence[int]]) -> tuple[Hashable, ...]:
        return tuple(chain.from_iterable(repeat(labels[task], quantity) for task, quantity, *_ in piles))

    merges, piles = solution.merges, enumerate(problem.tasks.quantity)
    return Result(
        trips=tuple(each_scooter(trip.visits) for trip in solution.trips),
        trip_costs=tuple(trip_costs(problem.costs, solution.trips)),
        cost=solution.cost,
        lower_bound=solution.lower_bound,
        optimal=solution.optimal,
        unreachable=instance.unreachable,
        forest=None if merges is None else _forest(merges, each_scooter(piles)),
        shared=tuple(labels[task] for task in sorted(visits) if visits[task] > 1),
        start_loads=tuple(0 if problem.is_plain_collection else problem.start_load(trip) for trip in solution.trips),
    )


def _instance(source: Any, depot: Any, weights: Mapping[Any, int] | Sequence[int] | None) -> "Instance":
    import numpy as np

    from scootroute.instances.instance import from_matrix, scooter_counts

    is_graph = hasattr(source, "is_directed")
    try:
        matrix = np.zeros((0, 0)) if is_graph else np.array(source, float)
    except (TypeError, ValueError):
        matrix = np.zeros(0)
    if not is_graph and (matrix.ndim != 2 or not 0 < matrix.shape[0] == matrix.shape[1]):
        raise InputError("The costs are not a square table of numbers. Give such a matrix, or a networkx graph.")
    vertices = list(source) if is_graph else list(range(len(matrix)))
    if weights is not None and not isinstance(weights, Mapping):
        if len(weights) != len(vertices):
            raise InputError(f"There are {len(weights)} weights for {len(vertices)} vertices. Give one for each.")
        weights = dict(zip(vertices, weights, strict=True))
    if is_graph:
        from scootroute.instances.graph import from_graph

        return from_graph(source, depot, weights, SILENT)
    depot = 0 if depot is None else depot
    if unknown := {depot, *(weights or ())} - set(vertices):
        raise InputError(f"The matrix has no row {unknown.pop()!r}. Rows go from 0 to {len(matrix) - 1}.")
    counts = [int(vertex != depot) if weights is None else weights.get(vertex, 0) for vertex in vertices]
    return from_matrix(matrix, vertices, scooter_counts(counts, vertices), int(depot))


def _forest(merges: Sequence["Merge"], labels: Sequence[Hashable]) -> tuple[Cluster, ...]:
    trees = {scooter: Cluster((label,)) for scooter, label in enumerate(labels)}
    for kept, absorbed, height in merges:
        first, second = trees[kept], trees.pop(absorbed)
        trees[kept] = Cluster(first.members + second.members, height, (first, second))
    return tuple(trees.values())
