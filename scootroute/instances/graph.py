"""The thesis's preprocessing (1.2 and 4.1): from any graph to the costs between its weighted vertices.

A vertex's weight is its number of scooters. Its *label* is its name in the networkx graph, and its number is its
position there.
"""

import math
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from scootroute.arrays import Bools, Floats, Ints
from scootroute.errors import InputError
from scootroute.files import read_graphml
from scootroute.instances.instance import Instance, as_number, from_matrix, scooter_counts
from scootroute.reporting import Reporter, counted

MAX_WEIGHTED_VERTICES = 10_000
SOURCES_PER_BATCH = 256  # Dijkstra returns a row as long as the whole graph for each
WEIGHT_ATTRIBUTES = ("scooters", "weight", "demand")  # of a vertex; the first that the graph uses counts
TRUE_WORDS = ("true", "1", "yes")


def parse_graphml(data: bytes, name: str, depot: str | None, reporter: Reporter) -> Instance:
    """Build an instance from the content of a GraphML file. `name` is for messages."""
    graph = read_graphml(data, name, saved_with="networkx")
    return from_graph(graph, depot, weights=None, reporter=reporter)


def from_graph(graph: Any, depot: Hashable | None, weights: Mapping[Any, Any] | None, reporter: Reporter) -> Instance:
    """Build an instance from a networkx graph, with its shortest paths as costs.

    If `depot` or `weights` is None, it is read from the graph's attributes. Scooters that a van could not reach and
    return from are skipped, with a warning.
    """
    labels = list(graph)
    if not labels:
        raise InputError("The graph has no vertices. Give one with a depot and at least one scooter.")
    vertex_of_label = {label: vertex for vertex, label in enumerate(labels)}
    if depot is None:
        depot = _marked_depot(graph, reporter)
    for label in [depot, *(weights or ())]:
        if label not in vertex_of_label:
            raise InputError(f"The graph has no vertex {label!r}. Its vertices have names such as {labels[0]!r}.")
    depot_vertex = vertex_of_label[depot]
    if weights is None:
        counts = scooter_counts(_weights_from_attributes(graph, depot), labels)
    else:
        counts = scooter_counts([weights.get(label, 0) for label in labels], labels)

    arcs = _arc_matrix(graph, vertex_of_label)
    _, component = csgraph.connected_components(arcs, connection="strong")
    is_reachable = component == component[depot_vertex]
    unreachable = _unreachable_scooters(labels, counts, is_reachable)
    if unreachable:
        if len(unreachable) == abs(counts).sum():
            raise InputError(f"No scooter can be reached from depot {depot!r} and back. Choose another depot.")
        skipped = counted(len(unreachable), "scooter")
        reporter.warn(f"Skipped {skipped} outside the depot's strongly connected component.")

    kept = np.union1d(np.flatnonzero(is_reachable & (counts != 0)), [depot_vertex])
    if len(kept) > MAX_WEIGHTED_VERTICES:
        raise InputError(
            f"{len(kept):,} vertices hold scooters, over the limit of {MAX_WEIGHTED_VERTICES:,}. Weight fewer."
        )
    kept_labels = [labels[vertex] for vertex in kept]
    depot_row = int(np.searchsorted(kept, depot_vertex))
    instance = from_matrix(_shortest_path_costs(arcs, kept), kept_labels, counts[kept], depot_row)
    return replace(instance, unreachable=unreachable)


def _marked_depot(graph: Any, reporter: Reporter) -> Hashable:
    """Return the depot's label, by a vertex's attribute `depot` or the graph's. Failing both, the first vertex's."""
    marked = [label for label, mark in graph.nodes(data="depot") if str(mark).lower() in TRUE_WORDS]
    if len(marked) > 1:
        raise InputError(f"{len(marked)} vertices are marked as the depot. Mark one, or name it with --depot-node.")
    if marked:
        return marked[0]
    if "depot" in graph.graph:
        label = graph.graph["depot"]
        return label if label in graph else str(label)  # GraphML's labels are text, but an attribute may be a number
    first = next(iter(graph))
    reporter.warn(f"No vertex is marked as the depot, so the first one, {first}, is. --depot-node names another.")
    return first


def _weights_from_attributes(graph: Any, depot: Hashable) -> list[Any]:
    """Return each vertex's weight as the graph states it. If it states none, all but the depot have one scooter."""
    defaults = graph.graph.get("node_default", {})
    vertices = graph.nodes(data=True)
    for key in WEIGHT_ATTRIBUTES:
        if key in defaults or any(key in attributes for _, attributes in vertices):
            default = defaults.get(key, 0)
            return [attributes.get(key, 0 if label == depot else default) for label, attributes in vertices]
    return [0 if label == depot else 1 for label in graph]


def _arc_matrix(graph: Any, vertex_of_label: Mapping[Hashable, int]) -> Any:
    """Return the sparse matrix of arc costs. An undirected edge is two arcs; of parallel arcs the cheapest counts."""
    defaults = graph.graph.get("edge_default", {})
    cost_of_arc: dict[tuple[int, int], float] = {}
    for tail, head, own_attributes in graph.edges(data=True):
        attributes = {**defaults, **own_attributes}
        cost = attributes.get("weight", attributes.get("length", 1))
        if not 0 <= as_number(cost) < math.inf:
            raise InputError(f"The edge from {tail} to {head} has weight {cost!r}. Give a number, 0 or more.")
        arcs = [(vertex_of_label[tail], vertex_of_label[head])]
        if not graph.is_directed():
            arcs.append((vertex_of_label[head], vertex_of_label[tail]))
        for arc in arcs:
            cost_of_arc[arc] = min(float(cost), cost_of_arc.get(arc, math.inf))
    tails, heads = np.array(list(cost_of_arc), np.int64).reshape(-1, 2).T
    costs = np.array(list(cost_of_arc.values()))
    return sparse.csr_matrix((costs, (tails, heads)), shape=(len(graph), len(graph)))


def _unreachable_scooters(labels: list[Hashable], counts: Ints, is_reachable: Bools) -> tuple[Hashable, ...]:
    """Return the label of each unreachable vertex, once for each of its scooters."""
    unreachable_counts = np.where(is_reachable, 0, abs(counts))
    return tuple(labels[vertex] for vertex in np.repeat(np.arange(len(labels)), unreachable_counts))


def _shortest_path_costs(arcs: Any, vertices: Ints) -> Floats:
    """Return the matrix of shortest paths between these vertices."""
    matrix = np.empty((len(vertices), len(vertices)))
    for first in range(0, len(vertices), SOURCES_PER_BATCH):
        batch = slice(first, first + SOURCES_PER_BATCH)
        matrix[batch] = csgraph.dijkstra(arcs, indices=vertices[batch])[:, vertices]
    return matrix
