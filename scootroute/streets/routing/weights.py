"""Three costs in one integer, so that a single addition and comparison ranks paths.

From the high bits down: avoided turns, the objective, and the other measure. Lengths are centimetres, times
hundredths of a second.
"""

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.jit import kernel
from scootroute.streets.graph.network import StreetNetwork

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


def measure(weights: Ints, of_objective: bool, factor: float = 1.0, overwrite: bool = False) -> Floats:
    """Metres or seconds, times a factor."""
    weights = np.ascontiguousarray(weights)
    values = weights.view(np.float64) if overwrite else np.empty(weights.shape)
    low, high = (OBJECTIVE_SHIFT, AVOIDED_SHIFT) if of_objective else (0, OBJECTIVE_SHIFT)
    _unpack(weights.reshape(-1), low, high, float(factor), values.reshape(-1))
    return values


@kernel
def _unpack(weights: Ints, low: int, high: int, factor: float, values: Floats) -> None:
    for index in range(len(weights)):
        weight = weights[index]
        values[index] = ((weight & (1 << high) - 1) >> low) / 100 * factor if weight < UNREACHED else np.inf
