"""What a method is given and what it returns. docs/architecture.md explains the words.

Costs run between spots, and spot 0 is the first depot.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scootroute.arrays import Bools, Floats, Ints, offsets, ranges

# Given two lists of spots, a new matrix from the first to the second; infinite where there is no way.
Costs = Callable[[Ints, Ints], Floats]
# Two clusters, each named by its lowest scooter, and how far apart they were. Scooters are numbered task by task.
Merge = tuple[int, int, float]
ROWS_AT_ONCE = 512
LEGS_AT_ONCE = 64

# Kinds of task. The last two take healthy scooters, which may be put down again; a surplus is taken only for that.
COLLECT, SWAP, DROP, TAKE, SURPLUS = range(5)
CHANGE_OF_LOAD, CHANGE_OF_HEALTHY = np.array([1, 0, -1, 1, 1]), np.array([0, 0, -1, 1, 1])
_unsaid = partial(np.zeros, 0)


def matrix_costs(matrix: Floats) -> Costs:
    return lambda rows, columns: matrix[np.ix_(rows, columns)]


@dataclass(frozen=True, eq=False)
class Tasks:
    """A table of tasks. Each has some *choices*, the nearest first: a spot that can serve it, and the walk."""

    quantity: Ints
    value: Floats  # of each of its scooters
    first_choice: Ints  # task t has the choices first_choice[t] up to first_choice[t + 1]
    spots: Ints  # for each choice
    walks: Floats  # for each choice, the seconds it takes to fetch one scooter
    kind: Ints = field(default_factory=_unsaid)
    ready: Floats = field(default_factory=_unsaid)  # the work begins no earlier, in seconds,
    due: Floats = field(default_factory=_unsaid)  # and ends no later
    vehicles: Ints = field(
        default_factory=_unsaid
    )  # for each choice, which type of vehicle has its spot; each one's nearest come first

    def __post_init__(self) -> None:
        for name, usual in (("kind", COLLECT), ("ready", 0.0), ("due", math.inf), ("vehicles", 0)):
            if len(getattr(self, name)) == 0:
                object.__setattr__(self, name, np.full(len(self.spots if name == "vehicles" else self), usual))

    @classmethod
    def at(cls, spots: Ints, quantity: Ints | int = 1) -> "Tasks":
        """One task at each spot, all of the same value and with no walk."""
        count = len(spots)
        return cls(np.full(count, quantity), np.ones(count), np.arange(count + 1), spots, np.zeros(count))

    def __len__(self) -> int:
        return len(self.quantity)

    @cached_property
    def task_of_choice(self) -> Ints:
        return np.repeat(np.arange(len(self)), np.diff(self.first_choice))

    @property
    def first_spots(self) -> Ints:
        return self.spots[self.first_choice[:-1]]

    def spots_of(self, task: int) -> Ints:
        return self.spots[self.first_choice[task] : self.first_choice[task + 1]]

    def walks_of(self, task: int) -> Floats:
        return self.walks[self.first_choice[task] : self.first_choice[task + 1]]

    def choices_at(self, tasks: Ints, spots: Ints) -> Ints:
        """The choice by which each of these tasks is served from the spot beside it."""
        choices = self.first_choice[tasks]
        while (wrong := self.spots[choices] != spots).any():
            choices = choices + wrong
        return choices

    def least(self, by_choice: NDArray[Any]) -> NDArray[Any]:
        """For each task, the least of its choices' numbers."""
        return np.minimum.reduceat(by_choice, self.first_choice[:-1])

    def take(self, tasks: Ints, quantity: Ints | None = None) -> "Tasks":
        """These tasks, which may repeat, perhaps with other quantities."""
        first, end = self.first_choice[tasks], self.first_choice[tasks + 1]
        choices = ranges(first, end)
        quantity = self.quantity[tasks] if quantity is None else quantity
        places = (offsets(end - first), self.spots[choices], self.walks[choices])
        rest = (self.kind[tasks], self.ready[tasks], self.due[tasks], self.vehicles[choices])
        return Tasks(quantity, self.value[tasks], *places, *rest)

    def with_choices(self, kept: Bools) -> "Tasks":
        first, spots, walks = offsets(kept)[self.first_choice], self.spots[kept], self.walks[kept]
        return replace(self, first_choice=first, spots=spots, walks=walks, vehicles=self.vehicles[kept])

    @cached_property
    def has_windows(self) -> bool:
        return bool((self.ready > 0).any() or np.isfinite(self.due).any())


class Visit(NamedTuple):
    task: int
    quantity: int
    spot: int


@dataclass(frozen=True)
class Trip:
    visits: tuple[Visit, ...]
    van: int = 0
    start: int = 0
    end: int = 0

    @property
    def route(self) -> tuple[int, ...]:
        return (self.start, *(visit.spot for visit in self.visits), self.end)

    @property
    def load(self) -> int:
        return sum(visit.quantity for visit in self.visits)


@dataclass(frozen=True)
class Vehicle:
    """A van's limits, and where it stands when planning begins. Its clock stands still during its rest."""

    shift: float | None = None  # when it has to be done
    max_trips: int | None = None
    spot: int = 0  # with a load aboard, a spot of its own
    load: int = 0
    elapsed: float = 0.0
    trips_done: int = 0
    home: int = 0
    k: int | None = None  # the problem's, unless the vans differ
    batteries: int = 0
    healthy: int = 0  # of its load
    swapped: int = 0  # batteries used since it left the depot
    has_worked: bool = False  # since then, so that the depot takes its time even if nothing is aboard
    rest: float = 0.0
    rest_at: float = 0.0

    @property
    def is_out(self) -> bool:
        return self.spot != self.home

    def unloaded_at(self, depot: int) -> "Vehicle":
        return replace(self, spot=depot, load=0, healthy=0, swapped=0, has_worked=False)

    def way_home(self, number: int = 0) -> Trip:
        return Trip((), number, self.spot, self.home)


