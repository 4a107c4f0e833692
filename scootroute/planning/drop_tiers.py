"""How much each scooter that a target lacks matters. The first at an empty target matters the most.

The weights fall in a few tiers and not with every scooter, since each tier of a target becomes one task of the solver.
"""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from scootroute.arrays import Floats
from scootroute.model.targets import Target

FIRST_SCOOTER_WEIGHT = 8.0
# Each later tier: the share of the wanted number up to which the tier fills a target, and its scooters' weight.
LATER_TIERS = ((1 / 3, 4.0), (2 / 3, 2.0), (1.0, 1.0))


def drop_weights(drops: Sequence[Target]) -> Floats:
    """Weigh drops, given as their target once for each scooter. The mean is 1, as for a scooter to collect."""
    earlier_drops: Counter[str] = Counter()
    weights = np.zeros(len(drops))
    for index, target in enumerate(drops):
        weights[index] = _weight(target.before + earlier_drops[target.id], target.target)
        earlier_drops[target.id] += 1
    return weights / weights.mean() if drops else weights


def _weight(present: int, wanted: int) -> float:
    """The weight of one more scooter at a target that has fewer than it wants."""
    if present == 0:
        return FIRST_SCOOTER_WEIGHT
    return next(weight for share, weight in LATER_TIERS if present < math.ceil(share * wanted))
