"""The easier problem that bounds are proved on: ng-routes (Baldacci, Mingozzi and Roberti 2011).

An ng-route may come back to a pile, but only after passing one that does not count it among its neighbours. Every
real trip is such a route, so no trip is cheaper than the cheapest of them.
"""

from typing import NamedTuple

import numpy as np

from scootroute.arrays import Bools, Floats, Ints, offsets
from scootroute.jit import kernel
from scootroute.solve.problem import Problem

MEMORY = 8  # neighbours a pile remembers; a memory is a byte with one bit for each
FORBIDDEN = -1


class Relaxation(NamedTuple):
    costs_into: Floats  # [b, a] is the cost from spot a to spot b
    far_into: Floats  # the same, but infinite where a carries some memory of b over
    pile_of: Ints  # of each spot
    quantity: Ints  # scooters at each pile
    least: Ints  # that a visit to each pile takes
    first_spot: Ints  # of each pile
    neighbours: Ints  # of each pile
    link_start: Ints  # each spot's links: the spots after it whose memory matters
    link_to: Ints
    link_memory: Ints  # [link, memory there] is the memory here, or FORBIDDEN
    allowed_load: Bools
    trips: int  # no plan has fewer; with full trips, none has more


def relax(problem: Problem, true_costs: Floats) -> Relaxation:
    """`true_costs` is the choice matrix. Here its rows are the spots, pile 0 is the depot, and pile t + 1 is task t."""
    pile_of, quantity = np.append(0, problem.tasks.task_of_choice + 1), np.append(0, problem.tasks.quantity)
    costs = true_costs.copy()
    # A trip might gain by passing a pile twice. With such shortcuts priced in, one visit is always as good.
    _close_over(costs, np.flatnonzero((quantity[pile_of] > 1) & (not problem.whole_piles)))
    firsts = np.append(0, problem.tasks.first_choice[:-1] + 1)
    apart = np.minimum.reduceat(np.minimum.reduceat(costs, firsts, axis=0), firsts, axis=1)
    apart = np.minimum(apart + apart.T, 1e300)
    apart[:, quantity == 0] = np.inf
    np.fill_diagonal(apart, np.inf)
    width = min(MEMORY, int(np.count_nonzero(quantity)) - 1)
    neighbours = np.argsort(apart, axis=1, kind="stable")[:, :width]

    bit = np.zeros(apart.shape, np.int16)
    np.put_along_axis(bit, neighbours, 1 << np.arange(width), axis=1)
    related = bit > 0
    for rank in range(width):
        related |= bit[:, neighbours[:, rank]] > 0
    related |= related.T
    same = pile_of[:, None] == pile_of
    useful = quantity[pile_of] > 0
    linked = related[np.ix_(pile_of, pile_of)] & ~same & useful & useful[:, None]
    here, there = np.nonzero(linked)

    memories = np.arange(1 << width)
    pairs, pair_of_link = np.unique(pile_of[here] * len(bit) + pile_of[there], return_inverse=True)
    pile, onward = np.divmod(pairs, len(bit))
    memory = np.repeat(bit[pile, onward][:, None], len(memories), axis=1)
    for rank in range(width):
        memory[:, memories >> rank & 1 == 1] |= bit[pile, neighbours[onward, rank]][:, None]
    memory[(bit[onward, pile][:, None] & memories.astype(np.int16)) > 0] = FORBIDDEN

    most = min(problem.k, problem.size)
    loads = np.arange(most + 1)
    allowed = (loads > 0) & (np.isin(loads, [problem.k, problem.size % problem.k]) | (not problem.full_trips))
    return Relaxation(
        costs_into=np.ascontiguousarray(costs.T),
        far_into=np.ascontiguousarray(np.where(linked | same, np.inf, costs).T),
        pile_of=pile_of,
        quantity=quantity,
        least=quantity if problem.whole_piles else np.ones_like(quantity),
        first_spot=firsts,
        neighbours=np.ascontiguousarray(neighbours),
        link_start=offsets(linked.sum(axis=1)),
        link_to=np.ascontiguousarray(there),
        link_memory=memory[pair_of_link],
        allowed_load=allowed,
        trips=-(-problem.size // problem.k),
    )


@kernel
def _close_over(costs: Floats, spots: Ints) -> None:
    for via in spots:
        onward = costs[via]
        for start in range(len(costs)):
            row, so_far = costs[start], costs[start, via]
            for end in range(len(row)):
                row[end] = min(row[end], so_far + onward[end])
