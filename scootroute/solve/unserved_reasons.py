"""Why a solution leaves work unserved. The reasons are keys of `model/skip_reasons.py`.

A task is first judged as if a vehicle had nothing else to do, since more vehicles are of no help if it fails even then.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scootroute.arrays import Bools, Floats
from scootroute.model.vehicles import Vehicle
from scootroute.solve.limits import DRIVING_RANGE, SHIFT_LENGTH, TRIP_COUNT, Limit, are_all_trips_full, tightest_limit
from scootroute.solve.problem import Problem
from scootroute.solve.timing import leg_seconds, work_seconds
from scootroute.solve.trips import Trip


class _Prospects(NamedTuple):
    """For each task, what some vehicle could do if it did nothing else. Each field implies the one before."""

    is_reachable: Bools  # with the room or the batteries for the task
    meets_deadline: Bools
    is_within_range: Bools
    fits_shift: Bools  # if the vehicle did not have to wait
    is_ready_in_shift: Bools


def unserved_reasons(problem: Problem, trips: Sequence[Trip]) -> dict[int, str]:
    """Give the reason for each task that the trips do not serve in full. Optional tasks need none."""
    served = problem.served(trips)
    left = np.flatnonzero((served < problem.tasks.quantity) & ~problem.tasks.is_optional)
    if len(left) == 0:
        return {}
    fleet = problem.require_fleet()
    tasks = problem.tasks
    vehicles = set(fleet.vehicles)
    prospects = _Prospects(*np.any([_prospects(problem, vehicle) for vehicle in vehicles], axis=0))

    surplus = tasks.quantity[(tasks.healthy_change > 0) & prospects.is_reachable].sum()
    supply = fleet.stock + sum(vehicle.state.healthy for vehicle in fleet.vehicles) + surplus
    spare = supply - served[tasks.is_drop].sum()
    last_shift_end = max((vehicle.type.shift_end or math.inf) + vehicle.type.break_seconds for vehicle in vehicles)
    limit = tightest_limit(problem, trips) or TRIP_COUNT
    is_limit_reached = _is_used_up(limit, problem, trips)
    causes = [
        (~prospects.is_reachable, "no-van-for-it"),
        (~prospects.meets_deadline, "past-due"),
        (~prospects.is_within_range, DRIVING_RANGE.skip_reason),
        (~prospects.fits_shift, SHIFT_LENGTH.skip_reason),
        (~prospects.is_ready_in_shift, "ready-after-shift"),
        (tasks.is_drop & (spare < _smallest_visits(problem)), "no-spare-scooters"),
        (np.full(len(tasks), are_all_trips_full(problem, trips)), TRIP_COUNT.skip_reason),
        ((tasks.due < last_shift_end) & ~(is_limit_reached & (limit is DRIVING_RANGE)), "no-van-in-time"),
        (~is_limit_reached & _is_used_up(TRIP_COUNT, problem, trips), TRIP_COUNT.skip_reason),
    ]
    reasons = np.select([applies for applies, _ in causes], [reason for _, reason in causes], limit.skip_reason)
    return dict(zip(left.tolist(), reasons[left].tolist(), strict=True))


def _is_used_up(limit: Limit, problem: Problem, trips: Sequence[Trip]) -> Bools:
    """For each task, whether this limit leaves no vehicle enough for one more trip to serve the task."""
    fleet = problem.require_fleet()
    left = {van: limit.remaining(vehicle) for van, vehicle in enumerate(fleet.vehicles)}
    for trip, usage in zip(trips, limit.usage(problem, trips), strict=True):
        left[trip.van] = left.get(trip.van, limit.remaining(fleet.vehicle(trip.van))) - usage
    return limit.least_usage(problem) > max(left.values())


def _smallest_visits(problem: Problem) -> Floats:
    return problem.tasks.quantity if problem.whole_piles else np.ones(len(problem.tasks))


def _prospects(problem: Problem, vehicle: Vehicle) -> _Prospects:
    fleet = problem.require_fleet()
    tasks = problem.tasks
    task = tasks.task_of_choice
    here = np.array([vehicle.state.spot])
    home = np.array([vehicle.type.home])
    quantity = _smallest_visits(problem)
    has_room = np.abs(tasks.load_change) * quantity <= problem.capacity_of(vehicle)
    has_batteries = tasks.batteries_used * quantity <= vehicle.type.batteries

    arrival = vehicle.state.elapsed + leg_seconds(fleet, here, tasks.spots)[0]
    work = work_seconds(fleet, tasks) * quantity[task]
    way_back = leg_seconds(fleet, tasks.spots, home)[:, 0]
    metres = np.zeros(len(task))
    if fleet.distances is not None and vehicle.type.max_distance is not None:
        metres = fleet.distances(here, tasks.spots)[0] + fleet.distances(tasks.spots, home)[:, 0]
    shift_end = vehicle.type.shift_end or math.inf
    tests = [
        (has_room & has_batteries)[task] & np.isfinite(arrival + way_back),
        np.maximum(arrival, tasks.ready[task]) + work <= tasks.due[task],
        metres <= DRIVING_RANGE.remaining(vehicle),
        arrival + work + way_back <= shift_end,
        tasks.ready[task] + work + way_back <= shift_end + vehicle.type.break_seconds,
    ]
    return _Prospects(*(~tasks.least(~passes) for passes in np.logical_and.accumulate(tests)))
