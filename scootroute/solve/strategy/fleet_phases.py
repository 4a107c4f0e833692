"""One run of the search with vans. It seeks the most prize, and then the least cost, in up to three phases.

1. If time can run out, minimise working time, to make room for more work.
2. If the objective is the makespan, minimise the cost with a low weight on the makespan.
3. Minimise the cost, with such a weight on any makespan that no saving in work makes up for a later finish.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scootroute.model.vehicles import Vehicle
from scootroute.solve.constraints.assembly import fleet_constraints
from scootroute.solve.constraints.build_context import FleetContext
from scootroute.solve.options import Budget
from scootroute.solve.sisr.build_data import value_prizes
from scootroute.solve.sisr.cooling import FINAL_TEMPERATURE, REHEAT_TEMPERATURE, Temperatures, complete_solution, cool
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.hooks import Constraints
from scootroute.solve.sisr.state import SearchState
from scootroute.solve.sisr.state_io import load_state, read_trips
from scootroute.solve.strategy.fleet_region import FleetRegion
from scootroute.solve.trips import Trip

# The cost of one unit of uncollected prize.
OVERRIDING_PRIZE_WEIGHT = 2.0**34  # no saving in driving makes up for it
# These are multiples of the working time that one unit of prize takes on average. Competing runs take them in turn. A
# high weight fills the shifts to their ends, and a low one lets a van give up one district for another.
TIME_PHASE_PRIZE_WEIGHTS = (3.0, 1.5, 2.0)

# The cost of one tick of the makespan, for each van.
LOW_MAKESPAN_WEIGHT = 16
OVERRIDING_MAKESPAN_WEIGHT = 500

TIME_PHASE_FRACTION = 0.9  # of the budget, at most
LOW_WEIGHT_FRACTION = 0.8  # of the budget that is then left
POLISH_TEMPERATURE = 3 * FINAL_TEMPERATURE  # for a short last phase, which must not undo the one before
MIN_PRIZE = 1e-9  # avoids a division by zero


class FleetResult(NamedTuple):
    """A run's trips, and how good the best solution of that run was."""

    trips: list[Trip]
    uncollected_prize: int
    score: int

    def sort_key(self) -> tuple[int, int]:
        """The lowest is the best."""
        return self.uncollected_prize, self.score


