"""Read shortest paths from hub labels: a table of their weights, or the states along one of them."""

import numpy as np

from scootroute.arrays import Ints
from scootroute.jit import compiled, inlined, kernel
from scootroute.streets.routing.contraction import IN, MIDDLE, NEIGHBOUR, NO_MIDDLE, OUT
from scootroute.streets.routing.hierarchy import Hierarchy
from scootroute.streets.routing.labels import NO_PARENT, Labels, upward_arcs
from scootroute.streets.routing.weights import UNREACHED

# A smaller table is filled pair by pair, since sorting labels into buckets would not pay.
MIN_SOURCES_FOR_BUCKETS = 3
MIN_PAIRS_FOR_BUCKETS = 600


@compiled
def fill_table(leaving: Labels, arriving: Labels, sources: Ints, targets: Ints, hub_count: int, table: Ints) -> None:
    """Fill `table` with the weights from each source to each target."""
    if len(sources) < MIN_SOURCES_FOR_BUCKETS or len(sources) * len(targets) < MIN_PAIRS_FOR_BUCKETS:
        for row in range(len(sources)):
            for column in range(len(targets)):
                table[row, column] = _best_common_hub(leaving, arriving, sources[row], targets[column])[0]
        return

    # Sort the targets' entries into a bucket for each hub, so that a source only reads the hubs that it shares.
    # This is a counting sort. A bucket's size is counted two places up and its cursor runs one place up, which leaves
    # `bucket_start[hub]` at the bucket's start.
    bucket_start = np.zeros(hub_count + 2, np.int64)
    for target in targets:
        for entry in range(arriving.start[target], arriving.start[target + 1]):
            bucket_start[arriving.hub[entry] + 2] += 1
    for hub in range(hub_count):
        bucket_start[hub + 2] += bucket_start[hub + 1]
    slot_column = np.empty(bucket_start[-1], np.uint32)
    slot_weight = np.empty(bucket_start[-1], np.int64)
    for column in range(len(targets)):
        target = targets[column]
        for entry in range(arriving.start[target], arriving.start[target + 1]):
            cursor = arriving.hub[entry] + 1
            free_slot = bucket_start[cursor]
            slot_column[free_slot] = column
            slot_weight[free_slot] = arriving.weight[entry]
            bucket_start[cursor] += 1

    for row in range(len(sources)):
        source = sources[row]
        weights = table[row]
        for column in range(len(weights)):
            weights[column] = UNREACHED
        for entry in range(leaving.start[source], leaving.start[source + 1]):
            shared_hub = leaving.hub[entry]
            weight_to_hub = leaving.weight[entry]
            # Unsigned indices spare the innermost loop numba's test for negative ones.
            for slot in range(np.uint64(bucket_start[shared_hub]), np.uint64(bucket_start[shared_hub + 1])):
                weights[slot_column[slot]] = min(weights[slot_column[slot]], weight_to_hub + slot_weight[slot])


@kernel
def unpack_path(hierarchy: Hierarchy, leaving: Labels, arriving: Labels, source: int, target: int, path: Ints) -> int:
    """Write the states of the shortest path into `path`. Returns their number, which is 0 for a direct path.

    The far end of `path` serves as a stack of the vertices still to come, and grows toward the start.
    """
    _, leaving_entry, arriving_entry = _best_common_hub(leaving, arriving, source, target)
    if leaving.hub[leaving_entry] >= len(hierarchy.rank):
        return 0

    # Stack the descent from the common hub to the target, and on top of that the climb from the source.
    descent_length = 0
    while arriving.parent[arriving_entry] != NO_PARENT:
        arriving_entry = _parent_entry(arriving, arriving_entry)
        path[descent_length] = arriving.hub[arriving_entry]
        descent_length += 1
    top = len(path) - descent_length
    for index in range(descent_length):
        path[top + index] = path[index]
    while leaving.parent[leaving_entry] != NO_PARENT:
        top -= 1
        path[top] = leaving.hub[leaving_entry]
        leaving_entry = _parent_entry(leaving, leaving_entry)

    # Walk through the stack, and wherever the next arc is a shortcut, go to its middle first.
    vertex = leaving.hub[leaving_entry] + 0  # the sum widens the hub to 64 bits, as in `path`
    path[0] = hierarchy.state[vertex]
    state_count = 1
    while top < len(path):
        middle = _middle_of_arc(hierarchy, vertex, path[top])
        if middle != NO_MIDDLE:
            top -= 1
            path[top] = middle
        else:
            vertex = path[top]
            top += 1
            path[state_count] = hierarchy.state[vertex]
            state_count += 1
    return state_count


@inlined
def _best_common_hub(leaving: Labels, arriving: Labels, source: int, target: int) -> tuple[int, int, int]:
    """Merge two labels. Returns the weight of the shortest path, and its hub's entry in each label."""
    leaving_entry = leaving.start[source]
    arriving_entry = arriving.start[target]
    best = (UNREACHED, leaving_entry, arriving_entry)
    while leaving_entry < leaving.start[source + 1] and arriving_entry < arriving.start[target + 1]:
        leaving_hub = leaving.hub[leaving_entry]
        arriving_hub = arriving.hub[arriving_entry]
        if leaving_hub == arriving_hub:
            weight = leaving.weight[leaving_entry] + arriving.weight[arriving_entry]
            if weight < best[0]:
                best = (weight, leaving_entry, arriving_entry)
        # Step past the lower hub. The booleans are added for speed, since a branch here could not be predicted.
        leaving_entry += leaving_hub <= arriving_hub
        arriving_entry += arriving_hub <= leaving_hub
    return best


@inlined
def _parent_entry(labels: Labels, entry: int) -> int:
    """Find the entry of a hub's parent, which has a lower rank and so comes earlier in the same label."""
    parent = labels.parent[entry]
    while labels.hub[entry] != parent:
        entry -= 1
    return entry


@inlined
def _middle_of_arc(hierarchy: Hierarchy, tail: int, head: int) -> int:
    side = OUT if tail < head else IN
    for arc in upward_arcs(hierarchy, min(tail, head), side):
        if hierarchy.arcs[arc, NEIGHBOUR] == max(tail, head):
            return hierarchy.arcs[arc, MIDDLE]
    return NO_MIDDLE
