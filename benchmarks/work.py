"""What choosing where to park saves, and how evenly an early finish is shared."""

from dataclasses import replace

import numpy as np

from benchmarks.common import SEEDS, job_in, snapped_city, table
from scootroute.model.plan import StreetPlan
from scootroute.solve.options import SolverOptions

K, SECONDS, FEW = 25, 10, 57
FILTERS = {"Oslo": ("--battery-below", 40), "Portland": ()}


def run() -> str:
    return _hours() + "\n\n" + _finish()


def _hours() -> str:
    rows = []
    for city, filters in FILTERS.items():
        for walks in ("straight", "paths"):

            def planned(objective: str, seconds: float, gather: int = 0) -> StreetPlan:
                workspace = snapped_city(city, *filters, "--walks", walks, "--gather", gather)  # noqa: B023
                return job_in(workspace, objective=objective).plan("search", K, SolverOptions(seconds, seed=SEEDS[0]))

            plans = planned("distance", SECONDS), planned("time", SECONDS, 50), planned("work", SECONDS)
            hours = [plan.total_duration / 3600 for plan in plans]
            title = f"{city} ({plans[0].collected}), `{walks}`"
            rows.append([title, *(f"{each:.1f} h" for each in hours), f"{hours[-1] / hours[0]:.3f}"])
    return table(["Scooters and walks", "`distance`", "`time`, `--gather 50`", "`work`", "Ratio to `distance`"], rows)


def _finish() -> str:
    workspace, rows = snapped_city("Oslo", *FILTERS["Oslo"]), []
    snapped = workspace.load_snapped(workspace.load_streets())
    chosen = np.random.default_rng(0).choice(len(snapped.scooters), FEW, replace=False)
    workspace.save_snapped(replace(snapped, scooters=tuple(snapped.scooters[index] for index in chosen)))
    for objective in ("distance", "work", "finish"):
        plan = job_in(workspace, objective=objective, vans=3, shift=7 * 3600.0).plan("search", 60, SolverOptions())
        ends = [max((trip.end for trip in plan.trips_of(van)), default=0) / 60 for van in (1, 2, 3)]
        rows.append([f"`{objective}`", *(f"{end:.0f} min" for end in ends), f"{plan.total_duration / 3600:.1f} h"])
    return table(["Objective", "Van 1", "Van 2", "Van 3", "Work"], rows)
