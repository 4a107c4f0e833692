"""Data, timing and tables for all benchmarks."""

import csv
import os
import platform
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from scootroute.arrays import Ints
from scootroute.instances import read_instance
from scootroute.model.settings import PlanSettings
from scootroute.planning.build_problem import build_problem
from scootroute.planning.prepared_problem import PreparedProblem
from scootroute.solve.options import SolverOptions
from scootroute.storage.workspace import Workspace

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("SCOOTROUTE_DATA", ROOT.parent / "shared" / "data"))
OUT = ROOT / "benchmarks" / "out"
SEEDS = (1, 2, 3)
STREET = ("oslo-300", "portland-600", "oslo-1000")
FOLDERS = ("instances", "piles", "whole-piles", "rebalancing")
CITIES = {
    "Oslo": ("oslo/centre.osm.pbf", "oslo/scooters-0920.csv", "59.9127,10.7900"),
    "Portland": ("portland/centre.osm.pbf", "portland/lime-free_bike_status.json", "45.5150,-122.6600"),
}
# A child's peak memory starts from its parent's, so a small process stands between.
STOPWATCH = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run([sys.executable, *sys.argv[1:]], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def machine() -> str:
    info = Path("/proc/cpuinfo").read_text().splitlines() if Path("/proc/cpuinfo").exists() else []
    cpu = next((line.partition(": ")[2] for line in info if line.startswith("model name")), platform.processor())
    packages = ", ".join(
        f"{name} {version(name)}"
        for name in ("numba", "scipy", "osmnx", "pyvrp", "pyvroom", "ortools", "commiv", "sdvrp-py")
    )
    return f"{cpu}, {os.cpu_count()} cores, Python {platform.python_version()}, {packages}"


def names_in(folder: str, pattern: str = "*") -> list[str]:
    return sorted(path.stem for path in (DATA / folder).glob(f"{pattern}.vrp"))


def x_names() -> list[str]:
    return names_in("instances", "X-*")


def held_out(names: Sequence[str]) -> Sequence[str]:
    """Every third instance of a set, which tuning leaves out. That does not hold for the sets of `routes`."""
    return names[1::3]


@dataclass(frozen=True)
class Case:
    """Row 0 of the matrix is the depot."""

    matrix: Ints
    piles: Ints
    k: int
    whole_piles: bool = False
    best: float = 0.0  # known


@cache
def instance(name: str) -> Case:
    (path,) = (path for folder in FOLDERS if (path := DATA / folder / f"{name}.vrp").exists())
    found = read_instance(path, None, SolverOptions().reporter)
    nodes = np.arange(len(found.labels))
    if path.with_suffix(".sol").exists():
        best = path.with_suffix(".sol").read_text().split()[-1]
    else:
        rows = csv.reader((path.parent / "best.csv").read_text().splitlines())
        best = next(row for row in rows if row[0] == name)[2 if path.parent.name == "rebalancing" else 1]
    matrix = found.costs(nodes, nodes).astype(np.int64)
    return Case(matrix, found.weights, found.k, path.parent.name in ("whole-piles", "rebalancing"), float(best))


def checked_cost(case: Case, trips: Sequence[Sequence[tuple[int, int]]]) -> int:
    """Every solver's answer is checked and priced here. A visit is a node and the scooters taken there."""
    nodes, taken = np.array([visit for trip in trips for visit in trip]).T
    assert np.array_equal(np.bincount(nodes, taken, len(case.piles)), np.abs(case.piles))
    assert not case.whole_piles or len(set(nodes)) == len(nodes)
    loads = (np.cumsum([0, *(quantity * np.sign(case.piles[node]) for node, quantity in trip)]) for trip in trips)
    assert max(map(np.ptp, loads)) <= case.k
    routes = ([0, *(node for node, _ in trip), 0] for trip in trips)
    return sum(int(case.matrix[route[:-1], route[1:]].sum()) for route in routes)


def timed(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    began = time.perf_counter()
    return work(*arguments, **options), time.perf_counter() - began


def process(*arguments: object) -> tuple[float, float]:
    """Run Python with these arguments. Returns wall seconds and peak megabytes."""
    result = subprocess.run([sys.executable, "-c", STOPWATCH, *map(str, arguments)], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    seconds, peak = map(float, result.stdout.split())
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)


def command(folder: Path, *arguments: object) -> tuple[float, float]:
    return process("-m", "scootroute", *arguments, "--dir", folder)


def snapped_city(city: str, *options: object) -> Workspace:
    streets, scooters, depot = CITIES[city]
    workspace = Workspace(OUT / city)
    command(workspace.folder, "fetch", DATA / streets)
    command(workspace.folder, "snap", DATA / scooters, "--depot", depot, *options)
    return workspace


def job_in(workspace: Workspace, **settings: Any) -> PreparedProblem:
    streets = workspace.load_streets()
    return build_problem(streets, workspace.load_snapped(streets), PlanSettings(**settings), workspace, SolverOptions())


def table(titles: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    lines = [titles, ["---"] + ["--:"] * (len(titles) - 1), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
