"""--full-trips beside PyVRP with a fixed fleet."""

from benchmarks import peers
from benchmarks.common import table
from benchmarks.instances import STREET_INSTANCES, x_names
from benchmarks.runs import Contestant, measure

SECONDS = 5


def run() -> str:
    names = [*x_names()[1::3], *STREET_INSTANCES]
    ours = measure(Contestant(peers.ours, SECONDS, options={"full_trips": True}), names)
    pyvrp = measure(Contestant(peers.pyvrp, SECONDS, options={"full_trips": True}), names)
    rows = [[name, f"{ours[name].gap:.2f}%", f"{pyvrp[name].gap:.2f}%"] for name in names]
    return table(["Instance", f"scootroute {SECONDS} s", f"PyVRP {SECONDS} s"], rows)
