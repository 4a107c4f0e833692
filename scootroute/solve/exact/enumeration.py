"""List every trip whose cost net of prices is under a threshold, on the true costs."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.jit import inlined, kernel
from scootroute.solve.exact.lower_bound import Pricer
from scootroute.solve.exact.pricing import ARRIVING, MEMORY_OF, Labels
from scootroute.solve.exact.relaxation import Relaxation
from scootroute.solve.options import Deadline

MAX_PATHS = 1 << 23
SPOT, PARENT, OWED = range(3)  # OWED is what the path must still take at its spot


class Paths(NamedTuple):
    """Ways out from the depot: the cheapest for each set of scooters and last spot. Path 0 is the empty one."""

    facts: Ints
    net: Floats
    signature: Ints  # the sum of the keys of the piles taken
    table: Ints  # open addressing, from signature and spot to path; 0 is free
    keys: Ints
    taken: Ints  # scratch, for each pile


@dataclass(frozen=True)
class TripList:
    spots: Ints  # a row for each trip, in driving order, padded in front with 0
    costs: Floats


def trips_under(pricer: Pricer, prices: Floats, threshold: float, deadline: Deadline) -> TripList | None:
    """The best order of each such set of scooters. None if they are too many, or time runs out."""
    pricer.certify(prices)
    relaxation, costs = pricer.relaxation, pricer.true_costs
    paths = Paths(
        np.zeros((MAX_PATHS, 3), np.int32),
        np.zeros(MAX_PATHS),
        np.zeros(MAX_PATHS, np.int64),
        np.zeros(2 * MAX_PATHS, np.int32),
        np.random.default_rng(0).integers(1 << 62, size=len(prices)),
        np.zeros(len(prices), np.int64),
    )
    paths.net[0] = -prices[0]
    first, end, finished = 0, 1, []
    most = len(relaxation.allowed_load) - 1
    for load in range(1, most + 1):
        count = end
        for low in range(first, end, 200):
            span = (low, min(low + 200, end))
            count = _extend(relaxation, pricer.labels, costs, prices, paths, span, count, most - load, threshold)
            if count < 0 or deadline.passed:
                return None
        first, end = end, count
        if relaxation.allowed_load[load]:
            net = paths.net[first:end] + costs[paths.facts[first:end, SPOT], 0]
            cheap = first + np.flatnonzero((net <= threshold) & (paths.facts[first:end, OWED] == 0))
            cheap = cheap[np.argsort(net[cheap - first])]
            finished.append(cheap[np.unique(paths.signature[cheap], return_index=True)[1]])
    path = np.concatenate(finished)
    spots = np.zeros((len(path), most + 2), np.int32)
    for place in range(most, 0, -1):
        spots[:, place], path = paths.facts[path, SPOT], paths.facts[path, PARENT]
    return TripList(spots[:, 1:-1], costs[spots[:, :-1], spots[:, 1:]].sum(axis=1))


@inlined
def _can_finish(relaxation: Relaxation, labels: Labels, paths: Paths, spot: int, room: int, allowance: float) -> bool:
    """Whether a relaxed way home takes a scooter here, at most `room` more, and no neighbour that is used up."""
    pile, spent = relaxation.pile_of[spot], 0
    for rank in range(relaxation.neighbours.shape[1]):
        neighbour = relaxation.neighbours[pile, rank]
        spent |= (paths.taken[neighbour] == relaxation.quantity[neighbour]) << rank
    so_far = len(relaxation.allowed_load) - 2 - room
    for load in range(room + 1, 0, -1):
        if relaxation.allowed_load[so_far + load]:
            for label in range(labels.span[ARRIVING, load, spot, 0], labels.span[ARRIVING, load, spot, 1]):
                if labels.cost[label] > allowance:
                    break
                if labels.facts[label, MEMORY_OF] & spent == 0:
                    return True
    return False


@inlined
def _count_taken(relaxation: Relaxation, paths: Paths, path: int, change: int) -> None:
    while path:
        paths.taken[relaxation.pile_of[paths.facts[path, SPOT]]] += change
        path = paths.facts[path, PARENT]


@kernel
def _extend(
    relaxation: Relaxation,
    labels: Labels,
    costs: Floats,
    prices: Floats,
    paths: Paths,
    span: tuple[int, int],
    count: int,
    room: int,
    threshold: float,
) -> int:
    """Add one scooter to each path in the span, in every promising way. The new number of paths, or -1."""
    for path in range(span[0], span[1]):
        _count_taken(relaxation, paths, path, 1)
        here, owed = paths.facts[path, SPOT], paths.facts[path, OWED]
        for spot in range(here if owed else 1, here + 1 if owed else len(costs)):
            pile, net = relaxation.pile_of[spot], paths.net[path] + costs[here, spot]
            if paths.taken[pile] == relaxation.quantity[pile] or net == np.inf:
                continue
            if not owed and not _can_finish(relaxation, labels, paths, spot, room, threshold - net):
                continue
            signature = paths.signature[path] + paths.keys[pile]
            slot = (signature + spot * 0x9E3779B1) & (len(paths.table) - 1)
            found = paths.table[slot]
            while found and (paths.signature[found] != signature or paths.facts[found, SPOT] != spot):
                slot = (slot + 1) & (len(paths.table) - 1)
                found = paths.table[slot]
            if not found:
                if count == len(paths.net):
                    return -1
                found, count = count, count + 1
                paths.table[slot], paths.signature[found], paths.net[found] = found, signature, np.inf
            if net - prices[pile] < paths.net[found]:
                paths.net[found] = net - prices[pile]
                paths.facts[found, SPOT], paths.facts[found, PARENT] = spot, path
                paths.facts[found, OWED] = (owed or relaxation.least[pile]) - 1
        _count_taken(relaxation, paths, path, -1)
    return count
