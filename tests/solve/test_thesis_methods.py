"""The classic methods agree with the thesis, and with plain versions of their definitions."""

from itertools import combinations

import numpy as np
import pytest
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

import scootroute
from scootroute.solve.classic.tours.cutting_plane import cutting_plane
from scootroute.solve.classic.tours.held_karp import held_karp
from scootroute.solve.classic.tours.two_opt import two_opt
from scootroute.solve.options import Deadline
from tests.support.oracles import METRIC_OR_NOT, best_tour, length, random_matrix
from tests.support.scenarios import scenarios

RULES = {"single": np.min, "complete": np.max, "average": np.mean}


def line(*places):
    """The matrix of distances between places on a line."""
    return np.abs(np.subtract.outer(places, places))


def test_greedy_gives_the_thesis_example(cli, data):
    plan = cli.plan("--instance", data / "instances/thesis-6.vrp", "--method", "greedy")
    assert [trip["distance"] for trip in plan["trips"]] == [4, 4, 7]
    first_trip, second_trip, _ = plan["trips"]
    assert [stop["scooters"] for stop in first_trip["stops"]] == [["2"], ["3"]]
    assert [stop["scooters"] for stop in second_trip["stops"]] == [["7"], ["6"]]


def test_greedy_breaks_ties_low_and_pays_every_way_home():
    result = scootroute.plan(line(0, 1, -1, 2, -5), k=2, method="greedy")
    assert (result.trips, result.trip_costs) == (((1, 3), (2, 4)), (4, 10))


def test_greedy_clustering_starts_from_the_farthest():
    result = scootroute.plan(line(0, 1, 2, 3, 9, -4), k=2, method="greedy-clustering")
    assert [set(trip) for trip in result.trips] == [{4, 3}, {5, 1}, {2}]


def heights(tree):
    return [tree.height, *heights(tree.children[0]), *heights(tree.children[1])] if tree.children else []


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", range(4))
def test_linkage_without_a_cap_agrees_with_scipy(rule, seed):
    matrix = np.random.default_rng(seed).random((31, 31))
    (tree,) = scootroute.plan(matrix, k=30, method=f"{rule}-linkage").forest
    expected = hierarchy.linkage(squareform((matrix + matrix.T)[1:, 1:] / 2, checks=False), rule)
    assert sorted(heights(tree)) == pytest.approx(expected[:, 2])


def clusters_by_definition(matrix, k, rule):
    """Merge the closest two clusters that fit in one trip, comparing all pairs anew each time."""
    distances = (matrix + matrix.T) / 2
    clusters = [[node] for node in range(1, len(matrix))]
    while True:
        merges = [
            (RULES[rule](distances[np.ix_(first, second)]), first, second)
            for first, second in combinations(clusters, 2)
            if len(first) + len(second) <= k
        ]
        if not merges:
            return clusters
        _, first, second = min(merges)
        clusters.remove(first)
        clusters.remove(second)
        clusters = sorted([*clusters, sorted(first + second)])


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", range(8))
def test_capped_linkage_agrees_with_the_definition(rule, seed):
    rng = np.random.default_rng(seed)
    # Rounding could settle a tie between means either way, so that rule gets a matrix without ties.
    matrix = rng.random((19, 19)) if rule == "average" else random_matrix(rng, 19)
    k = int(rng.integers(1, 8))
    trips = scootroute.plan(matrix, k=k, method=f"{rule}-linkage").trips
    assert sorted(map(sorted, trips)) == clusters_by_definition(matrix, k, rule)


def nearest_neighbour_tour(matrix):
    route = [0]
    while len(route) < len(matrix):
        unvisited = [node for node in range(len(matrix)) if node not in route]
        route.append(min(unvisited, key=lambda node: matrix[route[-1], node]))
    return route[1:]


def reversals(tour):
    for first, last in combinations(range(len(tour)), 2):
        yield tour[:first] + tour[first : last + 1][::-1] + tour[last + 1 :]


@pytest.mark.parametrize("seed", range(10))
def test_two_opt_starts_from_nearest_neighbours_and_takes_the_best_reversal_at_its_directed_cost(seed):
    matrix = random_matrix(np.random.default_rng(seed), 11, metric=False)
    tour = nearest_neighbour_tour(matrix)
    while True:
        best = min(reversals(tour), key=lambda candidate: length(matrix, candidate))
        if length(matrix, best) >= length(matrix, tour):
            break
        tour = best
    assert two_opt(matrix, Deadline()).tolist() == tour


@pytest.mark.parametrize("size", [1, 2, 3, 5, 7, 14])
@scenarios(4, metric=METRIC_OR_NOT)
def test_exact_tours_agree_with_each_other_and_brute_force(size, seed, metric):
    matrix = random_matrix(np.random.default_rng(seed), size + 1, metric=metric)
    nodes = list(range(1, size + 1))
    held_karp_tour = held_karp(matrix)
    cutting_plane_tour = cutting_plane(matrix, Deadline())
    assert sorted(held_karp_tour) == sorted(cutting_plane_tour) == nodes
    assert length(matrix, held_karp_tour) == length(matrix, cutting_plane_tour)
    if size <= 7:  # more would take brute force too long
        assert length(matrix, held_karp_tour) == best_tour(matrix, nodes)


def test_held_karp_hands_long_trips_to_cutting_planes():
    angles = np.random.default_rng(0).permutation(40) * np.pi / 20
    points_on_circle = np.exp(1j * angles)
    matrix = np.abs(np.subtract.outer(points_on_circle, points_on_circle))
    result = scootroute.plan(matrix, k=39, method="greedy-clustering", tour="held-karp")
    assert result.cost == pytest.approx(80 * np.sin(np.pi / 40))
