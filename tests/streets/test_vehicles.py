"""What differs between a van, a car and a cargo bike."""

import shutil
from pathlib import Path

import pytest

from tests.support.cli import collected
from tests.support.maps import BACK, BOTH, NEITHER, OUT, Map, bypassed, plan_on, scooter_file, typed, uses_shortcut

BIKE = ("--vehicle", "cargo-bike")


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"highway": "cycleway"}, BOTH),
        ({"highway": "cycleway", "width": "0.6"}, NEITHER),
        ({"highway": "path"}, BOTH),
        ({"highway": "footway"}, NEITHER),
        ({"highway": "footway", "bicycle": "yes"}, BOTH),
        ({"highway": "steps", "bicycle": "yes"}, NEITHER),
        ({"highway": "motorway", "oneway": "no"}, NEITHER),
        ({"highway": "trunk", "motorroad": "yes"}, NEITHER),
        ({"motor_vehicle": "no"}, BOTH),
        ({"vehicle": "no"}, NEITHER),
        ({"bicycle": "use_sidepath"}, NEITHER),
        ({"cargo_bike": "no"}, NEITHER),
        ({"oneway": "yes"}, OUT),
        ({"oneway": "yes", "oneway__bicycle": "no"}, BOTH),
        ({"oneway": "yes", "cycleway__left": "opposite_lane"}, BOTH),
    ],
    ids=str,
)
def test_ways_for_a_cargo_bike(cli, tags, expected):
    assert uses_shortcut(cli, bypassed(**tags), *BIKE) == expected


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"barrier": "bollard"}, BOTH),
        ({"barrier": "bollard", "maxwidth__physical": "0.8"}, NEITHER),
        ({"barrier": "cycle_barrier"}, NEITHER),
        ({"highway": "crossing", "bicycle": "no"}, BOTH),
    ],
    ids=str,
)
def test_barriers_for_a_cargo_bike(cli, tags, expected):
    town = bypassed()
    town.node_tags["M"] = tags
    assert uses_shortcut(cli, town, *BIKE) == expected


@pytest.mark.parametrize(("tags", "expected"), [({}, BACK), ({"except_": "bicycle"}, BOTH)])
def test_a_cargo_bike_keeps_turn_restrictions_unless_exempt(cli, tags, expected):
    town = bypassed().restrict("S A", "A", "A M B", restriction="no_straight_on", **tags)
    assert uses_shortcut(cli, town, *BIKE) == expected


@pytest.mark.parametrize("tags", [{"goods": "no"}, {"maxheight": "2.1"}, {"maxweightrating": "2.8"}], ids=str)
def test_a_car_goes_where_a_van_does_not(cli, tags):
    assert uses_shortcut(cli, bypassed(**tags), "--vehicle", "car") == BOTH


def test_sizes_come_from_the_settings_file(cli, write):
    write("scootroute.toml", "height = 1.95\nweight = 7.5")
    assert uses_shortcut(cli, bypassed(maxheight="2.1")) == BOTH
    assert uses_shortcut(cli, bypassed(hgv="no")) == NEITHER


def test_one_snap_serves_every_vehicle(cli):
    town = Map(S=(0, 0), A=(300, 0), P=(900, 0)).way("S A").way("A P", "cycleway")
    by_van = plan_on(cli, town, "S", ["A", "P"])
    snapped = cli.file("scooters.json")
    by_bike = cli.plan(*BIKE)
    assert collected(by_van) == ["s0"]
    assert sorted(collected(by_bike)) == ["s0", "s1"]
    assert by_bike["skipped"] == []
    assert by_bike["settings"]["stop_time"] == 20
    assert "vehicle" not in by_van["settings"]
    assert by_bike["trips"][0]["driving_time"] == pytest.approx(1800 / (22 * 0.8 / 3.6), rel=0.02)
    for kind in ("html", "graphml", "vrplib"):
        cli("render", "--format", kind)
    assert sorted(collected(cli.plan("--done", "1:1", "--now", "22:05", command="replan"))) == ["s0", "s1"]
    assert cli.file("scooters.json") == snapped
    assert collected(cli.plan()) == ["s0"]


def test_scooters_that_only_a_bike_reaches_can_be_snapped(cli):
    cli("fetch", Map(S=(0, 0), A=(300, 0), P=(900, 0)).way("S A").way("A P", "cycleway").write())
    assert "--vehicle cargo-bike" in cli("snap", scooter_file({"a": (900, 0)}), "--depot", typed(0, 0)).stderr
    assert "No scooter is left" in cli.error("plan")
    assert collected(cli.plan(*BIKE)) == ["a"]


def test_streets_stored_without_a_map_say_what_they_lack(cli):
    shutil.copytree(Path(__file__).parents[1] / "stored/format-1", cli.folder)
    assert "new `scootroute fetch`" in cli("snap", "--random", 5).stderr
    assert "new `scootroute fetch`" in cli("plan", "--iterations", 9, "--vehicle", "car").stderr
    assert cli.file("plan.json")["snap_settings"]["walks"] == "straight"
    assert "scootroute fetch" in cli.error("plan", *BIKE)
