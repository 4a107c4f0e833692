"""Weighted vertices: shared piles beside Alkaid, and whole piles beside PyVRP and commiv."""

from collections.abc import Sequence

from benchmarks import peers
from benchmarks.common import table
from benchmarks.instances import held_out, names_in
from benchmarks.runs import Contestant, longest_time_row, mean_gap, measure

COLUMNS_BY_FOLDER = {
    "piles": {"scootroute 5 s": Contestant(peers.ours, 5), "Alkaid 5 s": Contestant(peers.alkaid, 5)},
    "whole-piles": {
        "scootroute 10 s": Contestant(peers.ours, 10),
        "PyVRP 10 s": Contestant(peers.pyvrp, 10),
        "commiv 10 s": Contestant(peers.commiv, 10),
    },
}


def run() -> str:
    return "\n\n".join(_table_of(names_in(folder), columns) for folder, columns in COLUMNS_BY_FOLDER.items())


def _table_of(names: Sequence[str], columns: dict[str, Contestant]) -> str:
    """Give a row for each instance, then the mean of all and the mean of those held out of tuning."""
    results = [measure(contestant, names) for contestant in columns.values()]
    held_out_names = held_out(names)
    tuned_count = len(names) - len(held_out_names)

    groups: dict[str, Sequence[str]] = {f"{name} †" if name in held_out_names else name: [name] for name in names}
    groups[f"**Mean of all {len(names)}, {tuned_count} of them used in tuning**"] = names
    groups[f"Mean of the {len(held_out_names)} held out †"] = held_out_names
    rows = [[title, *(mean_gap(scores, group) for scores in results)] for title, group in groups.items()]
    return table(["Instance", *columns], [*rows, longest_time_row(results)])
