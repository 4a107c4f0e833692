"""The limits on a vehicle's whole night, and the one place that evaluates them outside the compiled search.

Each limit is a resource that trips use up. Code that assigns, cuts or commits to trips loops over `LIMITS`, and so
needs no change for a new one. docs/adding-a-constraint.md shows how to add a limit.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from scootroute.arrays import Bools, Floats
from scootroute.model.clock import format_duration
from scootroute.model.vehicles import Vehicle
from scootroute.solve.problem import Fleet, Problem
from scootroute.solve.timing import duration, leg_seconds, timetable, work_seconds
from scootroute.solve.trips import Costs, Trip, leg_costs, trip_costs, visit_columns, way_home


class Limit(ABC):
    """A resource of which a vehicle has only so much for the night."""

    option: str  # that sets the limit
    skip_reason: str  # for scooters that the limit leaves; see `model/skip_reasons.py`
    rounding: float = 0.0  # the search rounds each leg's use up, so a trip fits only with this much to spare

    @abstractmethod
    def remaining(self, vehicle: Vehicle) -> float:
        """How much the vehicle has left. Infinite if it has no such limit."""

    @abstractmethod
    def usage(self, problem: Problem, trips: Sequence[Trip]) -> list[float]:
        """How much each of these trips uses."""

    @abstractmethod
    def least_usage(self, problem: Problem) -> Floats:
        """For each task, the least that a trip from the first depot uses to serve that task alone."""

    @abstractmethod
    def after(self, problem: Problem, vehicle: Vehicle, finished: Sequence[Trip], begun: Trip | None) -> Vehicle:
        """Advance the vehicle's state past some finished trips, and up to the last visit of a trip that goes on.

        Like every trip, `begun` ends with a drive to a depot. That drive has not happened, so it does not count.
        """

    @abstractmethod
    def divide(self, problem: Problem, vehicles: Sequence[Vehicle], parts: Sequence[Sequence[Trip]]) -> list[Vehicle]:
        """Share the resource among copies of one vehicle, which each drive one part of that vehicle's night.

        Each copy gets what its part uses, and an equal share of what is spare.
        """

    def option_for(self, needed: float, vehicle: Vehicle) -> str:
        """The option that allows one trip to use this much, such as "--shift 90m"."""
        raise NotImplementedError("every trip fits this limit by itself")

    def too_tight(self, needed: float, vehicle: Vehicle) -> str:
        """The error message for a limit that is below what the easiest task needs."""
        raise NotImplementedError("every trip fits this limit by itself")


class ShiftLength(Limit):
    """Seconds of work. Waiting for time windows is not counted here; `timing.timetable` and the search do that."""

    option = "--shift"
    skip_reason = "does-not-fit-shift"
    rounding = 0.5

    def remaining(self, vehicle: Vehicle) -> float:
        shift_end = vehicle.type.shift_end
        return math.inf if shift_end is None else shift_end - vehicle.state.elapsed

    def usage(self, problem: Problem, trips: Sequence[Trip]) -> list[float]:
        return [duration(problem, trip) for trip in trips]

    def least_usage(self, problem: Problem) -> Floats:
        fleet = problem.require_fleet()
        tasks = problem.tasks
        spots, spot_of_choice = np.unique(tasks.spots, return_inverse=True)
        depot = np.array(fleet.depots[:1])
        round_trips = leg_seconds(fleet, depot, spots)[0] + leg_seconds(fleet, spots, depot)[:, 0]
        smallest_visit = tasks.quantity[tasks.task_of_choice] if problem.whole_piles else 1
        return tasks.least(round_trips[spot_of_choice] + work_seconds(fleet, tasks) * smallest_visit)

    def after(self, problem: Problem, vehicle: Vehicle, finished: Sequence[Trip], begun: Trip | None) -> Vehicle:
        timelines, break_began = timetable(problem, vehicle, [*finished, begun] if begun else finished)
        if break_began is not None:
            vehicle = vehicle.after_break()
        return vehicle.with_state(elapsed=timelines[-1].departures[-2] if begun else timelines[-1].ended)

    def divide(self, problem: Problem, vehicles: Sequence[Vehicle], parts: Sequence[Sequence[Trip]]) -> list[Vehicle]:
        # Every part is placed so that it ends when the whole night does. The parts' spare time is then alike, and
        # the makespan of any part is that of the night. With parts of 1 h and 3 h in a shift of 6 h, the copies start
        # at 3 h and at 1 h. Both end at 4 h, and their shifts at 5 h, which gives each one of the two spare hours.
        seconds = [sum(self.usage(problem, part)) for part in parts]
        end = vehicles[0].state.elapsed + sum(seconds)
        shift_end = vehicles[0].type.shift_end
        if shift_end is not None:
            shift_end = end + (shift_end - end) / len(parts)
        return [
            vehicle.with_state(elapsed=end - own_seconds).with_type(shift_end=shift_end)
            for vehicle, own_seconds in zip(vehicles, seconds, strict=True)
        ]

    def option_for(self, needed: float, vehicle: Vehicle) -> str:
        return f"{self.option} {math.ceil((needed + vehicle.type.break_seconds) / 60)}m"

    def too_tight(self, needed: float, vehicle: Vehicle) -> str:
        break_seconds = vehicle.type.break_seconds
        trip_minutes = math.floor((needed + self.rounding) / 60) + 1
        shift_minutes = math.floor((needed + self.rounding + break_seconds) / 60) + 1
        shift = f"The shift, less its break of {format_duration(break_seconds)}," if break_seconds else "The shift"
        return (
            f"{shift} is shorter than any trip: fetching and unloading the nearest scooter takes {trip_minutes} min. "
            f"Give --shift {shift_minutes}m or more, or lower {'--break or ' if break_seconds else ''}--unload-time."
        )


class TripCount(Limit):
    """Trips. A vehicle that is away from home may always make one more, to drive back."""

    option = "--max-trips"
    skip_reason = "over-trip-limit"

    def remaining(self, vehicle: Vehicle) -> float:
        if vehicle.type.max_trips is None:
            return math.inf
        return max(vehicle.type.max_trips - vehicle.state.trips_done, 1 if vehicle.is_away else 0)

    def usage(self, problem: Problem, trips: Sequence[Trip]) -> list[float]:
        return [1.0] * len(trips)

    def least_usage(self, problem: Problem) -> Floats:
        return np.ones(len(problem.tasks))

    def after(self, problem: Problem, vehicle: Vehicle, finished: Sequence[Trip], begun: Trip | None) -> Vehicle:
        return vehicle.with_state(trips_done=vehicle.state.trips_done + len(finished))

    def divide(self, problem: Problem, vehicles: Sequence[Vehicle], parts: Sequence[Sequence[Trip]]) -> list[Vehicle]:
        if vehicles[0].type.max_trips is None:
            return list(vehicles)
        spare = remaining_trips(vehicles[0]) - sum(map(len, parts))
        return [
            vehicle.with_type(max_trips=len(part) + high - low).with_state(trips_done=0)
            for vehicle, part, (low, high) in zip(vehicles, parts, equal_spans(spare, len(parts)), strict=True)
        ]


class DrivingRange(Limit):
    """Metres driven. Calls at a depot do not restore any."""

    option = "--max-distance"
    skip_reason = "over-distance-limit"
    rounding = 0.05

    def remaining(self, vehicle: Vehicle) -> float:
        max_distance = vehicle.type.max_distance
        return math.inf if max_distance is None else max_distance - vehicle.state.distance

    def usage(self, problem: Problem, trips: Sequence[Trip]) -> list[float]:
        return trip_costs(_distances(problem), trips)

    def least_usage(self, problem: Problem) -> Floats:
        distances = _distances(problem)
        depot = np.array(problem.require_fleet().depots[:1])
        spots = problem.tasks.spots
        return problem.tasks.least(distances(depot, spots)[0] + distances(spots, depot)[:, 0])

    def after(self, problem: Problem, vehicle: Vehicle, finished: Sequence[Trip], begun: Trip | None) -> Vehicle:
        if vehicle.type.max_distance is None:
            return vehicle
        driven = sum(self.usage(problem, finished))
        if begun is not None:
            driven += float(leg_costs(_distances(problem), begun.route[:-1]).sum())
        return vehicle.with_state(distance=vehicle.state.distance + driven)

    def divide(self, problem: Problem, vehicles: Sequence[Vehicle], parts: Sequence[Sequence[Trip]]) -> list[Vehicle]:
        if vehicles[0].type.max_distance is None:
            return list(vehicles)
        left = self.remaining(vehicles[0])
        metres = [sum(self.usage(problem, part)) for part in parts]
        spare = max(0.0, left - sum(metres)) / len(parts)
        divided = []
        # If the parts need more than there is, the last ones go short. The first may always drive home.
        for vehicle, own_metres in zip(vehicles, metres, strict=True):
            (metres_home,) = self.usage(problem, [way_home(vehicle)])
            allowed = max(metres_home, min(own_metres + spare, left))
            left -= allowed
            divided.append(vehicle.with_type(max_distance=allowed).with_state(distance=0.0))
        return divided

    def option_for(self, needed: float, vehicle: Vehicle) -> str:
        return f"{self.option} {_kilometres_above(needed):g}"

    def too_tight(self, needed: float, vehicle: Vehicle) -> str:
        return (
            f"The range is shorter than any trip: fetching the nearest scooter takes {needed / 1000:.1f} km. "
            f"Give {self.option_for(needed, vehicle)} or more."
        )


def _distances(problem: Problem) -> Costs:
    distances = problem.require_fleet().distances
    assert distances is not None, "only a problem on streets can have a range"
    return distances


def _kilometres_above(metres: float) -> float:
    """Convert to kilometres for advice: add 0.1% for the margins that planning keeps, and round up to 0.1 km."""
    return math.ceil(metres * 1.001 / 100) / 10


SHIFT_LENGTH = ShiftLength()
TRIP_COUNT = TripCount()
DRIVING_RANGE = DrivingRange()
LIMITS: tuple[Limit, ...] = (SHIFT_LENGTH, TRIP_COUNT, DRIVING_RANGE)
MIN_AMOUNT = 1e-9  # avoids a division by zero
UNLIMITED_TRIPS = 1 << 60


def limits_of(vehicle: Vehicle) -> list[Limit]:
    """The limits that this vehicle has."""
    return [limit for limit in LIMITS if limit.remaining(vehicle) < math.inf]


def is_limited(fleet: Fleet) -> bool:
    """Whether any vehicle has a limit, so that some work may have to be left."""
    return any(limits_of(vehicle) for vehicle in fleet.vehicles)


def remaining_trips(vehicle: Vehicle) -> int:
    """The number of trips that the vehicle may still make, as an integer even if there is no limit."""
    return int(min(TRIP_COUNT.remaining(vehicle), UNLIMITED_TRIPS))


def exceeded_limit(problem: Problem, vehicle: Vehicle, trips: Sequence[Trip]) -> Limit | None:
    """The first limit that the vehicle would exceed by driving these trips, or None if it keeps them all."""
    for limit in limits_of(vehicle):
        if sum(limit.usage(problem, trips)) > limit.remaining(vehicle):
            return limit
    return None


def within_limits(problem: Problem, trips: Sequence[Trip]) -> bool:
    """Whether every vehicle keeps its limits. The fleet's vehicles must be identical, and may be any number."""
    vehicle = problem.require_fleet().vehicles[0]
    trips_by_van: dict[int, list[Trip]] = {}
    for trip in trips:
        trips_by_van.setdefault(trip.van, []).append(trip)
    return all(exceeded_limit(problem, vehicle, own_trips) is None for own_trips in trips_by_van.values())


