"""The thesis's preprocessing (1.2 and 4.1): from any graph to the costs between its weighted vertices."""

import io
import math
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from scootroute.errors import InputError
from scootroute.files import summarise_error
from scootroute.instances.instance import Instance, as_number, from_matrix, scooter_counts
from scootroute.reporting import Reporter, counted

MAX_VERTICES = 10_000  # that hold scooters


def parse_graphml(data: bytes, name: str, depot: str | None, reporter: Reporter) -> Instance:
    try:
        graph = nx.read_graphml(io.BytesIO(data))
    except Exception as error:  # networkx lets many kinds through
        raise InputError(
            f"{name} is not readable GraphML ({summarise_error(error)}). Save it again with networkx."
        ) from None
    return from_graph(graph, depot, None, reporter)


def from_graph(graph: Any, depot: Hashable | None, weights: Mapping[Any, Any] | None, reporter: Reporter) -> Instance:
    labels = list(graph)
    index = {label: number for number, label in enumerate(labels)}
    if not labels:
        raise InputError("The graph has no vertices. Give one with a depot and at least one scooter.")
    depot = _marked_depot(graph, reporter) if depot is None else depot
    for vertex in [depot, *(weights or ())]:
        if vertex not in index:
            raise InputError(f"The graph has no vertex {vertex!r}. Its vertices have names such as {labels[0]!r}.")
    counts = scooter_counts(
        [weights.get(v, 0) for v in labels] if weights is not None else _weights(graph, depot), labels
    )
    arcs = _arcs(graph, index)
    component = csgraph.connected_components(arcs, connection="strong")[1]
    reachable = component == component[index[depot]]
    stranded = tuple(labels[vertex] for vertex in np.repeat(np.arange(len(labels)), abs(counts) * ~reachable))
    if stranded and len(stranded) == abs(counts).sum():
        raise InputError(f"No scooter can be reached from depot {depot!r} and back. Choose another depot.")
    if stranded:
        reporter.warn(f"Skipped {counted(len(stranded), 'scooter')} outside the depot's strongly connected component.")
    kept = np.union1d(np.flatnonzero(reachable & (counts != 0)), [index[depot]])
    if len(kept) > MAX_VERTICES:
        raise InputError(f"{len(kept):,} vertices hold scooters, over the limit of {MAX_VERTICES:,}. Weight fewer.")
    matrix = np.empty((len(kept), len(kept)))
    for low in range(0, len(kept), 256):
        matrix[low : low + 256] = csgraph.dijkstra(arcs, indices=kept[low : low + 256])[:, kept]
    instance = from_matrix(matrix, [labels[v] for v in kept], counts[kept], int(np.searchsorted(kept, index[depot])))
    return replace(instance, unreachable=stranded)


def _marked_depot(graph: Any, reporter: Reporter) -> Hashable:
    marked = [vertex for vertex, mark in graph.nodes(data="depot") if str(mark).lower() in ("true", "1", "yes")]
    if len(marked) > 1:
        raise InputError(f"{len(marked)} vertices are marked as the depot. Mark one, or name it with --depot-node.")
    if marked:
        return marked[0]
    if "depot" in graph.graph:
        return graph.graph["depot"] if graph.graph["depot"] in graph else str(graph.graph["depot"])
    first = next(iter(graph))
    reporter.warn(f"No vertex is marked as the depot, so the first one, {first}, is. --depot-node names another.")
    return first


def _weights(graph: Any, depot: Hashable) -> list[Any]:
    defaults = graph.graph.get("node_default", {})
    for key in ("scooters", "weight", "demand"):
        if key in defaults or any(key in data for _, data in graph.nodes(data=True)):
            return [data.get(key, 0 if v == depot else defaults.get(key, 0)) for v, data in graph.nodes(data=True)]
    return [int(vertex != depot) for vertex in graph]


def _arcs(graph: Any, index: dict[Hashable, int]) -> Any:
    defaults = graph.graph.get("edge_default", {})
    shortest: dict[tuple[int, int], float] = {}
    for tail, head, data in graph.edges(data=True):
        given = {**defaults, **data}
        value = given.get("weight", given.get("length", 1))
        if not 0 <= as_number(value) < math.inf:
            raise InputError(f"The edge from {tail} to {head} has weight {value!r}. Give a number, 0 or more.")
        for arc in [(index[tail], index[head]), (index[head], index[tail])][: 1 if graph.is_directed() else 2]:
            shortest[arc] = min(float(value), shortest.get(arc, math.inf))
    ends = np.array(list(shortest), np.int64).reshape(-1, 2).T
    return sparse.csr_matrix((np.array(list(shortest.values())), tuple(ends)), (len(index), len(index)))
