"""Replans from progress codes and fresh feeds."""

import numpy as np
import pytest

from tests.support.cli import collected
from tests.support.legality import RawMap
from tests.support.maps import lat_lon, scooter_file, square, typed
from tests.support.night import PLACES, ahead_of, done_ids, planned_night, reasons, replan, stops_of
from tests.support.scenarios import scenarios


@pytest.mark.parametrize("seed", range(6))
def test_done_work_stays_and_vans_go_on_from_where_they_are(town, first, seed):
    rng = np.random.default_rng(seed)
    old = first
    counts = [0, 0]  # of each van's stops that are done
    for now in ("22:30", "23:10"):
        counts = [min(count + int(rng.integers(7)), len(stops_of(old, van))) for van, count in enumerate(counts, 1)]
        codes = [f"--done={van}:{count}{'u' if rng.integers(2) else ''}" for van, count in enumerate(counts, 1)]
        new = replan(town, "--now", now, *codes)
        for van, count in enumerate(counts, 1):
            assert done_ids(new, van) == [stop["scooters"] for stop in stops_of(old, van)[:count]]
            assert all(stop["arrival"] >= 1800 for stop in stops_of(new, van)[count:])
        assert sorted(collected(new)) == sorted(PLACES)
        RawMap("town.osm").check(new, u_turns=False)
        old = new
    assert town.file("history/plan-1.json") == first


def test_a_fresh_feed_is_matched_by_id_and_by_position(town, first):
    (picked,), (passed_over,), (rotated,), (gone,) = (stop["scooters"] for stop in stops_of(first, 1)[:4])
    fresh = {name: place for name, place in PLACES.items() if name not in (picked, rotated, gone)}
    fresh |= {"lagging": PLACES[picked], "rotated": np.add(PLACES[rotated], 4), "new": (700, 700)}
    plan = replan(town, scooter_file(fresh), "--now", "22:10", "--done", "1:1")
    assert set(collected(plan)) == set(fresh) - {"lagging"} | {picked} and passed_over in collected(plan)
    assert reasons(plan) == {gone: "vanished", "lagging": "already-collected"}


def test_the_rest_of_a_pile_is_still_collected(town):
    town("snap", scooter_file({"P": (240, 240)}, count={"P": 20}), "--depot", typed(0, 0))
    town.plan("--method", "greedy")
    plan = replan(town, scooter_file({"P": (240, 240)}, count={"P": 5}), "--now", "22:40", "--done", "1:1u")
    assert len(collected(plan)) == 20 and plan["skipped"] == []


def test_files_without_ids_are_matched_by_position(town, write):
    rows = [typed(120 * n, 240) for n in range(4)]
    town("snap", write("a.csv", "\n".join(["lat,lon", *rows])))
    town.plan()
    plan = replan(town, write("b.csv", "\n".join(["lat,lon", typed(600, 600), *rows[:0:-1]])), "--now", "22:00")
    assert sorted(collected(plan)) == ["scooter-1+", "scooter-2", "scooter-3", "scooter-4"]
    assert [(skipped["id"], skipped["reason"]) for skipped in plan["skipped"]] == [("scooter-1", "vanished")]


def test_a_trip_passed_over_is_not_recorded_as_driven(town):
    town("snap", scooter_file(PLACES), "--depot", typed(0, 0))
    town.plan("--k", 15, "--max-trips", 2)
    plan = replan(town, "--now", "23:00", "--done", "1:16-30u")
    assert [bool(trip.get("done")) for trip in plan["trips"]] == [True, False] and len(collected(plan)) == 30


def test_a_wrong_clock_or_feed_cancels_nothing(town):
    town("snap", scooter_file(PLACES, operator=dict.fromkeys(PLACES, "voi")), "--operator", "voi")
    town.plan("--shift", "6h")
    assert "is over" in town.error("replan", "--now", "17:30")
    assert "only starts" in town.error("replan", "--now", "21:00", "--done", "1:3")
    assert "names no operators" in town.error("replan", scooter_file(PLACES), "--now", "22:30")


def test_a_stop_passed_over_is_planned_again(town, first):
    plan = replan(town, "--now", "22:20", "--done", "1:1,3-4")
    assert done_ids(plan, 1) == [stops_of(first, 1)[index]["scooters"] for index in (0, 2, 3)]
    assert sorted(collected(plan)) == sorted(PLACES)


def test_planning_afresh_keeps_the_record_of_done_work(town, first):
    under_way = replan(town, "--now", "22:20", "--done", "1:2")
    town.plan()
    assert town.file("history/plan-2.json") == under_way


def test_a_late_van_drives_home(town, first):
    assert "cannot be back" in town("replan", "--now", "02:58", "--done", "1:2", "--iterations", 99).stderr
    assert collected(town.file("plan.json")) == collected(first)[:2]


