"""Give a region's tasks and spots *local* numbers, by which the search's tables are indexed."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from scootroute.arrays import Bools, Ints
from scootroute.model.vehicles import Vehicle
from scootroute.solve.problem import Problem
from scootroute.solve.tasks import Tasks
from scootroute.solve.trips import Trip, visit_columns

MAX_SPOTS = 7000  # bounds the memory for a region's matrices
MIN_LONG_TRIP_SIZE = 45  # visits


class RegionTables:
    """Some quantity of some of a problem's tasks, and the mapping between their numbers and the local ones.

    Tasks and spots are numbered in the order given, so that neighbours can share cache lines.
    """

    def __init__(
        self,
        problem: Problem,
        tasks: Ints,
        quantity: Ints,
        *,
        terminals: Sequence[int] = (0,),
        trips: Sequence[Trip] = (),
    ) -> None:
        """Number these tasks, and the spots that serve them.

        `terminals` are the spots at which trips start or end, with the depots first. They get the lowest numbers.
        `trips` are those that will be loaded, whose spots must not be left out.
        """
        selected = _with_limited_spots(problem.tasks.take(tasks, quantity), trips)
        self.problem = problem
        self.terminal_count = len(terminals)
        self.original_tasks = tasks  # by local task
        self.original_spots = np.array(list(dict.fromkeys([*terminals, *selected.spots.tolist()])))  # by local spot
        self._local_task = _inverse(self.original_tasks)
        self._local_spot = _inverse(self.original_spots)
        self.tasks: Tasks = replace(selected, spots=self._local_spot[selected.spots])  # in local numbers
        self.cache: dict[Any, Any] = {}  # for `ConstraintContext.once_per_region`

    @property
    def has_unbounded_trips(self) -> bool:
        """Whether capacity does not bound a trip's visits, since some tasks free room or need none."""
        return bool((self.tasks.is_drop | ~self.tasks.uses_capacity).any())

    @cached_property
    def has_long_trips(self) -> bool:
        """Whether a full trip has many visits, which may come in any order. The search has moves for such trips."""
        tasks = self.tasks
        if tasks.has_windows or tasks.is_drop.any():
            return False
        vehicles = self.problem.fleet.vehicles if self.problem.fleet else (Vehicle(),)
        room = max(self.problem.capacity_of(vehicle) for vehicle in vehicles)
        batteries = max(vehicle.type.batteries for vehicle in vehicles)
        trips_for_room = tasks.quantity @ tasks.load_change / max(room, 1)
        trips_for_batteries = tasks.quantity @ tasks.batteries_used / max(batteries, 1)
        return len(tasks) / max(1, trips_for_room, trips_for_batteries) >= MIN_LONG_TRIP_SIZE

    def local_tasks(self, tasks: Ints) -> Ints:
        return self._local_task[tasks]

    def local_spots(self, spots: Sequence[int] | Ints) -> Ints:
        return self._local_spot[np.asarray(spots, np.int64)]

    def local_choices(self, tasks: Ints, spots: Ints) -> Ints:
        """For each pair of a task and a spot of the whole problem, the local choice."""
        return self.tasks.choices_at(self.local_tasks(tasks), self.local_spots(spots))


def is_nearest_choice(tasks: Tasks) -> Bools:
    """For each choice, whether its task has none with a shorter walk for the same vehicle profile."""
    groups = tasks.task_of_choice * (tasks.profiles.max() + 1) + tasks.profiles
    shortest_walks = np.full(groups.max() + 1, np.inf)
    np.minimum.at(shortest_walks, groups, tasks.walks)
    return tasks.walks == shortest_walks[groups]


def _with_limited_spots(tasks: Tasks, trips: Sequence[Trip]) -> Tasks:
    """If there are too many spots, keep only those that are some task's nearest, or that the trips use."""
    if len(np.unique(tasks.spots)) <= MAX_SPOTS:
        return tasks
    _, _, used_spots = visit_columns(trips)
    needed_spots = np.append(tasks.spots[is_nearest_choice(tasks)], used_spots)
    return tasks.with_choices(np.isin(tasks.spots, needed_spots))


def _inverse(numbers: Ints) -> Ints:
    """A table from each of these numbers to its index among them."""
    indices = np.zeros(numbers.max(initial=0) + 1, np.int64)
    indices[numbers] = np.arange(len(numbers))
    return indices
