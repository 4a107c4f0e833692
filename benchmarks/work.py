"""What choosing where to park saves, and how evenly an early finish is shared."""

from itertools import product

from benchmarks.cities import keep_random_scooters, prepare_problem, snapped_city
from benchmarks.common import SEEDS, table
from scootroute.model.clock import HOUR
from scootroute.model.plan import StreetPlan
from scootroute.solve.options import SolverOptions

SNAP_FILTERS = {"Oslo": ("--battery-below", 40), "Portland": ()}
K = 25
SEARCH_SECONDS = 10

# A night that one van could do alone, in one trip.
SMALL_NIGHT_SCOOTERS = 57
SMALL_NIGHT_K = 60
SMALL_NIGHT_VANS = 3


def run() -> str:
    return _hours_table() + "\n\n" + _finish_table()


def _hours_table() -> str:
    rows = []
    for city, walks in product(SNAP_FILTERS, ("straight", "paths")):
        by_distance = _plan_city(city, walks, "distance")
        by_time = _plan_city(city, walks, "time", gather_metres=50)
        by_work = _plan_city(city, walks, "work")
        hours = [_hours_of_work(plan) for plan in (by_distance, by_time, by_work)]
        ratio = by_work.total_duration / by_distance.total_duration
        rows.append([f"{city} ({by_distance.collected}), `{walks}`", *hours, f"{ratio:.3f}"])
    return table(["Scooters and walks", "`distance`", "`time`, `--gather 50`", "`work`", "Ratio to `distance`"], rows)


def _plan_city(city: str, walks: str, objective: str, gather_metres: int = 0) -> StreetPlan:
    workspace = snapped_city(city, *SNAP_FILTERS[city], "--walks", walks, "--gather", gather_metres)
    options = SolverOptions(time_limit=SEARCH_SECONDS, seed=SEEDS[0])
    return prepare_problem(workspace, objective=objective).plan("search", K, options)


def _finish_table() -> str:
    workspace = snapped_city("Oslo", *SNAP_FILTERS["Oslo"])
    keep_random_scooters(workspace, SMALL_NIGHT_SCOOTERS)
    vans = range(1, SMALL_NIGHT_VANS + 1)
    rows = []
    for objective in ("distance", "work", "finish"):
        prepared = prepare_problem(workspace, objective=objective, vans=SMALL_NIGHT_VANS, shift=7.0 * HOUR)
        plan = prepared.plan("search", SMALL_NIGHT_K, SolverOptions())
        end_seconds = [max((trip.end for trip in plan.trips_of(van)), default=0) for van in vans]
        rows.append([f"`{objective}`", *(f"{seconds / 60:.0f} min" for seconds in end_seconds), _hours_of_work(plan)])
    return table(["Objective", *(f"Van {van}" for van in vans), "Work"], rows)


def _hours_of_work(plan: StreetPlan) -> str:
    return f"{plan.total_duration / HOUR:.1f} h"
