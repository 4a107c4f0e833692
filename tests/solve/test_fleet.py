"""The search with vans: shifts, trip limits, depots, and nights that are searched by region."""

import math
from dataclasses import replace
from itertools import combinations, pairwise, permutations, product

import numpy as np
import pytest

from scootroute.solve.methods import solve
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Fleet, Problem
from scootroute.solve.strategy import regions
from scootroute.solve.tasks import Tasks
from scootroute.solve.timing import duration
from scootroute.solve.trips import matrix_costs
from tests.support.fleets import vehicle, work_times
from tests.support.oracles import best_tour, random_matrix
from tests.support.scenarios import scenarios

OPTIONS = SolverOptions(iterations=15_000)
PARKING = 1
LOADING = 2
UNLOADING = 5
ONE_VAN = (vehicle(),)
PILES = {name: name for name in ("single-scooters", "whole-piles", "shared-piles")}


def random_night(seed, scooters, k, empty_spots=0, vans=ONE_VAN, **fleet):
    """Return a random problem with a fleet, and its matrix. After the depot come `empty_spots` with no scooter."""
    rng = np.random.default_rng(seed)
    spots = 1 + empty_spots + scooters
    matrix = random_matrix(rng, spots) + 1 - np.eye(spots)
    costs = matrix_costs(matrix)
    tasks = replace(Tasks.at(np.arange(1 + empty_spots, spots)), value=rng.integers(1, 9, scooters).astype(float))
    times = work_times(costs, PARKING, LOADING, UNLOADING)
    return Problem(costs, tasks, k, fleet=Fleet(times, vans, **fleet)), matrix


def with_piles(problem, piles, rng):
    """Give each task a random quantity. Whole piles fit in a van, and shared ones hold up to three vanloads."""
    largest = {"single-scooters": 1, "whole-piles": problem.k, "shared-piles": 3 * problem.k}[piles]
    quantities = rng.integers(1, largest + 1, len(problem.tasks))
    return replace(problem, tasks=replace(problem.tasks, quantity=quantities), whole_piles=piles == "whole-piles")


def nights_of_one_van(nodes, k, depots=(0,)):
    """Yield every route through the nodes in this order, with calls at depots so that no trip holds more than k."""
    for depot_calls in product((None, *depots), repeat=len(nodes) - 1):
        route = [0, nodes[0]]
        load = 1
        for depot, node in zip(depot_calls, nodes[1:], strict=True):
            if depot is not None:
                route.append(depot)
                load = 0
            route.append(node)
            load += 1
            if load > k:
                break
        else:
            yield [*route, 0]


def route_length(matrix, route):
    return sum(matrix[leg] for leg in pairwise(route))


def route_seconds(matrix, route):
    """The working time of a route with one depot."""
    trip_count = route.count(0) - 1
    stop_count = len(route) - route.count(0)
    return route_length(matrix, route) + (PARKING + LOADING) * stop_count + UNLOADING * trip_count


@pytest.mark.parametrize("seed", range(8))
def test_a_short_shift_collects_the_most_value(seed):
    problem, matrix = random_night(seed, 6, 2, vans=(vehicle(shift_end=55),))
    best = max(
        problem.tasks.value[np.array(nodes) - 1].sum()
        for count in range(1, 7)
        for nodes in permutations(range(1, 7), count)
        for route in nights_of_one_van(nodes, 2)
        if route_seconds(matrix, route) <= 55
    )
    trips = solve(problem, "search", OPTIONS).trips
    assert problem.served(trips) @ problem.tasks.value == best


@pytest.mark.parametrize("seed", range(8))
def test_one_trip_takes_the_scooters_that_make_it_shortest(seed):
    problem, matrix = random_night(seed, 11, 4, vans=(vehicle(max_trips=1),))
    problem = replace(problem, tasks=replace(problem.tasks, value=np.ones(11)))
    solution = solve(problem, "search", OPTIONS)
    assert [trip.load for trip in solution.trips] == [4]
    assert solution.cost == min(best_tour(matrix, nodes) for nodes in combinations(range(1, 12), 4))


@pytest.mark.parametrize("seed", range(8))
def test_vans_unload_wherever_is_best(seed):
    problem, matrix = random_night(seed, 5, 2, empty_spots=2, depots=(0, 1, 2))
    routes = (route for nodes in permutations(range(3, 8)) for route in nights_of_one_van(nodes, 2, (0, 1, 2)))
    assert solve(problem, "search", OPTIONS).cost == min(route_length(matrix, route) for route in routes)


