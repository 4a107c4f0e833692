"""What goes wrong in a real night must not corrupt it."""

import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from tests.support.cli import collected
from tests.support.legality import RawMap
from tests.support.maps import scooter_file, typed
from tests.support.night import PLACES, ahead_of, done_ids, ids_of, mark_of, planned_night, reasons, replan, stops_of


def test_an_older_code_means_the_stops_of_its_own_plan(town, first):
    mark = mark_of(town)
    fresh = scooter_file(PLACES | {f"new{n}": (60 + 120 * n, 0) for n in range(6)})
    second = replan(town, fresh, "--now", "22:15", "--done", f"1:2{mark}", "--vans", 6)
    assert ids_of(stops_of(second, 2)[:8]) != ids_of(stops_of(first, 2)[:8])
    for _ in range(2):
        plan = replan(town, "--now", "23:20", "--done", f"2:8{mark}", "--done", f"1:4u{mark}")
        assert sorted(town.report()["done"]) == sorted(ids_of(stops_of(first, 1)[:4] + stops_of(first, 2)[:8]))
        assert len(collected(plan)) == 36 and [trip["van"] for trip in plan["trips"] if trip.get("done")] == [1, 2]
    RawMap("town.osm").check(plan, u_turns=False)
    assert "latest plan" in town("replan", "--now", "23:20", "--done", "1:4", "--iterations", 9).stderr


def test_a_code_outlives_a_new_plan_for_the_same_scooters_but_not_new_scooters(town, first):
    town("render", "--van", "all")
    mark = mark_of(town)
    town.plan("--k", 7, "--vans", 2)
    assert done_ids(replan(town, "--now", "22:20", "--done", f"1:3{mark}"), 1) == ahead_of(first, 1)[:3]
    planned_night(town, places={name: (x + 30, y) for name, (x, y) in PLACES.items()})
    message = town.error("replan", "--now", "22:20", "--done", f"1:3{mark}")
    assert "scootroute restore" in message and "drop the" not in message


@pytest.mark.parametrize("command", [("plan", "--iterations", 9), ("snap", "--random", 9)], ids=["plan", "snap"])
def test_a_retired_night_is_named_and_can_be_restored(town, first, command):
    town("render", "--van", "all")
    under_way = replan(town, "--now", "22:30", "--done", "1:4")
    report = town.report()
    sheet = (town.folder / "van-1.html").read_text()
    assert "Retired night 1, with 4 scooters collected and 2 run sheets" in town(*command).stderr
    assert not list(town.folder.glob("van-*")) and town.report("--night", 1) == report
    town("restore")
    assert town.file("plan.json") == under_way
    assert town.report() == report
    assert (town.folder / "van-1.html").read_text() == sheet
    assert len(done_ids(replan(town, "--now", "22:40", "--done", "1:5"), 1)) == 5


def test_a_plan_that_was_never_begun_can_be_restored_too(town, first):
    assert "nothing to restore" in town.error("restore")
    assert "scootroute restore" in town("snap", "--random", 9).stderr
    town("restore")
    assert town.file("plan.json") == first and "no retired night 7" in town.error("restore", 7)


def test_starting_again_from_an_earlier_plan_loses_nothing(town, first):
    replan(town, "--now", "22:40", "--done", "1:5")
    again = replan(town, "--plan", town.folder / "history/plan-1.json", "--now", "22:20", "--done", "1:2")
    assert len(done_ids(again, 1)) == 2 and len(town.report("--night", 1)["done"]) == 5


