"""Build a contraction hierarchy (Geisberger et al. 2008): remove vertices one by one, adding shortcuts past each."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from scootroute.arrays import Bools, Ints, group, ranges
from scootroute.jit import inlined, kernel
from scootroute.streets.routing.heap import drop_top, push
from scootroute.streets.routing.weights import UNREACHED

OUT, IN = range(2)
OTHER, WEIGHT, MIDDLE = range(3)  # columns of an arc; MIDDLE is -1 unless it is a shortcut
START, COUNT, ROOM = range(3)
WITNESS_LIMIT = 80  # vertices settled; giving up sooner only costs a needless shortcut
SHARE_IN_CELLS = 0.95  # the most important vertices need witnesses from beyond their cell
MAX_SHORTCUTS = 1 << 18  # around one vertex


class Hierarchy(NamedTuple):
    """Vertices are numbered by rank, and each lists only its arcs to and from higher ones."""

    rank: Ints  # of each state
    state: Ints  # of each rank
    start: Ints  # [2 * vertex + OUT or IN]
    arcs: Ints


class _Work(NamedTuple):
    lists: Ints  # [vertex, OUT or IN] is where its arcs start, how many there are, and how many fit
    arcs: Ints
    arcs_used: Ints
    queue: Ints
    depth: Ints
    order: Ints
    distance: Ints
    reached: Ints
    heap: Ints
    shortcuts: Ints


class _Stage(NamedTuple):
    """Some vertices, contracted. Both tables have rows of (tail, head, weight, middle)."""

    order: Ints
    left: Ints
    finished: Ints  # the arcs of those vertices
    remaining: Ints  # the arcs among the vertices left


def contract(tails: Ints, heads: Ints, weights: Ints, cells: list[Ints], threads: int) -> Hierarchy:
    """`cells` divide the vertices into compact areas. Threads contract most of each; the rest is done as one graph."""
    arcs = np.stack([tails, heads, weights, np.full(len(tails), -1)], axis=1)[tails != heads]
    count = sum(map(len, cells))
    cell_of, border = np.empty(count, np.int64), np.zeros(count, bool)
    for number, cell in enumerate(cells):
        cell_of[cell] = number
    crossing = cell_of[arcs[:, 0]] != cell_of[arcs[:, 1]]
    border[arcs[crossing, :2]] = True
    depth = np.zeros(count, np.int32)

    def contract_inside(number: int) -> _Stage:
        cell, inside = cells[number], ~crossing & (cell_of[arcs[:, 0]] == number)
        return _stage(cell, border[cell], arcs[inside], depth, int(SHARE_IN_CELLS * np.count_nonzero(~border[cell])))

    with ThreadPoolExecutor(threads) as pool:
        stages = list(pool.map(contract_inside, range(len(cells))))
    rest = np.concatenate([arcs[crossing], *(stage.remaining for stage in stages)])
    top = np.concatenate([stage.left for stage in stages])
    stages.append(_stage(top, np.zeros(len(top), bool), rest, depth, len(top)))

    state = np.concatenate([stage.order for stage in stages])
    rank = np.append(np.argsort(state), -1)  # so that a middle of -1 stays -1
    tail, head, weight, middle = np.concatenate([stage.finished for stage in stages]).T
    tail, head = rank[tail], rank[head]
    order, start = group(2 * np.minimum(tail, head) + np.where(tail < head, OUT, IN), 2 * count)
    return Hierarchy(rank[:-1], state, start, np.stack([np.maximum(tail, head), weight, rank[middle]], axis=1)[order])


def _stage(vertices: Ints, keep: Bools, arcs: Ints, depth: Ints, count: int) -> _Stage:
    """Contract `count` of the vertices, none of them marked in `keep`."""
    size, local = len(vertices), np.empty(len(depth), np.int64)
    local[vertices] = np.arange(size)
    # Middles from earlier stages are not among these vertices, so middles keep their numbers in the whole graph.
    arcs = np.column_stack([local[arcs[:, :2]], arcs[:, 2:]])
    room = 16 * len(arcs) + 32 * size
    while True:
        work = _Work(
            lists=np.zeros((size, 2, 3), np.int32),
            arcs=np.empty((room, 3), np.int64),
            arcs_used=np.zeros(1, np.int64),
            queue=np.empty((size + 1, 2), np.int64),
            depth=depth[vertices],
            order=np.empty(count, np.int64),
            distance=np.full(size, UNREACHED),
            reached=np.empty(size, np.int32),
            heap=np.empty((WITNESS_LIMIT * size + 2, 2), np.int64),
            shortcuts=np.empty((MAX_SHORTCUTS, 3), np.int64),
        )
        if _contract_all(work, np.ascontiguousarray(arcs), vertices, keep):
            break
        room *= 4

    def listed(owners: Ints, side: int) -> Ints:
        first, length = work.lists[owners, side].T[:2].astype(np.int64)
        rows = work.arcs[ranges(first, first + length)]
        ends = [np.repeat(vertices[owners], length), vertices[rows[:, OTHER]]]
        return np.column_stack([*(ends if side == OUT else ends[::-1]), rows[:, WEIGHT:]])

    finished = np.concatenate([listed(work.order, OUT), listed(work.order, IN)])
    depth[vertices], left = work.depth, np.delete(np.arange(size), work.order)
    return _Stage(vertices[work.order], vertices[left], finished, listed(left, OUT))


@inlined
def _span(work: _Work, vertex: int, side: int) -> range:
    start = np.int64(work.lists[vertex, side, START])
    return range(start, start + work.lists[vertex, side, COUNT])


@inlined
def _set_arc(work: _Work, vertex: int, side: int, other: int, weight: int, middle: int) -> bool:
    arcs, entry = work.arcs, work.lists[vertex, side]
    for arc in _span(work, vertex, side):
        if arcs[arc, OTHER] == other:
            if weight < arcs[arc, WEIGHT]:
                arcs[arc, WEIGHT], arcs[arc, MIDDLE] = weight, middle
            return True
    if entry[COUNT] == entry[ROOM]:
        moved, entry[ROOM] = work.arcs_used[0], max(4, 2 * entry[ROOM])
        if moved + entry[ROOM] > len(arcs):
            return False
        for index in range(entry[COUNT]):
            for column in range(3):
                arcs[moved + index, column] = arcs[entry[START] + index, column]
        entry[START], work.arcs_used[0] = moved, moved + entry[ROOM]
    arc = entry[START] + entry[COUNT]
    arcs[arc, OTHER], arcs[arc, WEIGHT], arcs[arc, MIDDLE] = other, weight, middle
    entry[COUNT] += 1
    return True


@inlined
def _connect(work: _Work, tail: int, head: int, weight: int, middle: int) -> bool:
    return _set_arc(work, tail, OUT, head, weight, middle) and _set_arc(work, head, IN, tail, weight, middle)


@inlined
def _longest_unmatched(work: _Work, vertex: int, weight_in: int) -> int:
    """The heaviest way through the vertex for which no way around is known yet; -1 if there is none."""
    longest = -1
    for arc in _span(work, vertex, OUT):
        total = weight_in + work.arcs[arc, WEIGHT]
        if total < work.distance[work.arcs[arc, OTHER]]:
            longest = max(longest, total)
    return longest


@inlined
def _search_around(work: _Work, source: int, skipped: int, weight_in: int) -> int:
    """A short Dijkstra that avoids one vertex. Returns how many it reached."""
    distance, heap = work.distance, work.heap
    distance[source], work.reached[0] = 0, source
    size, reached, settled = push(heap, 0, 0, source), 1, 0
    while size and settled < WITNESS_LIMIT:
        so_far, vertex = heap[0, 0], heap[0, 1]
        size = drop_top(heap, size)
        if so_far > distance[vertex]:
            continue
        limit, settled = _longest_unmatched(work, skipped, weight_in), settled + 1
        if so_far > limit:
            break
        for arc in _span(work, vertex, OUT):
            other, total = work.arcs[arc, OTHER], so_far + work.arcs[arc, WEIGHT]
            if total <= limit and total < distance[other] and other != skipped:
                if distance[other] == UNREACHED:
                    work.reached[reached] = other
                    reached += 1
                distance[other] = total
                size = push(heap, size, total, other)
    return reached


@inlined
def _find_shortcuts(work: _Work, vertex: int) -> int:
    arcs, count = work.arcs, 0
    for incoming in _span(work, vertex, IN):
        source, weight = arcs[incoming, OTHER], arcs[incoming, WEIGHT]
        reached = _search_around(work, source, vertex, weight)
        for arc in _span(work, vertex, OUT):
            target, total = arcs[arc, OTHER], weight + arcs[arc, WEIGHT]
            if total < work.distance[target] and count < MAX_SHORTCUTS:
                work.shortcuts[count, 0], work.shortcuts[count, 1], work.shortcuts[count, 2] = source, target, total
                count += 1
        for index in range(reached):
            work.distance[work.reached[index]] = UNREACHED
    return count


@inlined
def _detach(work: _Work, vertex: int) -> None:
    """Take the vertex out of its neighbours' lists. Its own lists stay, as its arcs in the hierarchy."""
    arcs = work.arcs
    for side in range(2):
        for arc in _span(work, vertex, side):
            other = arcs[arc, OTHER]
            work.depth[other] = max(work.depth[other], work.depth[vertex] + 1)
            last = work.lists[other, 1 - side, START] + work.lists[other, 1 - side, COUNT] - 1
            for back in _span(work, other, 1 - side):
                if arcs[back, OTHER] == vertex:
                    for column in range(3):
                        arcs[back, column] = arcs[last, column]
                    break
            work.lists[other, 1 - side, COUNT] -= 1


