"""How the search adapts to large piles that may be shared.

They offer so many ways back that small, cool ruins do best. And which trips share which piles is settled early and by
luck, so many short starts pay.
"""

import numpy as np

from scootroute.solve.problem import Problem

SMALL, LARGE = 0.03, 0.15  # shares of a van


def by_pile_size(problem: Problem, for_small: float, for_large: float) -> float:
    """One number for single scooters and whole piles, the other for large shared piles, and a blend in between."""
    share = 0.0 if problem.whole_piles else (np.minimum(problem.tasks.quantity, problem.k).mean() - 1) / problem.k
    return float(np.interp(share, (SMALL, LARGE), (for_small, for_large)))
