"""Weighted vertices: shared piles beside Alkaid, and whole piles beside PyVRP and commiv."""

from collections.abc import Sequence

import numpy as np

from benchmarks import peers
from benchmarks.common import names_in, table
from benchmarks.runs import Entry, measure, rows_with_means

SETS = {
    "piles": {"scootroute 5 s": Entry(peers.ours, 5), "Alkaid 5 s": Entry(peers.alkaid, 5)},
    "whole-piles": {
        "scootroute 10 s": Entry(peers.ours, 10),
        "PyVRP 10 s": Entry(peers.pyvrp, 10),
        "commiv 10 s": Entry(peers.commiv, 10),
    },
}


def run() -> str:
    return "\n\n".join(_table(names_in(folder), columns) for folder, columns in SETS.items())


def _table(names: Sequence[str], columns: dict[str, Entry]) -> str:
    results = [measure(entry, names) for entry in columns.values()]

    def cells(chosen: Sequence[str]) -> list[str]:
        return [f"{np.mean([result[name][0] for name in chosen]):.2f}%" for result in results]

    longest = ["Longest wall time", *(f"{max(seconds for _, seconds in result.values()):.1f} s" for result in results)]
    return table(["Instance", *columns], [*rows_with_means(names, cells), longest])
