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

PARKING, LOADING, UNLOADING, SWAPPING = 1, 2, 5, 3


def mixed(seed, count, vans, most=1, stock=1, horizon=80, **fleet):
    """Task t is at spot t + 3. The others are for depots and vans."""
    rng = np.random.default_rng(seed)
    matrix = random_matrix(rng, count + 3) + 1 - np.eye(count + 3)
    kinds = rng.choice([COLLECT, SWAP, DROP, DROP, SURPLUS], count)
    is_timed, ready = (rng.random((2, count)) < 0.4) & (kinds != SURPLUS), rng.integers(horizon // 2, size=count)
    tasks = replace(
        Tasks.at(np.arange(3, count + 3), rng.integers(1, most + 1, count)),
        value=rng.integers(1, 9, count) * (kinds != SURPLUS) * 1.0,
        kind=kinds,
        ready=ready * is_timed[0] + 0.5,
        due=np.where(is_timed[1], ready + rng.integers(horizon // 2, size=count) + 0.75, math.inf),
    )
    times = work_times(matrix_costs(matrix), PARKING, LOADING, UNLOADING, SWAPPING)
    k = max(van.type.capacity + van.type.batteries for van in vans)
    return Problem(times.driving, tasks, k, fleet=Fleet(times, tuple(vans), stock=stock, **fleet)), matrix


def stock_needed(tasks, matrix, van, trips):
    """Infinite if the van cannot make these trips."""
    clock, needed = van.state.elapsed, 0
    for trip in trips:
        kinds = [tasks.kind[task] for task in trip]
        healthy = list(accumulate(({DROP: -1, SURPLUS: 1}.get(kind, 0) for kind in kinds), initial=0))
        aboard = accumulate(({DROP: -1, SWAP: 0}.get(kind, 1) for kind in kinds), initial=-min(healthy))
        if max(aboard) > van.type.capacity or kinds.count(SWAP) > van.type.batteries:
            return math.inf
        needed, here = needed - min(healthy), van.type.home
        for task, kind in zip(trip, kinds, strict=True):
            clock = max(clock + matrix[here][task + 3] + PARKING, tasks.ready[task])
            clock, here = clock + (SWAPPING if kind == SWAP else LOADING), task + 3
            if clock > tasks.due[task]:
                return math.inf
        clock += matrix[here][van.type.home] + UNLOADING
    return needed if clock <= van.type.shift_end else math.inf


def best_of_all(problem, matrix):
    """The most value, and the least distance for it."""
    tasks, fleet, matrix = problem.tasks, problem.fleet, matrix.tolist()

    @cache
    def nights(van, chosen):
        """The least distance for each amount of stock."""
        found = {} if chosen else {0: 0}
        for order, cuts in product(permutations(chosen), product((0, 1), repeat=max(0, len(chosen) - 1))):
            borders = [0, *(place for place, cut in enumerate(cuts, 1) if cut), len(order)]
            trips = [order[low:high] for low, high in pairwise(borders) if order]
            if (needed := stock_needed(tasks, matrix, van, trips)) <= fleet.stock:
                distance = sum(length(matrix, [task + 3 for task in trip]) for trip in trips)
                found[needed] = min(distance, found.get(needed, math.inf))
        return found

    def outcomes(deal):
        shares = (tuple(t for t, to in enumerate(deal) if to == number) for number in range(len(fleet.vehicles)))
        value = sum(worth for worth, to in zip(tasks.value, deal, strict=True) if to >= 0)
        for picks in product(*(nights(*pair).items() for pair in zip(fleet.vehicles, shares, strict=True))):
            if sum(needed for needed, _ in picks) <= fleet.stock:
                yield -value, sum(distance for _, distance in picks)

    return min(it for deal in product(range(-1, len(fleet.vehicles)), repeat=len(tasks)) for it in outcomes(deal))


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
    problem, matrix = mixed(seed, task_count, vans, stock=stock)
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
    vans = [
        vehicle(**limits, spot=2, load=3, healthy=healthy_aboard, batteries_used=1, elapsed=9, capacity=4, batteries=2),
        vehicle(**limits, spot=1, home=1, capacity=0, batteries=5, break_seconds=break_length, break_start=25),
        vehicle(**limits, capacity=int(rng.integers(1, 9)), elapsed=20),
    ]
    stock = int(rng.choice([0, 4, 99]))
    fleet_settings = {"depots": (0, 1), "is_under_way": True, "minimise_makespan": mode.earliest_finish}
    problem, _ = mixed(seed, task_count, vans, most=largest_pile, stock=stock, horizon=400, **fleet_settings)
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
    def best(left):
        trips = ((left[0], *others) for size in range(len(left)) for others in combinations(left[1:], size))
        return min(
            (
                length(matrix, order) + best(tuple(node for node in left if node not in trip))
                for trip in trips
                for order in permutations(trip)
                if np.ptp(np.cumsum([0, *(demands[node] for node in order)])) <= k
            ),
            default=0,
        )

    result = scootroute.plan(matrix, k=k, weights=demands, whole_piles=True, iterations=20_000)
    assert result.cost == best(tuple(range(1, 7)))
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
