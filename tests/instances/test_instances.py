"""VRPLIB files, graphs and matrices are read correctly, or refused with a clear error."""

import gzip

import networkx as nx
import numpy as np
import pytest
import vrplib

import scootroute
from scootroute.instances import read_instance
from scootroute.reporting import SILENT
from tests.support.cli import collected
from tests.support.oracles import damaged, length

PILES = """NAME : piles
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 2
NODE_COORD_SECTION
1 0 0
2 3 4
3 0 2.5
DEMAND_SECTION
1 0
2 5
3 1
DEPOT_SECTION
1
-1
EOF
"""


def matrix_of(instance):
    nodes = np.arange(len(instance.labels))
    return instance.costs(nodes, nodes)


def test_a_pile_larger_than_k_is_shared_between_trips(cli, write):
    plan = cli.plan("--instance", write("a.vrp", PILES))
    assert (plan["k"], plan["total_distance"], sorted(collected(plan))) == (2, 31, ["2"] * 5 + ["3"])
    assert all("path" not in trip and "lat" not in trip["stops"][0] for trip in plan["trips"])
    assert "no map" in cli.error("render")


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("LOWER_ROW", "1 2 3"),
        ("UPPER_DIAG_ROW", "0 1 2 0 3 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 3 0"),
        ("LOWER_DIAG_COL", "0 1 2 0 3 0"),
        ("FULL_MATRIX", "99 1 2 1 99 3 2 3 99"),
    ],
)
def test_matrix_layouts(write, layout, numbers):
    text = f"DIMENSION: 3\r\nEDGE_WEIGHT_FORMAT: {layout}\r\nEDGE_WEIGHT_SECTION\r\n{numbers}"
    path = write("a.vrp", text.encode("utf-16"))
    assert matrix_of(read_instance(path, None, SILENT)).tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


@pytest.mark.parametrize(
    ("kind", "start", "end", "cost"),
    [
        ("MAN_2D", "0 0", "3 -4.4", 7),
        ("MAX_2D", "0 0", "3 -4.6", 5),
        ("EUC_3D", "0 0 0", "2 3 6", 7),
        ("GEO", "0.0 0.0", "0.0 1.30", 167),  # a degree and a half along the equator is 166.98 km
        ("GEO", "-0.30 9.0", "0.30 9.0", 112),  # a degree of latitude is 111.3 km, and TSPLIB rounds up
        ("GEO", "60.0 5.0", "60.0 5.0", 0),
    ],
)
def test_distance_functions(write, kind, start, end, cost):
    path = write("a.tsp", f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 {start}\n2 {end}\n")
    assert matrix_of(read_instance(path, None, SILENT)).tolist() == [[0, cost], [cost, 0]]


def test_a_packed_file_is_read(cli, write):
    packed = gzip.compress(PILES.encode())
    assert cli.plan("--instance", write("a.vrp.gz", packed))["total_distance"] == 31
    assert "damaged" in cli.error("plan", "--instance", write("a.vrp.gz", packed[:-12]))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 5\n", "2 1.5\n", "whole number"),
        ("3 0 2.5\n", "", "3 lines"),
        ("EUC_2D", "XRAY1", "XRAY1"),
        ("EOF", "BACKHAUL_SECTION", "not supported"),
    ],
)
def test_bad_vrplib_is_refused(cli, write, old, new, message):
    assert message in cli.error("plan", "--instance", write("a.vrp", PILES.replace(old, new)))


def test_shared_instances_price_their_best_known_solutions(data):
    solutions = sorted((data / "instances").glob("*.sol"))
    assert solutions
    for path in solutions:
        known = vrplib.read_solution(path)
        matrix = matrix_of(read_instance(path.with_suffix(".vrp"), None, SILENT))
        assert sum(length(matrix, route) for route in known["routes"]) == known["cost"]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_graphs_are_preprocessed_as_in_the_thesis(directed, seed):
    rng = np.random.default_rng(seed)
    graph = nx.gnm_random_graph(25, 50 if directed else 25, seed, directed)
    for edge in list(graph.edges)[::2]:
        graph.edges[edge]["weight"] = int(rng.integers(0, 9))
    component = max(nx.strongly_connected_components(graph.to_directed()), key=len)
    depot = min(component)
    weights = {node: int(rng.integers(0, 4)) for node in graph}
    result = scootroute.plan(graph, depot=depot, weights=weights, k=3, iterations=500)
    scooters = [node for node in graph for _ in range(weights[node])]
    assert sorted(node for trip in result.trips for node in trip) == [node for node in scooters if node in component]
    assert list(result.unreachable) == [node for node in scooters if node not in component]
    distances = dict(nx.all_pairs_dijkstra_path_length(graph))
    legs = [leg for trip in result.trips for leg in nx.utils.pairwise([depot, *trip, depot])]
    assert result.cost == sum(distances[start][end] for start, end in legs)


def write_marked_ring():
    graph = nx.cycle_graph("abcdef")
    graph.nodes["c"]["depot"] = True
    graph.nodes["f"]["weight"] = 2
    graph.nodes["b"]["weight"] = 1
    nx.write_graphml(graph, "ring.graphml")
    return "ring.graphml"


def test_graphml_marks_its_depot_and_weights(cli):
    plan = cli.plan("--instance", write_marked_ring())
    assert (plan["depot"], plan["total_distance"], sorted(collected(plan))) == ({"id": "c"}, 6, ["b", "f", "f"])
    assert cli.plan("--instance", "ring.graphml", "--depot-node", "a")["total_distance"] == 4


def test_any_bytes_give_an_instance_or_a_clear_error(write, tmp_path):
    rng = np.random.default_rng(0)
    refused = 0
    for content in [PILES.encode(), (tmp_path / write_marked_ring()).read_bytes()] * 200:
        try:
            instance = read_instance(write("a", damaged(content, rng)), None, SILENT)
            assert (matrix_of(instance) >= 0).all()
        except scootroute.InputError:
            refused += 1
    assert 0 < refused < 400


@pytest.mark.parametrize(
    ("costs", "options", "message"),
    [
        ([[0, 1]], {}, "square"),
        ([[0, -1], [1, 0]], {}, "negative"),
        ([[0, 1], [1, 0]], {"k": 0}, "k is 0"),
        ([[0, 1], [1, 0]], {"depot": 5}, "no row 5"),
        ([[0, 1], [1, 0]], {"method": "gredy"}, "Did you mean greedy"),
        ([[0, 1], [1, 0]], {"method": "single-linkage", "full_trips": True}, "cannot promise full trips"),
        ([[0, 1], [1, 0]], {"method": "greedy", "weights": [0, 50_000]}, "up to 10,000"),
    ],
)
def test_the_api_refuses_clearly(costs, options, message):
    with pytest.raises(scootroute.InputError, match=message):
        scootroute.plan(costs, **options)
