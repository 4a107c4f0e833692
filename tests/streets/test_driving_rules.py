"""Each rule on a map where the shortest way breaks it."""

import pytest

from scootroute.streets.profile.speeds import parse_speed_limit
from tests.support.maps import BACK, BOTH, NEITHER, OUT, Map, bypassed, plan_on, typed, uses_shortcut


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({}, BOTH),
        ({"access": "no"}, NEITHER),
        ({"access": "private"}, NEITHER),
        ({"access": "no", "motor_vehicle": "yes"}, BOTH),
        ({"access": "yes", "vehicle": "no"}, NEITHER),
        ({"motor_vehicle": "no", "motorcar": "permissive"}, BOTH),
        ({"motor_vehicle": "yes", "motorcar": "no"}, NEITHER),
        ({"motor_vehicle__backward": "no"}, OUT),
        ({"motor_vehicle": "agricultural;forestry"}, NEITHER),
        ({"motor_vehicle__conditional": "no @ (07:00-10:00; 15:00-18:00)"}, NEITHER),
        ({"motor_vehicle__conditional": "no @ (weight>7.5)"}, BOTH),
        ({"access": "no", "psv": "yes"}, NEITHER),
        ({"highway": "busway"}, NEITHER),
        ({"highway": "pedestrian"}, NEITHER),
        ({"highway": "construction"}, NEITHER),
        ({"construction": "yes"}, NEITHER),
        ({"construction": "minor"}, BOTH),
        ({"highway": "service"}, BOTH),
        ({"highway": "service", "service": "emergency_access"}, NEITHER),
        ({"highway": "service", "service": "parking_aisle"}, NEITHER),
        ({"access": "destination"}, NEITHER),
        ({"maxheight": "2.1"}, NEITHER),
        ({"maxheight": "14'6\""}, BOTH),
        ({"maxheight__backward": "2.1"}, OUT),
        ({"maxweight": "2.8", "maxweight__goods": "none"}, BOTH),
        ({"maxweightrating": "2.8"}, NEITHER),
        ({"maxweightrating": "3.5"}, BOTH),
        ({"maxweightrating__hgv": "2.8"}, BOTH),
        ({"width": "1.5"}, NEITHER),
        ({"width": "3 m"}, BOTH),
        ({"goods": "no"}, NEITHER),
        ({"goods": "yes", "motor_vehicle": "no"}, BOTH),
        ({"hgv": "no"}, BOTH),
        ({"motor_vehicle__lanes": "no|no"}, NEITHER),
        ({"motor_vehicle__lanes": "no|"}, BOTH),
        ({"vehicle__lanes__forward": "no", "vehicle__lanes__backward": "yes|no"}, BACK),
        ({"highway": "pedestrian", "motor_vehicle": "yes"}, BOTH),
        ({"highway": "track", "motorcar": "permissive"}, BOTH),
        ({"highway": "footway", "access": "yes"}, NEITHER),
        ({"highway": "steps", "motor_vehicle": "yes"}, NEITHER),
        ({"oneway": "yes"}, OUT),
        ({"oneway": "-1"}, BACK),
        ({"oneway__motor_vehicle__conditional": "yes @ (07:00-09:00)"}, OUT),
        ({"oneway": "reversible"}, NEITHER),
        ({"junction": "roundabout"}, OUT),
        ({"highway": "motorway"}, OUT),
        ({"highway": "motorway", "oneway": "no"}, BOTH),
    ],
    ids=str,
)
def test_ways(cli, tags, expected):
    assert uses_shortcut(cli, bypassed(**tags)) == expected


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"barrier": "bollard"}, NEITHER),
        ({"barrier": "bollard", "motor_vehicle": "yes"}, BOTH),
        ({"barrier": "gate"}, BOTH),
        ({"barrier": "gate", "locked": "yes"}, NEITHER),
        ({"barrier": "gate", "access": "private"}, NEITHER),
        ({"barrier": "lift_gate", "access": "destination"}, NEITHER),
        ({"barrier": "toll_booth"}, BOTH),
        ({"barrier": "swing_gate"}, BOTH),
        ({"barrier": "gate", "width": "1.2"}, NEITHER),
        ({"maxheight": "2.1"}, NEITHER),
        ({"maxwidth__physical": "1.8"}, NEITHER),
    ],
    ids=str,
)
def test_barriers(cli, tags, expected):
    town = bypassed()
    town.node_tags["M"] = tags
    assert uses_shortcut(cli, town) == expected


@pytest.mark.parametrize(
    ("via", "target", "tags", "expected"),
    [
        ("A", "A M B", {"restriction": "no_straight_on"}, BACK),
        ("A", "A C D B", {"restriction": "only_left_turn"}, BACK),
        (["A M B"], "B T", {"restriction": "no_straight_on"}, BACK),
        (["A C D B"], "B T", {"restriction": "only_left_turn"}, BACK),
        ("A", "A M B", {"restriction__motorcar": "no_straight_on"}, BACK),
        ("A", "A M B", {"restriction__conditional": "no_straight_on @ (07:00-09:00)"}, BACK),
        ("A", "A M B", {"restriction": "no_straight_on", "except_": "bicycle;psv"}, BACK),
        ("A", "A M B", {"restriction": "no_straight_on", "except_": "psv; motorcar"}, BOTH),
        ("A", "A M B", {"restriction__hgv": "no_straight_on"}, BOTH),
    ],
    ids=str,
)
def test_turn_restrictions(cli, via, target, tags, expected):
    assert uses_shortcut(cli, bypassed().restrict("S A", via, target, **tags)) == expected