@pytest.mark.parametrize(
    ("code", "message"),
    [("3:1", "vans 1 to 2"), ("1:99", "out of range"), ("soon", "VAN:STOPS"), ("1:1@00000", "another plan")],
)
def test_wrong_progress_is_refused(town, first, code, message):
    assert message in town.error("replan", "--done", code)
    assert town.file("plan.json") == first


@pytest.mark.parametrize("objective", ["distance", "work", "finish"])
def test_a_night_that_goes_to_plan_is_left_alone(town, objective):
    first = planned_night(town, "--objective", objective, "--iterations", 30_000)
    result = town("replan", "--now", "22:10", "--done", "1:2", "--done", "2:2", "--iterations", 3000, "--seed", 5)
    assert "No van's route changed" in result.stdout
    for van in (1, 2):
        places = [
            [(stop["lat"], stop["lon"], stop["scooters"]) for stop in stops_of(plan, van)]
            for plan in (first, town.file("plan.json"))
        ]
        assert places[0] == places[1]


@scenarios(4, objective=["distance", "work"], stops_done=range(4))
def test_each_van_keeps_its_next_stop_when_all_else_changes(town, seed, objective, stops_done):
    first = planned_night(town, "--iterations", 0, "--seed", seed, "--objective", objective)
    moved = {name: np.add(place, 5) for name, place in PLACES.items()}
    fresh = scooter_file(moved | {f"new{n}": (60 + 120 * n, 0) for n in range(6)})
    result = town("replan", fresh, "--now", "22:20", "--done", f"1:{stops_done}", "--done", "2:1", "--iterations", 3000)
    new = town.file("plan.json")
    for van, count in ((1, stops_done), (2, 1)):
        before = stops_of(first, van)[count]
        after = stops_of(new, van)[count]
        assert (before["lat"], before["lon"]) == (after["lat"], after["lon"])
        assert set(before["scooters"]) <= set(after["scooters"])
    assert "changed." in result.stdout and "No van's" not in result.stdout and len(collected(new)) == 36


def test_only_the_van_that_gets_new_work_is_named(town):
    first = planned_night(town, "--k", 20, "--objective", "finish", "--iterations", 30_000)
    beside = PLACES[stops_of(first, 2)[4]["scooters"][0]]
    result = town("replan", scooter_file(PLACES | {"new": beside}), "--now", "22:00", "--iterations", 3000)
    assert "The route of van 2 changed" in result.stdout and ahead_of(town.file("plan.json"), 1) == ahead_of(first, 1)


def test_a_shared_pile_keeps_the_ids_that_a_van_is_heading_for(town):
    town("snap", scooter_file({"P": (240, 240)}, count={"P": 20}), "--depot", typed(0, 0))
    first = town.plan("--k", 5, "--vans", 2)
    new = replan(town, "--now", "22:01", "--vans", 4)
    assert [ahead_of(new, van)[0] for van in (1, 2)] == [ahead_of(first, van)[0] for van in (1, 2)]
    assert {trip["van"] for trip in new["trips"]} == {1, 2, 3, 4}


@pytest.mark.parametrize("count", range(1, 9))
def test_streets_closed_in_the_night_are_left_and_not_entered(town, first, write, count):
    plan = replan(
        town, "--now", "22:50", "--done", f"1:{count}", "--avoid", write("a.json", square(100, 100, 380, 380))
    )
    south, west = lat_lon(100, 100)
    north, east = lat_lon(380, 380)
    trips_ahead = [trip for trip in plan["trips"] if not trip.get("done")]
    assert trips_ahead
    for trip in trips_ahead:
        # A van on the road may have to cross the area to get away from where it stands.
        first_checked = 0
        if any(stop.get("done") for stop in trip["stops"]):
            first_checked = next((stop["path_index"] for stop in trip["stops"] if not stop.get("done")), -1)
        assert not any(west < lon < east and south < lat < north for lon, lat in trip["path"][first_checked:])
    assert done_ids(plan, 1) == [stop["scooters"] for stop in stops_of(first, 1)[:count]]
    assert set(collected(plan)) | set(reasons(plan)) == set(PLACES)
    assert "covers a depot" in town.error("replan", "--now", "23:00", "--avoid", write("b.json", square(-9, -9, 9, 9)))
    town("replan", "--undo")
    assert sorted(collected(replan(town, "--now", "23:00"))) == sorted(PLACES)


def test_oslo_twenty_minutes_later(oslo, data):
    old = oslo.plan("--vans", 3, "--shift", "6h", "--start", "09:20")
    progress = ("--done", "1:3", "--done", "2:4", "--force")  # those stops may be planned to take over 20 minutes
    new = replan(oslo, data / "oslo/scooters-0940.csv", "--now", "09:40", *progress)
    assert done_ids(new, 2) == [stop["scooters"] for stop in stops_of(old, 2)[:4]]
    assert "vanished" in {skipped["reason"] for skipped in new["skipped"]}
    RawMap(data / "oslo/centre.osm.pbf").check(new)
