"""The Held-Karp dynamic program over subsets (thesis 3.4)."""

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.jit import kernel

HELD_KARP_LIMIT = 18


class SubsetTours:
    """The cheapest tour through every subset of scooters. Row 0 is the depot; row r > 0 collects `owners[r]`."""

    def __init__(self, costs: Floats, owners: Ints) -> None:
        self.costs = costs
        self.bits = np.concatenate([[0], 1 << owners[1:]])
        self.paths = np.full((2 * self.bits.max(), len(costs)), np.inf)
        _fill(np.ascontiguousarray(costs.T), self.bits, self.paths)

    def lengths(self) -> Floats:
        return (self.paths + self.costs[:, 0]).min(axis=1)

    def tour(self, subset: int) -> Ints:
        rows = [0]
        while subset:
            rows.append(int(np.argmin(self.paths[subset] + self.costs[:, rows[-1]])))
            subset ^= int(self.bits[rows[-1]])
        return np.array(rows[:0:-1], np.int64)


def held_karp(costs: Floats) -> Ints:
    return SubsetTours(costs, np.arange(len(costs)) - 1).tour((1 << (len(costs) - 1)) - 1)


@kernel
def _fill(costs_into: Floats, bits: Ints, paths: Floats) -> None:
    """paths[subset, row] is the cheapest way from the depot through the subset that ends at the row."""
    paths[0, 0] = 0.0
    for subset in range(1, len(paths)):
        for last in range(1, len(bits)):
            if subset & bits[last]:
                rest, cheapest = subset ^ bits[last], np.inf
                for before in range(len(bits)):
                    cheapest = min(cheapest, paths[rest, before] + costs_into[last, before])
                paths[subset, last] = cheapest
