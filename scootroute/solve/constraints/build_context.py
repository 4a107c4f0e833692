"""What a constraint is built from. Constraints are built anew for each run of the search."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self, TypeVar

import numpy as np

from scootroute.model.vehicles import Vehicle
from scootroute.solve.constraints.time_tables import TimeTables
from scootroute.solve.problem import Fleet, Problem
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.region_tables import RegionTables
from scootroute.solve.sisr.state import SearchState

Table = TypeVar("Table")


@dataclass(frozen=True, kw_only=True)
class ConstraintContext:
    """One run of the search on one region."""

    tables: RegionTables  # the region's tasks and spots; a constraint's own tables use these local numbers
    data: SearchData
    state: SearchState  # newly loaded, with the trips from which the run starts
    expected_iterations: float = 0.0  # of the run, if it is known

    @property
    def problem(self) -> Problem:
        return self.tables.problem

    def once_per_region(self, build_table: Callable[[Self], Table]) -> Table:
        """Return what a module-level function builds, and keep it for all later runs on this region.

        The table must depend on the region alone, and not on the run. Threads share it, so it must never change.
        """
        cache = self.tables.cache
        if build_table not in cache:
            cache[build_table] = build_table(self)
        return cache[build_table]


@dataclass(frozen=True, kw_only=True)
class FleetContext(ConstraintContext):
    """One run of the search with vans."""

    vehicles: Sequence[Vehicle]  # by a trip's `van`; these may be only some of the fleet's, or parts of their nights
    times: TimeTables
    stock: float  # the healthy scooters in the depots that this region may use
    makespan_weight: int  # the cost of one tick of the last van's return
    balances_workload: bool

    @property
    def fleet(self) -> Fleet:
        return self.problem.require_fleet()

    @property
    def cost_per_tick(self) -> float:
        """An estimate of what a tick of driving costs, from the round trips between the depot and the tasks."""
        if self.problem.counts_walks:
            return 1.0  # the cost is the time
        tasks = self.data.tasks
        round_trip_ticks = 2 * np.median(self.times.legs["outbound"][0, tasks["spot"]])
        return float(tasks["round_trip_cost"].mean() / max(1.0, round_trip_ticks))
