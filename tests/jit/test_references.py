from typing import NamedTuple

import numba
import numpy as np
import pytest

from scootroute.arrays import record, records
from scootroute.jit import inlined
from scootroute.jit.questions import lowest, question, total
from scootroute.jit.references import by_reference, move


class Shelves(NamedTuple):
    grid: np.ndarray
    rows: np.ndarray
    step: int


@inlined
def _shift(shelves, row, column):
    move(shelves.rows[0], shelves.rows[1], len(shelves.rows) - 1)
    shelves.grid[row, column] = min(shelves.step, shelves.grid.shape[1]) + max(shelves.rows[2].size, 0.5)


@numba.njit
def shift(shelves, row, column):
    _shift(by_reference(shelves), row, column)


def test_a_reference_reads_and_writes_as_numpy_does():
    shelves = Shelves(np.zeros((2, 3)), records(record(np.int32, "size", "other"), 3, size=[4, 5, 6]), 7)
    shift(shelves, 1, 2)
    assert shelves.rows["size"].tolist() == [4, 4, 5] and shelves.grid.tolist() == [[0, 0, 0], [0, 0, 8]]
    for index in ((2, 0), (0, 3), (0, -1)):
        with pytest.raises(IndexError):
            shift(shelves, *index)


class Toll(NamedTuple):
    rate: int

    def price(self, weight):
        return self.rate * weight


class Bridge(NamedTuple):
    most: int

    def price(self, weight):
        return 1

    def limit(self):
        return self.most


@question(total)
def price(rules, weight): ...


@question(lowest, 99)
def limit(rules): ...


@numba.njit
def ask_all(rules):
    return price(by_reference(rules), 5), limit(by_reference(rules))


def test_a_question_goes_to_those_who_answer_it():
    assert ask_all((Toll(2),)) == (10, 99)
    assert ask_all((Bridge(7), Toll(2), Bridge(3))) == (12, 3)
