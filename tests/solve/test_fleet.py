import math
from dataclasses import replace
from itertools import combinations, pairwise, permutations, product

import numpy as np
import pytest

from scootroute.solve.methods import solve
from scootroute.solve.options import Options
from scootroute.solve.problem import Fleet, Problem, Start, matrix_costs
from tests.support.oracles import best_tour, random_matrix

OPTIONS = Options(iterations=15_000)


def night(seed, scooters, k, extra_sites=0, **limits):
    rng = np.random.default_rng(seed)
    sites = 1 + extra_sites + scooters
    matrix = random_matrix(rng, sites) + 1 - np.eye(sites)
    costs, values = matrix_costs(matrix), rng.integers(1, 9, scooters).astype(float)
    fleet = Fleet(costs, np.full(scooters, 2.0), values, stop_time=1, unload_time=5, **limits)
    return Problem(costs, np.arange(1 + extra_sites, sites), np.arange(sites + 1), k, fleet=fleet), matrix


def nights_of_one_van(nodes, k, stations=(0,)):
    """Every route through the nodes in this order."""
    for breaks in product((None, *stations), repeat=len(nodes) - 1):
        route, load = [0, nodes[0]], 1
        for station, node in zip(breaks, nodes[1:], strict=True):
            route, load = ([*route, node], load + 1) if station is None else ([*route, station, node], 1)
            if load > k:
                break
        else:
            yield [*route, 0]


@pytest.mark.parametrize("seed", range(8))
def test_a_short_shift_collects_the_most_value(seed):
    problem, matrix = night(seed, 6, 2, shift=55)
    best = max(
        problem.fleet.values[np.array(nodes) - 1].sum()
        for count in range(1, 7)
        for nodes in permutations(range(1, 7), count)
        for route in nights_of_one_van(nodes, 2)
        if sum(matrix[leg] for leg in pairwise(route)) + 3 * count + 5 * (route.count(0) - 1) <= 55
    )
    trips = solve(problem, "search", OPTIONS).trips
    assert sum(problem.fleet.values[list(trip.scooters)].sum() for trip in trips) == best


@pytest.mark.parametrize("seed", range(8))
def test_one_trip_takes_the_scooters_that_make_it_shortest(seed):
    problem, matrix = night(seed, 11, 4, max_trips=1)
    problem = replace(problem, fleet=replace(problem.fleet, values=np.ones(11)))
    solution = solve(problem, "search", OPTIONS)
    assert [len(trip.scooters) for trip in solution.trips] == [4]
    assert solution.cost == min(best_tour(matrix, nodes) for nodes in combinations(range(1, 12), 4))


@pytest.mark.parametrize("seed", range(8))
def test_vans_unload_wherever_is_best(seed):
    problem, matrix = night(seed, 5, 2, extra_sites=2, stations=(0, 1, 2))
    routes = (route for nodes in permutations(range(3, 8)) for route in nights_of_one_van(nodes, 2, (0, 1, 2)))
    assert solve(problem, "search", OPTIONS).cost == min(
        sum(matrix[leg] for leg in pairwise(route)) for route in routes
    )


@pytest.mark.parametrize("seed", range(40))
def test_any_mix_of_limits_passes_the_check(seed):
    rng = np.random.default_rng(seed)
    k, scooters = int(rng.integers(1, 6)), int(rng.choice([0, 1, 2, 9, 30]))
    starts = (Start(2, int(rng.integers(k + 1)), 20, 1), Start(1, 0, 20, 1), Start(0, 0, 20))
    limits = {"shift": rng.choice([None, 25, 90, 900]), "max_trips": rng.choice([None, 1, 3])}
    problem, _ = night(seed, scooters, k, 2, vans=3, stations=(0, 1), starts=starts, **limits)
    trips = solve(problem, "search", Options(iterations=1500)).trips
    assert {(trip.van, trip.start) for trip in trips} >= {(0, 2), (1, 1)}
    if limits["shift"] in (None, 900) and limits["max_trips"] is None:
        assert sum(len(trip.scooters) for trip in trips) == scooters


@pytest.mark.parametrize("method", ["search", "greedy", "complete-linkage"])
@pytest.mark.parametrize("stations", [(0,), (0, 1)])
def test_work_is_balanced(method, stations):
    problem, _ = night(1, 60, 4, 1, vans=3, stations=stations)
    trips = solve(problem, method, OPTIONS).trips
    durations = [problem.duration(trip) for trip in trips]
    assert np.ptp(np.bincount([trip.van for trip in trips], durations, 3)) <= max(durations)


@pytest.mark.parametrize("shift", [32, 70, 200])
def test_a_shift_alone_finds_few_vans(shift):
    problem, _ = night(2, 30, 6, vans=None, shift=shift)
    trips = solve(problem, "search", OPTIONS).trips
    assert sum(len(trip.scooters) for trip in trips) == 30
    assert len({trip.van for trip in trips}) <= math.ceil(1.3 * sum(map(problem.duration, trips)) / shift)
