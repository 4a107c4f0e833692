import numpy as np
import pytest

from scootroute.planning import street_matrix
from scootroute.solve.methods import METHODS
from tests.support.cli import collected
from tests.support.legality import RawMap
from tests.support.maps import scooter_file, typed
from tests.support.oracles import check_night
from tests.support.scenarios import scenarios


@pytest.mark.parametrize("method", [name for name in METHODS if name != "exact"])
def test_every_method_plans_oslo(oslo, method):
    plan = oslo.plan("--method", method, "--vans", 4)
    ends = check_night(plan)
    assert len(collected(plan)) + len(plan["skipped"]) == 6113
    assert len(ends) == 4 and max(ends.values()) - min(ends.values()) < 1800


def test_an_overfull_night_in_oslo(oslo):
    plan = oslo.plan("--vans", 3, "--shift", "6h", iterations=20_000)
    assert min(check_night(plan).values()) > 5.5 * 3600
    assert "does-not-fit-shift" in {skipped["reason"] for skipped in plan["skipped"]}


def plan_random_night(town, seed, depots, k, *limits):
    """Plan for 45 random scooters, and check the plan's times, loads and shifts and that it is legal to drive."""
    town("snap", "--random", 45, "--seed", seed, *[f"--depot={depot}" for depot in depots])
    stop_time = np.random.default_rng(seed).integers(100)
    plan = town.plan("--k", k, "--stop-time", stop_time, "--unload-time", "5m", *limits)
    check_night(plan)
    RawMap("town.osm").check(plan)
    return plan


DEPOTS = {"one-depot": [typed(0, 0)], "two-depots": [typed(0, 0), typed(600, 600)]}


@pytest.mark.parametrize("limits", [("--shift", "50m"), ("--vans", 3)], ids=["as-many-vans-as-needed", "no-shift"])
@scenarios(3, depots=DEPOTS, k=[2, 5, 8])
def test_random_nights_with_room_for_everything_collect_it(town, seed, depots, k, limits):
    plan = plan_random_night(town, seed, depots, k, *limits)
    assert len(collected(plan)) == 45


@scenarios(3, depots=DEPOTS, k=[2, 3, 4])
def test_random_nights_short_of_time_fill_their_shifts(town, seed, depots, k):
    plan = plan_random_night(town, seed, depots, k, "--vans", 2, "--shift", "50m")
    assert len(collected(plan)) + len(plan["skipped"]) == 45
    assert {skipped["reason"] for skipped in plan["skipped"]} == {"does-not-fit-shift"}
    ends = check_night(plan)
    assert len(ends) == 2
    assert min(ends.values()) > 40 * 60


@scenarios(3, depots=DEPOTS, k=[3, 6, 7])
def test_random_nights_short_of_trips_fill_every_trip(town, seed, depots, k):
    plan = plan_random_night(town, seed, depots, k, "--vans", 2, "--max-trips", 2)
    assert len(collected(plan)) == 4 * k
    assert {skipped["reason"] for skipped in plan["skipped"]} == {"over-trip-limit"}


def test_times_run_past_midnight(town):
    town("snap", scooter_file({"a": (0, 240), "b": (26, 240)}), "--depot", typed(0, 0), "--gather", 30)
    (trip,) = town.plan("--start", "23:59", "--stop-time", "1m", "--scooter-time", 10, "--unload-time", "0.5h")["trips"]
    assert trip["duration"] - trip["driving_time"] == pytest.approx(60 + 20 + 1800 + 2 * 26 / 1.3, abs=0.5)
    town("snap", "--random", 5)
    assert town.plan("--start", "23:59")["trips"][0]["stops"][-1]["arrival_time"].startswith("00:")


@pytest.mark.parametrize(
    ("value", "expected"), [([], "near"), (["--value", "Bounty"], "rich"), (["--value", "battery"], "flat")]
)
def test_value_decides_what_is_collected(town, value, expected):
    places = {"near": (0, 120), "rich": (600, 600), "flat": (600, 0)}
    path = scooter_file(
        places, bounty={"near": 1, "rich": "$9", "flat": 2}, battery={"near": 50, "rich": 50, "flat": 3}
    )
    town("snap", path, "--depot", typed(0, 0))
    assert collected(town.plan("--k", 1, "--max-trips", 1, *value)) == [expected]


def test_impossible_requests_say_what_would_work(town):
    town("snap", "--random", 40)
    advice = town.error("plan", "--shift", "5m", "--vans", 1, "--iterations", 9).split("--shift ")[1].split()[0]
    assert collected(town.plan("--shift", advice, "--vans", 1))
    needed = town.error("plan", "--method", "greedy", "--vans", 1, "--shift", "90m").split("need ")[1].split()[0]
    assert len(collected(town.plan("--method", "greedy", "--vans", needed, "--shift", "90m"))) == 40
    assert "vans needed" in town("plan", "--shift", "90m", "--iterations", 99).stdout
    assert "no time" in town.error("plan", "--shift", 0)
    assert "--vans is 0" in town.error("plan", "--vans", 0)
    assert "can be: battery" in town.error("plan", "--value", "bounty")
    assert "such as 90s" in town.error("plan", "--shift", "long")


def test_the_matrix_is_reused_and_blocks_agree_with_it(town, monkeypatch):
    town("snap", "--random", 40)
    assert "Measuring" in town("plan", "--method", "greedy").stderr
    assert "Measuring" not in town("plan", "--method", "single-linkage", "--k", 4).stderr
    stored = town.plan()
    monkeypatch.setattr(street_matrix, "MAX_STORED", 0)
    assert town.plan() == stored
