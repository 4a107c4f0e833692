"""Scale costs and times to the whole *steps* in which the search counts."""

import math

import numpy as np

from scootroute.arrays import Floats, Ints, Records
from scootroute.jit import kernel
from scootroute.solve.sisr.data import LEG_PAIR
from scootroute.solve.sisr.sentinels import UNREACHABLE

MAX_ROUND_TRIP_STEPS = 1 << 23
MAX_SCALE_EXPONENT = 1000  # keeps the scale a finite float when all costs are tiny
# In steps. Without it, a product such as 1.1 * 100, which comes out just above 110, would be rounded up to 111.
ROUNDING_TOLERANCE = 1e-7
BLOCK_SIZE = 32  # rows and columns that are transposed together, within the processor's cache


def finest_scale(*costs: Floats) -> float:
    """The most steps for one unit of cost at which these costs safely fit. A power of two keeps whole costs exact."""
    largest_cost = max(map(_largest_finite, costs))
    longest_round_trip = 2 * largest_cost or 1.0
    exponent = np.floor(np.log2(MAX_ROUND_TRIP_STEPS) - np.log2(longest_round_trip))
    return float(2.0 ** min(exponent, MAX_SCALE_EXPONENT))


def _largest_finite(costs: Floats) -> float:
    largest = costs.max(initial=0)  # much quicker than with a mask
    return float(largest if np.isfinite(largest) else costs.max(initial=0, where=np.isfinite(costs)))


def whole_steps(steps: Floats) -> Ints:
    """Round scaled costs up. An infinite cost becomes UNREACHABLE."""
    return np.ceil(np.minimum(steps, UNREACHABLE) - ROUNDING_TOLERANCE).astype(np.int64)


def leg_table(costs: Floats, steps_per_unit: float) -> Records:
    """Scale a square matrix and round it as `whole_steps` does, in the layout of `SearchData.legs`."""
    legs = np.empty(costs.shape, LEG_PAIR)
    _fill_legs(np.ascontiguousarray(costs, np.float64), float(steps_per_unit), legs)
    return legs


@kernel
def _fill_legs(costs: Floats, steps_per_unit: float, legs: Records) -> None:
    size = len(costs)
    for top in range(0, size, BLOCK_SIZE):
        for left in range(top, size, BLOCK_SIZE):
            for row in range(top, min(top + BLOCK_SIZE, size)):
                for column in range(left, min(left + BLOCK_SIZE, size)):
                    there = math.ceil(min(costs[row, column] * steps_per_unit, UNREACHABLE) - ROUNDING_TOLERANCE)
                    back = math.ceil(min(costs[column, row] * steps_per_unit, UNREACHABLE) - ROUNDING_TOLERANCE)
                    legs[row, column].outbound = there
                    legs[row, column].inbound = back
                    legs[column, row].outbound = back
                    legs[column, row].inbound = there
