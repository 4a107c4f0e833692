"""Array types, tables of records, and helpers for ragged arrays stored as values plus offsets."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[Any]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Records = NDArray[Any]


def offsets(sizes: Ints | list[int]) -> Ints:
    """Where each group starts, with the total at the end: sizes [2, 3] give [0, 2, 5]."""
    return np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])


def ranges(starts: Ints, ends: Ints) -> Ints:
    """Join `range(start, end)` for each pair: starts [1, 7] and ends [3, 9] give [1, 2, 7, 8]."""
    sizes = ends - starts
    return np.arange(sizes.sum()) + np.repeat(starts - offsets(sizes)[:-1], sizes)


def group_indices(keys: Ints, count: int) -> tuple[Ints, Ints]:
    """Group indices by their keys, which are below `count`.

    Returns `indices` and `start`, such that `indices[start[key] : start[key + 1]]` are the places that hold `key`.
    """
    return np.argsort(keys, kind="stable"), offsets(np.bincount(keys, minlength=count))


def record_type(field_type: Any, *names: str, **typed_fields: Any) -> np.dtype[np.void]:
    """Declare the type of a table's rows: `names` are fields of `field_type`, and the keywords have types of their own.

    Compiled code reads a field as `row.name`, and numpy reads it as `table["name"]`.
    """
    fields = [(name, field_type) for name in names]
    return np.dtype([*fields, *typed_fields.items()], align=True)


def records(row: np.dtype[np.void], shape: int | tuple[int, ...], **columns: Any) -> Records:
    """Make a table whose rows have a type from `record_type`. Columns that are not given hold zeros."""
    table = np.zeros(shape, row)
    for name, values in columns.items():
        table[name] = values
    return table
