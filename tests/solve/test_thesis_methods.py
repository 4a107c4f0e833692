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
    return np.abs(np.subtract.outer(places, places))


def test_greedy_gives_the_thesis_example(cli, data):
    plan = cli.plan("--instance", data / "instances/thesis-6.vrp", "--method", "greedy")
    assert [trip["distance"] for trip in plan["trips"]] == [4, 4, 7]
    assert [[stop["scooters"] for stop in trip["stops"]] for trip in plan["trips"]][:2] == [
        [["2"], ["3"]],
        [["7"], ["6"]],
    ]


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


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", range(8))
def test_capped_linkage_agrees_with_the_definition(rule, seed):
    rng = np.random.default_rng(seed)
    matrix, k = rng.random((19, 19)) if rule == "average" else random_matrix(rng, 19), int(rng.integers(1, 8))
    apart, clusters = (matrix + matrix.T) / 2, [[node] for node in range(1, 19)]
    while pairs := [(RULES[rule](apart[np.ix_(a, b)]), a, b) for a, b in combinations(clusters, 2) if len(a + b) <= k]:
        _, a, b = min(pairs)
        clusters = sorted([cluster for cluster in clusters if cluster not in (a, b)] + [sorted(a + b)])
    assert sorted(map(sorted, scootroute.plan(matrix, k=k, method=f"{rule}-linkage").trips)) == clusters


@pytest.mark.parametrize("seed", range(10))
def test_two_opt_starts_from_nearest_neighbours_and_takes_the_best_reversal_at_its_directed_cost(seed):
    matrix, tour = random_matrix(np.random.default_rng(seed), 11, metric=False), []
    while waiting := [node for node in range(1, 11) if node not in tour]:
        tour.append(min(waiting, key=matrix[tour[-1] if tour else 0].__getitem__))
    while True:
        reversals = (tour[:i] + tour[i : j + 1][::-1] + tour[j + 1 :] for i, j in combinations(range(10), 2))
        best = min(reversals, key=lambda candidate: length(matrix, candidate))
        if length(matrix, best) >= length(matrix, tour):
            break
        tour = best
    assert two_opt(matrix, Deadline()).tolist() == tour


@pytest.mark.parametrize("size", [1, 2, 3, 5, 7, 14])
@scenarios(4, metric=METRIC_OR_NOT)
def test_exact_tours_agree_with_each_other_and_brute_force(size, seed, metric):
    matrix = random_matrix(np.random.default_rng(seed), size + 1, metric=metric)
    tours = held_karp(matrix), cutting_plane(matrix, Deadline())
    assert all(sorted(tour) == list(range(1, size + 1)) for tour in tours)
    assert length(matrix, tours[0]) == length(matrix, tours[1])
    assert size > 7 or length(matrix, tours[0]) == best_tour(matrix, range(1, size + 1))


def test_held_karp_hands_long_trips_to_cutting_planes():
    angles = np.random.default_rng(0).permutation(40) * np.pi / 20
    matrix = np.abs(np.subtract.outer(np.exp(1j * angles), np.exp(1j * angles)))
    result = scootroute.plan(matrix, k=39, method="greedy-clustering", tour="held-karp")
    assert result.cost == pytest.approx(80 * np.sin(np.pi / 40))
