"""The search keeps each van within its range, and gets as much done as brute force does."""

from dataclasses import replace
from itertools import combinations, pairwise, permutations

import numpy as np
import pytest

from scootroute.solve.methods import solve
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Fleet, Problem
from scootroute.solve.strategy import regions
from scootroute.solve.tasks import Tasks
from scootroute.solve.trips import matrix_costs
from tests.support.fleets import vehicle, work_times
from tests.support.oracles import random_matrix
from tests.support.scenarios import scenarios

OPTIONS = SolverOptions(iterations=15_000)
COSTS = {"cost-is-distance": True, "cost-is-unrelated": False}


def problem_with_range(seed, scooters, k, vehicles, cost_is_distance, empty_spots=0, **fleet):
    """Return a random problem, and its distances. After the depot come `empty_spots` with no scooter."""
    rng = np.random.default_rng(seed)
    spots = 1 + empty_spots + scooters
    distances = random_matrix(rng, spots) + 1 - np.eye(spots)
    costs = matrix_costs(distances if cost_is_distance else random_matrix(rng, spots) + 1 - np.eye(spots))
    tasks = replace(Tasks.at(np.arange(1 + empty_spots, spots)), value=rng.integers(1, 9, scooters).astype(float))
    fleet = Fleet(work_times(costs, 1, 2, 5), vehicles, distances=matrix_costs(distances), **fleet)
    return Problem(costs, tasks, k, fleet=fleet), distances


def metres_by_van(distances, trips):
    metres = {}
    for trip in trips:
        metres[trip.van] = metres.get(trip.van, 0) + sum(distances[leg] for leg in pairwise(trip.route))
    return metres


def shortest_night(distances, spots, k):
    """The least distance in which one van serves these spots, over every order and every cut into trips."""

    def best_cut(order):
        if not order:
            return 0
        first_trips = (order[:size] for size in range(1, min(k, len(order)) + 1))
        return min(
            sum(distances[leg] for leg in pairwise((0, *trip, 0))) + best_cut(order[len(trip) :])
            for trip in first_trips
        )

    return min(map(best_cut, permutations(spots)))


@scenarios(8, cost_is_distance=COSTS, k=[2, 3])
def test_the_most_value_within_range_is_found(seed, cost_is_distance, k):
    _, distances = problem_with_range(seed, 6, k, (vehicle(),), cost_is_distance)
    max_distance = round(0.6 * shortest_night(distances, range(1, 7), k)) + 0.5
    problem, _ = problem_with_range(seed, 6, k, (vehicle(max_distance=max_distance),), cost_is_distance)
    subsets = [subset for size in range(1, 6) for subset in combinations(range(1, 7), size)]
    within_range = [subset for subset in subsets if shortest_night(distances, subset, k) <= max_distance]
    best_value = max(problem.tasks.value[np.array(subset) - 1].sum() for subset in within_range)

    trips = solve(problem, "search", OPTIONS).trips
    assert metres_by_van(distances, trips)[0] <= max_distance
    assert problem.served(trips) @ problem.tasks.value == best_value


@scenarios(8, cost_is_distance=COSTS, region_tasks={"whole": 800, "by-region": 12})
def test_vans_under_way_keep_what_is_left_of_their_range(seed, cost_is_distance, region_tasks, monkeypatch):
    monkeypatch.setattr(regions, "REGION_TASKS", region_tasks)
    monkeypatch.setattr(regions, "TRIPS_PER_REGION", 1)
    vehicles = (
        vehicle(max_distance=100, spot=2, load=1, distance=60),
        vehicle(max_distance=40, spot=1, distance=10),
        vehicle(max_distance=50),
    )
    problem, distances = problem_with_range(
        seed, 150, 3, vehicles, cost_is_distance, empty_spots=2, depots=(0, 1), is_under_way=True
    )
    metres = metres_by_van(distances, solve(problem, "search", OPTIONS).trips)
    for van, left in enumerate((40, 30, 50)):
        assert 0.5 * left < metres[van] <= left


def test_a_van_that_is_over_its_range_only_drives_home():
    vehicles = (vehicle(max_distance=50, spot=1, distance=60),)
    problem, distances = problem_with_range(0, 10, 3, vehicles, True, empty_spots=1, is_under_way=True)
    trips = solve(problem, "search", OPTIONS).trips
    assert metres_by_van(distances, trips)[0] == pytest.approx(distances[1, 0])
