"""A first solution for a large problem, by the savings method of Clarke and Wright.

Every task starts in a trip of its own, and trips are joined end to end in the order of what that saves. The search can
mend the details of a first solution, but on a large problem it has no time to change the trips' broad shapes. Good
trips are narrow strips that point at the depot, so the savings are those of Paessens (1988), which favour such legs.
"""

from typing import NamedTuple

import numpy as np

from scootroute.arrays import Floats, Ints, Records, record_type, records
from scootroute.jit import kernel
from scootroute.solve.problem import Problem
from scootroute.solve.sisr.sentinels import NONE
from scootroute.solve.strategy.regions import MAX_FINITE_COST, partition, typical_trip_size
from scootroute.solve.trips import Trip, Visit

LEG_WEIGHT = 2.5  # in a saving, the weight of the new leg against the two legs to the depot that it replaces
RADIAL_DISCOUNT = 0.6  # of the distance by which a leg leads toward the depot or away from it
MIN_TRIP_SIZE = 8  # visits; with fewer, filling the trips matters more than their shapes

# No matrix holds the whole problem, so pairs of tasks are sought within the clusters of a few random partitions.
CLUSTER_TASKS = 200
PARTITIONS_PER_PASS = 3
PAIRS_PER_TASK = 20  # in each partition
PASSES = 3  # each pairs the ends of the trips that the last one left, so its clusters reach further

# A task in its trip so far. Trips have no direction yet.
NODE = record_type(
    np.int64,
    "first_neighbour",
    "second_neighbour",  # NONE at an end of the trip
    "other_end",  # this and the load are kept up to date only at the ends
    "load",
)


class _Pairs(NamedTuple):
    """Candidate legs, with one entry for each in every array."""

    first_tasks: Ints
    second_tasks: Ints
    savings: Floats


def suits_savings(problem: Problem) -> bool:
    """Whether trips built by savings are a good start for this problem."""
    return problem.is_plain_collection and not problem.full_trips and typical_trip_size(problem) >= MIN_TRIP_SIZE


def savings_trips(problem: Problem, rng: np.random.Generator) -> list[Trip]:
    """Serve all tasks of a plain collection, each from its first spot."""
    spots = problem.tasks.first_spots
    depot = np.array([0])
    round_trips = problem.costs(depot, spots)[0] + problem.costs(spots, depot)[:, 0]
    radii = np.minimum(round_trips, MAX_FINITE_COST) / 2

    # A pile that is larger than a van is first cut down by direct trips.
    direct_loads = (problem.tasks.quantity - 1) // problem.k
    quantities = problem.tasks.quantity - direct_loads * problem.k
    direct_tasks = np.repeat(np.arange(len(spots)), direct_loads).tolist()
    direct_trips = [Trip((Visit(task, problem.k, int(spots[task])),)) for task in direct_tasks]

    nodes = records(
        NODE, len(spots), first_neighbour=NONE, second_neighbour=NONE, other_end=np.arange(len(spots)), load=quantities
    )
    for _ in range(PASSES):
        ends = np.flatnonzero((nodes["second_neighbour"] == NONE) & (nodes["load"] < problem.k))
        if len(ends) == 0:
            break
        pairs_by_cluster = [
            _best_pairs(problem, ends[cluster], radii, nodes)
            for _ in range(PARTITIONS_PER_PASS)
            for cluster in partition(problem, spots[ends], len(ends) // CLUSTER_TASKS + 1, rng)
        ]
        pairs = _Pairs(*map(np.concatenate, zip(*pairs_by_cluster, strict=True)))
        order = np.argsort(-pairs.savings, kind="stable")
        _join_trips(nodes, pairs.first_tasks[order], pairs.second_tasks[order], problem.k)
    return [
        *_read_trips(nodes, list(map(Visit, range(len(spots)), quantities.tolist(), spots.tolist()))),
        *direct_trips,
    ]


def _best_pairs(problem: Problem, tasks: Ints, radii: Floats, nodes: Records) -> _Pairs:
    """Pair each of these ends of trips with the nearest others whose loads fit with its own."""
    spots = problem.tasks.first_spots[tasks]
    radius = radii[tasks]
    load = nodes["load"][tasks]
    costs = problem.costs(spots, spots)
    lengths = (costs + costs.T) / 2 - RADIAL_DISCOUNT * np.abs(radius - radius[:, None])
    lengths[load + load[:, None] > problem.k] = np.inf
    np.fill_diagonal(lengths, np.inf)

    last_rank = min(PAIRS_PER_TASK, len(tasks) - 1)
    is_near = lengths < np.partition(lengths, last_rank, axis=1)[:, last_rank, None]
    is_near |= lengths == lengths.min(axis=1, keepdims=True)  # for a task whose nearest are all equally far
    rows, columns = np.nonzero(np.triu(is_near | is_near.T) & np.isfinite(lengths))
    savings = radius[rows] + radius[columns] - LEG_WEIGHT * lengths[rows, columns]
    return _Pairs(tasks[rows], tasks[columns], savings)


@kernel
def _join_trips(nodes: Records, first_tasks: Ints, second_tasks: Ints, capacity: int) -> None:
    """Go through pairs of tasks in order, and join those that end two different trips whose loads fit together."""
    for index in range(len(first_tasks)):
        first = nodes[first_tasks[index]]
        second = nodes[second_tasks[index]]
        load = first.load + second.load
        are_ends = first.second_neighbour == NONE and second.second_neighbour == NONE
        if not are_ends or first.other_end == second_tasks[index] or load > capacity:
            continue
        first.second_neighbour = first.first_neighbour
        first.first_neighbour = second_tasks[index]
        second.second_neighbour = second.first_neighbour
        second.first_neighbour = first_tasks[index]

        start = first.other_end
        end = second.other_end
        nodes[start].other_end = end
        nodes[start].load = load
        nodes[end].other_end = start
        nodes[end].load = load


def _read_trips(nodes: Records, visit_of_task: list[Visit]) -> list[Trip]:
    """Follow each trip from the end with the lower number."""
    neighbours = nodes[["first_neighbour", "second_neighbour"]].tolist()
    is_start = (nodes["second_neighbour"] == NONE) & (nodes["other_end"] >= np.arange(len(nodes)))
    trips = []
    for task in np.flatnonzero(is_start).tolist():
        visits = []
        previous = NONE
        while task != NONE:
            visits.append(visit_of_task[task])
            first, second = neighbours[task]
            following = second if first == previous else first
            previous = task
            task = following
        trips.append(Trip(tuple(visits)))
    return trips
