"""Random numbers for compiled code, from the high bits of a linear congruential generator (Knuth's MMIX)."""

import numpy as np

from scootroute.jit import inlined
from scootroute.solve.sisr.state import SearchState

MULTIPLIER = np.uint64(6364136223846793005)
INCREMENT = np.uint64(1442695040888963407)
DISCARDED_BITS = np.uint64(32)
RANDOM_BITS = 32
RANDOM_RANGE = 1 << 30  # the bound for a draw that needs no particular one

HASH_MULTIPLIER = 2654435761  # 2**32 over the golden ratio
HASH_DISCARDED_BITS = 20


@inlined
def random_below(state: SearchState, bound: int) -> int:
    """Draw an integer from 0 to `bound` - 1. A bound of 0 gives 0."""
    state.totals.random_state = state.totals.random_state * MULTIPLIER + INCREMENT
    high_bits = np.int64(state.totals.random_state >> DISCARDED_BITS)
    return (high_bits * bound) >> RANDOM_BITS  # type: ignore


@inlined
def one_in(state: SearchState, count: int) -> bool:
    """Draw True with a probability of 1 / `count`."""
    return random_below(state, count) == 0


@inlined
def random_fraction(state: SearchState) -> float:
    """Draw a number strictly between 0 and 1."""
    return (random_below(state, RANDOM_RANGE) + 0.5) / RANDOM_RANGE


@inlined
def salted_hash(number: int, salt: int) -> int:
    """Return an integer below RANDOM_RANGE that looks random, but is the same for the same arguments."""
    product = (number + salt) * (salt | 1) * HASH_MULTIPLIER
    return (product >> HASH_DISCARDED_BITS) & (RANDOM_RANGE - 1)
