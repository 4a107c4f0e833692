"""`min` and `max` in an inlined function agree with Python's, or refuse to compile."""

import math

import numba
import numpy as np
import pytest

from scootroute.jit import inlined

ABOVE_INT64 = np.uint64(2**63 + 1)


@inlined
def _extremes(first, second):
    return min(first, second), max(first, second)


@numba.njit
def extremes(first, second):
    return _extremes(first, second)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (np.float32(1.5), np.float32(2.25)),
        (np.float32(1.5), 2),
        (np.float32(1.5), 0.1),
        (np.float32(0.5), True),
        (np.int32(-3), 2**53 + 1),
        (np.uint32(2**32 - 1), np.int8(-1)),
        (ABOVE_INT64, np.uint64(1)),
        (ABOVE_INT64, True),
        (ABOVE_INT64, -0.5),
        (True, False),
        (True, -2),
    ],
    ids=repr,
)
def test_min_and_max_agree_with_python(first, second):
    python_numbers = [np.asarray(number).item() for number in (first, second)]
    if any(isinstance(number, float) for number in python_numbers):
        python_numbers = [float(number) for number in python_numbers]
    expected = (min(python_numbers), max(python_numbers))
    assert extremes(first, second) == expected
    assert extremes(second, first) == expected


def test_the_first_argument_wins_against_nan_as_in_python():
    assert extremes(1.0, math.nan) == (1.0, 1.0)
    assert all(map(math.isnan, extremes(math.nan, 1.0)))


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [(ABOVE_INT64, -1, "no type that holds both"), (1j, 2.0, "two real numbers"), ((1, 2), (1, 3), "two real numbers")],
)
def test_other_types_are_refused(first, second, message):
    with pytest.raises(TypeError, match=message):
        extremes(first, second)
