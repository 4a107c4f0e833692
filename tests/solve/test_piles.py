"""Piles of scooters, shared among trips or kept whole."""

from dataclasses import replace

import numpy as np
import pytest

import scootroute
from scootroute.solve.exact import optimum as exact
from scootroute.solve.exact import set_partitioning
from scootroute.solve.methods import METHODS, solve
from scootroute.solve.options import SolverOptions
from scootroute.solve.validation import InvalidSolutionError, validate_solution
from tests.support.cli import collected
from tests.support.oracles import PROBLEM_SHAPES, optimum, random_problem
from tests.support.scenarios import scenarios

THESIS_METHODS = [name for name, method in METHODS.items() if not method.takes_piles]
# Three piles side by side, far from the depot.
ROW = np.array([[0, 100, 100, 100], [100, 0, 5, 10], [100, 5, 0, 5], [100, 10, 5, 0]])


def vrp(capacity, *demands):
    """The text of a VRPLIB instance with these piles, placed as in ROW."""
    places = "".join(f"{node} 100 {5 * (node - 2)}\n" for node in range(2, len(demands) + 2))
    piles = "".join(f"{node} {demand}\n" for node, demand in enumerate(demands, 2))
    head = f"TYPE: CVRP\nDIMENSION: {len(demands) + 1}\nCAPACITY: {capacity}\n"
    return f"{head}NODE_COORD_SECTION\n1 0 0\n{places}DEMAND_SECTION\n1 0\n{piles}EOF\n"


def town_of_piles(seed, size, largest_pile):
    """Return a matrix of distances and the size of each pile."""
    rng = np.random.default_rng(seed)
    points = rng.random(size + 1) + 1j * rng.random(size + 1)
    return np.abs(np.subtract.outer(points, points)), np.append(0, rng.integers(1, largest_pile + 1, size))


@scenarios(20, shape=PROBLEM_SHAPES)
def test_whole_piles_match_brute_force(seed, shape):
    problem = random_problem(seed, 8, whole_piles=True, **shape)
    best = optimum(problem)
    proved = solve(problem, "exact", SolverOptions())
    assert (proved.cost, proved.optimal) == (best, True)
    assert solve(problem, "search", SolverOptions(iterations=8000)).cost == best
    assert solve(problem, "search", SolverOptions(iterations=0, bound_time=5)).lower_bound <= best


@scenarios(14, shape=PROBLEM_SHAPES)
def test_enumeration_keeps_piles_whole(seed, shape, monkeypatch):
    problem = random_problem(seed, 20, whole_piles=True, **shape)
    best = solve(problem, "exact", SolverOptions()).cost
    monkeypatch.setattr(exact, "MAX_SUBSET_TASKS", 0)
    monkeypatch.setattr(set_partitioning, "MAX_TRIPS_WITHOUT_CUTS", 5)
    proved = solve(problem, "exact", SolverOptions(iterations=0))
    assert (proved.cost, proved.optimal) == (best, True)


def test_the_bound_is_for_the_problem_asked():
    settings = {"k": 3, "weights": [0, 2, 2, 2], "iterations": 500, "bound": True}
    shared = scootroute.plan(ROW, whole_piles=False, **settings)
    whole = scootroute.plan(ROW, whole_piles=True, **settings)
    assert (shared.cost, shared.lower_bound, shared.shared) == (410, 410, (2,))
    assert (whole.cost, whole.lower_bound, whole.shared) == (600, 600, ())


def test_the_check_catches_a_shared_pile():
    problem = replace(random_problem(0, 12, coinciding_piles=True), k=1)
    with pytest.raises(InvalidSolutionError, match="shared"):
        validate_solution(replace(problem, whole_piles=True), solve(problem, "greedy", SolverOptions()))


@pytest.mark.parametrize("whole_piles", [False, True])
def test_the_number_of_scooters_in_a_pile_does_not_matter(whole_piles):
    matrix, piles = town_of_piles(0, 12, 6)
    small = scootroute.plan(matrix, k=10, weights=piles, whole_piles=whole_piles, iterations=100_000)
    large = scootroute.plan(matrix, k=10_000, weights=piles * 1000, whole_piles=whole_piles, iterations=100_000)
    assert large.cost == pytest.approx(small.cost)
    assert np.array_equal(np.bincount(np.concatenate(large.trips)), piles * 1000)


def test_a_pile_of_many_vanloads_is_shuttled():
    result = scootroute.plan(ROW, k=3, weights=[0, 30_002, 2, 2], iterations=2000)
    assert (len(result.trips), result.cost) == (10_002, 10_000 * 200 + 410)


