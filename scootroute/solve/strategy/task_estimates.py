"""Estimate, without a full matrix, how long each task takes, and so which tasks are worth a van's time."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from scootroute.arrays import Bools, Floats, Ints
from scootroute.model.vehicles import Vehicle
from scootroute.solve.limits import remaining_trips
from scootroute.solve.problem import Problem
from scootroute.solve.strategy.regions import partition
from scootroute.solve.timing import leg_seconds, work_seconds

CLUSTER_TASKS = 100  # among which a task's nearest neighbours are sought
NEIGHBOUR_COUNT = 4
MIN_SECONDS = 1e-9  # avoids a division by zero
MAX_SECONDS = 604_800.0  # a week, which stands in for a task that cannot be reached
RELATIVE_NOISE = 0.1  # a standard deviation


class TaskEstimates:
    """The estimates for one problem. They draw from the search's own random generator."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self._problem = problem
        self._fleet = problem.require_fleet()
        self._rng = rng
        spots, spot_of_choice = np.unique(problem.tasks.spots, return_inverse=True)
        depots = np.array(self._fleet.depots)
        round_trips = leg_seconds(self._fleet, depots, spots) + leg_seconds(self._fleet, spots, depots).T
        self._round_trips = problem.tasks.least(round_trips.min(axis=0)[spot_of_choice])  # by task

    @cached_property
    def seconds_per_scooter(self) -> Floats:
        """For each task, one scooter's work, with its part of the leg from a neighbour and of a trip from the depot."""
        tasks = self._problem.tasks
        work = tasks.least(work_seconds(self._fleet, tasks))
        seconds = work + self._legs_from_neighbours() / tasks.quantity + self._round_trips / self._problem.k
        return np.minimum(seconds + MIN_SECONDS, MAX_SECONDS)

    @property
    def is_reachable(self) -> Bools:
        return self.seconds_per_scooter < MAX_SECONDS

    def best_first(self, task_numbers: Ints) -> Ints:
        """Sort tasks by their value for each second, with noise, so that each call offers somewhat different ones.

        Required tasks come first.
        """
        noise = self._rng.normal(1, RELATIVE_NOISE, len(task_numbers))
        tasks = self._problem.tasks
        values = np.where(tasks.is_optional, tasks.value.mean(), tasks.value)
        value_rates = values[task_numbers] / self.seconds_per_scooter[task_numbers] * noise
        return task_numbers[np.lexsort((-value_rates, ~tasks.is_required[task_numbers]))]

    def expected_served_count(self, vehicles: Sequence[Vehicle]) -> int:
        """Estimate how many tasks these vehicles will serve, if they take the best first. The result is at least 1."""
        tasks = self._problem.tasks
        order = self.best_first(np.arange(len(tasks)))
        quantities = tasks.quantity[order]
        needed_seconds = np.cumsum(quantities * self.seconds_per_scooter[order])
        needed_room = np.cumsum(np.where(tasks.uses_capacity[order], quantities, 0))
        seconds = sum(max(0, (vehicle.type.shift_end or math.inf) - vehicle.state.elapsed) for vehicle in vehicles)
        room = float(sum(remaining_trips(vehicle) for vehicle in vehicles) * self._problem.k)
        fits = (needed_seconds <= seconds) & (needed_room <= room)
        return 1 + int(fits[:-1].sum())

    def _legs_from_neighbours(self) -> Floats:
        """For each task, the mean seconds between it and the nearest tasks, among which it counts itself."""
        spots = self._problem.tasks.first_spots
        mean_legs = np.zeros(len(spots))
        for cluster in partition(self._problem, spots, len(spots) // CLUSTER_TASKS + 1, self._rng):
            legs = leg_seconds(self._fleet, spots[cluster], spots[cluster])
            shorter_way = np.minimum(legs, legs.T)
            mean_legs[cluster] = np.sort(shorter_way)[:, : NEIGHBOUR_COUNT + 1].mean(axis=1)
        return mean_legs