@kernel
def _contract_all(work: _Work, arcs: Ints, names: Ints, keep: Bools) -> bool:
    """False if the arcs ran out of room."""
    for arc in range(len(arcs)):
        if not _connect(work, arcs[arc, 0], arcs[arc, 1], arcs[arc, 2], arcs[arc, 3]):
            return False
    queue, waiting, done = work.queue, 0, 0
    for vertex in range(len(keep)):
        if not keep[vertex]:
            waiting = push(queue, waiting, 0, vertex)
    while done < len(work.order):
        vertex = queue[0, 1]
        waiting = drop_top(queue, waiting)
        outs, ins = work.lists[vertex, OUT, COUNT], work.lists[vertex, IN, COUNT]
        # Priorities are refreshed only when a vertex comes up, and first by a guess that needs no search.
        base = 48 * work.depth[vertex] + 32 * (ins + outs)
        priority = base + 512 * min(ins * outs, ins + outs) // (ins + outs + 1)
        shortcuts = 0
        if waiting == 0 or priority <= queue[0, 0]:
            shortcuts = _find_shortcuts(work, vertex)
            priority = base + 1024 * shortcuts // (ins + outs + 1)
        if waiting and priority > queue[0, 0]:
            waiting = push(queue, waiting, priority, vertex)
            continue
        if shortcuts == MAX_SHORTCUTS:
            raise ValueError("the street graph is too dense to contract")
        work.order[done], done = vertex, done + 1
        _detach(work, vertex)
        for index in range(shortcuts):
            shortcut = work.shortcuts[index]
            if not _connect(work, shortcut[0], shortcut[1], shortcut[2], names[vertex]):
                return False
    return True
