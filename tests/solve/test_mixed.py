"""Swaps, drops, deadlines and vans that differ, against brute force."""

import math
from dataclasses import dataclass, replace
from functools import cache
from itertools import accumulate, combinations, pairwise, permutations, product

import numpy as np
import pytest

import scootroute
from scootroute.errors import InputError
from scootroute.solve.methods import METHODS, solve
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Fleet, Problem
from scootroute.solve.strategy import regions
from scootroute.solve.tasks import Tasks
from scootroute.solve.timing import with_working_time_as_cost
from scootroute.solve.trips import matrix_costs
from tests.support.fleets import COLLECT, DROP, SURPLUS, SWAP, vehicle, work_times
from tests.support.oracles import METRIC_OR_NOT, length, random_matrix
from tests.support.scenarios import scenarios

PARKING = 1
LOADING = 2
UNLOADING = 5
SWAPPING = 3
FIRST_TASK_SPOT = 3  # the spots before it are for depots and vans
HEALTHY_CHANGE = {COLLECT: 0, SWAP: 0, DROP: -1, SURPLUS: 1}
LOAD_CHANGE = {COLLECT: 1, SWAP: 0, DROP: -1, SURPLUS: 1}


def mixed_night(seed, count, vans, largest_pile=1, stock=1, horizon=80, **fleet):
    """Return a random problem with all kinds of task and some time windows, and its matrix."""
    rng = np.random.default_rng(seed)
    spot_count = FIRST_TASK_SPOT + count
    matrix = random_matrix(rng, spot_count) + 1 - np.eye(spot_count)
    kinds = rng.choice([COLLECT, SWAP, DROP, DROP, SURPLUS], count)
    has_ready, has_due = (rng.random((2, count)) < 0.4) & (kinds != SURPLUS)
    ready = rng.integers(horizon // 2, size=count)
    tasks = replace(
        Tasks.at(np.arange(FIRST_TASK_SPOT, spot_count), rng.integers(1, largest_pile + 1, count)),
        value=np.where(kinds == SURPLUS, 0.0, rng.integers(1, 9, count)),
        kind=kinds,
        ready=np.where(has_ready, ready, 0) + 0.5,
        due=np.where(has_due, ready + rng.integers(horizon // 2, size=count) + 0.75, math.inf),
    )
    times = work_times(matrix_costs(matrix), PARKING, LOADING, UNLOADING, SWAPPING)
    k = max(van.type.capacity + van.type.batteries for van in vans)
    return Problem(times.driving, tasks, k, fleet=Fleet(times, tuple(vans), stock=stock, **fleet)), matrix


def stock_needed(tasks, matrix, van, trips):
    """The healthy scooters that these trips take from the depot. Infinite if the van cannot make the trips."""
    clock = van.state.elapsed
    needed = 0
    for trip in trips:
        kinds = [tasks.kind[task] for task in trip]
        start_load = -min(accumulate((HEALTHY_CHANGE[kind] for kind in kinds), initial=0))
        max_load = max(accumulate((LOAD_CHANGE[kind] for kind in kinds), initial=start_load))
        if max_load > van.type.capacity or kinds.count(SWAP) > van.type.batteries:
            return math.inf
        needed += start_load
        here = van.type.home
        for task, kind in zip(trip, kinds, strict=True):
            spot = FIRST_TASK_SPOT + task
            clock = max(clock + matrix[here][spot] + PARKING, tasks.ready[task])
            clock += SWAPPING if kind == SWAP else LOADING
            here = spot
            if clock > tasks.due[task]:
                return math.inf
        clock += matrix[here][van.type.home] + UNLOADING
    return needed if clock <= van.type.shift_end else math.inf


def all_nights(tasks):
    """Yield every way to order these tasks and to cut them into trips."""
    if not tasks:
        yield []
        return
    for order, cuts in product(permutations(tasks), product((False, True), repeat=len(tasks) - 1)):
        borders = [0, *(place for place, is_cut in enumerate(cuts, 1) if is_cut), len(order)]
        yield [order[low:high] for low, high in pairwise(borders)]


def best_of_all(problem, matrix):
    """By brute force, the most value (negated) and the least distance for that value."""
    tasks = problem.tasks
    fleet = problem.fleet
    matrix = matrix.tolist()

    @cache
    def distance_by_stock(van, own_tasks):
        """The least distance in which one van serves these tasks, for each amount of stock that it takes."""
        distances = {}
        for trips in all_nights(own_tasks):
            needed = stock_needed(tasks, matrix, van, trips)
            if needed <= fleet.stock:
                distance = sum(length(matrix, [FIRST_TASK_SPOT + task for task in trip]) for trip in trips)
                distances[needed] = min(distance, distances.get(needed, math.inf))
        return distances

    outcomes = []
    for van_of_task in product([None, *range(len(fleet.vehicles))], repeat=len(tasks)):
        value = sum(tasks.value[task] for task, van in enumerate(van_of_task) if van is not None)
        options_by_van = []
        for number, van in enumerate(fleet.vehicles):
            own_tasks = tuple(task for task in range(len(tasks)) if van_of_task[task] == number)
            options_by_van.append(distance_by_stock(van, own_tasks).items())
        for options in product(*options_by_van):
            if sum(needed for needed, _ in options) <= fleet.stock:
                outcomes.append((-value, sum(distance for _, distance in options)))
    return min(outcomes)


SMALL_VAN = vehicle(shift_end=70.9, capacity=1, batteries=1)
LARGER_VAN = vehicle(shift_end=70.9, capacity=2, batteries=1)
LATE_BIKE = vehicle(shift_end=80.9, elapsed=15, capacity=0, batteries=2)


@scenarios(
    24,
    vans={
        "small-van": [SMALL_VAN],
        "larger-van": [LARGER_VAN],
        "small-van,late-bike": [SMALL_VAN, LATE_BIKE],
        "larger-van,late-bike": [LARGER_VAN, LATE_BIKE],
    },
    stock=[0, 1, 2],
)
def test_small_mixed_nights_match_brute_force(seed, vans, stock):
    task_count = 6 if len(vans) == 1 else 5  # as many as brute force manages quickly
    problem, matrix = mixed_night(seed, task_count, vans, stock=stock)
    solution = solve(problem, "search", SolverOptions(iterations=40_000))
    assert (-problem.served(solution.trips) @ problem.tasks.value, solution.cost) == best_of_all(problem, matrix)


@dataclass(frozen=True)
class SearchMode:
    least_work: bool = False
    earliest_finish: bool = False
    whole_piles: bool = False
    by_region: bool = False


SEARCH_MODES = {
    "distance": SearchMode(),
    "distance,whole-piles": SearchMode(whole_piles=True),
    "distance,by-region": SearchMode(by_region=True),
    "distance,whole-piles,by-region": SearchMode(whole_piles=True, by_region=True),
    "work": SearchMode(least_work=True),
    "work,whole-piles": SearchMode(least_work=True, whole_piles=True),
    "work,by-region": SearchMode(least_work=True, by_region=True),
    "work,whole-piles,by-region": SearchMode(least_work=True, whole_piles=True, by_region=True),
    "finish": SearchMode(least_work=True, earliest_finish=True),
    "finish,whole-piles": SearchMode(least_work=True, earliest_finish=True, whole_piles=True),
}


@scenarios(
    60,
    mode=SEARCH_MODES,
    task_count=[1, 5, 45],
    largest_pile=range(1, 8),
    healthy_aboard=range(4),
    break_length={"no-break": 0, "break": 10},
)
def test_any_mixed_night_passes_the_check(
    seed, mode, task_count, largest_pile, healthy_aboard, break_length, monkeypatch
):
    if mode.by_region:
        monkeypatch.setattr(regions, "REGION_TASKS", 8)
        monkeypatch.setattr(regions, "TRIPS_PER_REGION", 1)
    rng = np.random.default_rng(seed)
    limits = {"shift_end": rng.choice([None, 60, 400]), "max_trips": rng.choice([None, None, 2])}
    break_window = {"break_start": 25, "break_advance": seed % 20, "break_delay": seed % 30}
    vans = [
        vehicle(**limits, spot=2, load=3, healthy=healthy_aboard, batteries_used=1, elapsed=9, capacity=4, batteries=2),
        vehicle(**limits, spot=1, home=1, capacity=0, batteries=5, break_seconds=break_length, **break_window),
        vehicle(**limits, capacity=int(rng.integers(1, 9)), elapsed=20),
    ]
    stock = int(rng.choice([0, 4, 99]))
    fleet_settings = {"depots": (0, 1), "is_under_way": True, "minimise_makespan": mode.earliest_finish}
    problem, _ = mixed_night(seed, task_count, vans, largest_pile, stock=stock, horizon=400, **fleet_settings)
    if mode.least_work:
        problem = with_working_time_as_cost(problem)
    if mode.whole_piles:
        quantities = np.minimum(problem.tasks.quantity, 4)  # a whole pile has to fit in the first van
        problem = replace(problem, tasks=replace(problem.tasks, quantity=quantities), whole_piles=True)
    trips = solve(problem, "search", SolverOptions(iterations=2500)).trips
    assert (trips[0].van, trips[0].start) == (0, 2)
    assert all(problem.tasks.kind[visit.task] == SWAP for trip in trips if trip.van == 1 for visit in trip.visits)


@scenarios(16, metric=METRIC_OR_NOT, k=range(3, 7))
def test_rebalancing_matches_brute_force(seed, metric, k):
    rng = np.random.default_rng(seed)
    matrix = random_matrix(rng, 7, metric=metric)
    demands = [0, -1, *rng.choice([-3, -2, -1, 1, 2, 3], 5).tolist()]

    @cache
    def least_cost(nodes):
        """Try every trip that serves the first of these nodes."""
        if not nodes:
            return 0
        costs = []
        for size in range(len(nodes)):
            for companions in combinations(nodes[1:], size):
                remainder = tuple(node for node in nodes[1:] if node not in companions)
                for order in permutations((nodes[0], *companions)):
                    loads = np.cumsum([0, *(demands[node] for node in order)])
                    if np.ptp(loads) <= k:
                        costs.append(length(matrix, order) + least_cost(remainder))
        return min(costs)

    result = scootroute.plan(matrix, k=k, weights=demands, whole_piles=True, iterations=20_000)
    assert result.cost == least_cost(tuple(range(1, 7)))
    for trip, start in zip(result.trips, result.start_loads, strict=True):
        loads = start + np.cumsum([0, *(np.sign(demands[node]) for node in trip)])
        assert loads.min() == 0 and loads.max() <= k


def test_a_station_larger_than_the_van_is_served_in_parts():
    result = scootroute.plan([[0, 5, 5], [5, 0, 1], [5, 1, 0]], k=2, weights=[0, 6, -6], iterations=3000)
    assert result.cost == 15 and sorted(node for trip in result.trips for node in trip) == [1] * 6 + [2] * 6


@pytest.mark.parametrize("method", [name for name in METHODS if name != "search"])
def test_the_other_methods_say_that_they_only_collect(method):
    with pytest.raises(InputError, match="collection only"):
        scootroute.plan(1 - np.eye(3), weights=[0, 1, -1], method=method)
