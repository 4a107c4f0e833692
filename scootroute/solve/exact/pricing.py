"""Find, over all arcs, the cheapest ng-routes at given prices. Routes are built backwards from the depot."""

from typing import NamedTuple

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.jit import inlined, kernel
from scootroute.solve.exact.relaxation import FORBIDDEN, MEMORY, Relaxation

# A label is a way home. Before its spot's own scooters are counted it is LEAVING that spot, after it is ARRIVING.
LEAVING, ARRIVING = range(2)
MEMORY_OF, SPOT_OF, TAKEN, ONWARD = range(4)
HOME, FAR = -1, -2  # for ONWARD; FAR is the cheapest label that shares no memory, found again when it is needed


class Labels(NamedTuple):
    span: Ints  # [kind, load, spot] is its first label and one past its last; the cheapest comes first
    cost: Floats
    facts: Ints
    far: Floats  # scratch, for each spot
    by_memory: Floats  # scratch, for each memory
    origin: Ints
    pending: Ints


def new_labels(relaxation: Relaxation, room: int) -> Labels:
    spots, memories = len(relaxation.pile_of), 1 << MEMORY
    return Labels(
        np.zeros((2, len(relaxation.allowed_load), spots, 2), np.int64),
        np.empty(room),
        np.empty((room, 4), np.int32),
        np.empty(spots),
        np.full(memories, np.inf),
        np.zeros((memories, 2), np.int64),
        np.zeros(memories, np.int64),
    )


@inlined
def _offer(labels: Labels, pending: int, memory: int, cost: float, taken: int, onward: int) -> int:
    if cost < labels.by_memory[memory]:
        if labels.by_memory[memory] == np.inf:
            labels.pending[pending] = memory
            pending += 1
        labels.by_memory[memory] = cost
        labels.origin[memory, 0], labels.origin[memory, 1] = taken, onward
    return pending


@inlined
def _keep_undominated(labels: Labels, pending: int, kind: int, load: int, spot: int, count: int) -> int:
    """Store the offers in order of cost, but none that a cheaper one with less in its memory makes useless."""
    for index in range(1, pending):
        memory, place = labels.pending[index], index
        while place > 0 and labels.by_memory[labels.pending[place - 1]] > labels.by_memory[memory]:
            labels.pending[place] = labels.pending[place - 1]
            place -= 1
        labels.pending[place] = memory
    first = count
    for index in range(pending):
        memory, dominated = labels.pending[index], False
        for label in range(first, count):
            if labels.facts[label, MEMORY_OF] & ~memory == 0:
                dominated = True
                break
        if not dominated:
            labels.cost[count] = labels.by_memory[memory]
            labels.facts[count, MEMORY_OF], labels.facts[count, SPOT_OF] = memory, spot
            labels.facts[count, TAKEN], labels.facts[count, ONWARD] = labels.origin[memory, 0], labels.origin[memory, 1]
            count += 1
        labels.by_memory[memory] = np.inf
    labels.span[kind, load, spot, 0], labels.span[kind, load, spot, 1] = first, count
    return count


@inlined
def _cheapest(labels: Labels, load: int, spot: int) -> float:
    first = labels.span[ARRIVING, load, spot, 0]
    return labels.cost[first] if first < labels.span[ARRIVING, load, spot, 1] else np.inf


@inlined
def _leave(relaxation: Relaxation, labels: Labels, load: int, spot: int, count: int) -> int:
    pending = _offer(labels, 0, 0, labels.far[spot], 0, FAR if load else HOME)
    for link in range(relaxation.link_start[spot], relaxation.link_start[spot + 1] if load else 0):
        there = relaxation.link_to[link]
        leg = relaxation.costs_into[there, spot]
        for label in range(labels.span[ARRIVING, load, there, 0], labels.span[ARRIVING, load, there, 1]):
            if leg + labels.cost[label] >= labels.by_memory[0]:
                break
            memory = relaxation.link_memory[link, labels.facts[label, MEMORY_OF]]
            if memory != FORBIDDEN:
                pending = _offer(labels, pending, memory, leg + labels.cost[label], 0, label)
    return _keep_undominated(labels, pending, LEAVING, load, spot, count)


@inlined
def _arrive(relaxation: Relaxation, labels: Labels, prices: Floats, load: int, spot: int, count: int) -> int:
    pile, pending = relaxation.pile_of[spot], 0
    for taken in range(relaxation.least[pile], min(load, relaxation.quantity[pile]) + 1):
        for label in range(labels.span[LEAVING, load - taken, spot, 0], labels.span[LEAVING, load - taken, spot, 1]):
            cost = labels.cost[label] - taken * prices[pile]
            pending = _offer(labels, pending, labels.facts[label, MEMORY_OF], cost, taken, label)
    return _keep_undominated(labels, pending, ARRIVING, load, spot, count)


@kernel
def price(relaxation: Relaxation, labels: Labels, prices: Floats, routes: Floats) -> bool:
    """Fill routes[load, first spot] with the least cost net of prices. False if the labels ran out of room."""
    spots, far, count = len(relaxation.pile_of), labels.far, 0
    for load in range(len(routes) - 1):
        for spot in range(spots):
            far[spot] = np.inf if load else relaxation.costs_into[0, spot]
        for there in range(1, spots if load else 0):
            onward, legs = _cheapest(labels, load, there), relaxation.far_into[there]
            for spot in range(spots):
                far[spot] = min(far[spot], legs[spot] + onward)
        for spot in range(1, spots):
            if count + (1 << MEMORY) > len(labels.cost):
                return False
            count = _leave(relaxation, labels, load, spot, count)
        for spot in range(1, spots):
            if count + (1 << MEMORY) > len(labels.cost):
                return False
            count = _arrive(relaxation, labels, prices, load + 1, spot, count)
            routes[load + 1, spot] = relaxation.costs_into[spot, 0] + _cheapest(labels, load + 1, spot)
    return True


@kernel
def trace(relaxation: Relaxation, labels: Labels, loads: Ints, first_spots: Ints, piles: Ints) -> None:
    """Write each chosen route into a row of `piles`, one entry for each scooter it takes."""
    for route in range(len(loads)):
        load, filled = loads[route], 0
        label = labels.span[ARRIVING, load, first_spots[route], 0]
        while label != HOME:
            spot = labels.facts[label, SPOT_OF]
            for _ in range(labels.facts[label, TAKEN]):
                piles[route, filled] = relaxation.pile_of[spot]
                filled += 1
            load -= labels.facts[label, TAKEN]
            label = labels.facts[labels.facts[label, ONWARD], ONWARD]
            if label == FAR:
                cheapest = np.inf
                for there in range(1, len(relaxation.pile_of)):
                    cost = relaxation.far_into[there, spot] + _cheapest(labels, load, there)
                    if cost < cheapest:
                        cheapest, label = cost, labels.span[ARRIVING, load, there, 0]
