"""The pricing problem: find, over all arcs, the ng-routes of least reduced cost.

It is a labelling algorithm that works backwards from the depot, one scooter of load at a time. A *label* is a partial
route from some spot to the depot, with its reduced cost and its memory.
"""

from typing import NamedTuple

import numpy as np

from scootroute.arrays import Floats, Ints, Records, record_type, records
from scootroute.jit import inlined, kernel
from scootroute.jit.tuple_pointers import by_reference
from scootroute.solve.exact.relaxation import FORBIDDEN, MEMORY_COUNT, Relaxation

# The two stages of a label. Its successor is always of the other stage.
LEAVING = 0  # the route from when the van leaves the spot
ARRIVING = 1  # the same with the spot's own scooters, from when the van arrives
# Successors of a LEAVING label that are no label's number.
DEPOT = -1
UNLINKED = -2  # the cheapest label over an arc that is no link; it is found again if the route is traced
EMPTY_MEMORY = 0

LABEL = record_type(np.int32, "memory", "spot", "quantity", "successor")  # the quantity is taken at the spot
BUCKET = record_type(np.int64, "first", "end")  # the labels of one stage, load and spot, the cheapest first
CANDIDATE = record_type(np.int64, "quantity", "successor")


class Labels(NamedTuple):
    """All labels of one round of pricing, and the scratch space for making them.

    A bucket is filled by collecting *candidates*, the cheapest for each memory, and keeping the undominated ones.
    """

    buckets: Records  # [stage, load, spot]
    cost: Floats  # [label], the reduced cost
    details: Records  # [label]
    unlinked_cost: Floats  # [spot], of the cheapest way to leave it that sets no memory, at the current load
    candidate_cost: Floats  # [memory], infinite if there is no candidate
    candidates: Records  # [memory]
    candidate_memories: Ints  # a list of the memories that have a candidate


def new_labels(relaxation: Relaxation, capacity: int) -> Labels:
    """Allocate space for up to `capacity` labels."""
    spot_count = len(relaxation.pile_of_spot)
    return Labels(
        buckets=records(BUCKET, (2, len(relaxation.is_allowed_load), spot_count)),
        cost=np.empty(capacity),
        details=np.empty(capacity, LABEL),
        unlinked_cost=np.empty(spot_count),
        candidate_cost=np.full(MEMORY_COUNT, np.inf),
        candidates=records(CANDIDATE, MEMORY_COUNT),
        candidate_memories=np.zeros(MEMORY_COUNT, np.int64),
    )


@kernel
def price_routes(relaxation: Relaxation, labels: Labels, prices: Floats, reduced_costs: Floats) -> bool:
    """Fill `reduced_costs[load, first spot]` with the least for such a route, not counting the price of a trip.

    Return False if `labels` has too little capacity.
    """
    # These two stay plain arrays, so that the loop over all arcs can take a row at a time.
    unlinked_costs_into = relaxation.unlinked_costs_into
    unlinked_cost = labels.unlinked_cost
    relaxation = by_reference(relaxation)
    labels = by_reference(labels)
    spot_count = len(relaxation.pile_of_spot)
    label_count = 0
    for load in range(len(reduced_costs) - 1):
        if load == 0:
            for spot in range(spot_count):
                unlinked_cost[spot] = relaxation.costs_into[0, spot]
        else:
            for spot in range(spot_count):
                unlinked_cost[spot] = np.inf
            for head in range(1, spot_count):
                cost_from_head = _cheapest_arrival(labels, load, head)
                arc_costs = unlinked_costs_into[head]
                for spot in range(spot_count):
                    unlinked_cost[spot] = min(unlinked_cost[spot], arc_costs[spot] + cost_from_head)
        for spot in range(1, spot_count):
            if label_count + MEMORY_COUNT > len(labels.cost):
                return False
            label_count = _fill_leaving_bucket(relaxation, labels, load, spot, label_count)
        for spot in range(1, spot_count):
            if label_count + MEMORY_COUNT > len(labels.cost):
                return False
            label_count = _fill_arriving_bucket(relaxation, labels, prices, load + 1, spot, label_count)
            reduced_costs[load + 1, spot] = relaxation.costs_into[spot, 0] + _cheapest_arrival(labels, load + 1, spot)
    return True


@kernel
def trace_routes(relaxation: Relaxation, labels: Labels, loads: Ints, first_spots: Ints, piles: Ints) -> None:
    """Write the cheapest route for each load and first spot into a row of `piles`: the pile of each scooter taken."""
    relaxation = by_reference(relaxation)
    labels = by_reference(labels)
    for route in range(len(loads)):
        load = loads[route]
        column = 0
        label = labels.buckets[ARRIVING, load, first_spots[route]].first
        while label != DEPOT:
            arrival = labels.details[label]
            for _ in range(arrival.quantity):
                piles[route, column] = relaxation.pile_of_spot[arrival.spot]
                column += 1
            load -= arrival.quantity
            label = labels.details[arrival.successor].successor
            if label == UNLINKED:
                least_cost = np.inf
                for head in range(1, len(relaxation.pile_of_spot)):
                    cost = relaxation.unlinked_costs_into[head, arrival.spot] + _cheapest_arrival(labels, load, head)
                    if cost < least_cost:
                        least_cost = cost
                        label = labels.buckets[ARRIVING, load, head].first


