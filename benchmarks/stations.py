"""Rebalancing on real station feeds: how much the first solution and the default time leave to a long search."""

import json
from pathlib import Path
from typing import NamedTuple

from benchmarks.common import DATA, OUT, run_command, table
from benchmarks.instances import held_out
from scootroute.model.clock import HOUR

DEPOT_BY_FEED = {"citi-bike": "40.7278,-73.975", "divvy": "41.867,-87.6807", "velib": "48.8584,2.3438"}
NIGHT = ("--k", 20, "--vans", 80, "--shift", "8h")
BUDGETS = {"First solution": ("--iterations", 0), "Default time": (), "60 s": ("--time-limit", 60)}


class Outcome(NamedTuple):
    moved: int  # bikes
    seconds_per_bike: float  # of work


def run() -> str:
    rows = []
    for feed, depot in DEPOT_BY_FEED.items():
        source = DATA / "stations" / feed
        folder = OUT / feed
        run_command(folder, "fetch", source / "grid.osm")
        run_command(folder, "snap", "--targets", source / "station_information.json", "--fill", 50, "--depot", depot)
        outcomes = [_plan(folder, budget) for budget in BUDGETS.values()]
        _, default, longest = outcomes
        cells = [
            f"{outcome.moved:,} in {outcome.moved * outcome.seconds_per_bike / HOUR:.1f} h" for outcome in outcomes
        ]
        title = f"{feed} †" if feed in held_out(list(DEPOT_BY_FEED)) else feed
        rows.append([title, *cells, f"{default.seconds_per_bike / longest.seconds_per_bike:.3f}"])
    return table(["Bikes moved", *BUDGETS, "Hours for each bike, default over 60 s"], rows)


def _plan(folder: Path, budget: tuple[object, ...]) -> Outcome:
    run_command(folder, "plan", *NIGHT, *budget)
    plan = json.loads((folder / "plan.json").read_text())
    moved = sum(stop.get("dropped", 0) for trip in plan["trips"] for stop in trip["stops"])
    return Outcome(moved, plan["total_duration"] / moved)
