"""Time and memory around the search, each beside a peer in the same run."""

import shutil
from pathlib import Path

import numpy as np
import osmium
from scipy import sparse
from scipy.sparse import csgraph

from benchmarks.common import DATA, OUT, command, job_in, process, snapped_city, table, timed
from scootroute.storage.workspace import Workspace
from scootroute.streets.fetched_streets import DrivingConditions
from scootroute.streets.graph.network import StreetNetwork
from scootroute.streets.osm.tags import STREETS

PORTO = DATA / "porto" / "region.osm.pbf"
SCATTER = 0.0003  # degrees from a street


def run() -> str:
    porto = Workspace(OUT / "Porto")
    ratios = [_fetch(porto), _matrix(porto), *_waiting()]
    rows = [
        [task, f"{ours:.2f} s", peer, f"{theirs:.2f} s", f"{ours / theirs:.2f}"] for task, ours, peer, theirs in ratios
    ]
    return table(["Task", "scootroute", "Peer", "Its time", "Ratio"], rows) + "\n\n" + _scale(porto)


def _fetch(porto: Workspace) -> tuple[str, float, str, float]:
    streets = OUT / "porto-streets.osm"
    with osmium.BackReferenceWriter(streets, PORTO, overwrite=True) as writer:
        for way in osmium.FileProcessor(PORTO, osmium.osm.WAY):
            if way.tags.get("highway") in STREETS:
                writer.add(way)
    theirs = process("-c", f"import osmnx; osmnx.graph_from_xml({str(streets)!r})")[0]
    return "`fetch` Porto", command(porto.folder, "fetch", PORTO)[0], "osmnx `graph_from_xml`", theirs


def _matrix(porto: Workspace) -> tuple[str, float, str, float]:
    command(porto.folder, "snap", "--random", 2000)
    job_in(porto)  # loads the compiled code
    shutil.rmtree(porto.folder / "cache")
    job, ours = timed(job_in, porto)
    graph, sources = _junction_graph(job.matrix.network, [scooter.node for scooter in job.snapped.scooters])
    theirs = sum(timed(csgraph.dijkstra, graph, indices=part)[1] for part in np.array_split(sources, 10))
    return (
        "Matrix of 2,000 on Porto, network and hierarchy included",
        ours,
        f"scipy Dijkstra, {graph.shape[0]:,} nodes",
        theirs,
    )


def _junction_graph(network: StreetNetwork, nodes: list[int]) -> tuple[sparse.csr_matrix, np.ndarray]:
    """scipy gets the easier task: no turns, no shape points, and each scooter moved to a junction."""
    last = network.link_start[1:] - 1
    tails, heads = np.unique(network.link_nodes[[network.link_start[:-1], last]], return_inverse=True)[1].reshape(2, -1)
    sources = heads[[network.link_at[network.positions_of(node)[0]] for node in nodes]]
    return sparse.csr_matrix((network.metres[last], (tails, heads))), sources


def _waiting() -> list[tuple[str, float, str, float]]:
    def quickest(*arguments: object) -> float:
        return min(process(*arguments)[0] for _ in range(5))

    def plan_afresh(folder: Path) -> float:
        shutil.rmtree(folder / "cache", ignore_errors=True)
        return command(folder, "plan", "--time-limit", 0)[0]

    oslo = snapped_city("Oslo", "--battery-below", 40).folder
    return [
        ("`--help`", quickest("-m", "scootroute", "--help"), "`import typer`", quickest("-c", "import typer")),
        (
            "Oslo `plan` without the search, no cache",
            min(plan_afresh(oslo) for _ in range(5)),
            "`import osmnx`",
            quickest("-c", "import osmnx"),
        ),
    ]


def _scale(porto: Workspace) -> str:
    rows = []
    for scooters, *options in [
        *((size, "--time-limit", size // 200) for size in (200, 2000)),
        *((5000, "--method", f"{rule}-linkage") for rule in ("single", "complete", "average")),
    ]:
        command(porto.folder, "snap", "--random", scooters)
        seconds, megabytes = command(porto.folder, "plan", *options)
        size = porto.map_path.stat().st_size / 1e6
        rows.append(
            [
                f"`plan {options[0]} {options[1]}`",
                f"{scooters:,}",
                f"{seconds:.1f} s",
                f"{megabytes:,.0f} MB",
                f"{size:.1f} MB",
            ]
        )
    for scooters in (10_000, 100_000):
        seconds, megabytes = command(porto.folder, "snap", _scooter_file(porto, scooters))
        rows.append(["`snap` a CSV", f"{scooters:,}", f"{seconds:.1f} s", f"{megabytes:,.0f} MB", ""])
    return table(["On Porto", "Scooters", "Wall time", "Peak memory", "Map"], rows)


def _scooter_file(porto: Workspace, count: int) -> Path:
    network, path = porto.load_streets().network(DrivingConditions()), OUT / "scooters.csv"
    rng = np.random.default_rng(0)
    nodes = rng.integers(len(network.lon), size=count)
    lon, lat = rng.normal((network.lon[nodes], network.lat[nodes]), SCATTER).round(6)
    path.write_text("id,lat,lon\n" + "".join(f"s{n},{lat[n]},{lon[n]}\n" for n in range(count)))
    return path
