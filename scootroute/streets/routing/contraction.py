"""The compiled part of building a contraction hierarchy: remove vertices one by one, adding shortcuts past each.

A shortcut is needed between two neighbours of a removed vertex unless there is a *witness*: a path between them that
avoids the vertex and weighs no more.
"""

from typing import NamedTuple

import numpy as np

from scootroute.arrays import Bools, Ints
from scootroute.jit import inlined, kernel
from scootroute.streets.routing.heap import ITEM, KEY, drop_top, push
from scootroute.streets.routing.weights import UNREACHED

OUT, IN = range(2)  # the sides of a vertex: the arcs that leave it, and those that enter it. The opposite is 1 - side.
NEIGHBOUR, WEIGHT, MIDDLE = range(3)  # the columns of an arc in a vertex's list; MIDDLE is the vertex that it bypasses
ARC_COLUMNS = 3
NO_MIDDLE = -1  # for an arc that is no shortcut
START, COUNT, CAPACITY = range(3)  # the columns that describe a list of arcs
MIN_LIST_CAPACITY = 4

MAX_WITNESS_VERTICES = 80  # settled in one search; giving up sooner only costs a needless shortcut
MAX_SHORTCUTS = 1 << 18  # around one vertex

# The vertex with the lowest priority is contracted next. These are the weights of the priority's terms.
PRIORITY_PER_DEPTH = 48
PRIORITY_PER_ARC = 32
PRIORITY_PER_SHORTCUT = 1024  # for each shortcut added per arc removed
PRIORITY_PER_GUESSED_SHORTCUT = 512


class ContractionData(NamedTuple):
    """A graph under contraction, and all the memory that the kernel works in."""

    lists: Ints  # [vertex, OUT or IN] has the START, COUNT and CAPACITY of a list in `arcs`
    arcs: Ints
    arcs_used: Ints  # one number: the rows of `arcs` that lists have claimed
    queue: Ints  # a heap of the vertices to contract, by priority
    depth: Ints  # of each vertex: the longest chain of contracted vertices below it
    order: Ints  # the result: vertices in the order of their contraction
    distance: Ints  # this and the next two serve the witness search
    reached: Ints
    heap: Ints
    shortcuts: Ints  # rows of (tail, head, weight)

    @classmethod
    def allocate(cls, depth: Ints, *, arc_capacity: int, contract_count: int) -> "ContractionData":
        """Make a graph with no arcs and a vertex for each depth, of which `contract_count` will be contracted."""
        vertex_count = len(depth)
        return cls(
            lists=np.zeros((vertex_count, 2, 3), np.int32),
            arcs=np.empty((arc_capacity, ARC_COLUMNS), np.int64),
            arcs_used=np.zeros(1, np.int64),
            queue=np.empty((vertex_count + 1, 2), np.int64),
            depth=depth,
            order=np.empty(contract_count, np.int64),
            distance=np.full(vertex_count, UNREACHED),
            reached=np.empty(vertex_count, np.int32),
            heap=np.empty((MAX_WITNESS_VERTICES * vertex_count + 2, 2), np.int64),
            shortcuts=np.empty((MAX_SHORTCUTS, 3), np.int64),
        )


@kernel
def contract_vertices(data: ContractionData, arcs: Ints, global_numbers: Ints, is_kept: Bools) -> bool:
    """Contract vertices until `data.order` is full, sparing those in `is_kept`. False if `data.arcs` was too small.

    `arcs` has rows of (tail, head, weight, middle). A new shortcut names its middle by `global_numbers`.
    """
    for arc in range(len(arcs)):
        if not _connect(data, arcs[arc, 0], arcs[arc, 1], arcs[arc, 2], arcs[arc, 3]):
            return False
    queue = data.queue
    queue_size = 0
    for vertex in range(len(is_kept)):
        if not is_kept[vertex]:
            queue_size = push(queue, queue_size, 0, vertex)

    contracted_count = 0
    while contracted_count < len(data.order):
        vertex = queue[0, ITEM]
        queue_size = drop_top(queue, queue_size)

        # A priority is refreshed only when its vertex comes up, and first by a guess that needs no search.
        out_degree = data.lists[vertex, OUT, COUNT]
        in_degree = data.lists[vertex, IN, COUNT]
        degree = in_degree + out_degree
        base_priority = PRIORITY_PER_DEPTH * data.depth[vertex] + PRIORITY_PER_ARC * degree
        guessed_shortcuts = min(in_degree * out_degree, degree)
        priority = base_priority + PRIORITY_PER_GUESSED_SHORTCUT * guessed_shortcuts // (degree + 1)
        shortcut_count = 0
        if queue_size == 0 or priority <= queue[0, KEY]:
            shortcut_count = _find_shortcuts(data, vertex)
            priority = base_priority + PRIORITY_PER_SHORTCUT * shortcut_count // (degree + 1)
        if queue_size > 0 and priority > queue[0, KEY]:
            queue_size = push(queue, queue_size, priority, vertex)
            continue

        if shortcut_count == MAX_SHORTCUTS:
            raise ValueError("the street graph is too dense to contract")
        data.order[contracted_count] = vertex
        contracted_count += 1
        _detach(data, vertex)
        for index in range(shortcut_count):
            shortcut = data.shortcuts[index]
            if not _connect(data, shortcut[0], shortcut[1], shortcut[2], global_numbers[vertex]):
                return False
    return True


@inlined
def _arcs_of(data: ContractionData, vertex: int, side: int) -> range:
    start = np.int64(data.lists[vertex, side, START])
    return range(start, start + data.lists[vertex, side, COUNT])


