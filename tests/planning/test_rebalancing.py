"""Rebalancing starts from a whole solution, and says so when time cut the search short."""

from dataclasses import replace

import numpy as np
import pytest

from scootroute.solve.methods import solve
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Fleet, Problem
from scootroute.solve.strategy import fleet_search, regions, shipments
from scootroute.solve.tasks import Tasks
from scootroute.solve.trips import matrix_costs
from tests.support.fleets import DROP, SURPLUS, vehicle, work_times
from tests.support.mixed import check_mixed
from tests.support.scenarios import scenarios


def far_surplus(seed, vans):
    """A night with 60 targets in the west, and 15 places in the east that have less surplus than the targets lack."""
    rng = np.random.default_rng(seed)
    kinds = np.repeat([DROP, SURPLUS], [60, 15])
    points = np.append(100, 60 * (rng.random(75) + 1j * rng.random(75)) + np.where(kinds == SURPLUS, 150, 0))
    costs = matrix_costs(np.abs(np.subtract.outer(points, points)))
    tasks = Tasks.at(np.arange(1, 76), np.where(kinds == DROP, rng.integers(1, 4, 75), rng.integers(2, 7, 75)))
    tasks = replace(tasks, kind=kinds, value=np.where(kinds == DROP, rng.integers(1, 4, 75), 0.0))
    return Problem(costs, tasks, k=8, fleet=Fleet(work_times(costs, 1, 2, 5), tuple(vans), stock=0))


@scenarios(3, cluster_tasks=[1500, 20])
def test_shipments_use_all_the_surplus_and_no_more(seed, cluster_tasks, monkeypatch):
    monkeypatch.setattr(shipments, "MAX_CLUSTER_TASKS", cluster_tasks)
    problem = far_surplus(seed, [vehicle(capacity=8)])
    tasks = problem.tasks
    sources, drops, quantities = np.array(shipments.pair_surplus(problem, tasks.quantity, np.random.default_rng(0))).T
    shipped = np.bincount([*sources, *drops], [*quantities, *quantities], len(tasks))
    assert tasks.is_optional[sources].all() and tasks.is_drop[drops].all()
    assert (shipped <= tasks.quantity).all()
    assert quantities.sum() == tasks.healthy_supply


@scenarios(
    3, limit=[{"shift_end": 900}, {"max_trips": 1}, {"shift_end": 1200, "break_seconds": 60, "break_start": 300}]
)
def test_the_first_solution_gives_all_surplus_to_the_most_valuable_targets(seed, limit):
    problem = far_surplus(seed, [vehicle(capacity=8, **limit)] * 12)
    tasks = problem.tasks
    served = problem.served(solve(problem, "search", SolverOptions(iterations=0)).trips)
    values = np.sort(np.repeat(tasks.value, tasks.quantity))[::-1]
    assert served[tasks.is_drop].sum() == tasks.healthy_supply
    assert served @ tasks.value >= 0.97 * values[: tasks.healthy_supply].sum()


def test_each_region_gets_surplus_from_however_far(monkeypatch):
    monkeypatch.setattr(regions, "REGION_TASKS", 16)
    monkeypatch.setattr(regions, "TRIPS_PER_REGION", 1)
    monkeypatch.setattr(fleet_search, "add_rebalancing_trips", lambda _problem, _vehicles, trips, **_: trips)
    problem = far_surplus(0, [vehicle(capacity=8, shift_end=4000)] * 6)
    served = problem.served(solve(problem, "search", SolverOptions(iterations=1500)).trips)
    assert served[problem.tasks.is_drop].sum() >= 0.9 * problem.tasks.healthy_supply


def dropped(plan):
    return sum(stop.get("dropped", 0) for trip in plan["trips"] for stop in trip["stops"])


@pytest.fixture
def stations(cli, data):
    """A workspace in which 72 stations have ten bikes to spare, and 72 lack ten."""
    jobs = data.parent / "cases" / "jobs"
    if not jobs.is_dir():
        pytest.skip(f"the cases are not in {jobs}")
    cli("fetch", jobs / "grid.osm")
    cli(
        "snap", "--targets", jobs / "rebalancing-starts-empty/station_information.json", "--fill", 50, "--depot", "50,8"
    )
    return cli


@pytest.mark.parametrize("vans", [("--vans", 10, "--shift", "8h"), ("--shift", "8h"), ()])
def test_the_first_solution_moves_every_spare_bike(stations, vans):
    plan = stations.plan("--k", 20, *vans, iterations=1)
    check_mixed(plan)
    assert dropped(plan) == 720
    assert len({trip["van"] for trip in plan["trips"]}) <= 6


def test_a_search_with_no_time_says_that_more_may_fit(stations):
    result = stations("plan", "--k", 20, "--vans", 2, "--shift", "4h", "--time-limit", 0.001)
    assert "The search was cut short" in result.stderr
    assert "more spare scooters" in result.stdout
    assert dropped(stations.file("plan.json")) > 100
    assert "cut short" not in stations("plan", "--k", 20, "--vans", 9, "--shift", "8h", "--time-limit", 0.001).stderr


def test_the_first_solution_for_velib_moves_every_spare_bike(cli, data):
    feed = data / "stations" / "velib"
    cli("fetch", feed / "grid.osm")
    cli("snap", "--targets", feed / "station_information.json", "--fill", 50, "--depot", "48.8584,2.3438")
    plan = cli.plan("--k", 20, "--vans", 80, "--shift", "8h", iterations=0)
    check_mixed(plan)
    assert dropped(plan) == len(plan["scooters"])
