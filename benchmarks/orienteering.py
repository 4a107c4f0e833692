"""Team orienteering: collect the most prize with a few vehicles whose routes have a length limit.

This is a night with more work than fits, so it measures the search with vans, as `plan --shift --value` uses it.
"""

import csv
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from benchmarks.common import DATA, SEEDS, table
from benchmarks.instances import held_out
from benchmarks.runs import MAX_CORES_USED
from scootroute.arrays import Floats
from scootroute.jit import cores
from scootroute.model.vehicles import Vehicle, VehicleType
from scootroute.solve.methods import solve
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Fleet, Problem, WorkTimes
from scootroute.solve.tasks import Tasks
from scootroute.solve.trips import matrix_costs

FOLDER = DATA / "orienteering"
TIME_LIMIT = 2
SECONDS_PER_UNIT = 100  # of distance; this makes a route about as long as a real shift
TOLERANCE = 1e-9


class Orienteering(NamedTuple):
    """Routes run from the first point to the last."""

    vehicle_count: int
    max_length: float
    points: Floats
    prizes: Floats


def run() -> str:
    best_known = {row["instance"]: float(row["best"]) for row in csv.DictReader(_lines_of("best.csv"))}
    names = sorted(best_known)
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(min(MAX_CORES_USED, cores()), mp_context=context) as pool:
        prizes = list(pool.map(_collected_prize, *zip(*product(names, SEEDS), strict=True)))
    prizes_by_name = dict(zip(names, np.reshape(prizes, (len(names), len(SEEDS))), strict=True))

    tuned_names = [name for name in names if name not in held_out(names)]
    rows = []
    for title, group in {"**All**": names, "Used in tuning": tuned_names, "Held out": held_out(names)}.items():
        gaps = np.array([100 * (1 - prizes_by_name[name] / best_known[name]) for name in group])
        matched = f"{np.count_nonzero(gaps <= 0)} of {gaps.size}"
        rows.append([title, len(group), f"{gaps.mean():.2f}%", f"{gaps.mean(axis=1).max():.2f}%", matched])
    return table(["", "Instances", "Mean", "Worst instance", "Runs that match the best known"], rows)


def _lines_of(name: str) -> list[str]:
    return (FOLDER / name).read_text().splitlines()


def _read(name: str) -> Orienteering:
    _, vehicles, limit, *rows = (line.split() for line in _lines_of(name) if line.strip())
    numbers = np.array(rows, float)
    return Orienteering(int(vehicles[1]), float(limit[1]), numbers[:, :2], numbers[:, 2])


def _collected_prize(name: str, seed: int) -> float:
    """Solve one instance, check the routes against its points, and return their prize."""
    instance = _read(name)
    solution = solve(_as_problem(instance), "search", SolverOptions(time_limit=TIME_LIMIT, seed=seed, threads=1))
    routes = [[visit.spot for visit in trip.visits] for trip in solution.trips]
    assert len(routes) <= instance.vehicle_count
    for route in routes:
        length = np.hypot(*np.diff(instance.points[[0, *route, -1]], axis=0).T).sum()
        assert length <= instance.max_length + TOLERANCE
    return float(instance.prizes[list({point for route in routes for point in route})].sum())


def _as_problem(instance: Orienteering) -> Problem:
    """Let the depot be the first point when it is left, and the last point when it is reached."""
    distances = np.hypot(*(instance.points[:, None] - instance.points).T)
    distances[1:, 0] = distances[1:, -1]
    costs = matrix_costs(SECONDS_PER_UNIT * distances[:-1, :-1])
    tasks = replace(Tasks.at(np.arange(1, len(distances) - 1)), value=instance.prizes[1:-1])
    vehicle = Vehicle(VehicleType(shift_end=SECONDS_PER_UNIT * instance.max_length, max_trips=1))
    fleet = Fleet(WorkTimes(costs), vehicles=(vehicle,) * instance.vehicle_count)
    return Problem(costs, tasks, k=len(tasks), fleet=fleet)
