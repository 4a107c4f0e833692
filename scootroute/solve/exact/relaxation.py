"""The easier problem that bounds are proved on: ng-routes (Baldacci, Mingozzi and Roberti 2011).

An ng-route may come back to a pile, but only after passing one that does not count it among its neighbours. Every
real trip is such a route, so no trip is cheaper than the cheapest of them.

To enforce this, a route carries a *memory* at each pile: a bit for each of that pile's neighbours, set if the rest of
the route visits the neighbour and has not forgotten it on the way.
"""

from typing import NamedTuple

import numpy as np

from scootroute.arrays import Bools, Floats, Ints, offsets
from scootroute.jit import kernel
from scootroute.solve.problem import Problem

MAX_NEIGHBOURS = 8  # of a pile, so that a memory is one byte
MEMORY_COUNT = 1 << MAX_NEIGHBOURS
FORBIDDEN = -1  # in place of a memory: the route would visit a pile that it still remembers
LARGEST_FINITE_COST = 1e300  # so that an unreachable pile still sorts before one that cannot be a neighbour


class Relaxation(NamedTuple):
    """The tables that pricing reads.

    An arc between two spots is a *link* if the memory matters on it. On all other arcs, which are most, the memory is
    simply lost, so pricing needs only the cheapest route from the arc's head.
    """

    costs_into: Floats  # [head, tail] is the cost from the spot `tail` to the spot `head`
    unlinked_costs_into: Floats  # the same, but infinite for links and between the spots of one pile
    pile_of_spot: Ints
    quantity: Ints  # [pile], in scooters
    min_visit_quantity: Ints  # [pile], the fewest scooters that a visit takes
    first_spot: Ints  # [pile]
    neighbours: Ints  # [pile, rank], the nearest first; the rank is the neighbour's bit in a memory
    first_link: Ints  # the links that leave spot s are first_link[s] up to first_link[s + 1]
    link_head: Ints  # [link], the spot that it leads to
    link_memory: Ints  # [link, memory at its head] is the memory at its tail, or FORBIDDEN
    is_allowed_load: Bools  # [load], whether a trip may end with so many scooters
    min_trips: int  # no plan has fewer; with full trips, none has more


def build_relaxation(problem: Problem, true_costs: Floats) -> Relaxation:
    """Build the ng-route relaxation of a problem whose choice matrix is `true_costs`."""
    tasks = problem.tasks
    pile_of_spot = np.append(0, tasks.task_of_choice + 1)
    quantity = np.append(0, tasks.quantity)
    first_spot = np.append(0, tasks.first_choice[:-1] + 1)

    costs = true_costs.copy()
    if not problem.whole_piles:
        # A trip might gain by passing a pile twice. With such shortcuts priced in, one visit is always as good.
        _add_shortcuts(costs, np.flatnonzero(quantity[pile_of_spot] > 1))

    neighbours = _nearest_piles(costs, first_spot, quantity)
    memory_bit = _memory_bits(neighbours)
    is_same_pile = pile_of_spot[:, None] == pile_of_spot
    has_scooters = quantity[pile_of_spot] > 0
    is_link = _shares_memory(neighbours, memory_bit)[np.ix_(pile_of_spot, pile_of_spot)]
    is_link &= ~is_same_pile & has_scooters & has_scooters[:, None]
    link_tail, link_head = np.nonzero(is_link)

    return Relaxation(
        costs_into=np.ascontiguousarray(costs.T),
        unlinked_costs_into=np.ascontiguousarray(np.where(is_link | is_same_pile, np.inf, costs).T),
        pile_of_spot=pile_of_spot,
        quantity=quantity,
        min_visit_quantity=quantity if problem.whole_piles else np.ones_like(quantity),
        first_spot=first_spot,
        neighbours=np.ascontiguousarray(neighbours),
        first_link=offsets(is_link.sum(axis=1)),
        link_head=np.ascontiguousarray(link_head),
        link_memory=_link_memories(pile_of_spot[link_tail], pile_of_spot[link_head], neighbours, memory_bit),
        is_allowed_load=_allowed_loads(problem),
        min_trips=(problem.size + problem.k - 1) // problem.k,
    )


