"""Weighted vertices: shared piles beside Alkaid, and whole piles beside PyVRP and commiv."""

from benchmarks import peers
from benchmarks.instances import names_in
from benchmarks.runs import Contestant, table_by_instance

COLUMNS_BY_FOLDER = {
    "piles": {"scootroute 5 s": Contestant(peers.ours, 5), "Alkaid 5 s": Contestant(peers.alkaid, 5)},
    "whole-piles": {
        "scootroute 10 s": Contestant(peers.ours, 10),
        "PyVRP 10 s": Contestant(peers.pyvrp, 10),
        "commiv 10 s": Contestant(peers.commiv, 10),
    },
}


def run() -> str:
    return "\n\n".join(table_by_instance(names_in(folder), columns) for folder, columns in COLUMNS_BY_FOLDER.items())
