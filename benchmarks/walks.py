"""Walks on Oslo, checked against the raw map by the tests' independent router."""

import json

import numpy as np

from benchmarks.cities import CITIES, snapped_city
from benchmarks.common import DATA, run_command, table
from tests.support.footpaths import RawPaths


def run() -> str:
    raw_paths = RawPaths(DATA / CITIES["Oslo"].streets)
    rows = []
    for walks in ("straight", "paths"):
        workspace = snapped_city("Oslo", "--walks", walks)
        run_command(workspace.folder, "plan", "--iterations", 0, "--shift", "6h")
        plan = json.loads(workspace.plan_path.read_text())
        scooters = plan["scooters"]
        mean_walk = np.mean([scooter["walk"] for scooter in scooters])
        detours = [scooter for scooter in scooters if "detour" in scooter]
        share_wrong = len(raw_paths.far_longer(plan)) / len(scooters)
        rows.append([f"`{walks}`", f"{len(scooters):,}", f"{mean_walk:.0f} m", len(detours), f"{share_wrong:.2%}"])
    return table(["`--walks`", "Snapped", "Mean walk", "Flagged as detours", "Far longer than reported"], rows)
