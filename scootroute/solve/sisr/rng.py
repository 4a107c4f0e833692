"""Random numbers, from the high bits of a linear congruential generator."""

import numpy as np

from scootroute.jit import inlined
from scootroute.solve.sisr.state import SearchState

MULTIPLIER, INCREMENT, HALF = np.uint64(6364136223846793005), np.uint64(1442695040888963407), np.uint64(32)
FINE = 1 << 30


@inlined
def below(state: SearchState, bound: int) -> int:
    state.tally.random = state.tally.random * MULTIPLIER + INCREMENT
    return np.int64(state.tally.random >> HALF) * bound >> 32  # type: ignore


@inlined
def one_in(state: SearchState, count: int) -> bool:
    return below(state, count) == 0


@inlined
def uniform(state: SearchState) -> float:
    return (below(state, FINE) + 0.5) / FINE


@inlined
def scramble(number: int, salt: int) -> int:
    """A number under FINE that looks random, but is the same for the same arguments."""
    return (((number + salt) * (salt | 1) * 2654435761) >> 20) & (FINE - 1)
