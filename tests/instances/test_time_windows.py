"""Time windows, service times and a number of vehicles, in files and in Python."""

import math
from functools import cache
from itertools import combinations, pairwise, permutations

import networkx as nx
import numpy as np
import pytest
import vrplib

import scootroute
from scootroute.errors import InputError
from tests.support.oracles import METRIC_OR_NOT, length, random_matrix
from tests.support.scenarios import scenarios

# Node 2 is 1.41 from the depot, and nodes 3 and 4 are 5 from it on opposite sides.
WINDOWS = """NAME : windows
TYPE : VRPTW
DIMENSION : 4
VEHICLES : 3
CAPACITY : 10
SERVICE_TIME : 2
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 1 1
3 0 5
4 0 -5
DEMAND_SECTION
1 0
2 1
3 2
4 3
TIME_WINDOW_SECTION
1 0 100
2 20 30
3 0 5
4 0 5
DEPOT_SECTION
1
-1
EOF
"""


def routes_of(plan):
    return sorted([stop["scooters"][0] for stop in trip["stops"]] for trip in plan["trips"])


def keeps_windows(matrix, windows, service, route):
    clock = windows[0][0]
    for previous, vertex in pairwise([0, *route, 0]):
        clock = max(clock + service[previous] + matrix[previous][vertex], windows[vertex][0])
        if clock > windows[vertex][1] + 1e-6:
            return False
    return True


def best_of_all(matrix, demands, windows, service, *, k, vehicles):
    """By brute force, the least demand left and then the least cost."""

    @cache
    def best_route(customers):
        if sum(demands[customer] for customer in customers) > k:
            return math.inf
        routes = [route for route in permutations(customers) if keeps_windows(matrix, windows, service, route)]
        return min((length(matrix, route) for route in routes), default=math.inf)

    @cache
    def best(customers, vehicles_left):
        if not customers or vehicles_left == 0:
            return sum(demands[customer] for customer in customers), 0
        first, *others = customers
        left, cost = best(tuple(others), vehicles_left)
        outcomes = [(left + demands[first], cost)]
        for size in range(len(others) + 1):
            for companions in combinations(others, size):
                route_cost = best_route((first, *companions))
                if route_cost < math.inf:
                    left, cost = best(tuple(sorted(set(others) - set(companions))), vehicles_left - 1)
                    outcomes.append((left, cost + route_cost))
        return min(outcomes)

    return best(tuple(range(1, len(matrix))), vehicles)


@pytest.mark.parametrize("vehicles", [None, 2])
@scenarios(10, metric=METRIC_OR_NOT)
def test_small_instances_match_brute_force(seed, metric, vehicles):
    rng = np.random.default_rng(seed)
    matrix = random_matrix(rng, 7, metric=metric)
    demands = [0, *rng.integers(1, 4, 6)]
    service = [0, *rng.integers(0, 8, 6)]
    opening = rng.integers(0, 50, 6)
    windows = [(2, 130), *zip(opening, opening + rng.integers(0, 40, 6) + (0 if metric else 32), strict=True)]
    result = scootroute.plan(
        matrix, weights=demands, k=6, time_windows=windows, service_times=service, vehicles=vehicles, iterations=6000
    )
    routes = [list(dict.fromkeys(trip)) for trip in result.trips]
    assert all(keeps_windows(matrix, windows, service, route) for route in routes)
    assert sorted([*result.unserved, *(vertex for route in routes for vertex in route)]) == [1, 2, 3, 4, 5, 6]
    expected = best_of_all(matrix, demands, windows, service, k=6, vehicles=vehicles or 6)
    assert (sum(demands[vertex] for vertex in result.unserved), result.cost) == expected


@pytest.mark.parametrize("unit", [1e-3, 0.1, 1, 1000])
def test_service_may_start_at_the_very_end_of_a_window_in_any_unit(unit):
    matrix = unit * np.array([[0, 11, 50], [11, 0, 7], [3, 50, 0]])
    on_the_dot = unit * np.array([(0, 29), (11, 11), (21, 21)])
    options = {"service_times": [0, 3 * unit, 5 * unit], "iterations": 200}
    assert scootroute.plan(matrix, time_windows=on_the_dot, **options).trips == ((1, 2),)
    on_the_dot[0, 1] -= unit
    assert scootroute.plan(matrix, time_windows=on_the_dot, **options).unserved == (2,)


def test_a_graph_takes_times_by_vertex():
    graph = nx.path_graph("abcd")
    windows = {"d": (0, 3), "b": (9, 20)}
    result = scootroute.plan(graph, depot="a", time_windows=windows, service_times=1, vehicles=1, iterations=200)
    assert (result.trips, result.cost) == ((("d", "c", "b"),), 6)


def test_vehicles_without_windows_limit_the_trips():
    result = scootroute.plan(1 - np.eye(6), k=2, vehicles=2, iterations=200)
    assert (len(result.trips), len(result.unserved)) == (2, 1)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"time_windows": [(0, 9), (5, 4)]}, "Vertex 1 has the time window 5 to 4"),
        ({"time_windows": [(0, 9), (math.nan, 4)]}, "Vertex 1 has the time window"),
        ({"time_windows": [(0, 9)]}, "1 time windows for 2 vertices"),
        ({"time_windows": [0, 9]}, "a pair of numbers"),
        ({"time_windows": 9}, "a pair of numbers"),
        ({"time_windows": {7: (0, 9)}}, "no vertex 7"),
        ({"time_windows": {}, "service_times": [0, -1]}, "service time -1"),
        ({"time_windows": {}, "service_times": [1, 1]}, "The depot, vertex 0, has a service time"),
        ({"service_times": 1}, "without time_windows"),
        ({"vehicles": 0}, "1 or more"),
        ({"vehicles": 1.5}, "whole number"),
        ({"time_windows": {1: (0, 9)}, "method": "greedy"}, "use --method search"),
    ],
)
def test_unusable_times_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        scootroute.plan([[0, 1], [1, 0]], **options)


