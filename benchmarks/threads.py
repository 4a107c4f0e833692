"""What a second thread buys where time is short for the size."""

import numpy as np

from benchmarks import peers
from benchmarks.common import DATA, OUT, SEEDS, command, job_in, table
from benchmarks.runs import Entry, measure
from scootroute.solve.methods import solve
from scootroute.solve.options import SolverOptions
from scootroute.storage.workspace import Workspace

LARGEST = ("X-n548-k50", "X-n801-k40", "X-n957-k87", "portland-600", "oslo-1000")
MANY_SEEDS = range(1, 13)  # with three, luck hides differences this small
SETTINGS = ((1, 1), (2, 1), (1, 2))  # threads, and a multiple of the time


def run() -> str:
    gaps = (
        measure(Entry(peers.ours, longer, MANY_SEEDS, {"threads": threads}), LARGEST) for threads, longer in SETTINGS
    )
    rows = [
        [
            "Mean of the 5 largest instances, all used in tuning, 1 s",
            *(f"{np.mean([gap for gap, _ in each.values()]):.2f}%" for each in gaps),
        ]
    ]
    porto = Workspace(OUT / "Porto")
    command(porto.folder, "fetch", DATA / "porto" / "region.osm.pbf")
    command(porto.folder, "snap", "--random", 5000)
    problem = job_in(porto).problem(15)

    def kilometres(threads: int, longer: int) -> float:
        return (
            np.mean([solve(problem, "search", SolverOptions(3 * longer, None, seed, threads)).cost for seed in SEEDS])
            / 1000
        )

    rows.append(["5,000 scooters on Porto, 3 s", *(f"{kilometres(*setting):,.0f} km" for setting in SETTINGS)])
    return table(["Problem", "One thread", "Two threads", "One thread, twice the time"], rows)
