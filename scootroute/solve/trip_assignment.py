"""Assign finished trips to identical vehicles, so that all vehicles finish at about the same time."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.solve.limits import limits_of, remaining_trips, within_limits
from scootroute.solve.problem import Problem
from scootroute.solve.spot_selection import choose_best_spots
from scootroute.solve.timing import duration
from scootroute.solve.trips import Trip

MIN_GAIN = 1.0  # squared seconds; smaller gains in balance could be rounding errors, and never end


def assign_trips(problem: Problem, trips: Sequence[Trip], vans: int) -> list[Trip]:
    """Give each trip a van, and return the trips in order of van. The result may exceed the vehicles' limits."""
    fleet = problem.require_fleet()
    durations = np.zeros(len(trips))
    if vans > 1:
        durations = np.array([duration(problem, trip) for trip in trips])
    balancer = _Balancer(durations, min(vans, max(1, len(trips))), remaining_trips(fleet.vehicles[0]))
    assigned = [replace(trip, van=int(van)) for trip, van in zip(trips, balancer.balance(), strict=True)]
    assigned.sort(key=lambda trip: trip.van)
    return _via_best_depots(problem, assigned) if len(fleet.depots) > 1 else assigned


def assign_to_fewest_vans(problem: Problem, trips: Sequence[Trip]) -> list[Trip] | None:
    """Assign the trips to as few vans as keep their limits. Returns None if one trip by itself exceeds a limit."""
    vehicle = problem.require_fleet().vehicles[0]
    vans = 1
    for limit in limits_of(vehicle):
        usage = limit.usage(problem, trips)
        if max(usage, default=0) > limit.remaining(vehicle):
            return None
        vans = max(vans, math.ceil(sum(usage) / limit.remaining(vehicle)))
    while True:
        assigned = assign_trips(problem, trips, vans)
        if within_limits(problem, assigned):
            return assigned
        vans += 1


class _Balancer:
    """Schedules trips on identical vans: longest trip first, then moves and swaps while they narrow a gap."""

    def __init__(self, durations: Floats, vans: int, max_trips: int) -> None:
        self.durations = durations
        self.vans = vans
        self.max_trips = max_trips
        self.van_of_trip = np.zeros(len(durations), np.int64)
        self.busy_seconds = np.zeros(vans)
        self.trip_counts = np.zeros(vans, np.int64)

    def balance(self) -> Ints:
        """Return each trip's van."""
        for trip in np.argsort(-self.durations, kind="stable"):
            self._give_to_least_busy(trip)
        improved = self.vans > 1
        while improved:
            improved = False
            for trip in range(len(self.durations)):
                improved |= self._improve(trip)
        return self.van_of_trip

    def _give_to_least_busy(self, trip: int) -> None:
        is_full = self.trip_counts >= self.max_trips
        van = np.lexsort((self.trip_counts, self.busy_seconds, is_full))[0]
        self.van_of_trip[trip] = van
        self.busy_seconds[van] += self.durations[trip]
        self.trip_counts[van] += 1

    def _improve(self, trip: int) -> bool:
        """Make the best swap of this trip with another, or move of it to another van. False if none gains."""
        van = self.van_of_trip[trip]
        own_seconds = self.durations[trip]
        # The candidates are a swap with each trip, and then a move to each van. A move to a full van shifts nothing.
        other_vans = np.concatenate([self.van_of_trip, np.arange(self.vans)])
        returned_by_move = np.where(self.trip_counts < self.max_trips, 0, own_seconds)
        shifted = own_seconds - np.concatenate([self.durations, returned_by_move])
        gains = shifted * (self.busy_seconds[van] - self.busy_seconds[other_vans] - shifted)
        best = int(np.argmax(gains))
        if not gains[best] > MIN_GAIN:
            return False
        self.van_of_trip[trip] = other_vans[best]
        if best < len(self.durations):
            self.van_of_trip[best] = van
        self.busy_seconds = np.bincount(self.van_of_trip, self.durations, self.vans).astype(float)
        self.trip_counts = np.bincount(self.van_of_trip, minlength=self.vans)
        return True


def _via_best_depots(problem: Problem, trips: list[Trip]) -> list[Trip]:
    """Let each van unload at the cheapest depot between two of its trips. Its night starts and ends at the first."""
    depots = np.array(problem.require_fleet().depots)
    routed = []
    start = 0
    for trip, following in zip(trips, [*trips[1:], None], strict=False):
        end = 0
        if following is not None and following.van == trip.van:
            to_depots = problem.costs(np.array([trip.visits[-1].spot]), depots)[0]
            from_depots = problem.costs(depots, np.array([following.visits[0].spot]))[:, 0]
            end = int(depots[np.argmin(to_depots + from_depots)])
        work = [(visit.task, visit.quantity) for visit in trip.visits]
        routed.append(replace(choose_best_spots(problem, work, start, end), van=trip.van))
        start = end
    return routed
