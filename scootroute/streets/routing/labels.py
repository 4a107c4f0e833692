"""Hub labels: for each stop, the vertices it reaches going up the hierarchy, and at what weight.

The shortest path between two stops runs through a hub that both have. Hubs numbered past the last vertex belong to
no street: they carry the direct weights between stops on one link.
"""

from typing import NamedTuple

import numpy as np

from scootroute.arrays import Ints, group, offsets
from scootroute.jit import compiled, inlined, kernel
from scootroute.streets.routing.heap import drop_top, push
from scootroute.streets.routing.hierarchy import IN, MIDDLE, OTHER, OUT, WEIGHT, Hierarchy
from scootroute.streets.routing.weights import UNREACHED


class Labels(NamedTuple):
    start: Ints
    hub: Ints  # ascending within each label
    weight: Ints
    parent: Ints  # the hub before, or -1


def build_labels(hierarchy: Hierarchy, side: int, seeds: Ints, stops: int) -> Labels:
    """`seeds` has rows of (stop, hub, weight)."""
    order, start = group(seeds[:, 0], stops)
    seeds, hubs = seeds[order], len(hierarchy.rank) + stops
    scratch = (
        np.full(hubs, UNREACHED),
        np.empty(hubs, np.int64),
        np.empty(hubs, np.int64),
        np.empty((hubs + 1, 2), int),
    )
    sizes, parts, done = np.zeros(stops, np.int64), [], 0
    while done < stops:
        room = hubs + 200 * min(stops, 4000)
        part = Labels(sizes, np.empty(room, np.int32), np.empty(room, np.int64), np.empty(room, np.int32))
        done, used = _climb(hierarchy, side, seeds, start, done, part, *scratch)
        parts.append([column[:used] for column in part[1:]])
    return Labels(offsets(sizes), *map(np.concatenate, zip(*parts, strict=True)))


@inlined
def _arcs_of(hierarchy: Hierarchy, vertex: int, side: int) -> range:
    if vertex >= len(hierarchy.rank):
        return range(0)
    return range(hierarchy.start[2 * vertex + side], hierarchy.start[2 * vertex + side + 1])


@kernel
def _climb(
    hierarchy: Hierarchy,
    side: int,
    seeds: Ints,
    seed_start: Ints,
    stop: int,
    out: Labels,
    distance: Ints,
    parent: Ints,
    reached: Ints,
    heap: Ints,
) -> tuple[int, int]:
    """Label stops from `stop` on while `out` surely has room; its `start` gets sizes. Returns stops and entries."""
    arcs, used = hierarchy.arcs, 0
    while stop < len(out.start) and used + len(distance) <= len(out.hub):
        size, count, first = 0, 0, used
        for seed in range(seed_start[stop], seed_start[stop + 1]):
            hub = seeds[seed, 1]
            if distance[hub] == UNREACHED:
                size = push(heap, size, hub, hub)
            distance[hub], parent[hub] = min(distance[hub], seeds[seed, 2]), -1
        while size:  # arcs only lead upwards, so going by rank settles each vertex
            vertex = reached[count] = heap[0, 1]
            size, count, so_far = drop_top(heap, size), count + 1, distance[vertex]
            stalled = False
            for arc in _arcs_of(hierarchy, vertex, 1 - side):
                stalled |= distance[arcs[arc, OTHER]] + arcs[arc, WEIGHT] < so_far
            if stalled:
                continue
            for arc in _arcs_of(hierarchy, vertex, side):
                other, total = arcs[arc, OTHER], so_far + arcs[arc, WEIGHT]
                if total < distance[other]:
                    if distance[other] == UNREACHED:
                        size = push(heap, size, other, other)
                    distance[other], parent[other] = total, vertex
        # From the top down, drop what is reached more cheaply from above: no shortest path has its summit there.
        for index in range(count - 1, -1, -1):
            vertex = reached[index]
            for arc in _arcs_of(hierarchy, vertex, 1 - side):
                if distance[arcs[arc, OTHER]] + arcs[arc, WEIGHT] < distance[vertex]:
                    distance[vertex], parent[vertex] = distance[arcs[arc, OTHER]] + arcs[arc, WEIGHT], -2
        for index in range(count):
            vertex = reached[index]
            if parent[vertex] != -2:
                out.hub[used], out.weight[used], out.parent[used] = vertex, distance[vertex], parent[vertex]
                used += 1
            distance[vertex] = UNREACHED
        out.start[stop] = used - first
        stop += 1
    return stop, used


