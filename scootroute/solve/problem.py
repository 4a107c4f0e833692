"""What a method is given and what it returns. docs/glossary.md explains the words.

Costs run between spots, and spot 0 is the first depot.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.model.tasks import TaskKind
from scootroute.model.vehicles import Vehicle
from scootroute.solve.tasks import Tasks
from scootroute.solve.trips import Costs, Trip, trip_costs, visit_columns

# One step of a linkage method: two clusters, each named by its lowest scooter, and the distance between them.
# Scooters are numbered task by task.
Merge = tuple[int, int, float]
ROWS_PER_BLOCK = 512


@dataclass(frozen=True)
class WorkTimes:
    """How long each part of the work takes, in seconds. `timing.py` adds the parts up."""

    driving: Costs
    parking: float | Floats = 0.0  # for each stop; by spot if the vehicles differ
    service: Mapping[TaskKind, float] = field(default_factory=dict)  # for one scooter, without the walk
    unloading: float = 0.0  # for each trip
    ticks_per_second: float = 100  # how finely the search counts time that it compares with a clock

    def parking_at(self, spots: Ints) -> Floats:
        if isinstance(self.parking, np.ndarray):
            return self.parking[spots]
        return np.full(np.shape(spots), self.parking)


@dataclass(frozen=True)
class Fleet:
    """The vehicles, their depots, and what is asked of them."""

    times: WorkTimes
    vehicles: tuple[Vehicle, ...] = (Vehicle(),)
    depots: tuple[int, ...] = (0,)  # the spots at which a vehicle may unload
    stock: float = math.inf  # healthy scooters in the depots
    distances: Costs | None = None  # in metres; None for an instance, whose costs have no unit
    tolerated_wait: float = math.inf  # seconds; a vehicle avoids a longer wait while it has other work to do
    minimise_fleet: bool = False  # use the fewest copies of the one vehicle that can do all the work
    minimise_makespan: bool = False  # the last vehicle's return counts before the cost
    balances_workload: bool = True  # a little cost is given up so that vehicles finish at about the same time
    is_under_way: bool = False  # the night has begun, so the vehicles' states differ
    initial_solution: tuple[Trip, ...] = ()  # an earlier plan to start from

    @property
    def has_interchangeable_trips(self) -> bool:
        """Whether every trip runs from the one depot back to that depot, so that any vehicle can drive any trip."""
        return len(self.depots) == 1 and not self.is_under_way

    @property
    def is_heterogeneous(self) -> bool:
        """Whether vehicles have capacities of their own, rather than the problem's k."""
        return any(vehicle.type.capacity is not None for vehicle in self.vehicles)

    def vehicle(self, van: int) -> Vehicle:
        """The vehicle that drives the trips with this van number."""
        return self.vehicles[0 if self.minimise_fleet else van]

    def with_spots(self, original_spots: Ints) -> "Fleet":
        """The same fleet on renumbered spots, where spot s is a copy of `original_spots[s]`."""
        times = replace(
            self.times,
            driving=renumbered(self.times.driving, original_spots),
            parking=self.times.parking_at(original_spots),
        )
        distances = None if self.distances is None else renumbered(self.distances, original_spots)
        return replace(self, times=times, distances=distances)


def renumbered(costs: Costs, original_spots: Ints) -> Costs:
    """The same costs on renumbered spots, where spot s is a copy of `original_spots[s]`."""
    return lambda rows, columns: costs(original_spots[rows], original_spots[columns])


@dataclass(frozen=True)
class Solution:
    """A method's answer."""

    trips: tuple[Trip, ...]  # each vehicle's are in driving order
    cost: float
    lower_bound: float | None = None
    optimal: bool = False
    merges: tuple[Merge, ...] | None = None  # from the linkage methods


