"""Adapt the search's parameters to large piles that may be shared.

Such piles can be reinserted in so many ways that small ruins at low temperatures do best. And which trips share which
piles is settled early and by luck, so many short starts pay.
"""

from typing import NamedTuple

import numpy as np

from scootroute.solve.problem import Problem

# The mean pile beyond its first scooter, as a fraction of a van's capacity.
MAX_SMALL_PILE = 0.03
MIN_LARGE_PILE = 0.15


class ByPileSize(NamedTuple):
    """A parameter whose best value depends on the size of the shared piles."""

    small: float  # also for single scooters, and for piles that stay whole
    large: float

    def value_for(self, problem: Problem) -> float:
        """Interpolate between the two values."""
        pile_size = 0.0
        if not problem.whole_piles:
            pile_size = (np.minimum(problem.tasks.quantity, problem.k).mean() - 1) / problem.k
        return float(np.interp(pile_size, (MAX_SMALL_PILE, MIN_LARGE_PILE), (self.small, self.large)))
