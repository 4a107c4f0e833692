"""Build a contraction hierarchy (Geisberger et al. 2008), in stages that threads can share.

An *arc table* here has rows of (tail, head, weight, middle), where the middle is the vertex that a shortcut bypasses.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from scootroute.arrays import Bools, Ints, group_indices, ranges
from scootroute.streets.routing.contraction import (
    COUNT,
    IN,
    NEIGHBOUR,
    NO_MIDDLE,
    OUT,
    START,
    WEIGHT,
    ContractionData,
    contract_vertices,
)

SHARE_CONTRACTED_IN_CELLS = 0.95  # the most important vertices need witnesses from beyond their cell
# The first guess at the rows that a stage's arc lists need, and how it grows if that was too few.
ROWS_PER_ARC = 16
ROWS_PER_VERTEX = 32
CAPACITY_GROWTH = 4


class Hierarchy(NamedTuple):
    """A graph with shortcuts, in which every shortest path first climbs in rank and then descends.

    Vertices are numbered by rank, and each lists only its arcs to and from higher ones. The workspace caches these
    arrays under their names.
    """

    rank: Ints  # of each state
    state: Ints  # of each rank
    start: Ints  # [2 * vertex + OUT or IN] is where that list starts in `arcs`
    arcs: Ints  # with the columns NEIGHBOUR, WEIGHT and MIDDLE


class _Stage(NamedTuple):
    """The result of contracting some vertices of a part of the graph."""

    contracted: Ints  # in the order of their contraction
    remaining: Ints
    contracted_arcs: Ints  # the arc table of the contracted vertices, which is final
    remaining_arcs: Ints  # the arc table among the remaining vertices


def contract_graph(tails: Ints, heads: Ints, weights: Ints, *, cells: list[Ints], threads: int) -> Hierarchy:
    """Build the hierarchy of a directed graph.

    `cells` divide the vertices into compact areas. Threads contract most of each cell, and what remains of all the
    cells is then contracted as one graph.
    """
    arcs = np.stack([tails, heads, weights, np.full(len(tails), NO_MIDDLE)], axis=1)[tails != heads]
    vertex_count = sum(map(len, cells))
    cell_of = np.empty(vertex_count, np.int64)
    for number, cell in enumerate(cells):
        cell_of[cell] = number
    crosses_border = cell_of[arcs[:, 0]] != cell_of[arcs[:, 1]]
    is_on_border = np.zeros(vertex_count, bool)
    is_on_border[arcs[crosses_border, :2]] = True
    depth = np.zeros(vertex_count, np.int32)

    def contract_cell(number: int) -> _Stage:
        cell = cells[number]
        is_inner_arc = ~crosses_border & (cell_of[arcs[:, 0]] == number)
        count = int(SHARE_CONTRACTED_IN_CELLS * np.count_nonzero(~is_on_border[cell]))
        return _contract_stage(cell, arcs[is_inner_arc], depth, count=count, is_kept=is_on_border[cell])

    with ThreadPoolExecutor(threads) as pool:
        stages = list(pool.map(contract_cell, range(len(cells))))
    core_arcs = np.concatenate([arcs[crosses_border], *(stage.remaining_arcs for stage in stages)])
    core = np.concatenate([stage.remaining for stage in stages])
    stages.append(_contract_stage(core, core_arcs, depth, count=len(core), is_kept=np.zeros(len(core), bool)))
    return _join_stages(stages)


def _contract_stage(vertices: Ints, arcs: Ints, depth: Ints, *, count: int, is_kept: Bools) -> _Stage:
    """Contract `count` of the vertices, none of them marked in `is_kept`. Updates the whole graph's `depth`."""
    local_number = np.empty(len(depth), np.int64)
    local_number[vertices] = np.arange(len(vertices))
    # Middles from earlier stages are not among these vertices, so middles keep their numbers in the whole graph.
    arcs = np.column_stack([local_number[arcs[:, :2]], arcs[:, 2:]])
    arc_capacity = ROWS_PER_ARC * len(arcs) + ROWS_PER_VERTEX * len(vertices)
    while True:
        data = ContractionData.allocate(depth[vertices], arc_capacity=arc_capacity, contract_count=count)
        if contract_vertices(data, np.ascontiguousarray(arcs), vertices, is_kept):
            break
        arc_capacity *= CAPACITY_GROWTH

    depth[vertices] = data.depth
    remaining = np.delete(np.arange(len(vertices)), data.order)
    return _Stage(
        contracted=vertices[data.order],
        remaining=vertices[remaining],
        contracted_arcs=np.concatenate([_arc_table(data, data.order, side, vertices) for side in (OUT, IN)]),
        remaining_arcs=_arc_table(data, remaining, OUT, vertices),
    )


def _arc_table(data: ContractionData, owners: Ints, side: int, global_numbers: Ints) -> Ints:
    """Gather some vertices' lists into an arc table that has the whole graph's numbers."""
    starts = data.lists[owners, side, START].astype(np.int64)
    counts = data.lists[owners, side, COUNT].astype(np.int64)
    arcs = data.arcs[ranges(starts, starts + counts)]
    own_ends = np.repeat(global_numbers[owners], counts)
    far_ends = global_numbers[arcs[:, NEIGHBOUR]]
    if side == OUT:
        return np.column_stack([own_ends, far_ends, arcs[:, WEIGHT:]])
    return np.column_stack([far_ends, own_ends, arcs[:, WEIGHT:]])


def _join_stages(stages: list[_Stage]) -> Hierarchy:
    """Number the vertices by rank, and list each arc at its lower end."""
    state = np.concatenate([stage.contracted for stage in stages])
    rank = np.append(np.argsort(state), NO_MIDDLE)  # as an index, NO_MIDDLE finds this last entry, and so stays
    tails, heads, weights, middles = np.concatenate([stage.contracted_arcs for stage in stages]).T
    tails = rank[tails]
    heads = rank[heads]
    order, start = group_indices(2 * np.minimum(tails, heads) + np.where(tails < heads, OUT, IN), 2 * len(state))
    arcs = np.stack([np.maximum(tails, heads), weights, rank[middles]], axis=1)
    return Hierarchy(rank=rank[:-1], state=state, start=start, arcs=arcs[order])
