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
    results = measure(Entry(peers.ours, SECONDS), names)
    held_out_names = held_out(names)

    def mean(chosen: Sequence[str]) -> str:
        return f"{np.mean([results[name][0] for name in chosen]):.2f}%"

    groups = {
        "Proved optima": [name for name in names if name in proved],
        "Open": [name for name in names if name not in proved],
    }
    cells = []
    for title, group in groups.items():
        held_out_group = [name for name in group if name in held_out_names]
        worst = max(results[name][0] for name in group)
        cells.append([title, len(group), mean(group), f"{worst:.2f}%", len(held_out_group), mean(held_out_group)])
    titles = ["Published values", "Instances", "Mean of all", "Worst", "Held out of tuning", "Mean of those held out"]
    return table(titles, cells)
