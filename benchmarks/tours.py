"""Single tours, from TSPLIB and on directed streets, beside LKH."""

from benchmarks import peers
from benchmarks.instances import AS_TOUR, STREET_INSTANCES, names_in
from benchmarks.runs import Contestant, table_by_instance

COLUMNS = {"scootroute 10 s": Contestant(peers.ours, 10), "LKH, one run": Contestant(peers.lkh, 0, seeds=[0])}


def run() -> str:
    street_tours = [name + AS_TOUR for name in STREET_INSTANCES]
    return "\n\n".join(table_by_instance(names, COLUMNS) for names in (names_in("tours"), street_tours))
