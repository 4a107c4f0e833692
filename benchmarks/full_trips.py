"""--full-trips beside PyVRP with a fixed fleet."""

from benchmarks import peers
from benchmarks.common import STREET, table, x_names
from benchmarks.runs import Entry, measure


def run() -> str:
    names, forced = [*x_names()[1::3], *STREET], {"full_trips": True}
    results = [measure(Entry(solver, 5, options=forced), names) for solver in (peers.ours, peers.pyvrp)]
    rows = ([name, *(f"{result[name][0]:.2f}%" for result in results)] for name in names)
    return table(["Instance", "scootroute 5 s", "PyVRP 5 s"], rows)