def servable_alone(problem: Problem, vehicle: Vehicle) -> Bools:
    """For each task, whether a vehicle at the first depot could serve it if the vehicle did nothing else."""
    is_servable = np.ones(len(problem.tasks), bool)
    for limit in limits_of(vehicle):
        is_servable &= limit.least_usage(problem) <= limit.remaining(vehicle) - limit.rounding
    return is_servable


def limits_within_trips(fleet: Fleet) -> list[Limit]:
    """The fleet's limits that a single trip can exceed, which are all but the number of trips."""
    in_use = {limit for vehicle in fleet.vehicles for limit in limits_of(vehicle)}
    return [limit for limit in LIMITS if limit in in_use and limit is not TRIP_COUNT]


def why_nothing_fits(problem: Problem) -> str:
    """The error message for a fleet that can serve no task."""
    limit = tightest_limit(problem, trips=()) or SHIFT_LENGTH
    return limit.too_tight(float(limit.least_usage(problem).min()), problem.require_fleet().vehicles[0])


def are_all_trips_full(problem: Problem, trips: Sequence[Trip]) -> bool:
    """Whether these trips fill every trip that the vehicles may still make."""
    fleet = problem.require_fleet()
    if fleet.minimise_fleet:
        return False
    trip_count = sum(TRIP_COUNT.remaining(vehicle) for vehicle in fleet.vehicles)
    room_used = sum(vehicle.state.load for vehicle in fleet.vehicles)
    tasks, quantities, _ = visit_columns(trips)
    return bool(room_used + quantities[~problem.tasks.is_drop[tasks]].sum() >= trip_count * problem.k)


