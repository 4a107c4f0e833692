"""What a second thread gains where time is short for the size of the problem."""

from typing import NamedTuple

import numpy as np

from benchmarks import peers
from benchmarks.cities import fetched_porto, prepare_problem
from benchmarks.common import SEEDS, run_command, table
from benchmarks.runs import Contestant, mean_gap, measure
from scootroute.solve.methods import solve
from scootroute.solve.options import SolverOptions

LARGEST_INSTANCES = ("X-n548-k50", "X-n801-k40", "X-n957-k87", "portland-600", "oslo-1000")
MANY_SEEDS = range(1, 13)  # with three, luck hides differences this small
INSTANCE_SECONDS = 1
PORTO_SECONDS = 3


class Effort(NamedTuple):
    threads: int
    time_factor: int


COLUMNS = {
    "One thread": Effort(threads=1, time_factor=1),
    "Two threads": Effort(threads=2, time_factor=1),
    "One thread, twice the time": Effort(threads=1, time_factor=2),
}


def run() -> str:
    return table(["Problem", *COLUMNS], [_instances_row(), _porto_row()])


def _instances_row() -> list[str]:
    row = [f"Mean of the {len(LARGEST_INSTANCES)} largest instances, all used in tuning, {INSTANCE_SECONDS} s"]
    for effort in COLUMNS.values():
        seconds = INSTANCE_SECONDS * effort.time_factor
        contestant = Contestant(peers.ours, seconds, seeds=MANY_SEEDS, options={"threads": effort.threads})
        row.append(mean_gap(measure(contestant, LARGEST_INSTANCES), LARGEST_INSTANCES))
    return row


def _porto_row() -> list[str]:
    porto = fetched_porto()
    run_command(porto.folder, "snap", "--random", 5000)
    problem = prepare_problem(porto).problem(15)
    row = [f"5,000 scooters on Porto, {PORTO_SECONDS} s"]
    for effort in COLUMNS.values():
        metres = []
        for seed in SEEDS:
            options = SolverOptions(time_limit=PORTO_SECONDS * effort.time_factor, seed=seed, threads=effort.threads)
            metres.append(solve(problem, "search", options).cost)
        row.append(f"{np.mean(metres) / 1000:,.0f} km")
    return row