@pytest.mark.parametrize(("rounding", "cost"), [(None, 20.5), ("nearest", 20), ("none", 15 + 17**0.5 + 2**0.5)])
def test_a_file_with_windows_follows_the_rounding(cli, write, rounding, cost):
    plan = cli.plan("--instance", write("a.vrp", WINDOWS), *(("--rounding", rounding) if rounding else ()))
    assert routes_of(plan) == [["3", "2"], ["4"]]
    assert plan["total_distance"] == pytest.approx(cost)


def test_the_customers_that_are_left_are_named(cli, write):
    path = write("a.vrp", WINDOWS.replace("VEHICLES : 3", "VEHICLES : 1").replace("2 20 30", "2 0 1"))
    output = cli("plan", "--instance", path, "--iterations", 500).stdout
    reasons = {scooter["id"]: scooter["reason"] for scooter in cli.file("plan.json")["skipped"]}
    assert reasons.pop("2") == "past-due"
    ((other, reason),) = reasons.items()
    assert reason == "over-trip-limit"
    assert f"Vertices not served in full: 2, {other}" in output
    assert routes_of(cli.plan("--instance", path, "--vehicles", 2)) == [["3"], ["4"]]


def test_one_van_may_make_several_trips_within_windows(cli, write):
    path = write("a.vrp", WINDOWS.replace("4 0 5", "4 0 50"))
    plan = cli.plan("--instance", path, "--vans", 1, "--k", 3)
    assert ({trip["van"] for trip in plan["trips"]}, plan["skipped"]) == ({1}, [])


def test_a_customer_with_a_window_and_no_demand_is_visited(cli, write):
    plan = cli.plan("--instance", write("a.vrp", WINDOWS.replace("2 1\n3 2", "2 0\n3 2")))
    assert routes_of(plan) == [["3", "2"], ["4"]]


def test_a_tour_file_is_one_trip_unless_k_is_given(cli, write):
    rows = "".join(f"{node} {node} 0\n" for node in range(1, 21))
    path = write("a.tsp", f"TYPE : TSP\nVEHICLES : 1\nDIMENSION : 20\nNODE_COORD_SECTION\n{rows}")
    assert [len(trip["stops"]) for trip in cli.plan("--instance", path)["trips"]] == [19]
    for options in (("--k", 15), ("--method", "greedy")):
        assert "VEHICLES : 1 is not applied" in cli("plan", "--instance", path, *options).stderr
        assert cli.file("plan.json")["skipped"] == []


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("DEPOT_SECTION", "RELEASE_TIME_SECTION\n1 0\nDEPOT_SECTION", "RELEASE_TIME_SECTION is not supported"),
        ("CAPACITY", "VEHICLES_MAX_DURATION : 9\nCAPACITY", "VEHICLES_MAX_DURATION limits"),
        ("SERVICE_TIME : 2", "SERVICE_TIME : soon", "SERVICE_TIME is no number"),
        ("VEHICLES : 3", "VEHICLES : 0", "VEHICLES is '0'"),
        ("4 0 5\nDEPOT", "DEPOT", "TIME_WINDOW_SECTION should have 4 lines"),
        ("4 0 5\nDEPOT", "9 0 5\nDEPOT", "numbers its nodes differently"),
    ],
)
def test_what_a_file_cannot_mean_is_refused_by_name(cli, write, old, new, words):
    assert words in cli.error("plan", "--instance", write("a.vrp", WINDOWS.replace(old, new)))


def test_conflicting_options_are_refused(cli, write):
    assert "one or the other" in cli.error("plan", "--instance", write("a.vrp", WINDOWS), "--vehicles", 2, "--vans", 2)
    path = write("b.vrp", "DIMENSION : 2\nEDGE_WEIGHT_SECTION\n0 1 1 0")
    assert "Drop --rounding" in cli.error("plan", "--instance", path, "--rounding", "none")


@pytest.mark.parametrize(
    ("pattern", "iterations", "max_gap"), [("ORTEC*n214*", 400_000, 0.03), ("R1_10_7", 150_000, 0.12)]
)
def test_published_instances_are_solved_feasibly_and_well(cli, data, pattern, iterations, max_gap):
    (path,) = (data / "time-windows").glob(f"{pattern}.vrp")
    instance = vrplib.read_instance(path)
    matrix = np.floor(10 * instance["edge_weight"]) / 10
    service = instance["service_time"] * (np.arange(len(matrix)) > 0)
    plan = cli.plan("--instance", path, iterations=iterations)
    routes = [[int(label) - 1 for label in route] for route in routes_of(plan)]
    assert sorted(node for route in routes for node in route) == list(range(1, len(matrix)))
    assert len(routes) <= instance["vehicles"]
    assert all(keeps_windows(matrix, instance["time_window"], service, route) for route in routes)
    assert sum(length(matrix, route) for route in routes) == pytest.approx(plan["total_distance"])
    assert plan["total_distance"] < (1 + max_gap) * vrplib.read_solution(path.with_suffix(".sol"))["cost"]
