"""A whole city's night, on generated scooters in Porto."""

import json
from itertools import product

from benchmarks.common import DATA, OUT, command, table
from scootroute.storage.workspace import Workspace

NIGHT = ("--shift", "8h", "--vans")
PLANS = {
    4000: [(*NIGHT, 30, "--time-limit", 10), (*NIGHT, 30, "--time-limit", 60)],
    20_000: [("--time-limit", 30), (*NIGHT, 100, "--objective", "work", "--time-limit", 30)],
}


def run() -> str:
    porto, rows = Workspace(OUT / "Porto"), []
    command(porto.folder, "fetch", DATA / "porto" / "region.osm.pbf")
    command(porto.folder, "snap", "--random", 50)
    for objective, vans in product(("distance", "work"), (1, 50)):  # so that everything is compiled
        command(porto.folder, "plan", *NIGHT, vans, "--k", 1, "--objective", objective, "--iterations", 9)
    for scooters, plans in PLANS.items():
        command(porto.folder, "snap", "--random", scooters)
        for options in plans:
            seconds, megabytes = command(porto.folder, "plan", *options)
            trips = json.loads(porto.plan_path.read_text())["trips"]
            collected = sum(len(stop["scooters"]) for trip in trips for stop in trip["stops"])
            title = f"`{' '.join(map(str, options))}`"
            rows.append([title, f"{scooters:,}", f"{collected:,}", f"{seconds:.1f} s", f"{megabytes:,.0f} MB"])
    return table(["`plan`", "Scooters", "Collected", "Wall time", "Peak memory"], rows)