@dataclass(frozen=True, eq=False)
class Problem:
    """Serve the tasks at least cost, in trips of at most k scooters.

    Without a fleet, there are as many trips from spot 0 as the tasks need, and time plays no part.
    """

    costs: Costs
    tasks: Tasks
    k: int
    full_trips: bool = False  # every trip but one holds exactly k
    whole_piles: bool = False  # each task is served in one visit
    fleet: Fleet | None = None
    name_of: Callable[[int], str] = "task {}".format  # names a task in messages
    counts_walks: bool = False  # each scooter's walk adds to the cost

    @property
    def size(self) -> int:
        """The number of scooters."""
        return int(self.tasks.quantity.sum())

    @cached_property
    def is_plain_collection(self) -> bool:
        """Whether identical vehicles only collect scooters, at any time.

        That is the thesis's problem. The classic methods, the proofs and the search's quickest constraints assume it.
        """
        is_heterogeneous = self.fleet is not None and self.fleet.is_heterogeneous
        return self.tasks.are_all_collections and not self.tasks.has_windows and not is_heterogeneous

    def require_fleet(self) -> Fleet:
        """The fleet, for code that is reached only with one."""
        assert self.fleet is not None
        return self.fleet

    def capacity_of(self, vehicle: Vehicle) -> int:
        return self.k if vehicle.type.capacity is None else vehicle.type.capacity

    def start_load(self, trip: Trip) -> int:
        """The number of healthy scooters that a trip needs aboard when it sets off."""
        tasks, quantities, _ = visit_columns([trip])
        healthy_aboard = np.cumsum(self.tasks.healthy_change[tasks] * quantities)
        return -int(healthy_aboard.min(initial=0))

    def stock_used(self, trips: Sequence[Trip]) -> int:
        """The number of healthy scooters that these trips take from the depots."""
        depots = self.require_fleet().depots
        return sum(self.start_load(trip) for trip in trips if trip.start in depots)

    def choice_matrix(self) -> Floats:
        """The costs between all choices. Row 0 is the depot, and row c + 1 is choice c."""
        spots = np.append(0, self.tasks.spots)
        return self.costs(spots, spots)

    def task_matrix(self) -> Floats:
        """The costs between tasks, each pair at its best two spots. Row 0 is the depot, and row t + 1 is task t."""
        spots = np.append(0, self.tasks.spots)
        size = len(self.tasks) + 1
        if len(spots) == size:
            return self.costs(spots, spots)
        first_spot = np.append(0, self.tasks.first_choice + 1)  # for each row, an index into `spots`
        matrix = np.empty((size, size))
        for low in range(0, size, ROWS_PER_BLOCK):
            high = min(low + ROWS_PER_BLOCK, size)
            between_spots = self.costs(spots[first_spot[low] : first_spot[high]], spots)
            to_tasks = np.minimum.reduceat(between_spots, first_spot[:-1], axis=1)
            matrix[low:high] = np.minimum.reduceat(to_tasks, first_spot[low:high] - first_spot[low], axis=0)
        return matrix

    def solution(self, trips: Sequence[Trip]) -> Solution:
        """Price these trips."""
        walk_cost = 0.0
        if self.counts_walks:
            tasks, quantities, spots = visit_columns(trips)
            walk_cost = float(quantities @ self.tasks.walks[self.tasks.choices_at(tasks, spots)])
        return Solution(tuple(trips), sum(trip_costs(self.costs, trips), walk_cost))

    def served(self, trips: Sequence[Trip]) -> Ints:
        """The quantity of each task that these trips serve."""
        tasks, quantities, _ = visit_columns(trips)
        return np.bincount(tasks, quantities, len(self.tasks)).astype(np.int64)

    def required_served(self, trips: Sequence[Trip]) -> int:
        """The number of required scooters that these trips serve."""
        return int(self.served(trips)[self.tasks.is_required].sum())

    def worth(self, trips: Sequence[Trip]) -> tuple[int, float]:
        """What these trips get done, for comparing solutions: first the required scooters, and then the value."""
        served = self.served(trips)
        return int(served[self.tasks.is_required].sum()), float(served @ self.tasks.value)
