"""A whole city's night, on generated scooters in Porto."""

import json
from itertools import product

from benchmarks.cities import fetched_porto
from benchmarks.common import run_command, table
from scootroute.storage.workspace import Workspace

SHIFT = ("--shift", "8h")
PLAN_OPTIONS_BY_SCOOTER_COUNT = {
    4000: [(*SHIFT, "--vans", 30, "--time-limit", 10), (*SHIFT, "--vans", 30, "--time-limit", 60)],
    20_000: [("--time-limit", 30), (*SHIFT, "--vans", 100, "--objective", "work", "--time-limit", 30)],
}


def run() -> str:
    porto = fetched_porto()
    _compile_kernels(porto)
    rows = []
    for scooter_count, option_lists in PLAN_OPTIONS_BY_SCOOTER_COUNT.items():
        run_command(porto.folder, "snap", "--random", scooter_count)
        for options in option_lists:
            seconds, megabytes = run_command(porto.folder, "plan", *options)
            trips = json.loads(porto.plan_path.read_text())["trips"]
            collected = sum(len(stop["scooters"]) for trip in trips for stop in trip["stops"])
            title = f"`{' '.join(map(str, options))}`"
            rows.append([title, f"{scooter_count:,}", f"{collected:,}", f"{seconds:.1f} s", f"{megabytes:,.0f} MB"])
    return table(["`plan`", "Scooters", "Collected", "Wall time", "Peak memory"], rows)


def _compile_kernels(porto: Workspace) -> None:
    """Plan a few tiny nights, so that no timed command has to compile."""
    run_command(porto.folder, "snap", "--random", 50)
    for objective, vans in product(("distance", "work"), (1, 50)):
        run_command(porto.folder, "plan", *SHIFT, "--vans", vans, "--k", 1, "--objective", objective, "--iterations", 9)
