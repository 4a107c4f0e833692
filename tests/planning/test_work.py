"""The objectives `work` and `finish`, under which the search chooses where to park."""

import re
from itertools import pairwise

import pytest

from tests.support.cli import collected
from tests.support.footpaths import RawPaths
from tests.support.legality import RawMap, metres
from tests.support.maps import Map, plan_on, scooter_file, typed
from tests.support.oracles import check_night

WORK = ("--objective", "work")


def check_walks(plan, snapped):
    """Check that each scooter's walk leads to the stop that takes it, and that a stop chosen for it is within reach.

    `snapped` is the workspace's scooters.json, which has the walk to each scooter's nearest stop.
    """
    assert collected(plan)
    max_walk = plan["snap_settings"]["max_walk"]
    nearest_walks = {scooter["id"]: scooter["walk"] for scooter in snapped["scooters"]}
    placed = {scooter["id"]: scooter for scooter in plan["scooters"]}
    for stop in (stop for trip in plan["trips"] for stop in trip["stops"]):
        for name in stop["scooters"]:
            scooter = placed[name]
            ends = [[scooter["lon"], scooter["lat"]], [stop["lon"], stop["lat"]]]
            line = scooter.get("walk_path", ends)
            assert [line[0], line[-1]] == ends
            assert scooter["node"] == stop["node"]
            assert sum(metres(*step) for step in pairwise(line)) == pytest.approx(scooter["walk"], abs=1)
            # Only the walk to the nearest stop may be longer than --max-walk, where it has to go round an obstacle.
            assert scooter["walk"] <= max(max_walk, nearest_walks[name])
            if scooter["walk"] != nearest_walks[name]:
                assert metres(*ends) <= max_walk + 0.1


def boulevard():
    """Two carriageways with a crossing. The only place to turn is far off, but a side street leads back."""
    town = Map(S=(-90, 0), A=(0, 0), B=(40, -8), C=(300, -8), D=(340, -8), E=(1500, -8), F=(1500, 60), G=(300, 8))
    town.nodes |= {"H": (40, 8), "I": (340, -100), "J": (-90, -100)}
    return town.way("S A", "primary").way("A B C D E F G H A", "primary", oneway="yes").way("D I J S")


def test_a_scooter_across_the_road_is_fetched_over_the_crossing(cli):
    town = boulevard().way("C G", "footway")
    places = [(300, -10), (300, 10)]
    assert plan_on(cli, town, "S", places)["total_distance"] > 3000
    assert "--objective work" in cli("plan", "--iterations", 99).stdout
    plan = cli.plan(*WORK)
    assert plan["total_distance"] < 1100
    assert [scooter["walk"] for scooter in plan["scooters"]] == pytest.approx([2, 18], abs=0.2)
    assert cli.file("scooters.json")["scooters"][1]["walk"] == pytest.approx(2, abs=0.2)
    check_walks(plan, cli.file("scooters.json"))


def test_nobody_is_sent_over_a_fence_or_beyond_the_longest_walk(cli):
    places = [(300, -10), (300, 10)]
    assert plan_on(cli, boulevard(), "S", places, *WORK)["total_distance"] > 3000
    assert plan_on(cli, boulevard(), "S", places, *WORK, snap=("--walks", "straight"))["total_distance"] < 1100
    town = boulevard().way("C G", "footway")
    assert plan_on(cli, town, "S", places, *WORK, snap=("--max-walk", 10))["total_distance"] > 3000


def test_two_scooters_share_a_stop_between_them_only_if_parking_is_slow(cli):
    town = Map(S=(0, 0), A=(100, 0), M=(125, 0), B=(150, 0), T=(900, 0)).way("S A M B T")
    places = [(100, 30), (150, 30)]
    (stop,) = plan_on(cli, town, "S", places, *WORK)["trips"][0]["stops"]
    assert town.driven({"path": [[stop["lon"], stop["lat"]]]}) == "M"
    assert len(cli.plan(*WORK, "--stop-time", 5)["trips"][0]["stops"]) == 2


def test_the_summary_says_where_the_hours_go(town):
    town("snap", scooter_file({"a": (0, 240), "b": (39, 240)}), "--depot", typed(0, 0), "--walks", "straight")
    text = " ".join(town("plan", *WORK, "--method", "exact", "--stop-time", "5m").stdout.split())
    assert re.search(r"Driving \d min, parking 5 min, walking 1 min, loading 2 min, unloading 15 min", text)
    assert "no plan with these places to park can be less work" in text
    assert town.file("plan.json")["work_bound"] == town.file("plan.json")["total_duration"]


def test_idle_vans_are_put_to_work_for_an_early_finish(town):
    town("snap", "--random", 57)
    options = ("--vans", 3, "--k", 60, "--shift", "7h")
    assert "--objective finish" in " ".join(town("plan", *options, "--iterations", 500).stdout.split())
    end_alone = check_night(town.file("plan.json"))[1]
    ends = check_night(town.plan(*options, "--objective", "finish")).values()
    assert len(ends) == 3
    assert max(ends) < 1.1 * min(ends)
    assert max(ends) < 0.5 * end_alone


@pytest.mark.parametrize("objective", ["work", "finish"])
@pytest.mark.parametrize(
    ("limits", "everything_fits"),
    [
        pytest.param(("--vans", 2), True, id="no-shift"),
        pytest.param(("--shift", "70m"), True, id="as-many-vans-as-needed"),
        pytest.param(("--vans", 2, "--shift", "1h"), False, id="short-of-time"),
    ],
)
def test_nights_that_choose_their_parking_replan_and_export(town, objective, limits, everything_fits):
    town("snap", "--random", 60, "--depot", typed(0, 0), "--depot", typed(600, 600))
    plan = town.plan("--objective", objective, "--k", 8, "--unload-time", "5m", *limits)
    again = town.plan("--now", "22:20", "--done", "1:2", command="replan")
    for checked in (plan, again):
        check_night(checked)
        check_walks(checked, town.file("scooters.json"))
        RawMap("town.osm").check(checked)
    assert (len(collected(plan)) == 60) == everything_fits
    # The vans are behind their plans at 22:20, so with a shift they lose scooters that fitted before.
    left_for_time = [skipped for skipped in again["skipped"] if skipped["reason"] == "does-not-fit-shift"]
    assert len(collected(again)) + len(left_for_time) == 60
    assert bool(left_for_time) == ("--shift" in limits)
    for kind in ("vrplib", "geojson", "graphml"):
        town("render", "--format", kind)


def test_work_saves_hours_in_oslo_by_real_walks(oslo, data):
    usual = oslo.plan(iterations=20_000)
    plan = oslo.plan(*WORK, iterations=40_000)
    assert sorted(collected(plan)) == sorted(collected(usual))
    assert plan["total_duration"] < 0.95 * usual["total_duration"]
    check_night(plan)
    check_walks(plan, oslo.file("scooters.json"))
    RawMap(data / "oslo/centre.osm.pbf").check(plan)
    assert len(RawPaths(data / "oslo/centre.osm.pbf").far_longer(plan)) < 0.005 * len(plan["scooters"])
