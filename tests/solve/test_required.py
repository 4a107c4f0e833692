"""Required work comes before any amount of other work."""

from dataclasses import replace

import numpy as np

from scootroute.solve.methods import solve
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Fleet, Problem
from scootroute.solve.strategy import regions
from scootroute.solve.tasks import Tasks
from scootroute.solve.trips import matrix_costs
from tests.solve.test_mixed import LARGER_VAN, best_of_all, mixed_night
from tests.support.fleets import COLLECT, DROP, SURPLUS, vehicle, work_times
from tests.support.scenarios import scenarios

NEAR_TASKS = 120
FAR_POINTS = [200, 200j, -200]  # a round trip to one of them takes most of a shift
SHIFT = 480


def near_and_far(seed, van_count, near_kinds):
    """A night with more valuable work by the depot than fits, and three distant, worthless required scooters."""
    rng = np.random.default_rng(seed)
    points = np.concatenate([[0], 20 * (rng.random(NEAR_TASKS) + 1j * rng.random(NEAR_TASKS)), FAR_POINTS])
    costs = matrix_costs(np.abs(np.subtract.outer(points, points)))
    is_required = np.arange(len(points) - 1) >= NEAR_TASKS
    kinds = np.where(is_required, COLLECT, rng.choice(near_kinds, len(is_required)))
    tasks = replace(
        Tasks.at(np.arange(1, len(points)), np.where(is_required, 1, 9)),
        value=np.where(is_required | (kinds == SURPLUS), 0.0, rng.integers(10**6, 10**9, len(kinds))),
        kind=kinds,
        is_required=is_required,
    )
    van = vehicle(shift_end=SHIFT, capacity=None if near_kinds == [COLLECT] else 10)
    return Problem(costs, tasks, k=10, fleet=Fleet(work_times(costs, 1, 3, 5), (van,) * van_count, stock=0))


@scenarios(
    12,
    van_count=[2, 3, 4],
    near_kinds={"collecting": [COLLECT], "rebalancing": [DROP, SURPLUS]},
    by_region={"whole": False, "by-region": True},
    iterations=[0, 3000],
)
def test_each_van_gives_up_most_of_its_night_for_one_required_scooter(
    seed, van_count, near_kinds, by_region, iterations, monkeypatch
):
    if by_region:
        monkeypatch.setattr(regions, "REGION_TASKS", 8)
        monkeypatch.setattr(regions, "TRIPS_PER_REGION", 1)
    problem = near_and_far(seed, van_count, near_kinds)
    required_count, value = problem.worth(solve(problem, "search", SolverOptions(iterations=iterations)).trips)
    assert required_count == min(van_count, len(FAR_POINTS))
    assert value > 0


def test_required_work_displaces_an_old_route_and_leaves_the_other_routes_full():
    problem = near_and_far(0, 4, [COLLECT])
    none_required = replace(problem.tasks, is_required=np.zeros(len(problem.tasks), bool))
    old_trips = solve(replace(problem, tasks=none_required), "search", SolverOptions(iterations=3000)).trips
    assert problem.required_served(old_trips) == 0
    problem = replace(problem, fleet=replace(problem.fleet, is_under_way=True, initial_solution=old_trips))
    trips = solve(problem, "search", SolverOptions(iterations=0)).trips
    assert problem.required_served(trips) == len(FAR_POINTS)
    assert len(set(trips) & set(old_trips)) > 1


@scenarios(8, stock=[0, 2])
def test_small_nights_match_brute_force(seed, stock):
    problem, matrix = mixed_night(seed, 6, [LARGER_VAN], stock=stock)
    tasks = problem.tasks
    is_required = (tasks.healthy_change == 0) & (tasks.value < 6)
    weighted = replace(tasks, value=tasks.value + 1000 * is_required)
    solution = solve(
        replace(problem, tasks=replace(tasks, is_required=is_required)), "search", SolverOptions(iterations=40_000)
    )
    outcome = (-problem.served(solution.trips) @ weighted.value, solution.cost)
    assert outcome == best_of_all(replace(problem, tasks=weighted), matrix)
