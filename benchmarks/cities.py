"""Workspaces with real streets and scooters."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from benchmarks.common import DATA, OUT, run_command
from scootroute.arrays import Ints
from scootroute.model.settings import PlanSettings
from scootroute.planning.build_problem import build_problem
from scootroute.planning.prepared_problem import PreparedProblem
from scootroute.solve.options import SolverOptions
from scootroute.storage.workspace import Workspace

PORTO_EXTRACT = DATA / "porto" / "region.osm.pbf"


class City(NamedTuple):
    streets: str  # files in the data folder
    scooters: str
    depot: str


CITIES = {
    "Oslo": City("oslo/centre.osm.pbf", "oslo/scooters-0920.csv", "59.9127,10.7900"),
    "Portland": City("portland/centre.osm.pbf", "portland/lime-free_bike_status.json", "45.5150,-122.6600"),
}


def snapped_city(name: str, *snap_options: object) -> Workspace:
    """Fetch one of `CITIES` and snap its scooters."""
    city = CITIES[name]
    workspace = Workspace(OUT / name)
    run_command(workspace.folder, "fetch", DATA / city.streets)
    run_command(workspace.folder, "snap", DATA / city.scooters, "--depot", city.depot, *snap_options)
    return workspace


def fetched_porto() -> Workspace:
    """Fetch the largest map. It has no real scooters, so the benchmarks generate some."""
    workspace = Workspace(OUT / "Porto")
    run_command(workspace.folder, "fetch", PORTO_EXTRACT)
    return workspace


def keep_random_scooters(workspace: Workspace, count: int, keep_order: bool = False) -> None:
    """Cut a workspace's snapped scooters down to a seeded sample."""
    snapped = workspace.load_snapped(workspace.load_streets())
    drawn: Ints = np.random.default_rng(0).choice(len(snapped.scooters), count, replace=False)
    if keep_order:
        drawn = np.sort(drawn)
    workspace.save_snapped(replace(snapped, scooters=tuple(snapped.scooters[index] for index in drawn)))


def prepare_problem(workspace: Workspace, **settings: Any) -> PreparedProblem:
    """Build the matrix and the tasks of a workspace's snapped scooters, with these `PlanSettings`."""
    streets = workspace.load_streets()
    snapped = workspace.load_snapped(streets)
    return build_problem(streets, snapped, PlanSettings(**settings), workspace, SolverOptions())
