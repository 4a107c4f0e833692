"""Trips with many visits: their order, their elastic capacity, and the first solution of a large problem."""

from dataclasses import replace

import numpy as np
import pytest

import scootroute
from scootroute.solve.methods import solve
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Problem
from scootroute.solve.sisr.build_data import build_search_data
from scootroute.solve.sisr.region_tables import RegionTables
from scootroute.solve.strategy.savings import savings_trips
from scootroute.solve.tasks import Tasks
from scootroute.solve.trips import matrix_costs
from scootroute.solve.validation import validate_solution
from tests.support.scenarios import scenarios


def distances_between(points):
    return np.round(np.abs(np.subtract.outer(points, points)))


def random_points(rng, count):
    return 1000 * (rng.random(count) + 1j * rng.random(count))


def collection(matrix, quantity, k, **options):
    return Problem(matrix_costs(matrix), Tasks.at(np.arange(1, len(matrix)), quantity), k, **options)


@scenarios(2, one_way={"symmetric": False, "directed": True})
def test_a_long_tour_is_as_short_as_the_proved_optimum(seed, one_way):
    rng = np.random.default_rng(seed)
    matrix = distances_between(random_points(rng, 70))
    if one_way:
        matrix += rng.integers(0, 60, matrix.shape)
    proved = scootroute.plan(matrix, k=69, method="greedy-clustering", tour="cutting-plane")
    assert scootroute.plan(matrix, k=69, iterations=6000).cost <= proved.cost


def test_a_tour_puts_far_clusters_in_their_best_order():
    """Every tight cluster is larger than a list of neighbours, so no move between neighbours could reorder them."""
    rng = np.random.default_rng(0)
    centres = 1000 * random_points(rng, 7)
    points = np.repeat(centres, 110) + random_points(rng, 7 * 110) / 100
    between_centres = scootroute.plan(distances_between(centres), k=6, method="exact").cost
    assert scootroute.plan(distances_between(points), k=len(points), iterations=4000).cost < 1.001 * between_centres


def test_a_reversed_segment_takes_the_opposite_headings():
    """Stops lie around a ring road. Its two directions are separate spots, and turning round costs extra."""
    count = 80
    places = np.repeat(np.arange(count + 1), 2)[1:]
    is_clockwise = np.arange(len(places)) % 2 == 0
    ahead = np.subtract.outer(places, places).T % (count + 1)
    steps = np.where(is_clockwise[:, None], ahead, -ahead % (count + 1))
    matrix = 10.0 * np.minimum(steps, count + 1 - steps + 6) + 30 * np.not_equal.outer(is_clockwise, is_clockwise)
    order = np.random.default_rng(0).permutation(count)
    spots = np.column_stack([2 * order + 1, 2 * order + 2]).ravel()
    tasks = Tasks(np.ones(count, int), np.ones(count), np.arange(0, 2 * count + 1, 2), spots, np.zeros(2 * count))
    solution = solve(Problem(matrix_costs(matrix), tasks, k=count), "search", SolverOptions(iterations=4000))
    assert solution.cost == 10 * (count + 1)


@pytest.mark.parametrize("iterations", [0, 30, 700, 20_000])
@pytest.mark.parametrize("whole_piles", [False, True])
def test_long_trips_fit_whenever_the_search_ends(iterations, whole_piles):
    """The piles fill four trips exactly, so the overloads on the way can only end in a perfect packing."""
    rng = np.random.default_rng(1)
    matrix = distances_between(random_points(rng, 241))
    piles = rng.permutation([1, 2, 3] * 80)
    result = scootroute.plan(matrix, weights=[0, *piles], k=120, whole_piles=whole_piles, iterations=iterations)
    assert sorted(vertex for trip in result.trips for vertex in trip) == np.repeat(np.arange(1, 241), piles).tolist()
    assert max(map(len, result.trips)) <= 120
    if iterations == 20_000:
        assert len(result.trips) <= 5
        assert result.cost < 0.9 * scootroute.plan(matrix, weights=[0, *piles], k=120, iterations=0).cost


@scenarios(4, has_closed_legs={"open": False, "closed-legs": True})
def test_savings_serve_everything_within_the_capacity(seed, has_closed_legs):
    rng = np.random.default_rng(seed)
    points = random_points(rng, 700)
    points[600:] = points[1]  # a crowd at one place
    matrix = distances_between(points)
    if has_closed_legs:
        matrix[1:, 1:][rng.random((699, 699)) < 0.2] = np.inf
    quantity = rng.integers(1, 4, 699)
    quantity[5] = 95
    problem = collection(matrix, quantity, k=40)
    trips = savings_trips(problem, rng)
    solution = problem.solution(trips)
    validate_solution(problem, solution)
    assert np.isfinite(solution.cost)
    assert len(trips) <= 1.15 * problem.size / problem.k


def test_a_large_problem_starts_from_trips_that_beat_the_thesis_methods():
    matrix = distances_between(random_points(np.random.default_rng(0), 1801))
    first_solution = scootroute.plan(matrix, k=20, iterations=0)
    assert first_solution.cost < scootroute.plan(matrix, k=20, method="greedy-clustering").cost


@pytest.mark.parametrize("seed", range(3))
def test_neighbours_are_sorted_by_the_round_trip(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.integers(1, 50, (151, 151)).astype(float)
    problem = collection(matrix, 1, k=5)
    data = build_search_data(RegionTables(problem, np.arange(150), problem.tasks.quantity), matrix)
    round_trips = (matrix + matrix.T)[1:, 1:]
    np.fill_diagonal(round_trips, -1)
    assert (data.neighbours == np.argsort(round_trips, axis=1, kind="stable")[:, :100]).all()


def test_tasks_at_one_place_each_come_first_among_their_own_neighbours():
    matrix = distances_between(random_points(np.random.default_rng(0), 31))
    spots = np.repeat(np.arange(1, 31), np.arange(30) % 12 + 1)
    problem = replace(collection(matrix, 1, k=5), tasks=Tasks.at(spots))
    data = build_search_data(RegionTables(problem, np.arange(len(spots)), problem.tasks.quantity), matrix)
    for task, neighbours in enumerate(data.neighbours):
        assert neighbours[0] == task
        assert len(set(neighbours)) == len(neighbours)
        assert (np.diff(matrix[spots[task], spots[neighbours]]) >= 0).all()


def test_street_tours_come_within_a_percent_of_lkh(cli, data):
    plan = cli.plan("--instance", data / "instances/oslo-300.vrp", "--k", 300, iterations=8000)
    assert plan["total_distance"] < 1.01 * 94_161
