"""Timed rules, closures and traffic."""

from datetime import datetime, timedelta

import pytest

from scootroute.streets.profile.access import AccessRules
from scootroute.streets.profile.conditions import ConditionalTags
from scootroute.streets.profile.vehicles import VAN
from tests.support.cli import collected
from tests.support.maps import BACK, BOTH, NEITHER, Map, bypassed, plan_on, square, uses_shortcut

MONDAY = "2026-03-02"


def is_open(tags, start=f"{MONDAY} 22:00", hours=6):
    begins = datetime.fromisoformat(start)
    conditional_tags = ConditionalTags(VAN.size, (begins, begins + timedelta(hours=hours)), (59.9, 10.7))
    return bool(AccessRules(VAN, conditional_tags).way_access({"highway": "residential", **tags}).forward)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("no @ (Mo-Fr 08:00-09:00,14:45-15:30)", True),
        ("no @ (03:00-05:00)", False),
        ("no @ (04:00-05:00)", True),
        ("no @ 23:00 - 23:30; no @ 12:00-13:00", False),
        ("no @ (01:00-02:00; 15:00-18:00)", False),
        ("no @ (Su 22:00-06:00)", True),
        ("no @ (Tu)", False),
        ("no @ (Mo-Fr 00:00-24:00; Mar off)", True),
        ("no @ (Mo-Fr 08:00-09:00; SH off)", True),
        ("no @ (2019 Mar 01-2019 Sep 30)", True),
        ("no @ (2019-03-01 - 2019-09-30)", True),
        ("no @ (2026-03-01 - 2026-09-30)", False),
        ("no @ (sunset-sunrise)", False),
        ("no @ (sunrise-sunset)", True),
        ("no @ (weight>7.5 AND 22:00-06:00)", True),
        ("no @ (weight>2.8 AND 22:00-06:00)", False),
        ("no @ (weight>2.8 AND 10:00-12:00)", True),
        ("no @ (emissions<euro_4)", True),
        ("no @ 00:00-24:00; yes @ 21:00-05:00", True),
        ("no @ wet", False),
        ("no @ SH", False),
        ('no @ ("market days")', False),
        ("no @ ()", False),
        ("no", False),
    ],
)
def test_a_ban_counts_if_it_may_hold_at_any_time_in_the_shift(rule, expected):
    assert is_open({"motor_vehicle:conditional": rule}) == expected


@pytest.mark.parametrize(("when", "expected"), [("20:00-06:00", True), ("23:00-06:00", False), ("dry", False)])
def test_a_permission_counts_only_if_it_holds_throughout(when, expected):
    assert is_open({"motor_vehicle": "no", "motor_vehicle:conditional": f"yes @ ({when})"}) == expected
    assert is_open({"highway": "pedestrian", "vehicle:conditional": f"delivery @ ({when})"}) == expected
    assert is_open({"maxweight": "2", "maxweight:conditional": f"none @ ({when})"}) == expected


def test_public_holidays_are_those_of_the_place():
    rule = {"access:conditional": "no @ PH"}
    assert not is_open(rule, "2027-05-17 10:00")
    assert is_open(rule, "2027-05-18 10:00")


def test_a_school_street_is_open_at_night(cli):
    town = Map(S=(0, 0), A=(300, 0), B=(380, 0), T=(800, 0)).way("S A").way("B T")
    town.way("A B", motor_vehicle__conditional="no @ (Mo-Fr 08:00-09:00)")
    night = plan_on(cli, town, "S", [(100, 5), "T"], "--date", MONDAY, "--shift", "6h")
    assert len(collected(night)) == 2
    assert night["settings"]["date"] == MONDAY
    assert len(collected(cli.plan("--now", "22:01", command="replan"))) == 2
    for options in (["--start", "08:00", "--shift", "6h"], []):
        closed = cli.plan("--date", MONDAY, *options)
        assert collected(closed) == ["s0"]
        assert closed["skipped"][0]["reason"] == "unreachable"
    assert len(collected(cli.plan("--date", "2026-03-07", "--start", "08:00"))) == 2


def test_a_timed_turn_restriction(cli):
    town = bypassed().restrict("S A", "A", "A M B", restriction__conditional="no_straight_on @ (07:00-09:00)")
    assert uses_shortcut(cli, town) == BACK
    assert uses_shortcut(cli, town, "--shift", "6h") == BOTH


def test_an_area_is_avoided_in_the_plan_and_the_replan(cli, write):
    town = bypassed()
    area = write("works.geojson", square(50, -5, 60, 5))
    assert uses_shortcut(cli, town, "--avoid", area) == NEITHER
    area.unlink()
    assert "M" not in town.driven(cli.plan("--now", "22:01", command="replan")["trips"][0])


def test_a_street_is_driven_up_to_a_closure(cli, write):
    town = Map(S=(0, 0), T=(1000, 0)).way("S T", "primary")
    plan = plan_on(cli, town, "S", [(400, 0), "T"], "--avoid", write("works.geojson", square(600, -5, 610, 5)))
    assert collected(plan) == ["s0"]
    assert plan["total_distance"] == pytest.approx(2 * 571.4, abs=1)


def test_bad_dates_and_areas_are_named(town, write):
    assert "YYYY-MM-DD" in town.error("plan", "--date", "17.5.2026")
    point = write("point.geojson", {"type": "Point", "coordinates": [10, 60]})
    assert "--avoid takes" in town.error("plan", "--avoid", point)
    assert "--avoid" in town.error("plan", "--avoid", write("all.geojson", square(-900, -900, 2000, 2000)))


def test_driving_takes_longer_by_day(cli):
    def driving_seconds(*options):
        return cli.plan(*options)["trips"][0]["driving_time"]

    night = plan_on(cli, bypassed(), "S", ["T"])["trips"][0]["driving_time"]
    rush = ("--start", "16:00", "--shift", "3h")
    assert driving_seconds("--start", "01:00") == night
    assert night < driving_seconds("--start", "05:00") < driving_seconds("--start", "08:00") < driving_seconds(*rush)
    doubled = driving_seconds("--traffic", 2, "--objective", "time")
    assert doubled == pytest.approx(2 * night, abs=0.02)
    assert driving_seconds(*rush, "--traffic", 2) == doubled
    assert driving_seconds(*rush, "--vehicle", "cargo-bike") == driving_seconds("--vehicle", "cargo-bike")
    assert "times the night's" in cli("plan", *rush, "--iterations", 9).stdout
