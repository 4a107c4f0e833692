"""Three costs in one integer, so that a single addition and comparison ranks paths.

From the high bits down: avoided turns, the objective, and the other measure. Lengths are centimetres, times
hundredths of a second.
"""

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.streets.network import StreetNetwork

OBJECTIVE_SHIFT, AVOIDED_SHIFT = 27, 55
AVOIDED = 1 << AVOIDED_SHIFT
UNREACHED = 1 << 61


def along_links(network: StreetNetwork, objective: str) -> Ints:
    """The weight from the start of its link to each position."""
    return _weights(network.metres, network.seconds, objective)


def of_turns(network: StreetNetwork, objective: str) -> Ints:
    seconds = network.turn_seconds
    return _weights(np.zeros_like(seconds), seconds, objective) + AVOIDED * network.turn_avoided


def _weights(metres: Floats, seconds: Floats, objective: str) -> Ints:
    first, second = (seconds, metres) if objective == "time" else (metres, seconds)
    return ((first * 100).round().astype(np.int64) << OBJECTIVE_SHIFT) + (second * 100).round().astype(np.int64)


def measure(weights: Ints, of_objective: bool) -> Floats:
    """Metres or seconds."""
    hundredths = (
        (weights & (AVOIDED - 1)) >> OBJECTIVE_SHIFT if of_objective else weights & ((1 << OBJECTIVE_SHIFT) - 1)
    )
    values = hundredths / 100
    values[weights >= UNREACHED] = np.inf
    return values
