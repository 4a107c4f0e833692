"""Bike rebalancing with signed demands, beside the published values."""

import csv
from collections.abc import Sequence

import numpy as np

from benchmarks import peers
from benchmarks.common import DATA, held_out, names_in, table
from benchmarks.runs import Entry, measure

SECONDS = 5


def run() -> str:
    names = names_in("rebalancing")
    rows = csv.DictReader((DATA / "rebalancing" / "best.csv").read_text().splitlines())
    proved = {row["instance"] for row in rows if row["optimal"] == "yes"}
    results, apart = measure(Entry(peers.ours, SECONDS), names), held_out(names)

    def mean(chosen: Sequence[str]) -> str:
        return f"{np.mean([results[name][0] for name in chosen]):.2f}%"

    groups = {"Proved optima": [it for it in names if it in proved], "Open": [it for it in names if it not in proved]}
    cells = [
        [
            title,
            len(group),
            mean(group),
            mean([it for it in group if it in apart]),
            f"{max(results[it][0] for it in group):.2f}%",
        ]
        for title, group in groups.items()
    ]
    return table(["Published values", "Instances", "Mean", "Mean, held out", "Worst"], cells)
