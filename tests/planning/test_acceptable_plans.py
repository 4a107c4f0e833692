"""Plans that a dispatcher would accept: breaks, waits, required work, and true reasons for what is left."""

import pytest

from tests.support.cli import collected
from tests.support.maps import scooter_file, targets_file, typed
from tests.support.mixed import check_mixed
from tests.support.night import reasons

DEPOT = ("--depot", typed(0, 0))
ONE_VAN = ("--vans", 1, "--shift", "6h")
HOUR = 3600
CORNERS = {"west": (0, 720), "east": (720, 0)}
ROW = {name: (120 * number, 0) for number, name in enumerate("abcd", 2)}


def stops_of(plan):
    return [stop for trip in plan["trips"] for stop in trip["stops"]]


def printed(town, *options):
    """The summary of a plan."""
    return town("plan", "--iterations", 2000, *options).stdout


def snap_late_scooter(town, others):
    town("snap", scooter_file({"late": (120, 0), **others}, ready={"late": "03:00"}), *DEPOT)


# Breaks


def test_a_deadline_at_mid_shift_moves_the_break_into_the_wait(town):
    town("snap", scooter_file({"a": (240, 0)}, ready={"a": "00:45"}, due={"a": "01:15"}), *DEPOT)
    plan = town.plan(*ONE_VAN, "--break", "30m")
    assert check_mixed(plan) == ["a"]
    assert stops_of(plan)[0]["departure"] == pytest.approx(2.75 * HOUR + 60)
    assert plan["fleet"][0]["break_at"] + 1800 == pytest.approx(plan["trips"][0]["departure"], abs=0.02)

    again = town.plan("--now", "22:30", command="replan")
    assert collected(again) == ["a"]
    assert again["fleet"][0]["break_at"] == plan["fleet"][0]["break_at"]


def test_a_shift_that_the_break_leaves_too_short_names_the_break(town):
    town("snap", scooter_file({"a": (720, 720)}), *DEPOT)
    error = town("plan", "--vans", 1, "--shift", "40m", "--break", "30m", code=2).stderr
    assert "less its break of 30 min" in error
    advised_shift = error.split("--shift ")[1].split()[0]
    assert collected(town.plan("--vans", 1, "--shift", advised_shift, "--break", "30m")) == ["a"]


# Waits


def test_a_van_leaves_later_and_its_sheet_says_when(town):
    snap_late_scooter(town, {})
    plan = town.plan(*ONE_VAN)
    check_mixed(plan)
    assert "waiting" not in stops_of(plan)[0]
    assert 5 * HOUR - 300 < plan["trips"][0]["departure"] < 5 * HOUR
    town("render", "--van", 1)
    assert "Leave at 02:5" in (town.folder / "van-1.html").read_text()


@pytest.mark.parametrize("seed", range(3))
def test_other_work_is_done_before_a_long_wait(town, seed):
    snap_late_scooter(town, ROW)
    plan = town.plan(*ONE_VAN, "--seed", seed)
    assert collected(plan)[-1] == "late"
    assert all(stop["departure"] < HOUR for stop in stops_of(plan)[:-1])


def test_a_replan_gives_new_work_to_a_van_that_has_yet_to_leave(town):
    snap_late_scooter(town, {})
    town.plan(*ONE_VAN)
    feed = scooter_file({"late": (120, 0), "new": (480, 0)}, "feed.csv", ready={"late": "03:00"})
    assert collected(town.plan("--now", "23:00", feed, command="replan")) == ["new", "late"]


# Required work


def snap_crowd_and_one_required(town, **columns):
    places = {f"near{number}": (120, 0) for number in range(12)} | {"far": (720, 720)}
    town("snap", scooter_file(places, required={"far": "Yes", "near0": "no"}, **columns), *DEPOT)
    return places


