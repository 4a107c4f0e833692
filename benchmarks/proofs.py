"""How tight the bound is, and how far exact methods reach."""

import numpy as np

import scootroute
from benchmarks.common import STREET, instance, table, timed, x_names


def run() -> str:
    scootroute.plan(instance("oslo-40").matrix, k=7, method="exact", time_limit=5)  # loads the compiled code
    bounds = []
    for name in (*STREET, *x_names()[::3]):
        case = instance(name)
        result, seconds = timed(scootroute.plan, case.matrix, k=case.k, method="greedy", bound=True)
        bounds.append([name, f"{100 * (case.best / result.lower_bound - 1):.2f}%", f"{seconds:.0f} s"])

    cases = [("oslo-40", [instance("oslo-40").matrix], {"k": 8, "method": "exact"})]
    for size, k in ((15, 4), (25, 8), (40, 8), (40, 15)):
        cases.append((f"{size} scooters, k = {k}", _samples(size), {"k": k, "method": "exact"}))
    one_tour = {"k": 100, "method": "greedy-clustering", "tour": "cutting-plane"}
    cases.append(("One tour of 100, cutting planes", _samples(100), one_tour))
    exact = []
    for title, matrices, options in cases:
        runs = [timed(scootroute.plan, matrix, time_limit=30, **options) for matrix in matrices]
        proved = sum(result.optimal if "tour" not in options else seconds < 30 for result, seconds in runs)
        exact.append([title, f"{proved} of {len(runs)}", f"{max(seconds for _, seconds in runs):.1f} s"])
    return (
        table(["Instance", "Best known above the bound", "Time"], bounds)
        + "\n\n"
        + table(["Problem", "Proved in 30 s", "Longest time"], exact)
    )


def _samples(size: int) -> list[np.ndarray]:
    """Random scooters from each street instance."""
    samples = []
    for name in STREET:
        matrix = instance(name).matrix
        nodes = np.append(0, 1 + np.random.default_rng(size).choice(len(matrix) - 1, size, replace=False))
        samples.append(matrix[np.ix_(nodes, nodes)])
    return samples