def test_a_van_breaks_down_and_another_joins(town, first):
    plan = replan(town, "--now", "22:20", "--done", "1:3", "--van-out", 1)
    assert (done_ids(plan, 1), ahead_of(plan, 1), plan["vans_out"]) == (ahead_of(first, 1)[:3], [], [1])
    assert sorted(collected(plan)) == sorted(PLACES)
    plan = replan(town, "--now", "22:30", "--vans", 3)
    assert ahead_of(plan, 3) and not ahead_of(plan, 1) and stops_of(plan, 3)[0]["arrival"] > 1800
    RawMap("town.osm").check(plan, u_turns=False)
    assert "--van-out" in town.error("replan", "--now", "22:30", "--vans", 2)
    assert "vans 1 to 3" in town.error("replan", "--now", "22:30", "--van-out", 4)
    plan = replan(town, "--now", "22:35", "--van-out", 2, "--van-out", 3)
    assert len(collected(plan)) == 3 and set(reasons(plan).values()) == {"no-van-for-it"}
    assert [van["state"] for van in town.report()["vans"]] == ["out"] * 3
    assert sorted(collected(replan(town, "--now", "22:40", "--vans", 4))) == sorted(PLACES)


def test_a_longer_shift_stays_whatever_the_settings_file_says(town, write):
    write("scootroute.toml", 'shift = "1h"\nvans = 5')
    assert "does-not-fit-shift" in reasons(planned_night(town, "--shift", "1h")).values()
    assert "whole length" in town.error("replan", "--now", "22:40", "--done", "1:2", "--shift", "30m")
    replan(town, "--now", "22:40", "--done", "1:2", "--shift", "4h")
    plan = replan(town, "--now", "22:45")
    assert (plan["settings"]["shift"], plan["settings"]["vans"], plan["skipped"]) == (4 * 3600, 2, [])


@pytest.mark.parametrize("code", ["1:1-2,4", "1:4"])
def test_a_missing_scooter_is_not_sought_again_until_it_moves(town, first, code):
    (lost,) = stops_of(first, 1)[2]["scooters"]
    plan = replan(town, "--now", "22:20", "--done", f"{code}{mark_of(town)}", "--missing", lost)
    assert reasons(plan) == {lost: "not-found"} and len(list(filter(None, done_ids(plan, 1)))) == 3
    assert reasons(replan(town, scooter_file(PLACES), "--now", "22:25")) == {lost: "not-found"}
    report = town.report()
    assert (report["missing"], len(report["done"]), len(report["pending"])) == ([lost], 3, 26)
    assert lost in collected(replan(town, scooter_file(PLACES | {lost: (700, 700)}), "--now", "22:30"))


def test_a_scooter_is_named_by_its_end_and_can_be_withdrawn(town):
    planned_night(town, places={"voi:4f-AB12": (0, 120), "voi:4f-cb12": (120, 0), "tier:77aa": (240, 0)})
    assert "could be" in town.error("replan", "--now", "22:05", "--missing", "b12")
    assert "none of this night's" in town.error("replan", "--now", "22:05", "--missing", "zzzz")
    plan = replan(town, "--now", "22:05", "--missing", "…ab12", "--withdraw", "77aa")
    assert reasons(plan) == {"voi:4f-AB12": "not-found", "tier:77aa": "withdrawn"}


def test_a_feed_that_cancels_most_of_the_work_needs_force(town):
    operators = {name: "tier" if order < 5 else "voi" for order, name in enumerate(PLACES)}
    first = planned_night(town, operator=operators)
    feeds = {"is empty": [], "none of tier's": list(PLACES)[5:], "cancel 20 of the 30": list(PLACES)[:10]}
    for message, names in feeds.items():
        feed = scooter_file({name: PLACES[name] for name in names}, operator=operators)
        assert message in town.error("replan", feed, "--now", "22:10", "--done", "1:0")
        assert town.file("plan.json") == first
    assert len(collected(replan(town, feed, "--now", "22:10", "--force"))) == 10
    town("replan", "--undo")
    assert sorted(collected(replan(town, "--now", "22:10"))) == sorted(PLACES)


