"""How tight the lower bound is, and how far exact methods reach."""

import numpy as np

import scootroute
from benchmarks.common import longest_time, table, timed
from benchmarks.instances import STREET_INSTANCES, load_case, x_names
from scootroute.arrays import Ints

PROOF_SECONDS = 30
SAMPLE_SIZES_AND_KS = ((15, 4), (25, 8), (40, 8), (40, 15))
TOUR_SIZE = 100


def run() -> str:
    scootroute.plan(load_case("oslo-40").matrix, k=7, method="exact", time_limit=5)  # loads the compiled code
    return _bounds_table() + "\n\n" + _exact_table()


def _bounds_table() -> str:
    rows = []
    for name in (*STREET_INSTANCES, *x_names()[::3]):
        case = load_case(name)
        result, seconds = timed(scootroute.plan, case.matrix, k=case.k, method="greedy", bound=True)
        gap = 100 * (case.best_known / result.lower_bound - 1)
        rows.append([name, f"{gap:.2f}%", f"{seconds:.0f} s"])
    return table(["Instance", "Best known above the bound", "Time"], rows)


def _exact_table() -> str:
    rows = [_exact_row("oslo-40", [load_case("oslo-40").matrix], k=8)]
    for size, k in SAMPLE_SIZES_AND_KS:
        rows.append(_exact_row(f"{size} scooters, k = {k}", _sample_matrices(size), k))
    rows.append(_single_tour_row())
    return table(["Problem", f"Proved in {PROOF_SECONDS} s", "Longest time"], rows)


def _exact_row(title: str, matrices: list[Ints], k: int) -> list[str]:
    runs = [timed(scootroute.plan, matrix, k=k, method="exact", time_limit=PROOF_SECONDS) for matrix in matrices]
    proved = [run for run in runs if run.result.optimal]
    return [title, f"{len(proved)} of {len(runs)}", longest_time(runs)]


def _single_tour_row() -> list[str]:
    options = {"k": TOUR_SIZE, "method": "greedy-clustering", "tour": "cutting-plane", "time_limit": PROOF_SECONDS}
    runs = [timed(scootroute.plan, matrix, **options) for matrix in _sample_matrices(TOUR_SIZE)]
    # A clustering method never calls its plan optimal, but the cutting planes only end early with a proof.
    proved = [run for run in runs if run.seconds < PROOF_SECONDS]
    return [f"One tour of {TOUR_SIZE}, cutting planes", f"{len(proved)} of {len(runs)}", longest_time(runs)]


def _sample_matrices(size: int) -> list[Ints]:
    """Cut the depot and this many random scooters out of each street instance."""
    samples = []
    for name in STREET_INSTANCES:
        matrix = load_case(name).matrix
        scooters = 1 + np.random.default_rng(size).choice(len(matrix) - 1, size, replace=False)
        nodes = np.append(0, scooters)
        samples.append(matrix[np.ix_(nodes, nodes)])
    return samples
