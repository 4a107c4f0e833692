"""Pack a path's three costs into one integer, so that a single addition and comparison ranks paths.

From the high bits down, a weight holds the number of avoided turns, the objective, and the other measure, which breaks
ties. Lengths are in centimetres, and times in hundredths of a second.
"""

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.jit import kernel
from scootroute.streets.graph.network import StreetNetwork

OBJECTIVE_SHIFT = 27
AVOIDED_SHIFT = 55
AVOIDED_TURN_WEIGHT = 1 << AVOIDED_SHIFT
UNREACHED = 1 << 61
STEPS_PER_UNIT = 100  # in a metre or a second


def position_weights(network: StreetNetwork, objective: str) -> Ints:
    """For each position, the weight of driving there from the start of its link."""
    return _pack(network.metres, network.seconds, objective)


def turn_weights(network: StreetNetwork, objective: str) -> Ints:
    """The weight of each turn, which takes time but has no length."""
    seconds = network.turn_seconds
    weights = _pack(np.zeros_like(seconds), seconds, objective)
    weights[network.turn_avoided] += AVOIDED_TURN_WEIGHT
    return weights


def _pack(metres: Floats, seconds: Floats, objective: str) -> Ints:
    if objective == "time":
        return (_to_steps(seconds) << OBJECTIVE_SHIFT) + _to_steps(metres)
    return (_to_steps(metres) << OBJECTIVE_SHIFT) + _to_steps(seconds)


def _to_steps(values: Floats) -> Ints:
    return (values * STEPS_PER_UNIT).round().astype(np.int64)


def unpack_weights(weights: Ints, of_objective: bool, factor: float = 1.0, overwrite: bool = False) -> Floats:
    """Unpack the objective or the other measure from weights, as metres or seconds times `factor`.

    An unreached weight becomes infinity. `overwrite` reuses the weights' memory, which matters for a large matrix.
    """
    weights = np.ascontiguousarray(weights)
    values = weights.view(np.float64) if overwrite else np.empty(weights.shape)
    low_bit = OBJECTIVE_SHIFT if of_objective else 0
    high_bit = AVOIDED_SHIFT if of_objective else OBJECTIVE_SHIFT
    _unpack_bits(weights.reshape(-1), low_bit, high_bit, float(factor), values.reshape(-1))
    return values


@kernel
def _unpack_bits(weights: Ints, low_bit: int, high_bit: int, factor: float, values: Floats) -> None:
    mask = (1 << high_bit) - 1
    for index in range(len(weights)):
        weight = weights[index]
        steps = (weight & mask) >> low_bit
        values[index] = steps / STEPS_PER_UNIT * factor if weight < UNREACHED else np.inf