@inlined
def _cheapest_arrival(labels: Labels, load: int, spot: int) -> float:
    """Return the least reduced cost of an ARRIVING label, whatever its memory. Infinite if there is none."""
    bucket = labels.buckets[ARRIVING, load, spot]
    return labels.cost[bucket.first] if bucket.first < bucket.end else np.inf


@inlined
def _fill_leaving_bucket(relaxation: Relaxation, labels: Labels, load: int, spot: int, label_count: int) -> int:
    """Extend the ARRIVING labels of this load backwards, by an arc from the spot. Return the new number of labels."""
    successor = DEPOT if load == 0 else UNLINKED
    candidate_count = _add_candidate(labels, 0, EMPTY_MEMORY, labels.unlinked_cost[spot], 0, successor)
    if load > 0:
        for link in range(relaxation.first_link[spot], relaxation.first_link[spot + 1]):
            head = relaxation.link_head[link]
            arc_cost = relaxation.costs_into[head, spot]
            bucket = labels.buckets[ARRIVING, load, head]
            for label in range(bucket.first, bucket.end):
                cost = arc_cost + labels.cost[label]
                if cost >= labels.candidate_cost[EMPTY_MEMORY]:
                    break  # the candidate with no memory dominates this label and all later ones
                memory = relaxation.link_memory[link, labels.details[label].memory]
                if memory != FORBIDDEN:
                    candidate_count = _add_candidate(labels, candidate_count, memory, cost, 0, label)
    return _store_undominated(labels, candidate_count, LEAVING, load, spot, label_count)


@inlined
def _fill_arriving_bucket(
    relaxation: Relaxation, labels: Labels, prices: Floats, load: int, spot: int, label_count: int
) -> int:
    """Add the spot's own scooters to its LEAVING labels, to make up this load. Return the new number of labels."""
    pile = relaxation.pile_of_spot[spot]
    candidate_count = 0
    for quantity in range(relaxation.min_visit_quantity[pile], min(load, relaxation.quantity[pile]) + 1):
        bucket = labels.buckets[LEAVING, load - quantity, spot]
        for label in range(bucket.first, bucket.end):
            cost = labels.cost[label] - quantity * prices[pile]
            memory = labels.details[label].memory
            candidate_count = _add_candidate(labels, candidate_count, memory, cost, quantity, label)
    return _store_undominated(labels, candidate_count, ARRIVING, load, spot, label_count)


@inlined
def _add_candidate(
    labels: Labels, candidate_count: int, memory: int, cost: float, quantity: int, successor: int
) -> int:
    """Note a candidate if it is the cheapest with its memory. Return the new number of candidates."""
    if cost < labels.candidate_cost[memory]:
        if labels.candidate_cost[memory] == np.inf:
            labels.candidate_memories[candidate_count] = memory
            candidate_count += 1
        labels.candidate_cost[memory] = cost
        candidate = labels.candidates[memory]
        candidate.quantity = quantity
        candidate.successor = successor
    return candidate_count


@inlined
def _store_undominated(labels: Labels, candidate_count: int, stage: int, load: int, spot: int, label_count: int) -> int:
    """Turn the candidates into a bucket of labels, and clear them. Return the new number of labels.

    A candidate is dominated, and dropped, if a cheaper one's memory is a subset of its own.
    """
    memories = labels.candidate_memories
    for index in range(1, candidate_count):  # an insertion sort by cost
        memory = memories[index]
        position = index
        while position > 0 and labels.candidate_cost[memories[position - 1]] > labels.candidate_cost[memory]:
            memories[position] = memories[position - 1]
            position -= 1
        memories[position] = memory

    first_label = label_count
    for index in range(candidate_count):
        memory = memories[index]
        is_dominated = False
        for label in range(first_label, label_count):
            if (labels.details[label].memory & ~memory) == 0:
                is_dominated = True
                break
        if not is_dominated:
            labels.cost[label_count] = labels.candidate_cost[memory]
            candidate = labels.candidates[memory]
            details = labels.details[label_count]
            details.memory = memory
            details.spot = spot
            details.quantity = candidate.quantity
            details.successor = candidate.successor
            label_count += 1
        labels.candidate_cost[memory] = np.inf
    bucket = labels.buckets[stage, load, spot]
    bucket.first = first_label
    bucket.end = label_count
    return label_count
