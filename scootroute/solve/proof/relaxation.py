"""The easier problem that bounds are proved on: ng-routes (Baldacci, Mingozzi and Roberti 2011).

An ng-route may come back to a site, but only after passing one that does not count it among its neighbours. Every
real trip is such a route, so no trip is cheaper than the cheapest of them.
"""

from typing import NamedTuple

import numpy as np

from scootroute.arrays import Bools, Floats, Ints, offsets
from scootroute.jit import kernel
from scootroute.solve.problem import Problem

MEMORY = 8  # neighbours a site remembers; a memory is a byte with one bit for each
FORBIDDEN = -1


class Relaxation(NamedTuple):
    costs_into: Floats  # [b, a] is the cost from spot a to spot b
    far_into: Floats  # the same, but infinite where a carries some memory of b over
    site: Ints  # of each spot
    piles: Ints  # scooters at each site
    neighbours: Ints  # of each site
    link_start: Ints  # each spot's links: the spots after it whose memory matters
    link_to: Ints
    link_memory: Ints  # [link, memory there] is the memory here, or FORBIDDEN
    allowed_load: Bools
    trips: int  # no plan has fewer; with full trips, none has more


def relax(problem: Problem, true_costs: Floats) -> Relaxation:
    site = problem.site_of_spot
    piles = np.bincount(problem.site_of, minlength=len(problem.first_spot) - 1)
    costs = true_costs.copy()
    # A trip might gain by passing a pile twice. With such shortcuts priced in, one visit is always as good.
    _close_over(costs, np.flatnonzero(piles[site] > 1))
    firsts = problem.first_spot[:-1]
    apart = np.minimum.reduceat(np.minimum.reduceat(costs, firsts, axis=0), firsts, axis=1)
    apart = np.minimum(apart + apart.T, 1e300)
    apart[:, piles == 0] = np.inf
    np.fill_diagonal(apart, np.inf)
    width = min(MEMORY, int(np.count_nonzero(piles)) - 1)
    neighbours = np.argsort(apart, axis=1, kind="stable")[:, :width]

    bit = np.zeros(apart.shape, np.int16)
    np.put_along_axis(bit, neighbours, 1 << np.arange(width), axis=1)
    related = bit > 0
    for rank in range(width):
        related |= bit[:, neighbours[:, rank]] > 0
    related |= related.T
    same = site[:, None] == site
    useful = piles[site] > 0
    linked = related[np.ix_(site, site)] & ~same & useful & useful[:, None]
    here, there = np.nonzero(linked)

    memories = np.arange(1 << width)
    link_memory = np.repeat(bit[site[here], site[there]][:, None], len(memories), axis=1)
    for rank in range(width):
        link_memory[:, memories >> rank & 1 == 1] |= bit[site[here], neighbours[site[there], rank]][:, None]
    link_memory[(bit[site[there], site[here]][:, None] & memories.astype(np.int16)) > 0] = FORBIDDEN

    most = min(problem.k, problem.size)
    loads = np.arange(most + 1)
    allowed = (loads > 0) & (np.isin(loads, [problem.k, problem.size % problem.k]) | (not problem.full_trips))
    return Relaxation(
        costs_into=np.ascontiguousarray(costs.T),
        far_into=np.ascontiguousarray(np.where(linked | same, np.inf, costs).T),
        site=site,
        piles=piles,
        neighbours=np.ascontiguousarray(neighbours),
        link_start=offsets(linked.sum(axis=1)),
        link_to=np.ascontiguousarray(there),
        link_memory=link_memory,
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
