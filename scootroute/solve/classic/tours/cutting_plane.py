"""Dantzig, Fulkerson and Johnson's subtour cuts (thesis 3.4.1), directed, on HiGHS."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from scootroute.arrays import Bools, Floats, Ints
from scootroute.errors import InputError
from scootroute.solve.classic.tours.two_opt import two_opt
from scootroute.solve.highs import Program
from scootroute.solve.options import Budget, Deadline, SolverOptions
from scootroute.solve.problem import Problem
from scootroute.solve.strategy.capacitated_search import search_capacitated
from scootroute.solve.tasks import Tasks
from scootroute.solve.trips import matrix_costs

CUTTING_PLANE_LIMIT = 300
FLOW_UNIT = 100_000  # scipy's maximum flow takes whole numbers


def cutting_plane(costs: Floats, deadline: Deadline) -> Ints:
    """The optimal tour, or a good one if time runs out."""
    size = len(costs)
    if size - 1 > CUTTING_PLANE_LIMIT:
        raise InputError(f"Exact tours go up to {CUTTING_PLANE_LIMIT} scooters a trip; lower --k or use --tour 2-opt.")
    tails, heads = np.nonzero(~np.eye(size, dtype=bool))
    # No better tour uses an arc that costs more than a whole one, and such arcs would drown the others in rounding.
    first = two_opt(costs, deadline)
    costs = np.minimum(costs, 2 * _length(costs, first) or 1.0)
    program = Program(costs[tails, heads], np.ones(len(tails)))
    for ends in (tails, heads):
        once = sparse.csr_matrix((np.ones(len(ends)), (ends, np.arange(len(ends)))))
        program.add_rows(once, np.ones(size), np.ones(size))
    known = None
    while program.solve(deadline):
        flow = np.zeros((size, size))
        flow[tails, heads] = program.values
        relaxed = float((flow * costs).sum())
        if known is not None and relaxed >= _length(costs, known) * (1 - 1e-9):
            return known
        if subtours := _starved_sets(flow):
            inside = np.array([members if members.sum() <= size / 2 else ~members for members in subtours])
            program.add_rows(inside[:, tails] & inside[:, heads], np.zeros(len(inside)), inside.sum(axis=1) - 1.0)
        elif np.allclose(flow, flow.round(), atol=1e-4):
            tour = [int(flow[0].argmax())]
            while len(tour) < size - 1:
                tour.append(int(flow[tour[-1]].argmax()))
            return np.array(tour)
        else:
            # Cuts alone go no further. A good tour rules most arcs out before the branching starts.
            known = _good_tour(costs, deadline)
            useless = program.reduced_costs > _length(costs, known) * (1 + 1e-6) - relaxed
            program.drop_columns(useless)
            tails, heads = tails[~useless], heads[~useless]
            program.require_whole_numbers()
        if known is not None:
            following = np.empty(size, np.int64)
            following[np.append(0, known)] = np.append(known, 0)
            program.suggest((following[tails] == heads).astype(float))
    return first if known is None else known


def _length(costs: Floats, tour: Ints) -> float:
    return float(costs[np.append(0, tour), np.append(tour, 0)].sum())


def _good_tour(costs: Floats, deadline: Deadline) -> Ints:
    size = len(costs) - 1
    problem = Problem(matrix_costs(costs), Tasks.at(np.arange(1, size + 1)), size, full_trips=True)
    return np.array(search_capacitated(problem, SolverOptions(), Budget(deadline, 20 * size * size))[0].route[1:-1])


def _starved_sets(flow: Floats) -> list[Bools]:
    """Sets of stops that less than one van enters."""
    capacity = sparse.csr_matrix((flow * FLOW_UNIT).round().astype(np.int32))
    count, component = csgraph.connected_components(capacity, directed=False)
    if count > 1:
        return [component == label for label in range(count)]
    found, covered = [], np.zeros(len(flow), bool)
    for stop in range(1, len(flow)):
        if covered[stop]:
            continue
        result = csgraph.maximum_flow(capacity, 0, stop)
        if result.flow_value < 0.99 * FLOW_UNIT:
            beyond = np.ones(len(flow), bool)
            beyond[csgraph.breadth_first_order((capacity - result.flow) > 0, 0, return_predecessors=False)] = False
            found.append(beyond)
            covered |= beyond
    return found