@dataclass(frozen=True)
class FleetRun:
    """Some vehicles on one region, with the seed of their search."""

    region: FleetRegion
    vehicles: Sequence[Vehicle]
    seed: int
    time_phase_prize_weight: float = TIME_PHASE_PRIZE_WEIGHTS[0]

    def search(self, trips: Sequence[Trip], budget: Budget, temperatures: Temperatures) -> FleetResult:
        """Anneal from these trips, which may be none, and which must keep the vehicles' limits.

        A run that cools to the final temperature returns its best solution. Any other returns the one where it stands,
        to be cooled further.
        """
        region = self.region
        start, end = temperatures
        is_final = end <= FINAL_TEMPERATURE
        if trips:
            start = max(min(start, REHEAT_TEMPERATURE), end)

        if region.times.is_time_limited:
            state = self._minimise_time(trips, budget.share(TIME_PHASE_FRACTION if is_final else 1), temperatures)
            if not self._serves_all_it_can(state):
                if not is_final:
                    return self._result(state, budget, is_final)
                start = POLISH_TEMPERATURE
                budget = budget.remainder(TIME_PHASE_FRACTION)
            trips = read_trips(region.tables, state.best)

        makespan_weight = LOW_MAKESPAN_WEIGHT
        if region.fleet.minimise_makespan and is_final:
            phase_budget = budget.share(LOW_WEIGHT_FRACTION)
            state = self._minimise_cost(trips, phase_budget, Temperatures(start, end), self.seed + 2, makespan_weight)
            trips = read_trips(region.tables, state.best)
            budget = budget.remainder(LOW_WEIGHT_FRACTION)
            start = min(start, POLISH_TEMPERATURE)
            makespan_weight = OVERRIDING_MAKESPAN_WEIGHT

        state = self._minimise_cost(trips, budget, Temperatures(start, end), self.seed + 1, makespan_weight)
        return self._result(state, budget, is_final)

    def _minimise_time(self, trips: Sequence[Trip], budget: Budget, temperatures: Temperatures) -> SearchState:
        """Trade working time against prize, until the budget is spent or all attainable work is served."""
        data = self.region.time_data
        constraints, state = self._first_solution(data, trips, self.seed)
        totals = state.totals
        # The bonus of required work is left out, or other work would seem to be worth no time at all.
        served = data.tasks["quantity"] - state.task_status["unserved"]
        collected_prize = int(value_prizes(self.region.tables.tasks) @ served)
        totals["prize_weight"] = self.time_phase_prize_weight * (totals["cost"] + 1) / max(1, collected_prize)
        cool(data, constraints, state, budget, temperatures, is_done=lambda: self._serves_all_it_can(state))
        return state

    def _minimise_cost(
        self, trips: Sequence[Trip], budget: Budget, temperatures: Temperatures, seed: int, makespan_weight: int
    ) -> SearchState:
        """Lower the problem's own cost, without giving up any prize."""
        data = self.region.cost_data
        constraints, state = self._first_solution(
            data,
            trips,
            seed,
            makespan_weight=makespan_weight * len(self.vehicles),
            balances_workload=self.region.fleet.balances_workload and self._are_vehicles_alike(),
        )
        if self.region.fleet.minimise_makespan:
            state.totals["prize_weight"] *= 1 + makespan_weight  # prize comes before the makespan too
        cool(data, constraints, state, budget, temperatures)
        return state

    def _first_solution(
        self,
        data: SearchData,
        trips: Sequence[Trip],
        seed: int,
        *,
        makespan_weight: int = 0,
        balances_workload: bool = False,
    ) -> tuple[Constraints, SearchState]:
        """Complete the trips, the farthest tasks first. If that leaves work, start over with the most profitable."""
        region = self.region
        for most_profitable_first in (False, True):
            state = load_state(region.tables, data, trips, seed=seed, van_count=len(self.vehicles))
            state.totals["prize_weight"] = OVERRIDING_PRIZE_WEIGHT
            if most_profitable_first:
                _sort_unassigned_by_profit(data, state)
            context = FleetContext(
                tables=region.tables,
                data=data,
                state=state,
                vehicles=self.vehicles,
                times=region.times,
                stock=region.stock,
                makespan_weight=makespan_weight,
                balances_workload=balances_workload,
            )
            constraints = fleet_constraints(context)
            complete_solution(data, constraints, state)
            if state.totals["uncollected_prize"] == 0:
                break
        return constraints, state

    def _are_vehicles_alike(self) -> bool:
        """Whether it makes sense to give the vehicles equal amounts of work."""
        if self.region.problem.is_plain_collection:
            return True  # they may still differ here, as parts of identical vans' nights
        types = [vehicle.type for vehicle in self.vehicles]
        return len({(kind.capacity, kind.batteries, kind.shift_end) for kind in types}) == 1

    def _serves_all_it_can(self, state: SearchState) -> bool:
        return state.totals["best_uncollected_prize"] <= self.region.prize_bound(self.vehicles)

    def _result(self, state: SearchState, budget: Budget, is_final: bool) -> FleetResult:
        returns_best = is_final or budget.deadline.interrupted.is_set()
        return FleetResult(
            trips=read_trips(self.region.tables, state.best if returns_best else state.accepted),
            uncollected_prize=int(state.totals["best_uncollected_prize"]),
            score=int(state.totals["best_score"]),
        )


def _sort_unassigned_by_profit(data: SearchData, state: SearchState) -> None:
    """Queue the tasks of a newly loaded state by the cost of a round trip for each unit of prize."""
    count = state.totals["unassigned_count"]
    tasks = state.unassigned["task"][:count]
    cost_per_prize = data.tasks["round_trip_cost"][tasks] / (data.tasks["prize"][tasks] + MIN_PRIZE)
    state.unassigned["task"][:count] = tasks[np.argsort(cost_per_prize, kind="stable")]
