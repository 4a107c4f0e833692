"""How long work takes. The search's tables, the limits and the itinerary take their durations from here."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.model.vehicles import Vehicle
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
    """When one trip's steps happen, in seconds on the real clock. The last entry of each list is for the depot."""

    began: float
    driving: float  # in total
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
    """Put one vehicle's trips on the real clock, with its waits and its break.

    The step that runs over `break_start` ends at the same time wherever in that step the break is taken. The vehicle
    takes the break before that step's work if it has arrived by then, and otherwise before it sets off. It skips a
    break that would fall on its last way home.
    """
    break_seconds = vehicle.type.break_seconds
    break_start = vehicle.type.break_start
    break_began = None
    clock = vehicle.state.elapsed
    timelines = []
    for trip in trips:
        steps = _step_seconds(problem, trip)
        ready_times = [*problem.tasks.ready[[visit.task for visit in trip.visits]].tolist(), 0.0]
        timeline = Timeline(began=clock, driving=float(steps.driving.sum()))
        rows = zip(steps.driving.tolist(), steps.standing.tolist(), steps.work.tolist(), ready_times, strict=True)
        for step, (driving, standing, work, ready) in enumerate(rows):
            arrival = clock + driving
            wait = max(0.0, ready - arrival - standing)
            break_here = 0.0
            is_last_way_home = trip is trips[-1] and step == len(trip.visits)
            is_break_owed = break_seconds > 0 and break_began is None and not is_last_way_home
            if is_break_owed and arrival + standing + wait + work >= break_start:
                if arrival > break_start:
                    break_began = clock
                    arrival += break_seconds
                    if step == 0:
                        timeline.began += break_seconds
                else:
                    break_began = min(break_start, arrival + wait)
                    break_here = break_seconds
                wait = max(0.0, ready - arrival - break_here - standing)
            clock = arrival + break_here + standing + wait + work
            timeline.arrivals.append(arrival)
            timeline.waits.append(wait)
            timeline.departures.append(clock)
        timelines.append(timeline)
    return Timetable(timelines, break_began)
