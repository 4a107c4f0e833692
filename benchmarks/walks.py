"""Walks on Oslo, checked against the raw map by the tests' independent router."""

import json

import numpy as np

from benchmarks.common import CITIES, DATA, command, snapped_city, table
from tests.support.footpaths import RawPaths


def run() -> str:
    raw, rows = RawPaths(DATA / CITIES["Oslo"][0]), []
    for walks in ("straight", "paths"):
        workspace = snapped_city("Oslo", "--walks", walks)
        command(workspace.folder, "plan", "--iterations", 0, "--shift", "6h")
        plan = json.loads(workspace.plan_path.read_text())
        scooters = plan["scooters"]
        mean, wrong = np.mean([it["walk"] for it in scooters]), len(raw.far_longer(plan)) / len(scooters)
        rows.append(
            [
                f"`{walks}`",
                f"{len(scooters):,}",
                f"{mean:.0f} m",
                sum("detour" in it for it in scooters),
                f"{wrong:.2%}",
            ]
        )
    return table(["`--walks`", "Snapped", "Mean walk", "Flagged as detours", "Far longer than reported"], rows)