@inlined
def _meet(leaving: Labels, arriving: Labels, source: int, target: int) -> tuple[int, int, int]:
    """The weight of the shortest path, and its hub's entries in the two labels."""
    up, down = leaving.start[source], arriving.start[target]
    best = (UNREACHED, up, down)
    while up < leaving.start[source + 1] and down < arriving.start[target + 1]:
        hub, other = leaving.hub[up], arriving.hub[down]
        if hub == other and leaving.weight[up] + arriving.weight[down] < best[0]:
            best = (leaving.weight[up] + arriving.weight[down], up, down)
        up += hub <= other
        down += other <= hub
    return best


@compiled
def table(leaving: Labels, arriving: Labels, sources: Ints, targets: Ints, hubs: int, out: Ints) -> None:
    """Fill `out` with the weights from each source to each target."""
    if len(sources) <= 2 or len(sources) * len(targets) < 600:
        for row in range(len(sources)):
            for column in range(len(targets)):
                out[row, column] = _meet(leaving, arriving, sources[row], targets[column])[0]
        return
    # Sort the targets' entries into a bucket for each hub, so that a source only reads what it shares.
    ends = np.zeros(hubs + 2, np.int64)
    for target in targets:
        for entry in range(arriving.start[target], arriving.start[target + 1]):
            ends[arriving.hub[entry] + 2] += 1
    for hub in range(hubs):
        ends[hub + 2] += ends[hub + 1]
    columns, weights = np.empty(ends[-1], np.uint32), np.empty(ends[-1], np.int64)
    for column in range(len(targets)):
        for entry in range(arriving.start[targets[column]], arriving.start[targets[column] + 1]):
            place = ends[arriving.hub[entry] + 1]
            columns[place], weights[place] = column, arriving.weight[entry]
            ends[arriving.hub[entry] + 1] += 1
    for row in range(len(sources)):
        line = out[row]
        for column in range(len(line)):
            line[column] = UNREACHED
        for entry in range(leaving.start[sources[row]], leaving.start[sources[row] + 1]):
            so_far = leaving.weight[entry]
            for place in range(np.uint64(ends[leaving.hub[entry]]), np.uint64(ends[leaving.hub[entry] + 1])):
                line[columns[place]] = min(line[columns[place]], so_far + weights[place])


@inlined
def _parent_entry(labels: Labels, entry: int) -> int:
    parent = labels.parent[entry]
    while labels.hub[entry] != parent:
        entry -= 1
    return entry


@inlined
def _middle(hierarchy: Hierarchy, tail: int, head: int) -> int:
    for arc in _arcs_of(hierarchy, min(tail, head), OUT if tail < head else IN):
        if hierarchy.arcs[arc, OTHER] == max(tail, head):
            return hierarchy.arcs[arc, MIDDLE]
    return -1


@kernel
def unpack(hierarchy: Hierarchy, leaving: Labels, arriving: Labels, source: int, target: int, path: Ints) -> int:
    """Write the states of the shortest path and return their number, which is 0 for a direct one.

    The far end of `path` is a stack of the vertices still to come.
    """
    _, up, down = _meet(leaving, arriving, source, target)
    if leaving.hub[up] >= len(hierarchy.rank):
        return 0
    descent = 0
    while arriving.parent[down] >= 0:
        down = _parent_entry(arriving, down)
        path[descent] = arriving.hub[down]
        descent += 1
    top = len(path) - descent
    for index in range(descent):
        path[top + index] = path[index]
    while leaving.parent[up] >= 0:
        top -= 1
        path[top] = leaving.hub[up]
        up = _parent_entry(leaving, up)
    here, count = leaving.hub[up] + 0, 1
    path[0] = hierarchy.state[here]
    while top < len(path):
        middle = _middle(hierarchy, here, path[top])
        if middle >= 0:
            top -= 1
            path[top] = middle
        else:
            here, top = path[top], top + 1
            path[count] = hierarchy.state[here]
            count += 1
    return count
