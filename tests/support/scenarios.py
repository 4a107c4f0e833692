"""Run a randomised test over named scenarios, so that a failing case's id says what it was."""

import random
from collections.abc import Mapping
from itertools import cycle, islice

import pytest


def scenarios(count, **axes):
    """Parametrise a test with `count` cases, each with its own `seed` and one value from every axis.

    An axis is a mapping from names to values, or a sequence of numbers. For example,
    `scenarios(6, metric={"metric": True, "shortcuts": False}, k=[2, 3, 4])` gives ids such as `shortcuts-k=3-seed=0`.

    The values of an axis are used equally often, but not in every combination with the other axes. Settings that have
    to occur together belong in one axis.
    """
    columns = []
    for axis, values in axes.items():
        named = values if isinstance(values, Mapping) else {f"{axis}={value}": value for value in values}
        assert count >= len(named), f"{count} cases cannot cover the {len(named)} values of {axis}"
        column = list(islice(cycle(named.items()), count))
        # Unshuffled, two axes of the same length would always pair the same values.
        random.Random(axis).shuffle(column)
        columns.append(column)

    cases = []
    for seed, row in enumerate(zip(*columns, strict=True)):
        names, values = zip(*row, strict=True)
        cases.append(pytest.param(seed, *values, id="-".join([*names, f"seed={seed}"])))
    return pytest.mark.parametrize(["seed", *axes], cases)
