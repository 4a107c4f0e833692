"""A reference reads and writes as numpy does, but refuses negative indices."""

from typing import NamedTuple

import numba
import numpy as np
import pytest

from scootroute.arrays import record_type, records
from scootroute.jit import inlined
from scootroute.jit.tuple_pointers import by_reference, move_records

NONE = -1
ROW = record_type(np.int32, "size", "unused")


class Shelves(NamedTuple):
    grid: np.ndarray
    rows: np.ndarray
    step: int


@inlined
def _shift(shelves, row, column):
    move_records(shelves.rows[0], shelves.rows[1], len(shelves.rows) - 1)
    shelves.grid[row, column] = min(shelves.step, shelves.grid.shape[1]) + max(shelves.rows[2].size, 0.5)


@numba.njit
def shift(shelves, row, column):
    _shift(by_reference(shelves), row, column)


def test_a_reference_reads_and_writes_as_numpy_does():
    shelves = Shelves(np.zeros((2, 3)), records(ROW, 3, size=[4, 5, 6]), 7)
    shift(shelves, 1, 2)
    assert shelves.rows["size"].tolist() == [4, 4, 5]
    assert shelves.grid.tolist() == [[0, 0, 0], [0, 0, 8]]
    for index in ((2, 0), (0, 3), (0, -1)):
        with pytest.raises(IndexError):
            shift(shelves, *index)


def read_last(shelves):
    return shelves.rows[-1].size


def read_named_constant(shelves):
    return shelves.rows[NONE].size


def read_last_column(shelves):
    return shelves.grid[shelves.step, -1]


def write_last_row(shelves):
    shelves.grid[-1, 0] = 1


def read_largest(shelves):
    largest = NONE
    for row in range(len(shelves.rows)):
        if largest == NONE or shelves.rows[row].size > shelves.rows[largest].size:
            largest = row
    return shelves.rows[largest].size


def compile_for_shelves(function):
    """Compile a function of a reference to shelves, without running it. Return its caller and some shelves."""
    shelves = Shelves(np.zeros((2, 3)), records(ROW, 3, size=[4, 6, 5]), 1)
    inlined_function = inlined(function)
    caller = numba.njit((numba.typeof(shelves),))(lambda shelves: inlined_function(by_reference(shelves)))
    return caller, shelves


@pytest.mark.parametrize("function", [read_last, read_named_constant, read_last_column, write_last_row])
def test_a_negative_constant_index_does_not_compile(function):
    with pytest.raises(IndexError, match=f"{function.__name__}.* has a negative index"):
        compile_for_shelves(function)


def test_an_index_that_only_starts_negative_compiles():
    caller, shelves = compile_for_shelves(read_largest)
    assert caller(shelves) == 6
