"""The VRPTW instances of ORTEC and of Gehring and Homberger, beside PyVRP."""

import re

from benchmarks import peers
from benchmarks.instances import names_in
from benchmarks.runs import Contestant, table_by_instance

COLUMNS = {
    "scootroute 10 s": Contestant(peers.ours, 10),
    "PyVRP 10 s": Contestant(peers.pyvrp_with_windows, 10, seeds=[1]),
}


def run() -> str:
    tables = [table_by_instance(names_in("time-windows", pattern), COLUMNS) for pattern in ("ORTEC-*", "*_10_*")]
    # The hash and the number of customers are enough to tell ORTEC's long names apart.
    return re.sub(r"ORTEC-VRPTW-ASYM-(\w+)-d1-(n\d+)-k\d+", r"\1-\2", "\n\n".join(tables))
