"""Set partitioning: choose the cheapest of the enumerated trips that together hold every scooter once.

Rounds of cuts first raise the LP bound, and each round drops the trips whose reduced cost rules them out. HiGHS then
branches on the rest.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from scootroute.arrays import Bools, Floats, Ints
from scootroute.solve.exact.subset_row_cuts import cut_coefficients, find_violated_cuts
from scootroute.solve.highs import LinearProgram
from scootroute.solve.options import Deadline

MAX_TRIPS_FOR_BRANCHING = 8000  # with more, HiGHS's presolve overruns any deadline
MAX_TRIPS_WITHOUT_CUTS = 1500  # trips; below this HiGHS's own branching is quicker than more cuts
MAX_LP_ROUNDS = 300
# Each LP holds only some of the trips. After a round, the cheapest by reduced cost enter or stay.
FIRST_LP_TRIPS = 2000
MAX_ENTERING_TRIPS = 500
MAX_STAYING_TRIPS = 6000
# Relative to the cutoff.
FIXING_TOLERANCE = 1e-9
OPTIMALITY_TOLERANCE = 1e-6
MAX_RELATIVE_RESOLUTION = 1e-8  # of an integer program whose optimum counts as exact
MIN_TRIP_VALUE = 1e-6  # an LP solution with less of a trip does not use it


@dataclass(frozen=True)
class PartitioningProblem:
    """The trips to choose from, in order of reduced cost, and what they must cover."""

    cover: Any  # sparse; [trip, pile] counts scooters, except that column 0 is all ones and counts trips
    costs: Floats
    demand: Floats  # [pile]; demand[0] is the fewest trips
    prices: Floats
    has_fixed_trip_count: bool  # so that demand[0] is also the most


@dataclass(frozen=True)
class Partition:
    trips: Ints | None  # indices, repeated where piles allow; None if none was found below the cutoff
    bound: float  # no partition costs less


def cheapest_partition(problem: PartitioningProblem, *, cutoff: float, deadline: Deadline) -> Partition:
    """Find the cheapest partition that costs less than `cutoff`, or else as high a bound as time allows."""
    model = _Model(problem, cutoff)
    if not model.tighten(deadline) or len(model.trips) > MAX_TRIPS_FOR_BRANCHING:
        return Partition(None, model.bound)
    return model.branch(deadline)


class _Model:
    """The trips that could still be in a plan under the cutoff, the constraints on them, and the bound so far.

    The constraints are one for each pile, and then the cuts.
    """

    def __init__(self, problem: PartitioningProblem, cutoff: float) -> None:
        self.problem = problem
        self.cutoff = cutoff
        self.bound = 0.0
        self.trips = np.arange(len(problem.costs))
        self.coefficients = sparse.csr_matrix(problem.cover)  # [position in `trips`, constraint]
        self.right_hand_side = problem.demand.copy()
        self.lower = problem.demand.copy()
        self.upper = problem.demand.copy()
        if not problem.has_fixed_trip_count:
            self.upper[0] = np.inf

    def tighten(self, deadline: Deadline) -> bool:
        """Raise the bound and drop trips, until few are left or no cut helps. False if an LP was not solved."""
        in_lp = np.arange(min(len(self.trips), FIRST_LP_TRIPS))  # positions in `trips`
        for _ in range(MAX_LP_ROUNDS):
            if len(self.trips) <= MAX_TRIPS_WITHOUT_CUTS:
                break
            program = self._restricted_lp(in_lp)
            if not program.solve(deadline):
                return False
            duals = self._with_valid_signs(program.duals)
            reduced_costs = self.problem.costs[self.trips] - self.coefficients @ duals
            max_trip_count = self.problem.demand[1:].sum()
            lp_bound = float(self.right_hand_side @ duals) + max_trip_count * min(0.0, float(reduced_costs.min()))
            self.bound = max(self.bound, min(lp_bound, self.cutoff))
            is_kept = lp_bound + reduced_costs <= self.cutoff * (1 + FIXING_TOLERANCE)

            values = program.values
            assert values is not None
            is_optimal_for_all_trips = reduced_costs.min() > -OPTIMALITY_TOLERANCE * self.cutoff
            if is_optimal_for_all_trips and not self._add_cuts(in_lp, values[:-1]):
                self._keep_trips(is_kept)
                break
            is_in_next_lp = np.zeros(len(self.trips), bool)
            is_in_next_lp[np.argsort(reduced_costs)[:MAX_ENTERING_TRIPS]] = True
            is_in_next_lp[in_lp[np.argsort(reduced_costs[in_lp])[:MAX_STAYING_TRIPS]]] = True
            in_lp = np.flatnonzero(is_in_next_lp[is_kept])
            self._keep_trips(is_kept)
        return True

    def branch(self, deadline: Deadline) -> Partition:
        """Solve the integer program over the remaining trips. Its artificial column stands for the plan to beat."""
        problem = self.problem
        # Every partition pays the same in prices. Without them, what is left to compare is not drowned in rounding.
        trip_costs = problem.costs[self.trips] - problem.cover[self.trips][:, 1:] @ problem.prices[1:]
        artificial_cost = self.cutoff - problem.demand[1:] @ problem.prices[1:]
        max_uses = np.full(len(self.trips), problem.demand.max())
        program = LinearProgram(costs=np.append(trip_costs, artificial_cost), upper=np.append(max_uses, 1))
        self._add_constraints(program, self.coefficients)
        program.require_integers()
        program.set_start(np.append(np.zeros(len(self.trips)), 1))

        is_solved = program.solve(deadline)
        values = program.values
        chosen = None
        least_cost = self.cutoff
        if values is not None and values[-1] <= 0.5:
            chosen = np.repeat(self.trips, values[:-1].round().astype(int))
            least_cost = float(problem.costs[chosen].sum())
        if not is_solved:
            return Partition(chosen, self.bound)
        # Beside trips that cost far more than the result, as over forbidden arcs, HiGHS's optimum is only approximate.
        if program.resolution > MAX_RELATIVE_RESOLUTION * least_cost:
            return Partition(chosen, max(self.bound, least_cost - program.resolution))
        return Partition(chosen, least_cost)

    def _restricted_lp(self, positions: Ints) -> LinearProgram:
        """Build the LP over some of the trips. A dear artificial column keeps it feasible."""
        costs = np.append(self.problem.costs[self.trips[positions]], 2 * self.cutoff)
        program = LinearProgram(costs=costs, upper=np.full(len(costs), np.inf))
        self._add_constraints(program, self.coefficients[positions])
        return program

    def _add_constraints(self, program: LinearProgram, coefficients: Any) -> None:
        """Constrain a program whose columns are some trips, and last an artificial one that meets all constraints."""
        columns = sparse.vstack([coefficients, self.right_hand_side[None]])
        program.add_rows(columns.T, lower=self.lower, upper=self.upper)

    def _with_valid_signs(self, duals: Floats) -> Floats:
        """Clip duals to the signs that make a bound valid, whatever the solver's tolerances."""
        min_duals = np.where(self.upper == np.inf, 0, -np.inf)
        max_duals = np.where(self.lower == -np.inf, 0, np.inf)
        return np.clip(duals, min_duals, max_duals)

    def _add_cuts(self, positions: Ints, trip_values: Floats) -> bool:
        """Add the cuts that an LP solution over these trips violates. False if there are none."""
        demand = self.problem.demand
        is_used = trip_values > MIN_TRIP_VALUE
        taken = self.coefficients[positions[is_used]][:, : len(demand)].toarray()
        cuts = find_violated_cuts(taken, trip_values[is_used], demand)
        if len(cuts.limits) == 0:
            return False
        self.coefficients = sparse.hstack([self.coefficients, cut_coefficients(cuts, self.coefficients)], "csr")
        self.right_hand_side = np.append(self.right_hand_side, cuts.limits)
        self.upper = np.append(self.upper, cuts.limits)
        self.lower = np.append(self.lower, np.full(len(cuts.limits), -np.inf))
        return True

    def _keep_trips(self, is_kept: Bools) -> None:
        self.trips = self.trips[is_kept]
        self.coefficients = self.coefficients[is_kept]
