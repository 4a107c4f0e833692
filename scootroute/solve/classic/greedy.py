"""The thesis's algorithm 5: always drive to the nearest scooter, and go home when full."""

import numpy as np

from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Problem, Solution
from scootroute.solve.spot_selection import choose_best_spots


def greedy(problem: Problem, options: SolverOptions) -> Solution:
    matrix = problem.task_matrix()
    waiting = np.arange(1, problem.size + 1)
    trips = []
    while len(waiting):
        here, order = 0, []
        for _ in range(min(problem.k, len(waiting))):
            nearest = int(np.argmin(matrix[here, waiting]))
            here, waiting = int(waiting[nearest]), np.delete(waiting, nearest)
            order.append((here - 1, 1))
        trips.append(choose_best_spots(problem, order))
    return problem.solution(trips)
