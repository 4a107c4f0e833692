"""Whole cities: the Belgian instances of 3,000 to 30,000 customers, beside AILS-II."""

from benchmarks import peers
from benchmarks.instances import held_out, names_in
from benchmarks.runs import Contestant, table_by_instance

SECONDS = 30
MAX_AILS_NODES = 20_000  # with 30,000, AILS-II had given no answer after six minutes
COLUMNS = {
    f"scootroute {SECONDS} s": Contestant(peers.ours_from_points, SECONDS, seeds=(1, 2)),
    f"AILS-II {SECONDS} s": Contestant(peers.ails, SECONDS, seeds=[0], max_nodes=MAX_AILS_NODES),
}


def run() -> str:
    """Give a table for the instances with long routes, whose names end in 2, and one for the others."""
    held_out_names = held_out(names_in("large"))
    return "\n\n".join(table_by_instance(names_in("large", ending), COLUMNS, held_out_names) for ending in ("*2", "*1"))
