"""An instance's time windows and service times, with the meanings that are usual for the VRPTW.

Travel takes as long as it costs. Service must start within the window, and a vehicle that comes early waits. The
depot's window is when vehicles may leave, and when they must be back.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.errors import InputError
from scootroute.model.vehicles import Vehicle, VehicleState, VehicleType
from scootroute.solve.problem import Fleet, Problem, WorkTimes

MAX_TIME = 1e12
# The search counts time in whole ticks. A power of ten keeps times that are written in decimals exact.
MAX_TICKS_PER_LEG = 1 << 24
MAX_TICKS_IN_ALL = 1 << 40
MAX_TICK_DECIMALS = 6
MIN_SHIFT_END = 1e-9  # a shift that ends at 0 would read as no shift


@dataclass(frozen=True)
class Schedule:
    """The arrays have one entry for each vertex."""

    earliest_start: Floats
    latest_start: Floats  # infinite if there is no deadline
    service: Floats

    @classmethod
    def checked(cls, windows: Any, service: Any, *, labels: Sequence[Hashable], depot: int) -> "Schedule":
        """Make a schedule from a pair of times and a duration for each vertex, or name the vertex at fault."""
        earliest, latest = np.array(windows, float).T
        service = np.array(service, float)
        is_valid_window = (earliest >= 0) & (earliest <= latest) & (earliest < MAX_TIME)
        if not is_valid_window.all():
            vertex = int(is_valid_window.argmin())
            raise InputError(
                f"Vertex {labels[vertex]} has the time window {earliest[vertex]:g} to {latest[vertex]:g}. "
                f"A window opens between 0 and {MAX_TIME:g}, and closes no earlier."
            )
        is_valid_service = (service >= 0) & (service < MAX_TIME)
        if not is_valid_service.all():
            vertex = int(is_valid_service.argmin())
            raise InputError(
                f"Vertex {labels[vertex]} has the service time {service[vertex]:g}. Give one from 0 to {MAX_TIME:g}."
            )
        if service[depot] > 0:
            raise InputError(
                f"The depot, vertex {labels[depot]}, has a service time, which is not supported. "
                "Set it to 0, and open the depot's window that much later."
            )
        return cls(earliest, np.where(latest < MAX_TIME, latest, np.inf), service)

    def apply_to(self, problem: Problem, vertex_of_spot: Ints, *, vehicle_count: int, max_trips: int | None) -> Problem:
        """Give the times and a fleet to a problem in which every task has a spot of its own.

        The solver's windows are for work that follows the parking at a spot. Service is a fixed time for each visit,
        just as parking is. So it is entered as the parking, and the window is moved to the end of the service.
        """
        depot = vertex_of_spot[0]
        opening = float(self.earliest_start[depot])
        closing = float(self.latest_start[depot])
        vertices = vertex_of_spot[problem.tasks.first_spots]
        service = self.service[vertices]
        tasks = replace(
            problem.tasks,
            ready=self.earliest_start[vertices] + service,
            due=np.minimum(self.latest_start[vertices] + service, closing),
        )
        vehicle = Vehicle(
            VehicleType(max_trips=max_trips, shift_end=None if closing == math.inf else max(closing, MIN_SHIFT_END)),
            VehicleState(elapsed=opening),
        )
        timed = replace(problem, tasks=tasks, whole_piles=True)
        ticks_per_unit = _ticks_per_unit(timed, longest_service=float(service.max(initial=0)))
        times = WorkTimes(problem.costs, parking=self.service[vertex_of_spot], ticks_per_second=ticks_per_unit)
        return replace(timed, fleet=Fleet(times, vehicles=(vehicle,) * vehicle_count, balances_workload=False))


def _ticks_per_unit(problem: Problem, longest_service: float) -> float:
    """The finest power of ten at which the search can count every leg that could be driven in time."""
    tasks = problem.tasks
    depot = np.array([0])
    round_trips = problem.costs(depot, tasks.spots)[0] + problem.costs(tasks.spots, depot)[:, 0]
    longest_leg = min(float(round_trips.max(initial=0)) + longest_service, float(tasks.due.max(initial=0)))
    times = np.append(tasks.ready, tasks.due)
    latest_time = float(times.max(initial=0, where=np.isfinite(times)))
    finest = min(MAX_TICKS_PER_LEG / (longest_leg or 1), MAX_TICKS_IN_ALL / (latest_time or 1))
    return float(10.0 ** min(math.floor(math.log10(finest)), MAX_TICK_DECIMALS))
