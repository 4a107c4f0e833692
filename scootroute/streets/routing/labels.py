"""Build hub labels: for each spot, the vertices that it reaches going up the hierarchy, and at what weight.

The shortest path between two spots runs through a hub that both labels hold. Hubs numbered past the last vertex belong
to no street: they carry the direct weights between spots on one link.
"""

from typing import NamedTuple

import numpy as np

from scootroute.arrays import Ints, group_indices, offsets
from scootroute.jit import inlined, kernel
from scootroute.streets.routing.contraction import NEIGHBOUR, WEIGHT
from scootroute.streets.routing.heap import ITEM, drop_top, push
from scootroute.streets.routing.hierarchy import Hierarchy
from scootroute.streets.routing.weights import UNREACHED

SEED_SPOT, SEED_HUB, SEED_WEIGHT = range(3)  # the columns of a seed, which is a hub where a spot's search starts
NO_PARENT = -1
PRUNED = -2  # in place of a parent, for a vertex that is left out of the label
# The number of entries is not known beforehand, so labels are built in batches. These size a batch's arrays.
EXPECTED_ENTRIES_PER_LABEL = 200
MAX_EXPECTED_LABELS = 4000


class Labels(NamedTuple):
    """The labels of all spots, one after the other. An *entry* is an index into the last three arrays."""

    start: Ints  # the first entry of each label, with the total at the end
    hub: Ints  # ascending within each label
    weight: Ints
    parent: Ints  # the hub before this one on the path from the spot, or NO_PARENT


class _Batch(NamedTuple):
    """Room for the entries of some labels."""

    hub: Ints
    weight: Ints
    parent: Ints


class _Search(NamedTuple):
    """The memory of one upward search, which all spots use in turn."""

    distance: Ints
    parent: Ints
    reached: Ints  # by ascending rank
    heap: Ints


def build_labels(hierarchy: Hierarchy, side: int, seeds: Ints, spot_count: int) -> Labels:
    """Label every spot: with the side OUT for the paths that leave it, and with IN for those that arrive."""
    order, seed_start = group_indices(seeds[:, SEED_SPOT], spot_count)
    seeds = seeds[order]
    hub_count = len(hierarchy.rank) + spot_count
    search = _Search(
        distance=np.full(hub_count, UNREACHED),
        parent=np.empty(hub_count, np.int64),
        reached=np.empty(hub_count, np.int64),
        heap=np.empty((hub_count + 1, 2), np.int64),
    )
    capacity = hub_count + EXPECTED_ENTRIES_PER_LABEL * min(spot_count, MAX_EXPECTED_LABELS)
    sizes = np.zeros(spot_count, np.int64)
    batches = []
    next_spot = 0
    while next_spot < spot_count:
        batch = _Batch(np.empty(capacity, np.int32), np.empty(capacity, np.int64), np.empty(capacity, np.int32))
        next_spot, entry_count = _fill_batch(hierarchy, side, seeds, seed_start, next_spot, search, batch, sizes)
        batches.append([column[:entry_count] for column in batch])
    hub, weight, parent = map(np.concatenate, zip(*batches, strict=True))
    return Labels(offsets(sizes), hub, weight, parent)


@inlined
def upward_arcs(hierarchy: Hierarchy, hub: int, side: int) -> range:
    """The rows of `hierarchy.arcs` that join a hub to higher vertices. A hub that is no vertex has none."""
    if hub >= len(hierarchy.rank):
        return range(0)
    return range(hierarchy.start[2 * hub + side], hierarchy.start[2 * hub + side + 1])


@kernel
def _fill_batch(
    hierarchy: Hierarchy,
    side: int,
    seeds: Ints,
    seed_start: Ints,
    spot: int,
    search: _Search,
    batch: _Batch,
    sizes: Ints,
) -> tuple[int, int]:
    """Label spots from `spot` on while the batch surely has room. Returns the next spot and the entries written."""
    distance = search.distance
    parent = search.parent
    entry_count = 0
    while spot < len(sizes) and entry_count + len(distance) <= len(batch.hub):
        heap_size = 0
        for seed in range(seed_start[spot], seed_start[spot + 1]):
            hub = seeds[seed, SEED_HUB]
            if distance[hub] == UNREACHED:
                heap_size = push(search.heap, heap_size, hub, hub)
            distance[hub] = min(distance[hub], seeds[seed, SEED_WEIGHT])
            parent[hub] = NO_PARENT
        reached_count = _search_upward(hierarchy, side, search, heap_size)
        _prune(hierarchy, side, search, reached_count)

        first_entry = entry_count
        for index in range(reached_count):
            hub = search.reached[index]
            if parent[hub] != PRUNED:
                batch.hub[entry_count] = hub
                batch.weight[entry_count] = distance[hub]
                batch.parent[entry_count] = parent[hub]
                entry_count += 1
            distance[hub] = UNREACHED
        sizes[spot] = entry_count - first_entry
        spot += 1
    return spot, entry_count


@inlined
def _search_upward(hierarchy: Hierarchy, side: int, search: _Search, heap_size: int) -> int:
    """Search up the hierarchy from the seeds in the heap. Returns the length of `search.reached`.

    Arcs only lead upward, so the heap is keyed by rank: a vertex is settled once all lower ones are.
    """
    arcs = hierarchy.arcs
    distance = search.distance
    heap = search.heap
    reached_count = 0
    while heap_size:
        vertex = heap[0, ITEM]
        heap_size = drop_top(heap, heap_size)
        search.reached[reached_count] = vertex
        reached_count += 1
        weight = distance[vertex]
        # Stall-on-demand: no shortest path climbs on from a vertex that is reached more cheaply from above.
        is_stalled = False
        for arc in upward_arcs(hierarchy, vertex, 1 - side):
            is_stalled |= distance[arcs[arc, NEIGHBOUR]] + arcs[arc, WEIGHT] < weight
        if is_stalled:
            continue
        for arc in upward_arcs(hierarchy, vertex, side):
            neighbour = arcs[arc, NEIGHBOUR]
            total = weight + arcs[arc, WEIGHT]
            if total < distance[neighbour]:
                if distance[neighbour] == UNREACHED:
                    heap_size = push(heap, heap_size, neighbour, neighbour)
                distance[neighbour] = total
                search.parent[neighbour] = vertex
    return reached_count


@inlined
def _prune(hierarchy: Hierarchy, side: int, search: _Search, reached_count: int) -> None:
    """From the top down, mark the vertices that are reached more cheaply from above. No shortest path peaks there."""
    arcs = hierarchy.arcs
    distance = search.distance
    for index in range(reached_count - 1, -1, -1):
        vertex = search.reached[index]
        for arc in upward_arcs(hierarchy, vertex, 1 - side):
            weight_from_above = distance[arcs[arc, NEIGHBOUR]] + arcs[arc, WEIGHT]
            if weight_from_above < distance[vertex]:
                distance[vertex] = weight_from_above
                search.parent[vertex] = PRUNED
