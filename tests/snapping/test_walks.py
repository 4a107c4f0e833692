"""Walks from a stop to a scooter: along footpaths, over open ground, and round obstacles."""

from itertools import pairwise

import pytest

from tests.support.footpaths import RawPaths
from tests.support.legality import metres
from tests.support.maps import Map, lat_lon, plan_on, scooter_file, typed


def walk_of(cli, town, place, *options):
    """Plan for one scooter, and check the length of its walk. Returns the stop's name and the scooter."""
    plan = plan_on(cli, town, "S", [place], snap=options)
    (stop,) = plan["trips"][0]["stops"]
    (scooter,) = plan["scooters"]
    line = scooter.get("walk_path", [[scooter["lon"], scooter["lat"]], [stop["lon"], stop["lat"]]])
    assert line[-1] == [stop["lon"], stop["lat"]]
    assert sum(metres(*step) for step in pairwise(line)) == pytest.approx(scooter["walk"], abs=0.5)
    return town.driven({"path": line[-1:]}), scooter


def two_banks():
    """South and north streets joined by a bridge far to the east, and a footway down from the north one."""
    town = Map(S=(0, 0), A=(300, 0), B=(1000, 0), C=(1000, 130), D=(300, 130), E=(300, 55), W=(-90, 25), X=(1100, 25))
    return town.way("S A B").way("B C", bridge="yes").way("C D").way("D E", "footway")


def test_the_stop_is_the_nearest_on_foot(cli):
    stop, scooter = walk_of(cli, two_banks().line("W X", waterway="river"), "E")
    assert (stop, scooter["walk"], "detour" in scooter) == ("D", pytest.approx(75, abs=0.2), False)
    stop, scooter = walk_of(cli, two_banks(), "E", "--walks", "straight")
    assert (stop, scooter["walk"]) == ("A", pytest.approx(55, abs=0.2))


@pytest.mark.parametrize(
    ("tags", "stop"),
    [
        ({"waterway": "river"}, "D"),
        ({"waterway": "stream", "tunnel": "culvert"}, "A"),
        ({"railway": "rail"}, "D"),
        ({"railway": "rail", "bridge": "viaduct"}, "A"),
        ({"railway": "tram"}, "A"),
        ({"barrier": "fence"}, "D"),
        ({"highway": "motorway"}, "D"),
    ],
    ids=str,
)
def test_open_ground_is_crossed_unless_something_is_in_the_way(cli, tags, stop):
    assert walk_of(cli, two_banks().line("W X", **tags), (300, 23 if stop == "A" else 27))[0] == stop


def test_a_lake_is_in_the_way_too(cli):
    town = two_banks()
    town.nodes |= {"Y": (1100, 5), "Z": (-90, 5)}
    assert walk_of(cli, town.area(["W X Y", "Y Z W"], natural="water"), (300, 27))[0] == "D"


def test_a_far_longer_walk_is_flagged_but_kept(cli):
    town = two_banks().line("W X", waterway="river").way("C D", "footway")
    stop, scooter = walk_of(cli, town, "E", "--max-walk", 60)
    assert (stop, scooter["walk"], scooter["detour"]) == ("B", pytest.approx(905, abs=0.5), True)
    assert "far longer" in cli("snap", "scooters.csv", "--depot", typed(0, 0)).stderr


@pytest.mark.parametrize("gap", [8, 40])
def test_a_gap_in_the_map_strands_nobody(cli, gap):
    town = Map(S=(0, 0), A=(90, 0), P=(90, gap), Q=(90, 120)).way("S A").way("P Q", "path")
    assert walk_of(cli, town, "Q")[1]["walk"] == pytest.approx(120, abs=0.2)


def test_a_fenced_yard_is_entered_by_its_gate_or_not_at_all(cli):
    town = Map(S=(0, 0), A=(90, 0), G=(90, 20), H=(150, 20), I=(150, 90), J=(0, 90), K=(0, 20), P=(90, 40))
    town.way("S A").line("G H I J K G", barrier="fence")
    plan = plan_on(cli, town, "S", [(0, 5), (20, 40), (45, 22)])
    skipped = [(scooter["id"], scooter["reason"]) for scooter in plan["skipped"]]
    assert skipped == [("s1", "unreachable")]  # s2 is within GPS error
    town.way("A G P", "footway").node_tags["G"] = {"barrier": "gate"}
    assert walk_of(cli, town, (20, 40))[0] == "A"


def test_a_square_is_crossed_not_walked_round(cli):
    town = Map(S=(0, 0), A=(90, 0), B=(190, 40), C=(90, 120), D=(-10, 40), E=(90, 140)).way("S A").way("C E", "footway")
    town.way("A B C D A", "pedestrian", area="yes")
    assert [walk_of(cli, town, place)[1]["walk"] for place in ((90, 70), "E")] == pytest.approx([70, 140], abs=0.3)


def test_nobody_walks_down_into_a_garage(cli):
    town = Map(S=(0, 0), A=(90, 0), B=(300, 0), C=(300, 60), D=(90, 60)).way("S A B").way("B C", "service")
    assert walk_of(cli, town.way("C D", "service", layer="-2", location="underground"), (90, 50))[0] == "A"


def test_a_stop_is_not_shared_across_a_river(cli):
    town = Map(S=(0, 0), A=(90, 0), B=(900, 0), C=(900, 30), D=(90, 30), W=(-90, 15), X=(800, 15)).way("S A B C D")
    for walks, stops in (("straight", 1), ("paths", 2)):
        plan = plan_on(
            cli, town.line("W X", waterway="river"), "S", ["A", "D"], snap=("--gather", 50, "--walks", walks)
        )
        assert len(plan["trips"][0]["stops"]) == stops


def test_beside_a_street_that_the_depot_cannot_reach_is_unreachable(cli):
    town = Map(S=(0, 0), A=(900, 0), I=(1300, 0), J=(1400, 0)).way("S A").line("A I", route="ferry").way("I J")
    cli("fetch", town.write())
    cli("snap", scooter_file({"a": (90, 0), "island": (1350, 5), "sea": (1100, 400)}), "--depot", typed(0, 0))
    reasons = {scooter["id"]: scooter["reason"] for scooter in cli.plan()["skipped"]}
    assert reasons == {"island": "unreachable", "sea": "too-far-from-street"}


def test_the_independent_check_notices_a_river(cli):
    raw = RawPaths(two_banks().write())
    north_bank = lat_lon(300, 55)[::-1]
    south_bank = lat_lon(300, 0)[::-1]
    assert raw.is_over(north_bank, south_bank, 1600)
    assert not raw.is_over(north_bank, south_bank, 1610)


@pytest.mark.usefixtures("oslo_streets")
def test_oslos_walks_agree_with_the_raw_map(cli, data):
    plans = {}
    for walks in ("straight", "paths"):
        cli("snap", data / "oslo/scooters-0920.csv", "--depot", "59.9127,10.7900", "--walks", walks)
        plans[walks] = cli.plan(iterations=0)
    count = len(plans["straight"]["scooters"])
    assert len(plans["paths"]["scooters"]) > 0.995 * count
    assert len(RawPaths(data / "oslo/centre.osm.pbf").far_longer(plans["paths"])) < 0.005 * count