def _nearest_piles(costs: Floats, first_spot: Ints, quantity: Ints) -> Ints:
    """Return each pile's neighbours: the other piles with scooters that are the cheapest to reach and return from."""
    pile_costs = np.minimum.reduceat(np.minimum.reduceat(costs, first_spot, axis=0), first_spot, axis=1)
    round_trips = np.minimum(pile_costs + pile_costs.T, LARGEST_FINITE_COST)
    round_trips[:, quantity == 0] = np.inf
    np.fill_diagonal(round_trips, np.inf)
    neighbour_count = min(MAX_NEIGHBOURS, int(np.count_nonzero(quantity)) - 1)
    return np.argsort(round_trips, axis=1, kind="stable")[:, :neighbour_count]


def _memory_bits(neighbours: Ints) -> Ints:
    """Return a table whose entry [a, b] is the bit for pile b in a memory at pile a, or 0 if b is no neighbour."""
    pile_count, neighbour_count = neighbours.shape
    memory_bit = np.zeros((pile_count, pile_count), np.int16)
    np.put_along_axis(memory_bit, neighbours, 1 << np.arange(neighbour_count), axis=1)
    return memory_bit


def _shares_memory(neighbours: Ints, memory_bit: Ints) -> Bools:
    """Tell for each pair of piles whether one is a neighbour of the other, or they have a neighbour in common."""
    shares = memory_bit > 0
    for rank in range(neighbours.shape[1]):
        shares |= memory_bit[:, neighbours[:, rank]] > 0
    shares |= shares.T
    return shares


def _link_memories(tail_piles: Ints, head_piles: Ints, neighbours: Ints, memory_bit: Ints) -> Ints:
    """Return the table `Relaxation.link_memory`, for links between these piles."""
    pile_count, neighbour_count = neighbours.shape
    # Links between the same two piles have the same row, so each row is worked out once.
    pile_pairs, pair_of_link = np.unique(tail_piles * pile_count + head_piles, return_inverse=True)
    tails, heads = np.divmod(pile_pairs, pile_count)
    head_memories = np.arange(1 << neighbour_count)
    # The tail remembers the head, and whatever the head remembers, as far as those are the tail's neighbours.
    tail_memories = np.repeat(memory_bit[tails, heads][:, None], len(head_memories), axis=1)
    for rank in range(neighbour_count):
        remembers_neighbour = (head_memories & (1 << rank)) > 0
        tail_memories[:, remembers_neighbour] |= memory_bit[tails, neighbours[heads, rank]][:, None]
    remembers_tail = (memory_bit[heads, tails][:, None] & head_memories.astype(np.int16)) > 0
    tail_memories[remembers_tail] = FORBIDDEN
    return tail_memories[pair_of_link]


def _allowed_loads(problem: Problem) -> Bools:
    """Tell for each load from 0 up whether a trip may have it. With full trips, only the remainder may be below k."""
    loads = np.arange(min(problem.k, problem.size) + 1)
    is_allowed = loads > 0
    if problem.full_trips:
        is_allowed &= np.isin(loads, [problem.k, problem.size % problem.k])
    return is_allowed


@kernel
def _add_shortcuts(costs: Floats, via_spots: Ints) -> None:
    """Lower each cost to that of the cheapest path through any of these spots (Floyd-Warshall)."""
    for via in via_spots:
        costs_from_via = costs[via]
        for start in range(len(costs)):
            costs_from_start = costs[start]
            cost_to_via = costs[start, via]
            for end in range(len(costs_from_start)):
                costs_from_start[end] = min(costs_from_start[end], cost_to_via + costs_from_via[end])
