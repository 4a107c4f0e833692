"""Route enumeration: list every trip whose reduced cost is under a threshold, on the true costs.

Paths grow forwards from the depot, one scooter at a time. A path is dropped as soon as the labels of pricing, which
are relaxed ways back to the depot, show that it cannot end under the threshold.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scootroute.arrays import Floats, Ints, Records, record_type, records
from scootroute.jit import inlined, kernel
from scootroute.jit.tuple_pointers import by_reference
from scootroute.solve.exact.certificate import Pricer
from scootroute.solve.exact.pricing import ARRIVING, Labels
from scootroute.solve.exact.relaxation import Relaxation
from scootroute.solve.options import Deadline

MAX_PATHS = 1 << 23  # a power of two, as the hash table's size must be
PATHS_PER_BATCH = 200  # extended between two looks at the deadline
EMPTY_PATH = 0  # it is no other path's duplicate, so in the hash table it marks a free slot
TOO_MANY_PATHS = -1
SPOT_HASH_FACTOR = 0x9E3779B1  # Knuth's multiplicative hash

# A path is its parent and one more scooter, taken at `spot`. With whole piles, it must take `still_to_take` more there.
PATH = record_type(np.int32, "spot", "parent", "still_to_take")


class Paths(NamedTuple):
    """Partial trips from the depot, in order of load: the cheapest for each set of scooters and last spot."""

    details: Records  # [path]
    reduced_cost: Floats  # [path]
    signature: Ints  # [path], the sum of the keys of its scooters' piles, which stands for the set of scooters
    hash_table: Ints  # from signature and spot to path, by open addressing
    pile_keys: Ints  # [pile], random
    taken: Ints  # [pile], scratch: the scooters on the path that is being extended


@dataclass(frozen=True)
class TripList:
    """Enumerated trips and their true costs."""

    spots: Ints  # a row for each trip: the spot of each scooter in driving order, padded in front with 0
    costs: Floats


def enumerate_trips(pricer: Pricer, prices: Floats, threshold: float, deadline: Deadline) -> TripList | None:
    """List the best trip for each set of scooters, where its reduced cost is at most `threshold`.

    Return None if there are too many, or time runs out.
    """
    pricer.certify(prices)  # so that its labels are those of these prices
    relaxation = pricer.relaxation
    costs = pricer.true_costs
    paths = _new_paths(prices)
    path_count = 1
    layer = range(path_count)  # the paths of one load
    complete_paths = []
    for load in range(1, pricer.max_load + 1):
        for first in layer[::PATHS_PER_BATCH]:
            batch = (first, min(first + PATHS_PER_BATCH, layer.stop))
            path_count = _extend_paths(
                relaxation, pricer.labels, costs, prices, paths, batch, path_count, load=load, threshold=threshold
            )
            if path_count == TOO_MANY_PATHS or deadline.passed:
                return None
        layer = range(layer.stop, path_count)
        if relaxation.is_allowed_load[load]:
            complete_paths.append(_complete_paths(paths, layer, costs, threshold))
    return _trace_trips(paths, np.concatenate(complete_paths), costs, pricer.max_load)


def _new_paths(prices: Floats) -> Paths:
    """Allocate the table of paths, with only the empty path in it."""
    paths = Paths(
        details=records(PATH, MAX_PATHS),
        reduced_cost=np.zeros(MAX_PATHS),
        signature=np.zeros(MAX_PATHS, np.int64),
        hash_table=np.zeros(2 * MAX_PATHS, np.int32),
        pile_keys=np.random.default_rng(0).integers(1 << 62, size=len(prices)),
        taken=np.zeros(len(prices), np.int64),
    )
    paths.reduced_cost[EMPTY_PATH] = -prices[0]
    return paths


def _complete_paths(paths: Paths, layer: range, costs: Floats, threshold: float) -> Ints:
    """Return the layer's paths that can drive home within the threshold: the cheapest for each set of scooters."""
    details = paths.details[layer.start : layer.stop]
    reduced_costs = paths.reduced_cost[layer.start : layer.stop] + costs[details["spot"], 0]
    positions = np.flatnonzero((reduced_costs <= threshold) & (details["still_to_take"] == 0))
    cheapest_first = layer.start + positions[np.argsort(reduced_costs[positions])]
    _, first_with_signature = np.unique(paths.signature[cheapest_first], return_index=True)
    return cheapest_first[first_with_signature]


