"""A replan counts stations again from a fresh feed."""

import time

import pytest

from tests.support.maps import scooter_file, typed
from tests.support.stations import docked, write_stations, write_status

FIRST_COUNTS = {"full": 10, "empty": 0, "fine": 5}


def statuses(**counts):
    return {name: docked(count, 10 - count) for name, count in (FIRST_COUNTS | counts).items()}


def after(plan):
    return {target["id"]: target["after"] for target in plan["targets"]}


def drops_ahead(plan):
    stops = [stop for trip in plan["trips"] for stop in trip["stops"] if not stop.get("done")]
    return {stop["target"]: stop["dropped"] for stop in stops if "dropped" in stop}


@pytest.fixture
def replan(town):
    """Plan to take five bikes from `full` at the first stop, for `empty` at the second. Returns a way to replan."""
    feed = write_stations({name: {"capacity": 10} for name in FIRST_COUNTS}, statuses())
    town("snap", "--targets", feed, "--depot", typed(0, 0))
    assert drops_ahead(town.plan("--k", 10, iterations=200)) == {"empty": 5}
    return lambda *arguments: town.plan(*arguments, "--now", "22:30", command="replan", iterations=200)


@pytest.mark.parametrize("source", ["station_status.json", "station_information.json"])
def test_what_the_vans_have_moved_counts_once(replan, source):
    write_status(statuses(full=5, empty=5))
    plan = replan(source, "--done", "1:2")
    assert after(plan) == {"full": 5, "empty": 5, "fine": 5}
    assert drops_ahead(plan) == {}
    assert after(replan(source)) == after(plan)


@pytest.mark.parametrize("has_time", [False, True])
def test_a_feed_from_before_the_work_does_not_undo_it(replan, has_time):
    envelope = {"last_updated": time.time() - 3600} if has_time else {}
    plan = replan(write_status(statuses(), **envelope), "--done", "1:2")
    assert after(plan) == {"full": 5, "empty": 5, "fine": 5}
    assert drops_ahead(plan) == {}


def test_bikes_that_riders_have_moved_are_moved_back(replan, town):
    plan = replan(write_status(statuses(full=5, empty=1, fine=9), "counts.json"), "--done", "1:2")
    assert drops_ahead(plan) == {"empty": 4}
    assert after(plan) == {"full": 5, "empty": 5, "fine": 5}
    assert drops_ahead(replan()) == {"empty": 4}
    town("replan", "--undo")
    town("replan", "--undo")
    assert drops_ahead(town.file("plan.json")) == {"empty": 5}


def test_a_van_takes_its_load_elsewhere_when_its_station_closes(replan):
    fresh = statuses(full=5, fine=2)
    fresh["empty"]["is_renting"] = False
    assert drops_ahead(replan(write_status(fresh), "--done", "1:1")) == {"fine": 3}


def test_a_surplus_that_has_shrunk_is_not_taken(replan):
    plan = replan(write_status(statuses(full=7)))
    assert after(plan) == {"full": 5, "empty": 2, "fine": 5}
    assert [skipped["reason"] for skipped in plan["skipped"]] == ["vanished"] * 3


def test_a_systems_list_of_feeds_counts_the_stations_and_adds_no_vehicles(replan, serve):
    listed = [{"station_id": name, **status} for name, status in statuses(full=8, empty=2).items()]
    links = [{"name": name, "url": f"/{name}"} for name in ("station_status", "vehicle_status")]
    server = serve({"/gbfs": {"data": {"feeds": links}}, "/station_status": {"data": {"stations": listed}}})
    assert drops_ahead(replan(server.url + "/gbfs")) == {"empty": 3}


def test_a_feed_of_other_stations_is_refused(replan, town):
    assert "none of this night's" in town.error("replan", write_status({"x": docked(1, 1)}), "--now", "22:30")


def test_a_table_of_stations_and_a_file_of_scooters_each_leave_the_other_as_it_is(town):
    def table(**counts):
        places = {"a": (120, 360), "b": (600, 360)}
        return scooter_file(places, "stations.csv", capacity=dict.fromkeys(places, 10), now=counts)

    scooters = scooter_file({"a": (0, 600)}, battery={"a": 3}, count={"a": 1})
    town("snap", scooters, "--targets", table(a=10, b=0), "--count-column", "now", "--depot", typed(0, 0))
    town.plan("--k", 10, iterations=200)
    for sources in ([table(a=8, b=3)], [scooters], [scooters, "stations.csv"]):
        plan = town.plan(*sources, "--now", "22:00", command="replan", iterations=200)
        assert drops_ahead(plan) == {"b": 2}
        assert "a" in [name for trip in plan["trips"] for stop in trip["stops"] for name in stop["scooters"]]
