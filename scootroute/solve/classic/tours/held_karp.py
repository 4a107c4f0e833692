"""The Held-Karp dynamic program over subsets (thesis 3.4). A subset is a bit mask of tasks."""

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.jit import kernel

MAX_HELD_KARP_SCOOTERS = 18


def held_karp(costs: Floats) -> Ints:
    """Return the optimal tour."""
    task_count = len(costs) - 1
    all_tasks = (1 << task_count) - 1
    return SubsetTours(costs, task_of_row=np.arange(-1, task_count)).tour(all_tasks)


class SubsetTours:
    """The cheapest tour through every subset of tasks.

    Row 0 of `costs` is the depot, and each other row serves the task `task_of_row[row]`. If a task has several rows,
    a tour visits one of them.
    """

    def __init__(self, costs: Floats, *, task_of_row: Ints) -> None:
        self._costs = costs
        self._bit_of_row = np.concatenate([[0], 1 << task_of_row[1:]])
        subset_count = 2 * self._bit_of_row.max()
        self._path_costs = np.full((subset_count, len(costs)), np.inf)
        _fill_path_costs(np.ascontiguousarray(costs.T), self._bit_of_row, self._path_costs)

    def lengths(self) -> Floats:
        """Return the cost of each subset's cheapest tour."""
        return (self._path_costs + self._costs[:, 0]).min(axis=1)

    def tour(self, subset: int) -> Ints:
        """Return one subset's cheapest tour, traced backwards from its return to the depot."""
        rows_backwards = []
        row = 0
        while subset:
            row = int(np.argmin(self._path_costs[subset] + self._costs[:, row]))
            rows_backwards.append(row)
            subset ^= int(self._bit_of_row[row])
        return np.array(rows_backwards[::-1], np.int64)


@kernel
def _fill_path_costs(costs_into: Floats, bit_of_row: Ints, path_costs: Floats) -> None:
    """Set `path_costs[subset, row]` to the least cost from the depot through the subset, ending at the row."""
    path_costs[0, 0] = 0.0
    for subset in range(1, len(path_costs)):
        for last_row in range(1, len(bit_of_row)):
            if subset & bit_of_row[last_row]:
                earlier_tasks = subset ^ bit_of_row[last_row]
                least_cost = np.inf
                for previous_row in range(len(bit_of_row)):
                    cost = path_costs[earlier_tasks, previous_row] + costs_into[last_row, previous_row]
                    least_cost = min(least_cost, cost)
                path_costs[subset, last_row] = least_cost
