"""Plans for a graph or a matrix."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress, repeat
from numbers import Real
from typing import TYPE_CHECKING, Any

from scootroute.errors import InputError
from scootroute.model.option_types import Integer
from scootroute.options.plan import CAPACITY, METHOD, SETTINGS
from scootroute.options.values import OptionValues
from scootroute.reporting import SILENT

if TYPE_CHECKING:
    from scootroute.instances.instance import Instance
    from scootroute.solve.problem import Merge

Weights = Mapping[Any, int] | Sequence[int]  # the scooters at each vertex
ByVertex = Mapping[Any, Any] | Sequence[Any]  # a value for some vertices by name, or for all in order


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
    unserved: tuple[Hashable, ...] = ()  # the vertices that the vehicles or the time windows leave, wholly or in part


def plan_instance(
    source: Any,
    values: OptionValues,
    *,
    depot: Hashable | None,
    weights: Weights | None,
    time_windows: ByVertex | None,
    service_times: ByVertex | float | None,
    vehicles: int | None,
) -> Result:
    """Solve a graph or a matrix, and give the solution in terms of the caller's vertices."""
    from scootroute.solve.methods import solve
    from scootroute.solve.trips import trip_costs
    from scootroute.steps.plan_request import solver_options

    if hasattr(source, "is_directed"):
        instance = _graph_instance(source, depot, weights)
    else:
        instance = _matrix_instance(source, depot, weights)
    if time_windows is not None:
        all_vertices = list(source) if hasattr(source, "is_directed") else instance.labels
        instance = _with_schedule(instance, all_vertices, time_windows, service_times)
    elif service_times is not None:
        raise InputError("service_times change nothing without time_windows. Give both, or neither.")
    if vehicles is not None:
        vehicles = Integer().from_python(vehicles, "vehicles")
        if vehicles < 1:
            raise InputError(f"vehicles is {vehicles}. Give 1 or more, or None for no limit.")
    problem = instance.problem(
        values[CAPACITY], values[SETTINGS["full_trips"]], values[SETTINGS["whole_piles"]], vehicle_count=vehicles
    )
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
        unserved=tuple(compress(labels, problem.served(solution.trips) < problem.tasks.quantity)),
    )


def _graph_instance(graph: Any, depot: Hashable | None, weights: Weights | None) -> "Instance":
    from scootroute.instances.graph import from_graph

    return from_graph(graph, depot, _by_vertex(weights, list(graph), "weights"), SILENT)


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
    weight_by_row = _by_vertex(weights, rows, "weights")
    if depot is None:
        depot = 0
    if weight_by_row is None:
        weight_by_row = {row: 1 for row in rows if row != depot}
    unknown_rows = {depot, *weight_by_row} - set(rows)
    if unknown_rows:
        raise InputError(f"The matrix has no row {unknown_rows.pop()!r}. Rows go from 0 to {len(matrix) - 1}.")
    counts = [weight_by_row.get(row, 0) for row in rows]
    return from_matrix(matrix, rows, scooter_counts(counts, rows), int(depot))


def _with_schedule(
    instance: "Instance", all_vertices: Sequence[Hashable], time_windows: ByVertex, service_times: Any
) -> "Instance":
    """Add the caller's times. A vertex that a mapping leaves out is always open, and takes no time."""
    import numpy as np

    from scootroute.instances.schedule import Schedule

    if isinstance(service_times, Real):
        service_times = dict.fromkeys(instance.task_labels, service_times)
        service_times.pop(instance.labels[instance.depot], None)
    try:
        window_of = _by_vertex(time_windows, all_vertices, "time windows") or {}
        service_of = _by_vertex(service_times, all_vertices, "service times") or {}
        windows = np.array([window_of.get(label, (0, math.inf)) for label in instance.labels], float)
        windows = windows.reshape(len(instance.labels), 2)
        service = np.array([service_of.get(label, 0) for label in instance.labels], float).reshape(len(windows))
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(
            "Each vertex takes a pair of numbers in time_windows, and one number in service_times. Correct them."
        ) from None
    unknown_vertices = {*window_of, *service_of}.difference(all_vertices)
    if unknown_vertices:
        vertex = unknown_vertices.pop()
        raise InputError(f"There is no vertex {vertex!r} to give a time to. Name one such as {all_vertices[0]!r}.")
    schedule = Schedule.checked(windows, service, labels=instance.labels, depot=instance.depot)
    return replace(instance, schedule=schedule)


def _by_vertex(values: ByVertex | None, vertices: Sequence[Hashable], noun: str) -> Mapping[Any, Any] | None:
    if values is None or isinstance(values, Mapping):
        return values
    if len(values) != len(vertices):
        raise InputError(f"There are {len(values)} {noun} for {len(vertices)} vertices. Give one for each.")
    return dict(zip(vertices, values, strict=True))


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
