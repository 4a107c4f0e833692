"""The public instances, their best known costs, and one check for every solver's answer."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
import vrplib

from benchmarks.common import DATA
from scootroute.arrays import Floats, Ints

STREET_INSTANCES = ("oslo-300", "portland-600", "oslo-1000")
FOLDERS = ("instances", "piles", "whole-piles", "rebalancing", "large", "tours", "time-windows")
FOLDERS_WITH_WHOLE_PILES = ("whole-piles", "rebalancing", "large", "time-windows")
AS_TOUR = " as one tour"  # after a street instance's name
# These are what one run of LKH found. They are not proved optimal.
STREET_TOUR_COSTS = {"oslo-300": 94_161, "portland-600": 96_364, "oslo-1000": 145_064}
TENTHS = 10  # Gehring and Homberger's distances have one decimal, and some peers take only whole numbers

Visit = tuple[int, int]  # a node, and the number of scooters that are handled there
Trips = Sequence[Sequence[Visit]]


@dataclass(frozen=True)
class Case:
    """An instance in the form that every solver is given. Node 0 is the depot."""

    matrix: Ints | None  # None if it would be too large; the costs are then the rounded distances between the points
    piles: Ints  # each node's scooters; a negative number is a delivery
    k: int
    whole_piles: bool = False  # whether each node must be served in one visit
    best_known: float = 0.0
    points: Floats | None = None  # [node, axis]
    windows: Ints | None = None  # [node, earliest or latest start of the service]
    service: Ints | None = None  # [node]

    def leg_costs(self, route: Sequence[int]) -> Ints:
        if self.matrix is not None:
            return self.matrix[route[:-1], route[1:]]
        return np.floor(np.hypot(*np.diff(self.points[route], axis=0).T) + 0.5)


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
    """Read an instance with the public `vrplib` package, so that no peer depends on scootroute's reader."""
    if name.endswith(AS_TOUR):
        name = name.removesuffix(AS_TOUR)
        case = load_case(name)
        return replace(case, k=int(case.piles.sum()), best_known=STREET_TOUR_COSTS[name])

    candidates = [DATA / folder / f"{name}.vrp" for folder in FOLDERS]
    (path,) = (candidate for candidate in candidates if candidate.exists())
    is_large = path.parent.name == "large"
    instance = vrplib.read_instance(path, compute_edge_weights=not is_large)
    node_count = instance["dimension"]
    is_customer = np.arange(node_count) > 0
    case = Case(
        matrix=None,
        piles=np.array(instance.get("demand", is_customer), np.int64),
        k=instance.get("capacity", node_count - 1),
        whole_piles=path.parent.name in FOLDERS_WITH_WHOLE_PILES,
        best_known=_best_known_cost(path),
    )
    if is_large:
        return replace(case, points=instance["node_coord"].astype(float))
    lengths = instance["edge_weight"] * (1 - np.eye(node_count))
    if "time_window" not in instance:
        return replace(case, matrix=np.floor(lengths + 0.5).astype(np.int64))
    scale = 1 if instance["edge_weight_type"] == "EXPLICIT" else TENTHS
    return replace(
        case,
        matrix=np.floor(scale * lengths).astype(np.int64),
        best_known=scale * case.best_known,
        windows=scale * instance["time_window"],
        service=scale * instance["service_time"] * is_customer,
    )


def _best_known_cost(path: Path) -> float:
    """Read the cost from the instance's solution file, or else from its folder's best.csv."""
    solution = path.with_suffix(".sol")
    if solution.exists():
        return float(solution.read_text().partition("Cost")[2].lstrip(":").split()[0])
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
        cost += int(case.leg_costs(route).sum())
        if case.windows is not None:
            _check_windows(case, route)
    return cost


def _check_windows(case: Case, route: Sequence[int]) -> None:
    clock = case.windows[0, 0]
    for node, leg in zip(route[1:], case.leg_costs(route), strict=True):
        clock = max(clock + leg, case.windows[node, 0])
        assert clock <= case.windows[node, 1]
        clock += case.service[node]
