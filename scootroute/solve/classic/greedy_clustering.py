"""The thesis's algorithm 6: the farthest scooter and its nearest neighbours make a trip."""

import numpy as np

from scootroute.solve.classic.tours import order_clusters
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Problem, Solution


def greedy_clustering(problem: Problem, options: SolverOptions) -> Solution:
    deadline = options.deadline(options.time_limit)
    matrix = problem.task_matrix()
    waiting = np.arange(1, problem.size + 1)
    clusters = []
    while len(waiting):
        farthest = waiting[np.argmax(matrix[0, waiting])]
        others = waiting[waiting != farthest]
        nearest = np.argsort(matrix[farthest, others], kind="stable")[: problem.k - 1]
        clusters.append(np.concatenate([[farthest], others[nearest]]))
        waiting = np.delete(others, nearest)
    return order_clusters(problem, matrix, clusters, options, deadline)
