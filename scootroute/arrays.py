"""Array types, and helpers for ragged arrays stored as values plus offsets."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[Any]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]


def offsets(sizes: Ints | list[int]) -> Ints:
    """Where each group starts, with the total at the end."""
    return np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])


def ranges(starts: Ints, ends: Ints) -> Ints:
    """`range(start, end)` for each pair, joined."""
    sizes = ends - starts
    return np.arange(sizes.sum()) + np.repeat(starts - offsets(sizes)[:-1], sizes)


def group(keys: Ints, count: int) -> tuple[Ints, Ints]:
    """Indices sorted by key, and where each key below `count` starts among them."""
    return np.argsort(keys, kind="stable"), offsets(np.bincount(keys, minlength=count))
