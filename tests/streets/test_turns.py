"""Turns that a van can make, and what they take."""

import pytest

from tests.support.maps import Map, box, plan_on, scooter_file, typed


def test_no_hairpin_from_ramp_to_ramp(cli):
    town = Map(S=(0, -90), A=(200, -15), J=(400, 0), B=(200, 15), T=(0, 90), E=(900, 0), F=(900, 300), W=(-900, 0))
    town.way("S A J", "motorway_link").way("J B T", "motorway_link").way("W J E", "motorway", oneway="no")
    town.way("E F T", "secondary").way("W S", "secondary")
    assert "A J B" not in town.driven(plan_on(cli, town, "S", ["T"])["trips"][0])


def divided_road(highway):
    town = Map(S=(-90, 0), A=(0, 0), B=(40, -8), C=(300, -8), D=(340, 0), E=(300, 8), F=(40, 8), R=(600, 0))
    town.nodes |= {"U": (640, 40), "V": (640, -40)}
    town.way("S A", highway).way("A B C D", highway, oneway="yes").way("D E F A", highway, oneway="yes")
    return town.way("D R", highway).way("R V U R", highway, junction="roundabout")


@pytest.mark.parametrize(
    ("highway", "turns_at_the_nose"), [("primary", False), ("tertiary", False), ("residential", True)]
)
def test_no_turn_round_the_nose_of_a_divided_main_road(cli, highway, turns_at_the_nose):
    town = divided_road(highway)
    assert ("C D E" in town.driven(plan_on(cli, town, "S", ["C"])["trips"][0])) == turns_at_the_nose


def long_road(highway):
    town = Map(S=(-90, 0), A=(0, 0), B=(90, 0), C=(300, 0), D=(2000, 0), E=(2000, 300), F=(0, 300), G=(0, 90))
    return town.way("S A B C D", highway).way("D E F G A", highway)


def test_the_cut_end_of_a_road_is_no_dead_end(cli):
    cli("fetch", long_road("primary").write(), "--bbox", box(-200, -200, 400, 200))
    warning = cli("snap", scooter_file({"home": (-80, 5), "beyond": (250, 5)}), "--depot", typed(-90, 0)).stderr
    assert "beyond" in warning
    assert "larger area" in warning
    plan = cli.plan()
    assert [(skipped["id"], skipped["reason"]) for skipped in plan["skipped"]] == [("beyond", "unreachable")]
    assert plan["total_distance"] == 0


def test_on_a_cut_side_street_the_van_turns_only_at_a_stop(cli):
    town = long_road("residential")
    cut = ("--bbox", box(-200, -200, 400, 200))
    assert town.driven(plan_on(cli, town, "S", ["B"], fetch=cut)["trips"][0]) == "S A B A S"
    assert "unreachable" in cli.error("plan", "--no-u-turns")


def test_a_road_that_divides_at_the_edge_is_no_dead_end(cli):
    cli("fetch", divided_road("primary").write(), "--bbox", box(-200, -200, 320, 200))
    cli("snap", scooter_file({"a": (0, 5)}), "--depot", typed(-90, 0))
    assert cli.plan()["total_distance"] == 0


@pytest.mark.parametrize(
    ("length", "end", "turns_there"), [(4, {}, False), (9, {}, True), (4, {"highway": "turning_circle"}, True)]
)
@pytest.mark.parametrize("u_turns", ["--u-turns", "--no-u-turns"])
def test_a_stub_must_be_as_long_as_the_van(cli, length, end, turns_there, u_turns):
    town = long_road("primary")
    town.nodes["X"] = (300, -length)
    town.node_tags["X"] = end
    town.way("C X", "service")
    driven = town.driven(plan_on(cli, town, "S", ["B", "X"], u_turns)["trips"][0])
    assert ("X" in driven) == turns_there


@pytest.mark.parametrize(("ring", "slower"), [("R V U R", "W"), ("R U V R", "E")])
def test_turning_takes_time_and_more_across_the_traffic(cli, ring, slower):
    """The far-off roundabout shows which side of the road is driven on."""
    town = Map(S=(0, -90), A=(0, 0), W=(-90, 0), N=(0, 90), E=(90, 0), R=(600, 0), U=(640, 40), V=(640, -40))
    town.way("S A N").way("W A E").way("E R").way(ring, junction="roundabout")
    arrival = {end: plan_on(cli, town, "S", [end])["trips"][0]["stops"][0]["arrival"] for end in "WNE"}
    assert sorted(round(seconds - arrival["N"]) for seconds in arrival.values()) == [0, 2, 6]
    assert max(arrival, key=arrival.get) == slower
