"""Plans for VRPLIB and GraphML instances, which need no map."""

import gzip

from benchmarks.snapshot import inputs
from benchmarks.snapshot.scenarios.planning import CLASSIC_METHODS
from benchmarks.snapshot.session import Session

EXPLICIT_MATRIX = """TYPE: CVRP
DIMENSION: 4
CAPACITY: 2
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: LOWER_ROW
EDGE_WEIGHT_SECTION
4
6 1000000000
5 3 2
DEMAND_SECTION
1 0
2 1
3 1
4 1
EOF
"""


def vrplib_instances(session: Session) -> None:
    session.write("single.vrp", inputs.vrplib([1] * 24, capacity=5))
    for method in ("search", "exact", *CLASSIC_METHODS):
        session.plan(f"--instance single.vrp --method {method}")
    session.plan("--instance single.vrp --k 7 --full-trips --bound --json")
    session.run("plan --instance single.vrp --method exact --k 4 --iterations 0")
    session.plan("--instance single.vrp --vans 2 --shift 1h")
    session.plan("--instance single.vrp --vans 2")
    session.plan("--instance single.vrp --height 3")
    session.run("render")

    session.write("piles.vrp.gz", gzip.compress(inputs.vrplib([3, 7, 1, 5, 9, 2] * 3, capacity=10).encode()))
    for options in ("", "--whole-piles", "--whole-piles --method exact", "--k 4", "--k 1", "--full-trips", "--bound"):
        session.plan(f"--instance piles.vrp.gz {options}")

    session.write("matrix.vrp", EXPLICIT_MATRIX)
    session.plan("--instance matrix.vrp")


def large_instances(session: Session) -> None:
    """The search divides 500 customers among its threads, and searches 1,700 only by region."""
    session.write("medium.vrp", inputs.vrplib([1] * 500, capacity=12))
    for threads in (1, 2):
        session.run(f"plan --instance medium.vrp --iterations 20000 --threads {threads}")
    session.write("large.vrp", inputs.vrplib([1, 2, 3, 1] * 425, capacity=20))
    for options in ("", "--whole-piles", "--full-trips"):
        session.plan(f"--instance large.vrp {options}")
    # Enough iterations for several starts to compete and be reheated.
    session.write("small.vrp", inputs.vrplib([1] * 30, capacity=6))
    session.run("plan --instance small.vrp --iterations 200000")


def rebalancing_instances(session: Session) -> None:
    session.write("stations.vrp", inputs.vrplib([4, -3, 2, -6, 5, -1, -2, 3] * 3, capacity=7))
    for options in ("", "--whole-piles", "--k 3", "--method greedy", "--full-trips"):
        session.plan(f"--instance stations.vrp {options}")


def graph_instances(session: Session) -> None:
    import networkx as nx

    graph = nx.cycle_graph("abcdefg")
    graph.add_edge("a", "d", weight=2)
    graph.add_node("island")
    nx.set_node_attributes(graph, {"b": 2, "d": 1, "f": 3, "island": 1}, "scooters")
    session.write("ring.graphml", "\n".join(nx.generate_graphml(graph)))
    session.plan("--instance ring.graphml --k 4")
    session.plan("--instance ring.graphml --k 4 --depot-node c --method exact")
    session.plan("--instance ring.graphml --depot-node nowhere")


def real_instances(session: Session) -> None:
    session.plan("--instance real/instances/thesis-6.vrp --method exact")
    session.plan("--instance real/instances/oslo-300.vrp")
    session.plan("--instance real/piles/p03_1030.vrp")
    session.plan("--instance real/whole-piles/X-n101-k25.vrp --whole-piles")
    session.plan("--instance real/rebalancing/Denver10.vrp --whole-piles")
