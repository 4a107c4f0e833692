"""Array types, tables of records, and helpers for ragged arrays stored as values plus offsets."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[Any]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Records = NDArray[Any]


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


def record(kind: Any, *names: str, **other_kinds: Any) -> np.dtype[np.void]:
    """The type of a table's rows. Compiled code reads a field as `row.name`, and numpy as `table["name"]`."""
    return np.dtype([*((name, kind) for name in names), *other_kinds.items()], align=True)


def records(row: np.dtype[np.void], shape: int | tuple[int, ...], **columns: Any) -> Records:
    """A table of zeros, but for the columns given."""
    table = np.zeros(shape, row)
    for name, values in columns.items():
        table[name] = values
    return table