@scenarios(
    40,
    piles=PILES,
    scooters=[0, 1, 2, 9, 30],
    limits={
        f"shift={shift},max_trips={max_trips}": {"shift_end": shift, "max_trips": max_trips}
        for shift, max_trips in product([None, 25, 90, 900], [None, 1, 3])
    },
)
def test_any_mix_of_limits_passes_the_check(seed, piles, scooters, limits):
    rng = np.random.default_rng(seed)
    k = int(rng.integers(1, 6))
    vans = (
        vehicle(**limits, spot=2, load=int(rng.integers(k + 1)), elapsed=20, trips_done=1),
        vehicle(**limits, spot=1, elapsed=20, trips_done=1),
        vehicle(**limits, elapsed=20),
    )
    problem, _ = random_night(seed, scooters, k, empty_spots=2, vans=vans, depots=(0, 1), is_under_way=True)
    problem = with_piles(problem, piles, rng)
    trips = solve(problem, "search", SolverOptions(iterations=1500)).trips
    assert {(trip.van, trip.start) for trip in trips} >= {(0, 2), (1, 1)}
    if limits["shift_end"] is None and limits["max_trips"] is None:
        assert sum(trip.load for trip in trips) == problem.size


@pytest.mark.parametrize("method", ["search", "greedy", "complete-linkage"])
@pytest.mark.parametrize("depots", [(0,), (0, 1)])
def test_work_is_balanced(method, depots):
    problem, _ = random_night(1, 60, 4, empty_spots=1, vans=(vehicle(),) * 3, depots=depots)
    trips = solve(problem, method, OPTIONS).trips
    durations = [duration(problem, trip) for trip in trips]
    assert np.ptp(np.bincount([trip.van for trip in trips], durations, 3)) <= max(durations)


@pytest.mark.parametrize("shift", [32, 70, 200])
def test_a_shift_alone_finds_few_vans(shift):
    problem, _ = random_night(2, 30, 6, vans=(vehicle(shift_end=shift),), minimise_fleet=True)
    trips = solve(problem, "search", OPTIONS).trips
    assert sum(trip.load for trip in trips) == 30
    full_shifts = sum(duration(problem, trip) for trip in trips) / shift
    assert len({trip.van for trip in trips}) <= math.ceil(1.3 * full_shifts)


@pytest.fixture
def small_regions(monkeypatch):
    monkeypatch.setattr(regions, "REGION_TASKS", 10)
    monkeypatch.setattr(regions, "TRIPS_PER_REGION", 2)


@scenarios(
    24,
    piles=PILES,
    van_count=[1, 3, 8],
    limits={
        "unlimited": {},
        "short-shift": {"shift_end": 300},
        "trip-limit": {"max_trips": 9},
        "long-shift,trip-limit": {"shift_end": 2000, "max_trips": 7},
    },
)
def test_a_night_searched_by_region_passes_the_check(small_regions, seed, piles, van_count, limits):
    loaded_van = vehicle(**limits, spot=2, load=1, elapsed=20, trips_done=1)
    van_at_second_depot = vehicle(**limits, spot=1, elapsed=20, trips_done=1)
    vans_at_home = [vehicle(**limits, elapsed=20)] * 6
    vans = (loaded_van, van_at_second_depot, *vans_at_home)[:van_count]
    problem, _ = random_night(seed, 70, 4, empty_spots=2, vans=vans, depots=(0, 1), is_under_way=True)
    problem = with_piles(problem, piles, np.random.default_rng(seed))
    trips = solve(problem, "search", SolverOptions(iterations=6000)).trips
    assert (trips[0].van, trips[0].start) == (0, 2)
    served = sum(trip.load for trip in trips)
    if limits:
        assert served > 0
    else:
        assert served == problem.size


@pytest.mark.parametrize(("vans", "shift"), [(1, 90), (2, 400), (9, 120)])
def test_regions_collect_about_as_much_as_the_whole(request, vans, shift):
    problem, _ = random_night(5, 150, 5, vans=(vehicle(shift_end=shift),) * vans)

    def value():
        return problem.served(solve(problem, "search", SolverOptions(iterations=40_000)).trips) @ problem.tasks.value

    whole = value()
    request.getfixturevalue("small_regions")
    assert value() >= 0.93 * whole


def test_a_shift_alone_serves_everything_by_region_too(small_regions):
    problem, _ = random_night(
        2, 90, 6, empty_spots=1, vans=(vehicle(shift_end=100),), minimise_fleet=True, depots=(0, 1)
    )
    assert sum(trip.load for trip in solve(problem, "search", OPTIONS).trips) == 90
