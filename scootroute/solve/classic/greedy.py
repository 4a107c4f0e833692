"""The nearest-neighbour heuristic (the thesis's algorithm 5)."""

import numpy as np

from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Problem, Solution
from scootroute.solve.spot_selection import choose_best_spots


def greedy(problem: Problem, options: SolverOptions) -> Solution:
    """Always drive to the nearest scooter that is left, and return to the depot when full."""
    matrix = problem.task_matrix()
    unvisited = np.arange(1, problem.size + 1)  # rows of the matrix
    trips = []
    while len(unvisited) > 0:
        current_row = 0
        work = []
        for _ in range(min(problem.k, len(unvisited))):
            nearest = int(np.argmin(matrix[current_row, unvisited]))
            current_row = int(unvisited[nearest])
            unvisited = np.delete(unvisited, nearest)
            task = current_row - 1
            work.append((task, 1))
        trips.append(choose_best_spots(problem, work))
    return problem.solution(trips)