def test_a_slip_of_the_finger_is_refused_or_can_be_undone(town, first):
    assert "--force" in town.error("replan", "--now", "22:10", "--done", "1:12") and town.report()["done"] == []
    assert len(done_ids(replan(town, "--now", "22:10", "--done", "1:12", "--force"), 1)) == 12
    assert "--undo" in town("replan", "--now", "22:10", "--done", "1:2", "--iterations", 9).stderr
    for _ in range(2):
        town("replan", "--undo")
    assert town.file("plan.json") == first and "no replan to undo" in town.error("replan", "--undo")
    replan(town, "--now", "23:50", "--done", "1:12")
    assert "already reached 23:50" in town.error("replan", "--now", "22:50")
    assert done_ids(replan(town, "--undo", "--now", "22:50", "--done", "1:2"), 1) == ahead_of(first, 1)[:2]


def test_any_one_event_can_be_undone_and_so_can_that(town, first):
    replan(town, "--now", "22:20", "--done", "1:3")
    taken = next(event for event in town.report("--events")["events"] if event["kind"] == "taken")
    plan = replan(town, "--now", "22:25", "--undo-event", taken["number"])
    assert done_ids(plan, 1) == ahead_of(first, 1)[1:3] and sorted(collected(plan)) == sorted(PLACES)
    listed = {event["kind"]: event["number"] for event in town.report("--events")["events"]}
    assert done_ids(replan(town, "--now", "22:25", "--undo-event", listed["undo"]), 1) == ahead_of(first, 1)[:3]
    assert "whole plan" in town.error("replan", "--now", "22:25", "--undo-event", listed["planned"])
    assert f"Van 1 took {taken['scooter']}" in town("report", "--events").stdout


def test_two_replans_at_once_keep_both_vans_progress(town, first):
    mark = mark_of(town)
    command = [sys.executable, "-m", "scootroute", "replan", "--now", "22:30", "--time-limit", "1", "--done"]
    children = [subprocess.Popen([*command, f"{van}:3{mark}"], stdout=subprocess.DEVNULL) for van in (1, 2)]
    assert [child.wait() for child in children] == [0, 0]
    assert [done_ids(town.file("plan.json"), van) for van in (1, 2)] == [ahead_of(first, van)[:3] for van in (1, 2)]


def test_vanished_scooters_stay_listed_and_reading_options_are_remembered(town, write):
    def export(names):
        return write("a.csv", "\n".join(["plate,a,b", *(f"{name},{typed(*PLACES[name])}" for name in names)]))

    columns = ("--id-column", "plate", "--lat-column", "a", "--lon-column", "b")
    town("snap", export(PLACES), *columns, "--header", "Key: hush")
    town.plan()
    for count in (1, 2, 3):
        plan = replan(town, export(list(PLACES)[count:]), "--now", f"22:0{count}")
        assert reasons(plan) == dict.fromkeys(list(PLACES)[:count], "vanished")
    assert not any(b"hush" in path.read_bytes() for path in town.folder.glob("*.*"))
    result = town("replan", scooter_file(PLACES), "--now", "22:05", "--json", "--iterations", 99)
    assert "read without the options" in result.stderr
    assert sorted(collected(json.loads(result.stdout))) == sorted(PLACES)


def test_the_plan_file_is_written_again_from_the_log(town, first):
    replan(town, "--now", "22:20", "--done", "1:3")
    for spoil in (lambda path: shutil.copy(town.folder / "history/plan-1.json", path), lambda path: path.unlink()):
        spoil(town.folder / "plan.json")  # as after a crash between the two writes
        assert done_ids(replan(town, "--now", "22:25"), 1) == ahead_of(first, 1)[:3]


def test_a_night_goes_on_from_its_plan_if_the_log_is_damaged(town, first):
    replan(town, "--now", "22:20", "--done", "1:3")
    log = town.folder / "night.sqlite"
    with closing(sqlite3.connect(log, isolation_level=None)) as db:
        with pytest.raises(sqlite3.IntegrityError):
            db.execute("DELETE FROM events")
        db.execute("PRAGMA user_version = 99")
    assert "Upgrade" in town.error("report")
    log.write_bytes(b"junk" * 999)
    assert "Move it away" in town.error("replan", "--now", "22:30")
    log.unlink()
    assert done_ids(replan(town, "--now", "22:30", "--done", "1:4"), 1)[:3] == ahead_of(first, 1)[:3]


