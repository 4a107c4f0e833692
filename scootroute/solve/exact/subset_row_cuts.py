"""Subset-row cuts on three piles, which tighten the LP relaxation of set partitioning.

Take three piles. If each trip counts the pairs of scooters that it takes from them, rounded down, then a plan's count
is at most half their total, rounded down. A fractional solution can break this where the total is odd.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from scootroute.arrays import Floats, Ints

INTEGRALITY_TOLERANCE = 1e-4
MAX_PILES_SEARCHED = 80  # every triple of them is tried
MAX_CUTS_CONSIDERED = 3000  # the most violated
MIN_VIOLATION = 0.05
MAX_CUTS_PER_PILE = 4  # in one round


class Cuts(NamedTuple):
    triples: Ints  # a row of three piles for each cut
    limits: Floats  # the right-hand side of each


def find_violated_cuts(taken: Floats, trip_values: Floats, demand: Floats) -> Cuts:
    """Find cuts that an LP solution violates. It uses each trip so many times, which takes `taken[trip, pile]`."""
    is_fractional = np.abs(trip_values - trip_values.round()) > INTEGRALITY_TOLERANCE
    is_on_fractional_trip = (taken[is_fractional, 1:] > 0).any(axis=0)  # leaving out pile 0, the depot
    triples = _all_triples(1 + np.flatnonzero(is_on_fractional_trip)[:MAX_PILES_SEARCHED])
    limits = demand[triples].sum(axis=1) // 2
    violations = -limits
    for taken_by_trip, value in zip(taken, trip_values, strict=True):
        violations += value * (taken_by_trip[triples].sum(axis=1) // 2)

    chosen = []
    cuts_of_pile = np.zeros(len(demand))
    for cut in np.argsort(-violations)[:MAX_CUTS_CONSIDERED]:
        if violations[cut] > MIN_VIOLATION and cuts_of_pile[triples[cut]].max() < MAX_CUTS_PER_PILE:
            chosen.append(cut)
            cuts_of_pile[triples[cut]] += 1
    return Cuts(triples[chosen], limits[chosen])


def cut_coefficients(cuts: Cuts, cover: Any) -> Any:
    """Return each trip's coefficient in each cut. `cover` is sparse, and its first columns are the piles."""
    cut_count = len(cuts.triples)
    entries = (np.ones(cuts.triples.size), (cuts.triples.ravel(), np.repeat(np.arange(cut_count), 3)))
    coefficients = cover @ sparse.csr_matrix(entries, (cover.shape[1], cut_count))
    coefficients.data //= 2
    coefficients.eliminate_zeros()
    return coefficients


def _all_triples(piles: Ints) -> Ints:
    """Return a row for each way to choose three of these piles."""
    is_before = np.triu(np.ones((len(piles), len(piles)), bool), 1)
    return piles[np.argwhere(is_before[:, :, None] & is_before[None])]