@inlined
def _connect(data: ContractionData, tail: int, head: int, weight: int, middle: int) -> bool:
    """Put an arc into the lists of both its ends. False if there is no room."""
    return _set_arc(data, tail, OUT, head, weight, middle) and _set_arc(data, head, IN, tail, weight, middle)


@inlined
def _set_arc(data: ContractionData, vertex: int, side: int, neighbour: int, weight: int, middle: int) -> bool:
    """Put an arc into one list, which keeps only the lightest arc for each neighbour. False if there is no room."""
    arcs = data.arcs
    arc_list = data.lists[vertex, side]
    for arc in _arcs_of(data, vertex, side):
        if arcs[arc, NEIGHBOUR] == neighbour:
            if weight < arcs[arc, WEIGHT]:
                arcs[arc, WEIGHT] = weight
                arcs[arc, MIDDLE] = middle
            return True
    if arc_list[COUNT] == arc_list[CAPACITY]:
        # Move the full list to unused rows, with twice the capacity.
        new_start = data.arcs_used[0]
        arc_list[CAPACITY] = max(MIN_LIST_CAPACITY, 2 * arc_list[CAPACITY])
        if new_start + arc_list[CAPACITY] > len(arcs):
            return False
        for index in range(arc_list[COUNT]):
            for column in range(ARC_COLUMNS):
                arcs[new_start + index, column] = arcs[arc_list[START] + index, column]
        arc_list[START] = new_start
        data.arcs_used[0] = new_start + arc_list[CAPACITY]
    arc = arc_list[START] + arc_list[COUNT]
    arcs[arc, NEIGHBOUR] = neighbour
    arcs[arc, WEIGHT] = weight
    arcs[arc, MIDDLE] = middle
    arc_list[COUNT] += 1
    return True


@inlined
def _find_shortcuts(data: ContractionData, vertex: int) -> int:
    """Write the shortcuts that removing the vertex would need into `data.shortcuts`, and return their number."""
    arcs = data.arcs
    count = 0
    for incoming in _arcs_of(data, vertex, IN):
        source = arcs[incoming, NEIGHBOUR]
        weight_in = arcs[incoming, WEIGHT]
        reached_count = _search_witnesses(data, source, vertex, weight_in)
        for outgoing in _arcs_of(data, vertex, OUT):
            target = arcs[outgoing, NEIGHBOUR]
            weight_through = weight_in + arcs[outgoing, WEIGHT]
            if weight_through < data.distance[target] and count < MAX_SHORTCUTS:
                data.shortcuts[count, 0] = source
                data.shortcuts[count, 1] = target
                data.shortcuts[count, 2] = weight_through
                count += 1
        for index in range(reached_count):
            data.distance[data.reached[index]] = UNREACHED
    return count


@inlined
def _search_witnesses(data: ContractionData, source: int, skipped: int, weight_in: int) -> int:
    """Fill `data.distance` by a short Dijkstra search that avoids one vertex. Returns the length of `data.reached`.

    `weight_in` is the weight of the arc from the source to the skipped vertex.
    """
    distance = data.distance
    heap = data.heap
    distance[source] = 0
    data.reached[0] = source
    heap_size = push(heap, 0, 0, source)
    reached_count = 1
    settled_count = 0
    while heap_size and settled_count < MAX_WITNESS_VERTICES:
        weight = heap[0, KEY]
        vertex = heap[0, ITEM]
        heap_size = drop_top(heap, heap_size)
        if weight > distance[vertex]:
            continue
        settled_count += 1
        max_weight = _heaviest_without_witness(data, skipped, weight_in)
        if weight > max_weight:
            break
        for arc in _arcs_of(data, vertex, OUT):
            neighbour = data.arcs[arc, NEIGHBOUR]
            total = weight + data.arcs[arc, WEIGHT]
            if total <= max_weight and total < distance[neighbour] and neighbour != skipped:
                if distance[neighbour] == UNREACHED:
                    data.reached[reached_count] = neighbour
                    reached_count += 1
                distance[neighbour] = total
                heap_size = push(heap, heap_size, total, neighbour)
    return reached_count


@inlined
def _heaviest_without_witness(data: ContractionData, vertex: int, weight_in: int) -> int:
    """The weight of the heaviest path through the vertex that has no witness yet; -1 if all have one."""
    heaviest = -1
    for arc in _arcs_of(data, vertex, OUT):
        weight_through = weight_in + data.arcs[arc, WEIGHT]
        if weight_through < data.distance[data.arcs[arc, NEIGHBOUR]]:
            heaviest = max(heaviest, weight_through)
    return heaviest


@inlined
def _detach(data: ContractionData, vertex: int) -> None:
    """Take the vertex out of its neighbours' lists. Its own lists stay, as its arcs in the hierarchy."""
    arcs = data.arcs
    for side in range(2):
        opposite = 1 - side
        for arc in _arcs_of(data, vertex, side):
            neighbour = arcs[arc, NEIGHBOUR]
            data.depth[neighbour] = max(data.depth[neighbour], data.depth[vertex] + 1)
            last_arc = data.lists[neighbour, opposite, START] + data.lists[neighbour, opposite, COUNT] - 1
            for back_arc in _arcs_of(data, neighbour, opposite):
                if arcs[back_arc, NEIGHBOUR] == vertex:
                    for column in range(ARC_COLUMNS):
                        arcs[back_arc, column] = arcs[last_arc, column]
                    break
            data.lists[neighbour, opposite, COUNT] -= 1
