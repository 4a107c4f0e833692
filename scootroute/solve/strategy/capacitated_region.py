"""Search one region without vans: any number of trips from one depot serve all its work."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scootroute.solve.constraints.assembly import capacitated_constraints
from scootroute.solve.constraints.build_context import ConstraintContext
from scootroute.solve.options import Budget
from scootroute.solve.problem import Problem
from scootroute.solve.sisr.build_data import build_search_data
from scootroute.solve.sisr.cooling import Temperatures, cool
from scootroute.solve.sisr.region_tables import RegionTables
from scootroute.solve.sisr.state import SearchState, TripTables
from scootroute.solve.sisr.state_io import load_state, read_trips
from scootroute.solve.strategy.parallel import expected_iterations
from scootroute.solve.strategy.regions import TaskSubset
from scootroute.solve.trips import Trip

FULL_TRIPS_FRACTION = 0.8  # of a run from nothing

# With time windows, trips zigzag, so their legs are longer than those between near tasks. And only a hot start finds
# the right number of trips.
WINDOWS_COST_SCALE_FACTOR = 2
WINDOWS_INITIAL_TEMPERATURE = 2.5
WINDOWS_TAIL_SWAP_SHARE = 0.5


@dataclass(frozen=True)
class CapacitatedResult:
    """Trips, priced at the problem's own unrounded costs."""

    trips: list[Trip]
    unreachable_legs: int
    cost: float  # without the unreachable legs

    @classmethod
    def combined(cls, results: Sequence["CapacitatedResult"]) -> "CapacitatedResult":
        """Join the results of separate regions."""
        return cls(
            trips=[trip for result in results for trip in result.trips],
            unreachable_legs=sum(result.unreachable_legs for result in results),
            cost=sum(result.cost for result in results),
        )

    def sort_key(self) -> tuple[int, float]:
        """The lowest is the best."""
        return self.unreachable_legs, self.cost


class CapacitatedRegion:
    """The tables that all runs on one region have in common. Threads may run on it at the same time."""

    def __init__(self, problem: Problem, subset: TaskSubset) -> None:
        self._problem = problem
        self._tables = RegionTables(problem, subset.tasks, subset.quantity, trips=subset.trips)
        self._costs = problem.costs(self._tables.original_spots, self._tables.original_spots)
        tasks = self._tables.tasks
        self._walk_costs = tasks.walks if problem.counts_walks else np.zeros(len(tasks.walks))
        # Every plan pays for each task's shortest walk. Without that part, a rebuild that is too dear shows sooner.
        extra_walk_costs = self._walk_costs - tasks.least(self._walk_costs)[tasks.task_of_choice]
        self._data = build_search_data(self._tables, self._costs, choice_costs=extra_walk_costs)
        if tasks.has_windows:
            cost_scale = WINDOWS_COST_SCALE_FACTOR * self._data.cost_scale
            self._data = self._data._replace(cost_scale=cost_scale, tail_swap_share=WINDOWS_TAIL_SWAP_SHARE)

    def run(
        self, trips: Sequence[Trip], budget: Budget, temperatures: Temperatures, *, seed: int, is_final: bool = True
    ) -> CapacitatedResult:
        """Anneal from these trips, which may be none.

        A final run returns its best solution. Any other returns the one where it stands, to be cooled further.
        """
        problem = self._problem
        if not trips and problem.tasks.has_windows:
            temperatures = Temperatures(WINDOWS_INITIAL_TEMPERATURE, temperatures.end)
        can_fill_trips = problem.is_plain_collection and not problem.whole_piles and not self._tables.has_long_trips
        if not trips and can_fill_trips and not problem.full_trips:
            # While it is hot, spare capacity would spread over the trips and freeze there. Full trips avoid that.
            start, end = temperatures
            middle = start * (end / start) ** FULL_TRIPS_FRACTION
            state = self._anneal(
                [], budget.share(FULL_TRIPS_FRACTION), Temperatures(start, middle), seed, full_trips=True
            )
            trips = read_trips(self._tables, state.best)
            budget = budget.remainder(FULL_TRIPS_FRACTION)
            temperatures = Temperatures(middle, end)

        state = self._anneal(trips, budget, temperatures, seed, full_trips=problem.full_trips)
        # Under `SoftCapacity` and `ElasticCapacity`, only the best is sure to fit.
        may_be_infeasible = not problem.tasks.are_all_collections or state.accepted.trips["load"].max() > problem.k
        returns_best = is_final or may_be_infeasible or budget.deadline.interrupted.is_set()
        return self._price(state.best if returns_best else state.accepted)

    def _anneal(
        self, trips: Sequence[Trip], budget: Budget, temperatures: Temperatures, seed: int, *, full_trips: bool
    ) -> SearchState:
        state = load_state(self._tables, self._data, trips, seed=seed)
        context = ConstraintContext(
            tables=self._tables, data=self._data, state=state, expected_iterations=expected_iterations(budget)
        )
        cool(self._data, capacitated_constraints(context, full_trips=full_trips), state, budget, temperatures)
        return state

    def _price(self, solution: TripTables) -> CapacitatedResult:
        slots = np.flatnonzero(solution.trips["size"])
        sizes = solution.trips["size"][slots, None]
        spots = solution.visits["spot"][slots]
        leg_numbers = np.arange(spots.shape[1] - 1)  # leg n leads from position n to position n + 1
        is_driven = leg_numbers <= sizes
        leg_costs = self._costs[spots[:, :-1][is_driven], spots[:, 1:][is_driven]]
        visits = solution.visits[slots, 1:][leg_numbers < sizes]
        walk_cost = visits["quantity"] @ self._walk_costs[visits["choice"]]
        return CapacitatedResult(
            trips=read_trips(self._tables, solution),
            unreachable_legs=int(np.isinf(leg_costs).sum()),
            cost=float(leg_costs[np.isfinite(leg_costs)].sum() + walk_cost),
        )
