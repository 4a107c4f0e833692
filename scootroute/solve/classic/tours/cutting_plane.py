"""Dantzig, Fulkerson and Johnson's subtour cuts (thesis 3.4.1), directed, on HiGHS."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from scootroute.arrays import Bools, Floats, Ints
from scootroute.errors import InputError
from scootroute.solve.classic.tours.two_opt import two_opt
from scootroute.solve.highs import LinearProgram
from scootroute.solve.options import Budget, Deadline, SolverOptions
from scootroute.solve.problem import Problem
from scootroute.solve.strategy.capacitated_search import search_capacitated
from scootroute.solve.tasks import Tasks
from scootroute.solve.trips import matrix_costs

MAX_SCOOTERS = 300
FLOW_UNIT = 100_000  # scipy's maximum flow takes whole numbers
MIN_FLOW_INTO_SET = 0.99  # a set of stops that gets less violates its subtour cut
INTEGRALITY_TOLERANCE = 1e-4
# Relative to the incumbent's cost.
OPTIMALITY_TOLERANCE = 1e-9
FIXING_TOLERANCE = 1e-6
SEARCH_ITERATIONS_PER_PAIR = 20  # of scooters, in the search for an incumbent


def cutting_plane(costs: Floats, deadline: Deadline) -> Ints:
    """Return the optimal tour, or a good one if time runs out."""
    if len(costs) - 1 > MAX_SCOOTERS:
        raise InputError(f"Exact tours go up to {MAX_SCOOTERS} scooters a trip; lower --k or use --tour 2-opt.")
    two_opt_tour = two_opt(costs, deadline)
    # No better tour uses an arc that costs more than a whole tour, and such arcs would drown the others in rounding.
    max_arc_cost = 2 * _tour_cost(costs, two_opt_tour)
    costs = np.minimum(costs, max_arc_cost or 1.0)
    model = _ArcModel(costs)
    incumbent = None
    while model.program.solve(deadline):
        flow = model.flow()
        bound = float((flow * costs).sum())
        if incumbent is not None and bound >= _tour_cost(costs, incumbent) * (1 - OPTIMALITY_TOLERANCE):
            return incumbent
        subtours = _find_subtours(flow)
        if subtours:
            model.add_subtour_cuts(subtours)
        elif np.allclose(flow, flow.round(), atol=INTEGRALITY_TOLERANCE):
            return _tour_along(flow)
        else:
            # Cuts alone go no further. A good tour rules most arcs out before the branching starts.
            incumbent = _search_tour(costs, deadline)
            model.drop_arcs(max_reduced_cost=_tour_cost(costs, incumbent) * (1 + FIXING_TOLERANCE) - bound)
            model.program.require_integers()
        if incumbent is not None:
            model.start_from(incumbent)
    return two_opt_tour if incumbent is None else incumbent


class _ArcModel:
    """A program with a variable for each arc, in which every stop is left once and entered once."""

    def __init__(self, costs: Floats) -> None:
        self.stop_count = len(costs)
        self.tails, self.heads = np.nonzero(~np.eye(self.stop_count, dtype=bool))
        arc_count = len(self.tails)
        self.program = LinearProgram(costs=costs[self.tails, self.heads], upper=np.ones(arc_count))
        once = np.ones(self.stop_count)
        for stop_of_arc in (self.tails, self.heads):
            incidence = sparse.csr_matrix((np.ones(arc_count), (stop_of_arc, np.arange(arc_count))))
            self.program.add_rows(incidence, lower=once, upper=once)

    def flow(self) -> Floats:
        """Return the program's solution as a matrix from stop to stop."""
        flow = np.zeros((self.stop_count, self.stop_count))
        flow[self.tails, self.heads] = self.program.values
        return flow

    def add_subtour_cuts(self, subtours: list[Bools]) -> None:
        """Allow each set fewer arcs inside it than it has stops. Its complement gives the same cut, if smaller."""
        is_inside = np.array([members if members.sum() <= self.stop_count / 2 else ~members for members in subtours])
        inner_arcs = is_inside[:, self.tails] & is_inside[:, self.heads]
        self.program.add_rows(inner_arcs, lower=np.zeros(len(subtours)), upper=is_inside.sum(axis=1) - 1.0)

    def drop_arcs(self, max_reduced_cost: float) -> None:
        """Remove the arcs whose reduced cost is higher."""
        is_dropped = self.program.reduced_costs > max_reduced_cost
        self.program.drop_columns(is_dropped)
        self.tails = self.tails[~is_dropped]
        self.heads = self.heads[~is_dropped]

    def start_from(self, tour: Ints) -> None:
        """Give the integer program a tour to beat."""
        successor = np.empty(self.stop_count, np.int64)
        successor[np.append(0, tour)] = np.append(tour, 0)
        self.program.set_start((successor[self.tails] == self.heads).astype(float))


def _tour_cost(costs: Floats, tour: Ints) -> float:
    return float(costs[np.append(0, tour), np.append(tour, 0)].sum())


def _tour_along(flow: Floats) -> Ints:
    """Read the tour from an integer flow that has no subtours."""
    tour = [int(flow[0].argmax())]
    while len(tour) < len(flow) - 1:
        tour.append(int(flow[tour[-1]].argmax()))
    return np.array(tour)


def _search_tour(costs: Floats, deadline: Deadline) -> Ints:
    """Find a good tour by the main search, as a problem of one full trip."""
    scooter_count = len(costs) - 1
    tasks = Tasks.at(np.arange(1, scooter_count + 1))
    problem = Problem(matrix_costs(costs), tasks, k=scooter_count, full_trips=True)
    budget = Budget(deadline, SEARCH_ITERATIONS_PER_PAIR * scooter_count**2)
    trips = search_capacitated(problem, SolverOptions(), budget)
    return np.array(trips[0].route[1:-1])


def _find_subtours(flow: Floats) -> list[Bools]:
    """Find sets of stops that less than one unit of flow enters: its components, or else minimum cuts."""
    capacity = sparse.csr_matrix((flow * FLOW_UNIT).round().astype(np.int32))
    component_count, component_of_stop = csgraph.connected_components(capacity, directed=False)
    if component_count > 1:
        return [component_of_stop == component for component in range(component_count)]
    subtours = []
    is_in_subtour = np.zeros(len(flow), bool)
    for stop in range(1, len(flow)):
        if is_in_subtour[stop]:
            continue
        maximum_flow = csgraph.maximum_flow(capacity, 0, stop)
        if maximum_flow.flow_value < MIN_FLOW_INTO_SET * FLOW_UNIT:
            residual_graph = (capacity - maximum_flow.flow) > 0
            is_beyond_cut = np.ones(len(flow), bool)
            is_beyond_cut[csgraph.breadth_first_order(residual_graph, 0, return_predecessors=False)] = False
            subtours.append(is_beyond_cut)
            is_in_subtour |= is_beyond_cut
    return subtours
