"""Bike rebalancing with signed demands, beside the published values."""

import csv

from benchmarks import peers
from benchmarks.common import DATA, table
from benchmarks.instances import held_out, names_in
from benchmarks.runs import Contestant, mean_gap, measure

SECONDS = 5


def run() -> str:
    names = names_in("rebalancing")
    published = csv.DictReader((DATA / "rebalancing" / "best.csv").read_text().splitlines())
    proved = {row["instance"] for row in published if row["optimal"] == "yes"}
    groups = {
        "Proved optima": [name for name in names if name in proved],
        "Open": [name for name in names if name not in proved],
    }
    scores = measure(Contestant(peers.ours, SECONDS), names)

    rows = []
    for title, group in groups.items():
        held_out_group = [name for name in group if name in held_out(names)]
        worst_gap = max(scores[name].gap for name in group)
        cells_of_all = [len(group), mean_gap(scores, group), f"{worst_gap:.2f}%"]
        cells_of_held_out = [len(held_out_group), mean_gap(scores, held_out_group)]
        rows.append([title, *cells_of_all, *cells_of_held_out])
    titles = ["Published values", "Instances", "Mean of all", "Worst", "Held out of tuning", "Mean of those held out"]
    return table(titles, rows)