@pytest.mark.parametrize("mode", ["shared", "whole_piles", "full_trips"])
def test_regions_serve_every_pile(mode):
    matrix, piles = town_of_piles(1, 1700, 9)
    flags = {} if mode == "shared" else {mode: True}
    result = scootroute.plan(matrix, k=20, weights=piles, iterations=20_000, **flags)
    assert np.array_equal(np.bincount(np.concatenate(result.trips)), piles)
    assert bool(result.shared) == (mode != "whole_piles")


def test_a_run_that_shares_a_pile_says_so(cli, write):
    file = write("three.vrp", vrp(3, 2, 2, 2))
    shared = cli("plan", "--instance", file, "--iterations", 500)
    assert "1 pile shared" in shared.stderr and "vertex 3" in shared.stderr and "--whole-piles" in shared.stderr
    assert cli.file("plan.json")["total_distance"] == 410 and "whole_piles" not in cli.file("plan.json")["settings"]
    whole = cli("plan", "--instance", file, "--iterations", 500, "--whole-piles")
    assert "shared" not in whole.output
    assert cli.file("plan.json")["total_distance"] == 600 and cli.file("plan.json")["settings"]["whole_piles"]


def test_compare_leaves_out_what_cannot_keep_piles_whole(cli, write):
    file = write("three.vrp", vrp(3, 2, 2, 2))
    assert "share piles" in cli("compare", "--instance", file, "--iterations", 500).stderr
    assert "cannot keep them whole" in cli("compare", "--instance", file, "--iterations", 500, "--whole-piles").stderr
    assert [(row["method"], row["distance"]) for row in cli.file("compare.json")["results"]] == [("search", 600)]


def test_large_demands_are_planned(cli, write):
    plan = cli.plan("--instance", write("large.vrp", vrp(6000, 4000, 3500, 3000)))
    assert plan["total_distance"] == 410 and len(collected(plan)) == 10_500


def test_a_pile_above_k_is_named(cli, write):
    error = cli.error("plan", "--instance", write("three.vrp", vrp(3, 2, 4, 2)), "--whole-piles")
    assert "Vertex 3 holds 4 scooters" in error and "--k 4" in error


@pytest.mark.parametrize("method", THESIS_METHODS)
def test_the_thesis_methods_say_that_they_split(method):
    with pytest.raises(scootroute.InputError, match="cannot keep them whole"):
        scootroute.plan(ROW, k=3, weights=[0, 2, 2, 2], whole_piles=True, method=method)
    assert scootroute.plan(ROW, k=3, whole_piles=True, method=method).cost == 210


def test_whole_piles_cannot_make_full_trips():
    with pytest.raises(scootroute.InputError, match="Drop --full-trips or --whole-piles"):
        scootroute.plan(ROW, whole_piles=True, full_trips=True)


@pytest.mark.parametrize("limits", [(), ("--vans", 2, "--shift", "70m"), ("--max-trips", 2)])
def test_piles_on_streets_stay_whole(town, write, limits):
    town("snap", "--random", 9)
    rows = ["id,lat,lon,count"]
    pile_sizes = {}
    for number, scooter in enumerate(town.file("scooters.json")["scooters"]):
        pile = f"p{number}"
        pile_sizes[pile] = 3 + number % 2
        rows.append(f"{pile},{scooter['lat']},{scooter['lon']},{pile_sizes[pile]}")
    town("snap", write("piles.csv", "\n".join(rows)))
    assert "holds 4 scooters" in town.error("plan", "--k", 3, "--whole-piles")

    first_plan = town.plan("--k", 6, "--whole-piles", *limits)
    later_plan = town.plan("--done", "1:1", "--now", "22:10", command="replan")
    for plan in (first_plan, later_plan):
        trips_by_pile = trips_of_each_pile(plan)
        assert trips_by_pile
        for pile, trips in trips_by_pile.items():
            assert len(trips) == pile_sizes[pile]
            assert len(set(trips)) == 1


def trips_of_each_pile(plan):
    """For each pile, the number of the trip that takes each of its scooters."""
    trips_by_pile = {}
    for number, trip in enumerate(plan["trips"]):
        for stop in trip["stops"]:
            for scooter_id in stop["scooters"]:
                pile = scooter_id.partition("#")[0]
                trips_by_pile.setdefault(pile, []).append(number)
    return trips_by_pile
