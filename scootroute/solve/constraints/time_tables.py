"""A region's driving and working times, in the whole *ticks* in which the constraints count time."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from scootroute.arrays import Ints, Records, record_type, records
from scootroute.model.vehicles import Vehicle
from scootroute.solve.sisr.build_data import build_search_data
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.integer_costs import ROUNDING_TOLERANCE, finest_scale, leg_table, whole_steps
from scootroute.solve.sisr.region_tables import RegionTables
from scootroute.solve.timing import leg_seconds, work_seconds
from scootroute.solve.trips import Trip, visit_columns, way_home

ENDLESS_SHIFT_TICKS = 1 << 50
BREAK_ROUNDING_TICKS = 1  # a timetable rounds a break's length up too, which can hide this much of the shift
NO_DEADLINE = 2 * ENDLESS_SHIFT_TICKS
NEVER = 4 * NO_DEADLINE  # the time of something that cannot happen, which misses even that deadline

WINDOW = record_type(np.int64, "ready", "due")
VISIT_TIMES = record_type(np.int64, "earliest_departure", "latest_arrival")


class TimeTables:
    """Durations are rounded up and limits down, so that what fits in ticks also fits in seconds."""

    def __init__(self, tables: RegionTables, vehicles: Sequence[Vehicle]) -> None:
        problem = tables.problem
        fleet = problem.require_fleet()
        self._tables = tables
        # Whether there are shifts or deadlines, so that time can run out.
        self.is_time_limited = problem.tasks.has_windows or any(
            vehicle.type.shift_end is not None for vehicle in vehicles
        )
        legs = leg_seconds(fleet, tables.original_spots, tables.original_spots)
        # Whether `TimeWindows` keeps the time, and not the quicker `ShiftLength`. Only it also forbids the legs that
        # have no way, which keeps each van of a mixed fleet to the spots of its own profile.
        self.uses_timetable = problem.tasks.has_windows or (not problem.is_plain_collection and np.isinf(legs).any())

        work = work_seconds(fleet, tables.tasks)
        has_clock = self.is_time_limited or not problem.is_plain_collection
        self.ticks_per_second = fleet.times.ticks_per_second if has_clock else finest_scale(legs, work)
        self.work = whole_steps(work * self.ticks_per_second)  # [choice], for one scooter
        self.min_work = tables.tasks.least(self.work)  # [task]

        self.legs = leg_table(legs, self.ticks_per_second)
        self._seconds = legs if self.is_time_limited or problem.counts_walks else None
        self._work_seconds = work

    @cached_property
    def search_data(self) -> SearchData | None:
        """The data for a search whose cost is the working time. None if no search will minimise that."""
        if self._seconds is None:
            return None
        search_data = build_search_data(
            self._tables,
            self._seconds,
            depot_count=len(self._tables.problem.require_fleet().depots),
            choice_costs=self._work_seconds,
            steps_per_unit=self.ticks_per_second,
            legs=self.legs,
        )
        self._seconds = None  # a large matrix, which nothing else needs
        return search_data

    @cached_property
    def windows(self) -> Records:
        """[task] of WINDOW."""
        tasks = self._tables.tasks
        ready = np.ceil(tasks.ready * self.ticks_per_second - ROUNDING_TOLERANCE)
        due = np.floor(np.minimum(tasks.due * self.ticks_per_second + ROUNDING_TOLERANCE, NO_DEADLINE))
        return records(WINDOW, len(tasks), ready=ready, due=due)

    @property
    def mean_work(self) -> float:
        """The ticks that one scooter takes, averaged over the tasks."""
        return float(self.min_work.mean())

    def ticks(self, seconds: float) -> int:
        return math.ceil(seconds * self.ticks_per_second - ROUNDING_TOLERANCE)

    def trip_ticks(self, trip: Trip) -> int:
        """How long a trip takes without waiting."""
        route = self._tables.local_spots(trip.route)
        tasks, quantities, spots = visit_columns([trip])
        driving = self.legs["outbound"][route[:-1], route[1:]].sum(dtype=np.int64)
        work = quantities @ self.work[self._tables.local_choices(tasks, spots)]
        return int(driving + work)

    def remaining_shift(self, vehicle: Vehicle) -> int:
        """The ticks that a vehicle has left. They are always enough to drive home."""
        shift_end = vehicle.type.shift_end
        end = ENDLESS_SHIFT_TICKS if shift_end is None else shift_end * self.ticks_per_second
        remaining = math.floor(end + ROUNDING_TOLERANCE) - self.ticks(vehicle.state.elapsed)
        if self.uses_timetable and vehicle.type.break_seconds > 0:
            remaining -= BREAK_ROUNDING_TICKS
        return max(remaining, self.trip_ticks(way_home(vehicle)))

    def remaining_shifts(self, vehicles: Sequence[Vehicle]) -> Ints:
        return np.array([self.remaining_shift(vehicle) for vehicle in vehicles])

    def start_times(self, vehicles: Sequence[Vehicle]) -> Ints:
        """For each vehicle, the tick at which it can set off."""
        return np.array([self.ticks(vehicle.state.elapsed) for vehicle in vehicles])