@dataclass(frozen=True)
class WorkTimes:
    """In seconds. `timing.py` says how they add up."""

    driving: Costs
    parking: float | Floats = 0.0  # for each stop; by spot if the vehicles differ
    loading: float = 0.0  # for each scooter, without its walk
    unloading: float = 0.0  # for each trip
    swapping: float = 0.0  # for each battery, without the walk

    def parking_at(self, spots: Ints) -> Floats:
        return self.parking[spots] if isinstance(self.parking, np.ndarray) else np.full(np.shape(spots), self.parking)


@dataclass(frozen=True)
class Fleet:
    times: WorkTimes
    vans: tuple[Vehicle, ...] = (Vehicle(),)
    minimise_fleet: bool = False  # by copies of its one van, to as few as can do all the work
    depots: tuple[int, ...] = (0,)  # spots at which a van may unload
    under_way: bool = False  # the night has begun, so that vans differ
    draft: tuple[Trip, ...] = ()  # an earlier plan to start from
    minimise_makespan: bool = False  # the last van's return counts before the cost
    stock: float = math.inf  # healthy scooters in the depots

    @property
    def is_limited(self) -> bool:
        """Whether scooters may have to be left."""
        return any(van.shift is not None or van.max_trips is not None for van in self.vans)

    @property
    def is_home_based(self) -> bool:
        """Whether every trip runs from the depot to the depot, so that any van can make it."""
        return len(self.depots) == 1 and not self.under_way

    def van(self, number: int) -> Vehicle:
        return self.vans[0 if self.minimise_fleet else number]


@dataclass(frozen=True)
class Solution:
    trips: tuple[Trip, ...]  # each van's are in driving order
    cost: float
    lower_bound: float | None = None
    optimal: bool = False
    merges: tuple[Merge, ...] | None = None  # from the linkage methods


@dataclass(frozen=True, eq=False)
class Problem:
    costs: Costs
    tasks: Tasks
    k: int
    full_trips: bool = False
    whole_piles: bool = False  # each task is served in one visit
    fleet: Fleet | None = None
    name_of: Callable[[int], str] = "task {}".format  # for messages
    counts_walks: bool = False  # each scooter's walk adds to the cost

    @property
    def size(self) -> int:
        """The number of scooters."""
        return int(self.tasks.quantity.sum())

    @cached_property
    def is_mixed(self) -> bool:
        """Whether there is more to it than vans that are alike collecting scooters at any time."""
        vans_differ = self.fleet is not None and any(van.k is not None for van in self.fleet.vans)
        return vans_differ or self.tasks.has_windows or bool(self.tasks.kind.any())

    def start_load(self, trip: Trip) -> int:
        """The healthy scooters that a trip needs aboard when it sets off."""
        tasks, quantities, _ = visit_columns([trip])
        return -int(np.cumsum(CHANGE_OF_HEALTHY[self.tasks.kind[tasks]] * quantities).min(initial=0))

    def choice_matrix(self) -> Floats:
        """Row 0 is the depot, and row c + 1 is choice c."""
        spots = np.append(0, self.tasks.spots)
        return self.costs(spots, spots)

    def task_matrix(self) -> Floats:
        """Row 0 is the depot, and row t + 1 is task t. Each pair is taken in its best spots."""
        spots, starts = np.append(0, self.tasks.spots), np.append(0, self.tasks.first_choice + 1)
        size = len(self.tasks) + 1
        if len(spots) == size:
            return self.costs(spots, spots)
        matrix = np.empty((size, size))
        for low in range(0, size, ROWS_AT_ONCE):
            high = min(low + ROWS_AT_ONCE, size)
            block = np.minimum.reduceat(self.costs(spots[starts[low] : starts[high]], spots), starts[:-1], axis=1)
            matrix[low:high] = np.minimum.reduceat(block, starts[low:high] - starts[low], axis=0)
        return matrix

    def solution(self, trips: Sequence[Trip]) -> Solution:
        tasks, quantities, spots = visit_columns(trips if self.counts_walks else ())
        walks = float(quantities @ self.tasks.walks[self.tasks.choices_at(tasks, spots)])
        return Solution(tuple(trips), sum(trip_costs(self.costs, trips), walks))

    def served(self, trips: Sequence[Trip]) -> Ints:
        """How much of each task these trips serve."""
        tasks, quantities, _ = visit_columns(trips)
        return np.bincount(tasks, quantities, len(self.tasks)).astype(np.int64)


def visit_columns(trips: Sequence[Trip]) -> Ints:
    """The tasks, the quantities and the spots of all visits, as three rows."""
    return np.array([part for trip in trips for visit in trip.visits for part in visit], np.int64).reshape(-1, 3).T


def leg_costs(costs: Costs, route: Sequence[int]) -> Floats:
    spots = np.array(route)
    # In pieces, since only a block's diagonal is wanted.
    pieces = (spots[low : low + LEGS_AT_ONCE + 1] for low in range(0, len(spots) - 1, LEGS_AT_ONCE))
    return np.concatenate([costs(piece[:-1], piece[1:]).diagonal() for piece in pieces])


def trip_costs(costs: Costs, trips: Sequence[Trip]) -> list[float]:
    routes = [trip.route for trip in trips]
    cost_of = {route: float(leg_costs(costs, route).sum()) for route in set(routes)}  # a large pile repeats its route
    return [cost_of[route] for route in routes]
