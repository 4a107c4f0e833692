"""Greedy clustering (the thesis's algorithm 6)."""

import numpy as np

from scootroute.solve.classic.tours import route_clusters
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Problem, Solution


def greedy_clustering(problem: Problem, options: SolverOptions) -> Solution:
    """Make a trip of the scooter farthest from the depot and its k - 1 nearest neighbours, until none is left."""
    deadline = options.deadline(options.time_limit)
    matrix = problem.task_matrix()
    unclustered = np.arange(1, problem.size + 1)  # rows of the matrix
    clusters = []
    while len(unclustered) > 0:
        farthest = unclustered[np.argmax(matrix[0, unclustered])]
        candidates = unclustered[unclustered != farthest]
        nearest = np.argsort(matrix[farthest, candidates], kind="stable")[: problem.k - 1]
        clusters.append(np.concatenate([[farthest], candidates[nearest]]))
        unclustered = np.delete(candidates, nearest)
    return route_clusters(problem, matrix, clusters, options=options, deadline=deadline)