def test_required_work_comes_first_and_stays_required_with_a_feed_that_does_not_say(town):
    places = snap_crowd_and_one_required(town)
    plan = town.plan("--vans", 1, "--max-trips", 1, "--k", 3)
    assert "far" in collected(plan)
    assert [scooter["id"] for scooter in plan["scooters"] if scooter.get("required")] == ["far"]

    again = town.plan("--now", "22:00", scooter_file(places, "feed.csv"), command="replan")
    assert "far" in collected(again)
    assert [scooter["id"] for scooter in again["scooters"] if scooter.get("required")] == ["far"]

    feed = scooter_file(places, "feed.csv", required={"far": "no"})
    last = town.plan("--now", "22:00", feed, command="replan")
    assert not any(scooter.get("required") for scooter in last["scooters"])


def test_required_work_that_cannot_be_done_is_named_first(town):
    places = {"fine": (120, 0), "gone": (240, 0), "lost": (3000, 0)}
    town("snap", scooter_file(places, required={"gone": "x", "lost": "1"}, due={"gone": "21:00"}), *DEPOT)
    first_line = printed(town).splitlines()[0]
    assert first_line.startswith("Required, but not planned: lost (")
    assert first_line.endswith("gone (cannot be done by its deadline).")


def test_a_required_scooter_passes_the_threshold_and_an_unclear_cell_costs_nothing(town):
    columns = {"battery": {"a": 90, "b": 5, "c": 90}, "required": {"a": "TRUE", "b": "maybe"}}
    result = town("snap", scooter_file(dict(list(ROW.items())[:3]), **columns), "--battery-below", 20, *DEPOT)
    assert "neither yes nor no" in result.stderr
    assert "maybe" in result.stderr
    assert sorted(collected(town.plan())) == ["a", "b"]


# Reasons


def test_clashing_deadlines_are_named_and_call_for_another_van(town):
    windows = {"ready": dict.fromkeys(CORNERS, "22:30"), "due": dict.fromkeys(CORNERS, "22:32")}
    town("snap", scooter_file(CORNERS, **windows), *DEPOT)
    ((name, reason),) = reasons(town.plan()).items()
    assert reason == "no-van-in-time"
    summary = printed(town)
    assert "1 deadline given up: " in summary
    assert " by 22:32 (no van is free before its deadline)" in summary
    assert "add a van" in summary
    assert name in collected(town.plan("--vans", 2))
    assert not town.plan("--vans", 2)["skipped"]


def test_a_limit_is_blamed_only_if_it_is_reached(town):
    town("snap", scooter_file(ROW, due=dict.fromkeys(ROW, "02:00")), *DEPOT)
    plan = town.plan(*ONE_VAN, "--max-trips", 1, "--k", 3)
    assert list(reasons(plan).values()) == ["over-trip-limit"]


def test_each_unmet_target_has_its_reason(town):
    wanted = {
        "early": (120, 0, 1),
        "late": (240, 0, 1),
        "large": (360, 0, 9),
        "remote": (3000, 0, 1),
        "met": (0, 240, 0),
    }
    targets = targets_file(wanted, due={"early": "21:00"}, ready={"late": "05:00"})
    town("snap", scooter_file({"a": (720, 720)}, task={"a": "collect"}), "--targets", targets, *DEPOT)
    plan = town.plan(*ONE_VAN, "--stock", 4)
    assert {target["id"]: target.get("reason") for target in plan["targets"]} == {
        "early": "past-due",
        "late": "ready-after-shift",
        "large": "no-spare-scooters",
        "remote": "unreachable",
        "met": None,
    }
    assert "large (no scooters left to put out)" in printed(town, *ONE_VAN, "--stock", 4)


def test_vans_that_only_swap_get_the_default_batteries(town):
    town("snap", scooter_file(CORNERS, battery={"west": 10, "east": 15}), "--swap-below", 30, *DEPOT)
    assert sorted(check_mixed(town.plan("--k", 0))) == ["east", "west"]