def test_the_report_has_earnings_and_times(town):
    first = planned_night(town, "--value", "bounty", bounty={name: order for order, name in enumerate(PLACES)})
    assert len(town.report()["pending"]) == 30 and not (town.folder / "night.sqlite").exists()
    count = len(stops_of(first, 1))
    replan(town, "--now", "23:30", "--done", f"1:{count}u", "--done", "2:2", "--van-out", 1)
    report = town.report()
    stops = stops_of(first, 1) + stops_of(first, 2)[:2]
    assert report["earnings"] == sum(int(name[1:]) for name in ids_of(stops))
    reported_stops = [stop for van in report["vans"] for stop in van["stops"]]
    assert [stop["planned"] for stop in reported_stops] == [stop["departure"] for stop in stops]
    assert report["vans"][1]["end"] > report["vans"][1]["planned_end"] + 3600
    assert f"Earned   {report['earnings']:.0f} (bounty)" in town("report").stdout


def test_a_night_goes_on_when_all_that_pays_is_done(town):
    places = {"paid": (0, 120), "free": (700, 700)}
    first = planned_night(town, "--vans", 1, "--value", "bounty", places=places, bounty={"paid": 5})
    paid_stop = 1 + collected(first).index("paid")
    plan = replan(town, "--now", "22:30", "--done", f"1:{paid_stop}-{paid_stop}")
    assert sorted(collected(plan)) == ["free", "paid"] and town.report()["earnings"] == 5


def test_a_renamed_scooter_counts_once_under_both_its_ids(town, first):
    old = mark_of(town)
    replan(town, scooter_file({f"n{name}": place for name, place in PLACES.items()}), "--now", "22:00")
    plan = replan(town, "--now", "22:30", "--done", f"1:3{mark_of(town)}", "--done", f"1:3{old}")
    assert len(town.report()["done"]) == 3 and len(collected(plan)) == 30


def test_a_nameless_pile_survives_a_feed_that_comes_before_the_progress(town, write):
    def pile(count):
        return write("pile.csv", "lat,lon\n" + f"{typed(240, 240)}\n" * count)

    town("snap", pile(10), "--depot", typed(0, 0))
    town.plan("--k", 5)
    mark = mark_of(town)
    replan(town, pile(5), "--now", "22:15")
    for feed in ([], [pile(5)]):
        plan = replan(town, *feed, "--now", "22:35", "--done", f"1:1u{mark}")
        assert (len(collected(plan)), len(town.report()["pending"]), plan["skipped"]) == (10, 5, [])


def test_a_code_that_repeats_a_missing_scooter_speaks_of_where_it_was(town, first):
    (lost,) = stops_of(first, 1)[0]["scooters"]
    code = ("--done", f"1:1{mark_of(town)}")
    replan(town, "--now", "22:10", *code, "--missing", lost)
    replan(town, scooter_file(PLACES | {lost: (700, 700), "new": (0, 700)}), "--now", "22:15")
    plan = replan(town, "--now", "22:20", *code, "--missing", lost)
    assert lost in collected(plan)
    van = next(van for van in (1, 2) if ["new"] in ahead_of(plan, van))
    number = 1 + [stop["scooters"] for stop in stops_of(plan, van)].index(["new"])
    mark = mark_of(town)
    replan(town, scooter_file(PLACES), "--now", "22:25")
    plan = replan(town, "--now", "22:40", "--done", f"{van}:{number}-{number}{mark}", "--missing", "new")
    assert reasons(plan)["new"] == "not-found"


def test_a_failed_start_from_an_earlier_plan_leaves_the_night_as_it_was(town, first):
    under_way = replan(town, "--now", "22:40", "--done", "1:5")
    message = town.error("replan", "--plan", town.folder / "history/plan-1.json", "--now", "22:50", "--done", "9:9")
    assert "Retired" not in message and town.file("plan.json") == under_way and len(town.report()["done"]) == 5
