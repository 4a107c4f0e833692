"""Guesses, made without a matrix, of which tasks are worth a van's time."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.model.vehicles import Vehicle
from scootroute.solve.limits import remaining_trips
from scootroute.solve.problem import Problem
from scootroute.solve.strategy.regions import split
from scootroute.solve.timing import leg_seconds, work_seconds

NEIGHBOURHOOD = 100  # tasks among which the nearest are sought
NEAREST = 4
A_WEEK = 604_800.0
BLUR = 0.1  # relative


class TaskEstimates:
    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        assert problem.fleet is not None
        self.problem, self.fleet, self.rng = problem, problem.fleet, rng
        self.work = work_seconds(self.fleet, problem.tasks)
        spots, choices = np.unique(problem.tasks.spots, return_inverse=True)
        depots = np.array(self.fleet.depots)
        self.round_trips = (leg_seconds(self.fleet, depots, spots) + leg_seconds(self.fleet, spots, depots).T)[
            :, choices
        ]

    @cached_property
    def seconds(self) -> Floats:
        """What each scooter of a task takes: its work, and its part of a hop and of a trip."""
        tasks, hops = self.problem.tasks, np.zeros(len(self.problem.tasks))
        for part in split(self.problem, tasks.first_spots, len(tasks) // NEIGHBOURHOOD + 1, self.rng):
            legs = leg_seconds(self.fleet, tasks.first_spots[part], tasks.first_spots[part])
            hops[part] = np.sort(np.minimum(legs, legs.T))[:, : NEAREST + 1].mean(axis=1)
        trips = tasks.least(self.round_trips.min(axis=0)) / self.problem.k
        return np.minimum(tasks.least(self.work) + hops / tasks.quantity + trips + 1e-9, A_WEEK)

    def ranked(self, tasks: Ints) -> Ints:
        """The best first, and a little different each time."""
        blur = self.rng.normal(1, BLUR, len(tasks))
        every = self.problem.tasks
        values = np.where(every.is_optional, every.value.mean(), every.value)
        return tasks[np.argsort(-values[tasks] / self.seconds[tasks] * blur, kind="stable")]

    def likely_count(self, vans: Sequence[Vehicle]) -> int:
        """How many tasks these vans will serve."""
        best = self.ranked(np.arange(len(self.problem.tasks)))
        quantity = self.problem.tasks.quantity[best]
        seconds = sum(max(0, (van.type.shift_end or math.inf) - van.state.elapsed) for van in vans)
        room = float(sum(remaining_trips(van) for van in vans) * self.problem.k)
        return 1 + int(
            ((np.cumsum(quantity * self.seconds[best]) <= seconds) & (np.cumsum(quantity) <= room))[:-1].sum()
        )
