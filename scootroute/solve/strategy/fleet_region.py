"""Search one region with vans: shifts, trip limits, several depots, and vans that are already on the road."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from scootroute.model.vehicles import Vehicle
from scootroute.solve.constraints.time_tables import TimeTables
from scootroute.solve.limits import exceeded_limit, remaining_trips
from scootroute.solve.problem import Problem
from scootroute.solve.sisr.build_data import build_search_data
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.region_tables import RegionTables
from scootroute.solve.strategy.prize_bound import unattainable_prize
from scootroute.solve.strategy.regions import TaskSubset
from scootroute.solve.trips import Trip, way_home

MIN_SCOOTERS_PER_STOP = 2  # assumed, for a guess that errs high


class FleetRegion:
    """The tables that all runs on one region have in common. `fleet_phases.py` makes the runs.

    A run may have more or fewer vehicles than the region was built for, if they start from the same spots.
    """

    def __init__(
        self, problem: Problem, subset: TaskSubset, vehicles: Sequence[Vehicle], stock: float | None = None
    ) -> None:
        """Build the tables. `stock` is the region's part of the depots' stock, and all of it by default."""
        self.problem = problem
        self.fleet = problem.require_fleet()
        self.stock = self.fleet.stock if stock is None else stock
        start_spots = [vehicle.state.spot for vehicle in vehicles]
        terminals = list(dict.fromkeys([*self.fleet.depots, *start_spots]))
        self.tables = RegionTables(problem, subset.tasks, subset.quantity, terminals=terminals, trips=subset.trips)
        self.times = TimeTables(self.tables, vehicles)
        self._time_data = self.times.search_data  # built here, before several threads ask for it
        self._prize_bounds: dict[tuple[Vehicle, ...], int] = {}

    @property
    def time_data(self) -> SearchData:
        """The data for a search that minimises working time. Only for a region in which time counts."""
        assert self._time_data is not None
        return self._time_data

    @cached_property
    def cost_data(self) -> SearchData:
        """The data for a search that minimises the problem's own cost."""
        if self.problem.counts_walks:
            return self.time_data
        spots = self.tables.original_spots
        return build_search_data(self.tables, self.problem.costs(spots, spots), depot_count=len(self.fleet.depots))

    def prize_bound(self, vehicles: Sequence[Vehicle]) -> int:
        """The prize that these vehicles cannot collect in any solution."""
        key = tuple(vehicles)
        if key not in self._prize_bounds:
            tasks = replace(self.tables.tasks, spots=self.tables.original_spots[self.tables.tasks.spots])
            prizes = self.time_data.tasks["prize"].astype(np.int64)
            self._prize_bounds[key] = unattainable_prize(self.fleet, tasks, prizes, vehicles=vehicles, stock=self.stock)
        return self._prize_bounds[key]

    def servable_task_count(self, vehicles: Sequence[Vehicle]) -> float:
        """Guess how many of the region's tasks these vehicles can serve. The guess errs high."""
        work = self.times.mean_work / self.times.ticks_per_second
        parking = float(np.mean(self.fleet.times.parking)) / MIN_SCOOTERS_PER_STOP
        seconds_per_scooter = max(1.0, work + parking)
        scooters = 0.0
        for vehicle in vehicles:
            by_room = (vehicle.type.max_trips or math.inf) * self.problem.k
            by_time = (vehicle.type.shift_end or math.inf) / seconds_per_scooter
            scooters += min(by_room, by_time)
        tasks = self.tables.tasks
        return len(tasks) * min(1.0, scooters / int(tasks.quantity.sum()))

    def truncate_to_limits(self, vehicles: Sequence[Vehicle], trips: Sequence[Trip]) -> list[Trip]:
        """Make trips feasible as the start of a run, by cutting each van's night off where it would exceed a limit."""
        return [trip for van, vehicle in enumerate(vehicles) for trip in self._truncate_night(van, vehicle, trips)]

    def _truncate_night(self, van: int, vehicle: Vehicle, all_trips: Sequence[Trip]) -> list[Trip]:
        trips = [trip for trip in all_trips if trip.van == van][: remaining_trips(vehicle)]
        if vehicle.is_away and not trips:
            trips = [way_home(vehicle, van)]
        # The shift is judged in the search's own ticks. Any other limit is judged by `limits.py`.
        trip_ticks = [self.times.trip_ticks(trip) for trip in trips]
        shift_ticks = self.times.remaining_shift(vehicle)
        without_shift = vehicle.with_type(shift_end=None)
        while trips:
            last_trip = replace(trips[-1], end=vehicle.type.home)
            trips[-1] = last_trip
            night_ticks = sum(trip_ticks[: len(trips) - 1]) + self.times.trip_ticks(last_trip)
            if night_ticks <= shift_ticks and exceeded_limit(self.problem, without_shift, trips) is None:
                break
            is_way_home = vehicle.is_away and len(trips) == 1
            if is_way_home and not last_trip.visits:
                break  # a vehicle drives home even if that exceeds a limit
            trips[-1] = replace(last_trip, visits=last_trip.visits[:-1])
            if not trips[-1].visits and not is_way_home:
                trips.pop()
        return trips
