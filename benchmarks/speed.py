"""Time and memory around the search, each beside a peer in the same run."""

import shutil
from pathlib import Path
from typing import NamedTuple

import numpy as np
import osmium
from scipy import sparse
from scipy.sparse import csgraph

from benchmarks.cities import PORTO_EXTRACT, prepare_problem, snapped_city
from benchmarks.common import OUT, run_command, run_python, table, timed
from scootroute.arrays import Ints
from scootroute.storage.workspace import Workspace
from scootroute.streets.fetched_streets import DrivingConditions
from scootroute.streets.graph.network import StreetNetwork
from scootroute.streets.osm.tags import STREETS

SCATTER_DEGREES = 0.0003  # the standard deviation of a generated scooter's distance from a street
REPEATS = 5  # of a short command; the quickest counts
DIJKSTRA_BATCHES = 10  # scipy returns the distance to every node, which is too much memory for all sources at once
LARGE_PLANS = (  # the number of scooters, and the options
    (200, "--time-limit 1"),
    (2000, "--time-limit 10"),
    (5000, "--method single-linkage"),
    (5000, "--method complete-linkage"),
    (5000, "--method average-linkage"),
)


class Comparison(NamedTuple):
    task: str
    our_seconds: float
    peer: str
    peer_seconds: float


def run() -> str:
    porto = Workspace(OUT / "Porto")
    comparisons = [_compare_fetch(porto), _compare_matrix(porto), _compare_help(), _compare_plan_without_search()]
    rows = [
        [task, f"{our_seconds:.2f} s", peer, f"{peer_seconds:.2f} s", f"{our_seconds / peer_seconds:.2f}"]
        for task, our_seconds, peer, peer_seconds in comparisons
    ]
    return table(["Task", "scootroute", "Peer", "Its time", "Ratio"], rows) + "\n\n" + _scaling_table(porto)


def _compare_fetch(porto: Workspace) -> Comparison:
    """osmnx reads no PBF, so it is given the drivable streets alone, as XML."""
    streets_xml = OUT / "porto-streets.osm"
    with osmium.BackReferenceWriter(streets_xml, PORTO_EXTRACT, overwrite=True) as writer:
        for way in osmium.FileProcessor(PORTO_EXTRACT, osmium.osm.WAY):
            if way.tags.get("highway") in STREETS:
                writer.add(way)
    peer = run_python("-c", f"import osmnx; osmnx.graph_from_xml({str(streets_xml)!r})")
    ours = run_command(porto.folder, "fetch", PORTO_EXTRACT)
    return Comparison("`fetch` Porto", ours.seconds, "osmnx `graph_from_xml`", peer.seconds)


def _compare_matrix(porto: Workspace) -> Comparison:
    run_command(porto.folder, "snap", "--random", 2000)
    prepare_problem(porto)  # loads the compiled code
    shutil.rmtree(porto.folder / "cache")
    prepared, our_seconds = timed(prepare_problem, porto)
    scooter_nodes = [scooter.node for scooter in prepared.snapped.scooters]
    graph, sources = _junction_graph(prepared.matrix.network, scooter_nodes)
    batches = np.array_split(sources, DIJKSTRA_BATCHES)
    peer_seconds = sum(timed(csgraph.dijkstra, graph, indices=batch).seconds for batch in batches)
    task = "Matrix of 2,000 on Porto, network and hierarchy included"
    return Comparison(task, our_seconds, f"scipy Dijkstra, {graph.shape[0]:,} nodes", peer_seconds)


def _junction_graph(network: StreetNetwork, scooter_nodes: list[int]) -> tuple[sparse.csr_matrix, Ints]:
    """Build a graph and its sources for scipy.

    scipy gets the easier task: no turns, no shape points, and each scooter moved to the end of its link.
    """
    first_positions = network.link_start[:-1]
    last_positions = network.link_start[1:] - 1
    end_nodes = network.link_nodes[[first_positions, last_positions]]
    _, end_junctions = np.unique(end_nodes, return_inverse=True)
    tails, heads = end_junctions.reshape(2, -1)
    scooter_links = [network.link_at[network.positions_of(node)[0]] for node in scooter_nodes]
    graph = sparse.csr_matrix((network.metres[last_positions], (tails, heads)))
    return graph, heads[scooter_links]


def _quickest_run(*python_arguments: object) -> float:
    return min(run_python(*python_arguments).seconds for _ in range(REPEATS))


def _compare_help() -> Comparison:
    our_seconds = _quickest_run("-m", "scootroute", "--help")
    return Comparison("`--help`", our_seconds, "`import typer`", _quickest_run("-c", "import typer"))


def _compare_plan_without_search() -> Comparison:
    folder = snapped_city("Oslo", "--battery-below", 40).folder
    our_times = []
    for _ in range(REPEATS):
        shutil.rmtree(folder / "cache", ignore_errors=True)
        our_times.append(run_command(folder, "plan", "--time-limit", 0).seconds)
    task = "Oslo `plan` without the search, no cache"
    return Comparison(task, min(our_times), "`import osmnx`", _quickest_run("-c", "import osmnx"))


def _scaling_table(porto: Workspace) -> str:
    rows = []
    for scooter_count, options in LARGE_PLANS:
        run_command(porto.folder, "snap", "--random", scooter_count)
        seconds, megabytes = run_command(porto.folder, "plan", *options.split())
        map_size = f"{porto.map_path.stat().st_size / 1e6:.1f} MB"
        rows.append([f"`plan {options}`", f"{scooter_count:,}", f"{seconds:.1f} s", f"{megabytes:,.0f} MB", map_size])
    for scooter_count in (10_000, 100_000):
        seconds, megabytes = run_command(porto.folder, "snap", _write_random_scooters(porto, scooter_count))
        rows.append(["`snap` a CSV", f"{scooter_count:,}", f"{seconds:.1f} s", f"{megabytes:,.0f} MB", ""])
    return table(["On Porto", "Scooters", "Wall time", "Peak memory", "Map"], rows)


def _write_random_scooters(porto: Workspace, count: int) -> Path:
    network = porto.load_streets().network(DrivingConditions())
    random = np.random.default_rng(0)
    nodes = random.integers(len(network.lon), size=count)
    lon, lat = random.normal((network.lon[nodes], network.lat[nodes]), SCATTER_DEGREES).round(6)
    lines = [f"s{number},{lat[number]},{lon[number]}\n" for number in range(count)]
    path = OUT / "scooters.csv"
    path.write_text("id,lat,lon\n" + "".join(lines))
    return path