def test_a_restriction_via_a_way_binds_only_its_own_approach(cli):
    town = bypassed().restrict("A C D B", ["A M B"], "B T", restriction="no_u_turn")
    assert uses_shortcut(cli, town) == BOTH


def test_via_ways_may_return_to_a_node(cli):
    town = Map(S=(-90, 0), A=(0, 0), B=(90, 0), C=(90, 90), D=(0, 90), T=(0, -90), U=(-90, -90), F=(900, 0))
    for way in ("S A", "A B", "B C", "C D A", "A T", "T U S", "B F T"):
        town.way(way, oneway="yes")
    town.restrict("S A", "A", "A B", restriction="only_straight_on")
    town.restrict("C D A", "A", "A B", restriction="no_left_turn")
    assert town.driven(plan_on(cli, town, "S", ["T"])["trips"][0]) == "S A B C D A T U S"
    town.restrict("S A", ["A B", "B C", "C D A"], "A T", restriction="no_right_turn")
    assert town.driven(plan_on(cli, town, "S", ["T"])["trips"][0]) == "S A B F T U S"


@pytest.mark.parametrize(("kind", "open_to"), [("no_left_turn", "E"), ("only_left_turn", "W"), ("no_right_turn", "W")])
def test_on_a_way_that_is_not_split_the_name_tells_the_turn(cli, kind, open_to):
    town = Map(S=(0, -90), A=(0, 0), W=(-90, 0), E=(90, 0)).way("S A").way("W A E")
    town.restrict("S A", "A", "W A E", restriction=kind)
    for end in "WE":
        assert town.driven(plan_on(cli, town, "S", [end])["trips"][0]).startswith(f"S A {open_to}")


def test_broken_restrictions_are_counted_and_ignored(cli):
    town = bypassed().restrict("S A", "A", "missing", restriction="only_left_turn")
    town.restrict("S A", "B", "A M B", restriction="no_straight_on")
    assert "2 ignored" in cli("fetch", town.write()).stdout
    assert uses_shortcut(cli, town) == BOTH


@pytest.mark.parametrize(("via", "target", "stop"), [("A", "A M B", "A"), (["A M B"], "B T", "M")])
def test_a_stop_does_not_make_a_banned_turn_legal(cli, via, target, stop):
    town = bypassed().restrict("S A", via, target, restriction="no_straight_on")
    assert "S A M B T" not in town.driven(plan_on(cli, town, "S", [stop, "T"])["trips"][0])


def test_a_destination_street_serves_its_own_scooters_only(cli):
    town = bypassed(access="destination")
    assert town.driven(plan_on(cli, town, "S", ["M"])["trips"][0]) == "S A M A S"
    assert "M" not in town.driven(plan_on(cli, town, "S", ["B"], "--no-u-turns")["trips"][0])


@pytest.mark.parametrize(
    ("highway", "options", "expected"),
    [("residential", [], "A B A"), ("secondary", [], "A B C B A"), ("residential", ["--no-u-turns"], "A B C B A")],
)
def test_u_turns_at_stops_and_dead_ends(cli, highway, options, expected):
    town = Map(A=(0, 0), B=(40, 0), C=(400, 0)).way("A B C", highway)
    assert town.driven(plan_on(cli, town, "A", ["B"], *options)["trips"][0]) == expected


def test_no_u_turn_in_mid_path_to_get_round_a_ban(cli):
    town = Map(S=(-40, 0), A=(0, 0), N=(0, 40), E=(40, 0), F=(300, 0), G=(300, -200), H=(40, -200))
    town.way("S A").way("A N").way("A E").way("E F G H E").restrict("S A", "A", "A N", restriction="no_left_turn")
    driven = town.driven(plan_on(cli, town, "S", ["N"])["trips"][0])
    assert "G" in driven
    assert "A E A" not in driven


@pytest.mark.parametrize(
    "tags",
    [
        {"highway": "motorway"},
        {"highway": "trunk"},
        {"highway": "trunk_link"},
        {"tunnel": "yes"},
        {"bridge": "yes"},
        {"layer": "-2"},
        {"level": "-1"},
        {"location": "underground"},
        {"junction": "roundabout"},
    ],
    ids=str,
)
def test_no_stop_where_stopping_is_forbidden(cli, tags):
    (stop,) = plan_on(cli, bypassed(**tags), "S", [(40, 2)])["trips"][0]["stops"]
    assert f"{stop['lat']},{stop['lon']}" != typed(40, 0)


def test_a_scooter_in_a_one_way_trap_is_reached_on_foot(cli):
    town = Map(A=(0, 0), B=(100, 0), C=(200, 0)).way("A B").way("B C", oneway="yes")
    plan = plan_on(cli, town, "A", ["C"])
    assert town.driven(plan["trips"][0]) == "A B A"
    assert plan["scooters"][0]["walk"] == pytest.approx(100, abs=0.2)


def test_the_time_objective_takes_the_faster_road(cli):
    town = bypassed(maxspeed="3")
    assert uses_shortcut(cli, town) == BOTH
    assert uses_shortcut(cli, town, "--objective", "time") == NEITHER


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("50", 50),
        ("25 mph", 40.2336),
        ("NO:urban", 50),
        ("DE:zone30", 30),
        ("RU:urban", 60),
        ("60;40", 40),
        ("walk", 7),
        ("signals", None),
        ("0", None),
    ],
)
def test_speed_limits(text, limit):
    assert parse_speed_limit(text) == pytest.approx(limit)
