"""The public instances, their best known costs, and one check for every solver's answer."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.common import DATA
from scootroute.arrays import Ints
from scootroute.instances import read_instance
from scootroute.reporting import SILENT

STREET_INSTANCES = ("oslo-300", "portland-600", "oslo-1000")
FOLDERS = ("instances", "piles", "whole-piles", "rebalancing")
FOLDERS_WITH_WHOLE_PILES = ("whole-piles", "rebalancing")

Visit = tuple[int, int]  # a node, and the number of scooters that are handled there
Trips = Sequence[Sequence[Visit]]


@dataclass(frozen=True)
class Case:
    """An instance in the form that every solver is given. Node 0 is the depot."""

    matrix: Ints
    piles: Ints  # each node's scooters; a negative number is a delivery
    k: int
    whole_piles: bool = False  # whether each node must be served in one visit
    best_known: float = 0.0


def names_in(folder: str, pattern: str = "*") -> list[str]:
    return sorted(path.stem for path in (DATA / folder).glob(f"{pattern}.vrp"))


def x_names() -> list[str]:
    """List the instances of CVRPLIB's set X that have unit demands."""
    return names_in("instances", "X-*")


def held_out(names: Sequence[str]) -> Sequence[str]:
    """Pick every third instance of a set, which tuning leaves out. That does not hold for the sets of `routes`."""
    return names[1::3]


@cache
def load_case(name: str) -> Case:
    candidates = [DATA / folder / f"{name}.vrp" for folder in FOLDERS]
    (path,) = (candidate for candidate in candidates if candidate.exists())
    instance = read_instance(path, None, SILENT)
    nodes = np.arange(len(instance.labels))
    return Case(
        matrix=instance.costs(nodes, nodes).astype(np.int64),
        piles=instance.weights,
        k=instance.k,
        whole_piles=path.parent.name in FOLDERS_WITH_WHOLE_PILES,
        best_known=_best_known_cost(path),
    )


def _best_known_cost(path: Path) -> float:
    """Read the cost from the instance's solution file, or else from its folder's best.csv."""
    solution = path.with_suffix(".sol")
    if solution.exists():
        return float(solution.read_text().split()[-1])
    cost_column = 2 if path.parent.name == "rebalancing" else 1
    rows = csv.reader((path.parent / "best.csv").read_text().splitlines())
    return next(float(row[cost_column]) for row in rows if row[0] == path.stem)


def checked_cost(case: Case, trips: Trips) -> int:
    """Check that the trips serve every scooter within the capacity, and return their cost."""
    nodes, quantities = np.array([visit for trip in trips for visit in trip]).T
    served = np.bincount(nodes, quantities, len(case.piles))
    assert np.array_equal(served, np.abs(case.piles))
    if case.whole_piles:
        assert len(set(nodes)) == len(nodes)
    cost = 0
    for trip in trips:
        load_changes = [quantity * np.sign(case.piles[node]) for node, quantity in trip]
        # A vehicle may leave the depot with any load, so only the range of its load is limited.
        assert np.ptp(np.cumsum([0, *load_changes])) <= case.k
        route = [0, *(node for node, _ in trip), 0]
        cost += int(case.matrix[route[:-1], route[1:]].sum())
    return cost