def tightest_limit(problem: Problem, trips: Sequence[Trip]) -> Limit | None:
    """Of the limits within trips, the one of which these trips use the largest share on the vans that have it.

    With no trips, it is the one of which the easiest task would use the largest share.
    """
    fleet = problem.require_fleet()
    limits = limits_within_trips(fleet)
    if len(limits) <= 1 or len(problem.tasks) == 0:
        return limits[0] if limits else None

    def share_used(limit: Limit) -> float:
        vans = {trip.van for trip in trips} or range(len(fleet.vehicles))
        remaining = {van: limit.remaining(fleet.vehicle(van)) for van in vans}
        limited = {van: amount for van, amount in remaining.items() if amount < math.inf}
        if trips:
            used = sum(limit.usage(problem, [trip for trip in trips if trip.van in limited]))
        else:
            used = float(limit.least_usage(problem).min()) * len(limited)
        return used / max(sum(limited.values()), MIN_AMOUNT)

    return max(limits, key=share_used)


def equal_spans(total: int, count: int) -> list[tuple[int, int]]:
    """Cut `range(total)` into nearly equal spans. The first span is empty only if `total` is 0."""
    # Each boundary is total * part / count, rounded up in whole numbers.
    boundaries = [(total * part + count - 1) // count for part in range(count + 1)]
    return list(pairwise(boundaries))
