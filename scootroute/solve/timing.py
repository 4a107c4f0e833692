"""How long work takes. The search's tables, the limits and the itinerary take their durations from here."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.model.vehicles import Vehicle, VehicleType
from scootroute.solve.break_placement import ROUNDING_SECONDS, Steps, choose_break_step
from scootroute.solve.problem import Fleet, Problem
from scootroute.solve.tasks import KINDS, Tasks
from scootroute.solve.trips import Trip, leg_costs, visit_columns


def standing_seconds(fleet: Fleet, origins: Ints, destinations: Ints) -> Floats:
    """The time spent on arriving: parking at a new stop, or unloading at a depot. The arrays broadcast."""
    empty_vehicle_spots = [vehicle.state.spot for vehicle in fleet.vehicles if not vehicle.state.needs_unloading]
    arrives_empty = np.isin(origins, [*fleet.depots, *empty_vehicle_spots])
    unloading = np.where(arrives_empty, 0.0, fleet.times.unloading)
    parking = np.where(origins == destinations, 0.0, fleet.times.parking_at(destinations))
    return np.where(np.isin(destinations, fleet.depots), unloading, parking)


def leg_seconds(fleet: Fleet, origins: Ints, destinations: Ints) -> Floats:
    """The matrix of times from setting off at one spot to being ready to work at another."""
    seconds = fleet.times.driving(origins, destinations)
    is_depot = np.isin(destinations, fleet.depots)
    to_depots = seconds[:, is_depot] + standing_seconds(fleet, origins[:, None], destinations[is_depot])
    # Parking is added in place, because `standing_seconds` would make a second large matrix.
    np.add(seconds, fleet.times.parking_at(destinations), out=seconds, where=origins[:, None] != destinations)
    seconds[:, is_depot] = to_depots
    return seconds


def work_seconds(fleet: Fleet, tasks: Tasks) -> Floats:
    """For each choice, the time that one scooter takes: the service and the walk."""
    service_by_kind = np.array([fleet.times.service.get(kind, 0.0) for kind in KINDS])
    return service_by_kind[tasks.kind[tasks.task_of_choice]] + tasks.walks


def with_working_time_as_cost(problem: Problem) -> Problem:
    """Restate a problem so that its cost is the crew's time. Service is left out, since no plan can change it."""
    return replace(problem, costs=partial(leg_seconds, problem.require_fleet()), counts_walks=True)


class _StepSeconds(NamedTuple):
    """The seconds that each step of a trip takes. The steps are the visits, and then the call at the depot."""

    driving: Floats
    standing: Floats  # parking or unloading
    work: Floats


def _step_seconds(problem: Problem, trip: Trip) -> _StepSeconds:
    fleet = problem.require_fleet()
    route = np.array(trip.route)
    tasks, quantities, spots = visit_columns([trip])
    served = problem.tasks.take(tasks)
    work = quantities * work_seconds(fleet, served)[served.choices_at(np.arange(len(tasks)), spots)]
    return _StepSeconds(
        driving=leg_costs(fleet.times.driving, trip.route),
        standing=standing_seconds(fleet, route[:-1], route[1:]),
        work=np.append(work, 0),
    )


def duration(problem: Problem, trip: Trip) -> float:
    """The seconds from setting off to having unloaded, if the vehicle neither waits nor takes its break."""
    return float(np.sum(_step_seconds(problem, trip)))


@dataclass
class Timeline:
    """When one trip's steps happen, in seconds. The last entry of each list is for the depot."""

    began: float
    driving: float  # in total
    postponement: float = 0.0  # how long the vehicle stays at the depot, instead of waiting at the first stop
    arrivals: list[float] = field(default_factory=list)
    waits: list[float] = field(default_factory=list)  # for a time window to open
    departures: list[float] = field(default_factory=list)

    @property
    def ended(self) -> float:
        return self.departures[-1]


class Timetable(NamedTuple):
    """When one vehicle does what."""

    timelines: list[Timeline]  # one for each trip
    break_began: float | None  # None if it takes no break


def timetable(problem: Problem, vehicle: Vehicle, trips: Sequence[Trip]) -> Timetable:
    """Put one vehicle's trips on the clock, with its waits and its break.

    A vehicle leaves a depot later rather than waiting at its first stop. `break_placement.py` chooses the step that
    holds the break. The break is taken before that step's work: on arrival, or before setting off.
    """
    if not trips:
        return Timetable([], None)
    depots = problem.require_fleet().depots
    seconds_by_trip = [_step_seconds(problem, trip) for trip in trips]
    steps = _night_steps(problem, trips, seconds_by_trip)
    break_step = choose_break_step(vehicle, steps)
    break_began = None
    clock = vehicle.state.elapsed
    step = 0
    timelines = []
    for trip, seconds in zip(trips, seconds_by_trip, strict=True):
        timeline = Timeline(began=clock, driving=float(seconds.driving.sum()))
        for position, driving in enumerate(seconds.driving.tolist()):
            has_break = step == break_step
            end = steps.end_with_break(step, clock, vehicle.type) if has_break else steps.end(step, clock)
            break_seconds = vehicle.type.break_seconds if has_break else 0.0
            wait = max(0.0, end - clock - steps.travel[step] - steps.work[step] - break_seconds)
            if position == 0 and trip.start in depots and wait > ROUNDING_SECONDS:
                timeline.postponement = wait
                wait = 0.0
            postponement = timeline.postponement if position == 0 else 0.0
            set_off = clock + postponement
            if has_break:
                work_begins = end - steps.work[step]
                break_began, is_before_driving = _break_time(
                    vehicle.type, free_from=clock, set_off=set_off, driving=driving, work_begins=work_begins
                )
                set_off += break_seconds if is_before_driving else 0.0
            if position == 0:
                timeline.began = set_off
            timeline.arrivals.append(set_off + driving)
            timeline.waits.append(wait)
            timeline.departures.append(end)
            clock = end
            step += 1
        timelines.append(timeline)
    return Timetable(timelines, break_began)


def _night_steps(problem: Problem, trips: Sequence[Trip], seconds_by_trip: Sequence[_StepSeconds]) -> Steps:
    steps = Steps()
    for trip, seconds in zip(trips, seconds_by_trip, strict=True):
        tasks = [visit.task for visit in trip.visits]
        steps.travel.extend((seconds.driving + seconds.standing).tolist())
        steps.work.extend(seconds.work.tolist())
        steps.ready.extend([*problem.tasks.ready[tasks].tolist(), 0.0])
        steps.due.extend([*problem.tasks.due[tasks].tolist(), math.inf])
    return steps


def _break_time(
    limits: VehicleType, *, free_from: float, set_off: float, driving: float, work_begins: float
) -> tuple[float, bool]:
    """When a break begins within its step, and whether that is before the drive. `set_off` leaves the break out."""
    arrival = set_off + driving
    prefers_before_driving = arrival > limits.break_start or set_off > free_from
    if (prefers_before_driving and set_off >= limits.earliest_break) or arrival > limits.latest_break:
        return min(max(limits.break_start, free_from), set_off), True
    return max(arrival, min(limits.break_start, work_begins - limits.break_seconds)), False