def _trace_trips(paths: Paths, complete_paths: Ints, costs: Floats, max_load: int) -> TripList:
    """Follow each path's parents back to the depot, and return the trips."""
    routes = np.zeros((len(complete_paths), max_load + 2), np.int32)  # with the depot at both ends
    ancestors = complete_paths
    for position in range(max_load, 0, -1):
        routes[:, position] = paths.details["spot"][ancestors]
        ancestors = paths.details["parent"][ancestors]
    return TripList(spots=routes[:, 1:-1], costs=costs[routes[:, :-1], routes[:, 1:]].sum(axis=1))


@kernel
def _extend_paths(
    relaxation: Relaxation,
    labels: Labels,
    costs: Floats,
    prices: Floats,
    paths: Paths,
    batch: tuple[int, int],
    path_count: int,
    load: int,
    threshold: float,
) -> int:
    """Add one scooter to each path in a range, in every promising way, which brings it to `load`.

    Return the new number of paths, or TOO_MANY_PATHS.
    """
    relaxation = by_reference(relaxation)
    labels = by_reference(labels)
    paths = by_reference(paths)
    for path in range(batch[0], batch[1]):
        _count_taken(relaxation, paths, path, 1)
        last_spot = paths.details[path].spot
        still_to_take = paths.details[path].still_to_take
        must_stay = still_to_take > 0
        first_spot = last_spot if must_stay else 1
        end_spot = last_spot + 1 if must_stay else len(costs)
        for spot in range(first_spot, end_spot):
            pile = relaxation.pile_of_spot[spot]
            arrival_cost = paths.reduced_cost[path] + costs[last_spot, spot]
            if paths.taken[pile] == relaxation.quantity[pile] or arrival_cost == np.inf:
                continue
            if not must_stay and not _can_complete(relaxation, labels, paths, spot, load - 1, threshold - arrival_cost):
                continue
            signature = paths.signature[path] + paths.pile_keys[pile]
            slot = _find_slot(paths, signature, spot)
            child = paths.hash_table[slot]
            if child == EMPTY_PATH:
                if path_count == len(paths.details):
                    return TOO_MANY_PATHS
                child = path_count
                path_count += 1
                paths.hash_table[slot] = child
                paths.signature[child] = signature
                paths.reduced_cost[child] = np.inf
            reduced_cost = arrival_cost - prices[pile]
            if reduced_cost < paths.reduced_cost[child]:
                paths.reduced_cost[child] = reduced_cost
                to_take = still_to_take if must_stay else relaxation.min_visit_quantity[pile]
                details = paths.details[child]
                details.spot = spot
                details.parent = path
                details.still_to_take = to_take - 1
        _count_taken(relaxation, paths, path, -1)
    return path_count


@inlined
def _count_taken(relaxation: Relaxation, paths: Paths, path: int, change: int) -> None:
    """Add `change` to `paths.taken` for each scooter on the path."""
    while path != EMPTY_PATH:
        details = paths.details[path]
        paths.taken[relaxation.pile_of_spot[details.spot]] += change
        path = details.parent


@inlined
def _find_slot(paths: Paths, signature: int, spot: int) -> int:
    """Return the hash table's slot that holds the path with this signature and last spot, or the free slot for it."""
    mask = len(paths.hash_table) - 1
    slot = (signature + spot * SPOT_HASH_FACTOR) & mask
    path = paths.hash_table[slot]
    while path != EMPTY_PATH and (paths.signature[path] != signature or paths.details[path].spot != spot):
        slot = (slot + 1) & mask
        path = paths.hash_table[slot]
    return slot


@inlined
def _can_complete(
    relaxation: Relaxation, labels: Labels, paths: Paths, spot: int, load_so_far: int, max_cost: float
) -> bool:
    """Tell whether some label could complete the current path from this spot, at a reduced cost up to `max_cost`.

    The label must bring the load to an allowed one, and must not remember a neighbour that the path has emptied.
    """
    pile = relaxation.pile_of_spot[spot]
    emptied_neighbours = 0
    for rank in range(relaxation.neighbours.shape[1]):
        neighbour = relaxation.neighbours[pile, rank]
        # The boolean is used as a bit, to keep a branch out of this hot loop.
        emptied_neighbours |= (paths.taken[neighbour] == relaxation.quantity[neighbour]) << rank
    max_load = len(relaxation.is_allowed_load) - 1
    for added_load in range(max_load - load_so_far, 0, -1):
        if relaxation.is_allowed_load[load_so_far + added_load]:
            bucket = labels.buckets[ARRIVING, added_load, spot]
            for label in range(bucket.first, bucket.end):
                if labels.cost[label] > max_cost:
                    break
                if (labels.details[label].memory & emptied_neighbours) == 0:
                    return True
    return False
