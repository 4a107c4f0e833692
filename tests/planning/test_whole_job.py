"""Nights with more than collection: swaps, targets, time windows, breaks and mixed fleets."""

import csv
import io
import json
from datetime import time

import numpy as np
import openpyxl
import pytest

from tests.support.cli import collected
from tests.support.legality import RawMap
from tests.support.maps import Map, lat_lon, scooter_file, targets_file, typed
from tests.support.mixed import check_mixed
from tests.support.night import reasons
from tests.support.scenarios import scenarios

DEPOT = ("--depot", typed(0, 0))
FLEET = """
[[van]]
name = "big"
k = 6
batteries = 3
shift = "2h"

[[van]]
name = "bike"
count = 2
vehicle = "cargo-bike"
k = 0
batteries = 4
start = "21:30"
shift = "90m"
depot = 2
"""
VANS_ALIKE = "vans = 2\nshift = '2h'\nk = 5\nbatteries = 6"


def stops_of(plan):
    return [stop for trip in plan["trips"] for stop in trip["stops"]]


def swapped(plan):
    return [name for stop in stops_of(plan) for name in stop.get("swapped", [])]


def counts_after(plan):
    return {target["id"]: target["after"] for target in plan["targets"]}


def work_at(stops):
    return [(stop["scooters"], stop.get("swapped"), stop.get("dropped")) for stop in stops]


def snap_random_night(town, seed):
    """Snap 70 scooters with random batteries and time windows, and seven targets."""
    rng = np.random.default_rng(seed)
    places = {f"s{n}": rng.integers(0, 720, 2) // (1, 120) * (1, 120) for n in range(70)}

    def moments(share, first, last):
        """Give a share of the scooters a time of day, between `first` and `last` minutes after 22:00."""
        minutes = {name: rng.integers(first, last) for name in places if rng.random() < share}
        return {name: f"{(22 + minute // 60) % 24}:{minute % 60:02}" for name, minute in minutes.items()}

    columns = {"battery": {name: rng.integers(100) for name in places}, "disabled": dict.fromkeys(list(places)[:9], 1)}
    columns |= {"ready": moments(0.15, 0, 50), "due": moments(0.25, 20, 130), "bounty": dict.fromkeys(places, 2)}
    for name, ready in columns["ready"].items():
        if "22:00" <= columns["due"].get(name, "") <= ready:  # that would mean opening hours, which end the next day
            del columns["due"][name]
    wanted = {f"t{n}": (120 * n, 120 * rng.integers(7), rng.integers(7)) for n in range(7)}
    targets = targets_file(wanted, radius=dict.fromkeys(wanted, 170), due={"t1": "23:30"})
    town(
        "snap",
        scooter_file(places, **columns),
        *DEPOT,
        "--depot",
        typed(720, 600),
        "--swap-below",
        35,
        "--targets",
        targets,
    )


@scenarios(
    15,
    fleet={"van-and-bikes": FLEET, "vans-alike": VANS_ALIKE},
    objective=["distance", "time", "work", "finish"],
    stock=[0, 3, 6, 9],
    break_time={"no-break": "0m", "break": "10m"},
    stops_done=[1, 2, 3, 4],
    feed={"no-feed": [], "fresh-feed": ["scooters.csv"]},
)
def test_random_mixed_nights_keep_every_rule_and_replan(
    town, write, seed, fleet, objective, stock, break_time, stops_done, feed
):
    write("scootroute.toml", fleet)
    snap_random_night(town, seed)
    options = ["--stock", stock, "--unload-time", "4m", "--break", break_time, "--value", "bounty"]
    plan = town.plan(*options, "--objective", objective)
    served = check_mixed(plan)
    assert len(served) + len(plan["skipped"]) == 70 and swapped(plan) and collected(plan)
    van = plan["trips"][0]["van"]
    done = [stop for trip in plan["trips"] if trip["van"] == van for stop in trip["stops"]][:stops_done]
    again = town.plan(*feed, "--now", "22:25", "--done", f"{van}:{len(done)}", command="replan")
    check_mixed(again)
    assert work_at(stop for stop in stops_of(again) if stop.get("done")) == work_at(done)
    assert len(collected(again) + swapped(again)) + len(again["skipped"]) == 70
    for checked in (plan, again):
        RawMap("town.osm").check({"trips": [trip for trip in checked["trips"] if trip["van"] == 1]})


def test_batteries_and_faults_decide_between_swapping_and_collecting(town):
    places = {name: (120 * n, 120) for n, name in enumerate(["dead", "low", "full", "broken", "told", "odd"])}
    battery = {"dead": 2, "low": 20, "full": 90, "broken": 80, "told": 99, "odd": 1}
    columns = {
        "battery": battery,
        "is_disabled": {"broken": "true", "low": "true"},
        "Task": {"told": "Swap", "odd": "wash"},
    }
    assert (
        "odd (row 7, Task 'wash')"
        in town("snap", scooter_file(places, **columns), *DEPOT, "--swap-below", 30, "--battery-below", 5).stderr
    )
    plan = town.plan("--batteries", 1)
    assert (sorted(collected(plan)), sorted(swapped(plan))) == (["broken", "dead"], ["low", "told"])
    assert reasons(plan) == {"full": "battery-not-low", "odd": "bad-task"} and len(plan["trips"]) == 2
    assert "40 batteries" in town("plan", "--iterations", 9).stderr
    assert (
        collected(town.plan("--k", 0, "--batteries", 5)) == []
        and "no-van-for-it" in reasons(town.file("plan.json")).values()
    )


def test_columns_about_something_else_change_nothing(town):
    path = scooter_file({"a": (0, 120)}, task={"a": "ticket 7"}, due={"a": "12.50 EUR"})
    assert "is ignored" in town("snap", path, *DEPOT).stderr
    plan = town.plan()
    assert collected(plan) == ["a"] and "fleet" not in plan and "start_load" not in plan["trips"][0]


def test_a_shortfall_is_filled_from_a_surplus_or_the_stock_and_never_by_a_flat_scooter(town):
    places = {f"s{n}": (600 + n, 600) for n in range(6)}
    path = scooter_file(places, battery={**dict.fromkeys(places, 80), "s0": 5}, disabled={"s1": 1})
    town(
        "snap",
        path,
        *DEPOT,
        "--battery-below",
        10,
        "--targets",
        targets_file({"hill": (600, 600, 1), "hub": (0, 360, 5)}),
    )
    for stock, after in ((0, 3), (1, 4), (9, 5)):
        plan = town.plan("--stock", stock)
        check_mixed(plan)
        assert counts_after(plan)["hub"] == after
        assert "s1" not in collected(plan)
        wanted_and_before = [(target["id"], target["target"], target["before"]) for target in plan["targets"]]
        assert wanted_and_before == [("hill", 1, 4), ("hub", 5, 0)]


def test_vans_wait_and_what_is_too_late_is_past_due(town):
    book = openpyxl.Workbook()
    book.active.append(["id", "lat", "lon", "ready", "due"])
    rows = {
        "later": (time(23, 30), None),
        "gone": (None, "21:00"),
        "soon": (None, "10:10 pm"),
        "dated": (None, "2026-05-16 23:00"),
    }
    for order, (name, window) in enumerate(rows.items()):
        book.active.append([name, *lat_lon(120 * order, 600), *window])
    book.save("night.xlsx")
    town("snap", "night.xlsx", *DEPOT)
    plan = town.plan("--date", "2026-05-17")
    assert collected(plan) == ["soon", "later"] and reasons(plan) == {"gone": "past-due", "dated": "past-due"}
    assert stops_of(plan)[1]["departure"] == pytest.approx(5400 + 60, abs=1) and stops_of(plan)[1]["waiting"] > 4000
    assert "dated" in collected(town.plan("--date", "2026-05-16"))


@pytest.mark.parametrize("method", ["search", "greedy"])
def test_a_break_comes_near_the_middle_of_each_shift(town, method):
    town("snap", "--random", 90)
    plan = town.plan("--shift", "3h", "--break", "30m", "--method", method)
    assert len(check_mixed(plan)) == 90 and all("break_at" in van for van in plan["fleet"][:-1])
    again = town.plan("--now", "23:50", "--done", "1:15u", command="replan")
    assert again["fleet"][0]["break_at"] == plan["fleet"][0]["break_at"]


def test_a_shift_alone_finds_vans_for_mixed_work(town):
    town("snap", "--random", 150, "--swap-below", 70)
    plan = town.plan("--shift", "90m", "--batteries", 20)
    assert set(reasons(plan).values()) == {"battery-not-low"} and 3 <= len(plan["fleet"]) <= 6 and check_mixed(plan)


def test_each_vehicle_keeps_to_its_own_streets(cli, write):
    town = Map(S=(0, 0), A=(300, 0), P=(900, 0), M=(300, 900), T=(300, 990)).way("S A").way("A P", "cycleway")
    cli("fetch", town.way("A M", "primary", bicycle="no").way("M T").write())
    cli("snap", scooter_file({"park": (900, 0), "far": (300, 990)}, task={"park": "swap", "far": "swap"}), *DEPOT)
    write("scootroute.toml", FLEET.replace("depot = 2", ""))
    plan = cli.plan()
    assert {trip["stops"][0]["swapped"][0]: plan["fleet"][trip["van"] - 1]["name"] for trip in plan["trips"]} == {
        "far": "big",
        "park": "bike",
    }
    assert plan["settings"]["start"] == "21:30" and [van["start"] for van in plan["fleet"]] == [
        "22:00",
        "21:30",
        "21:30",
    ]
    assert sorted(swapped(cli.plan("scooters.csv", "--now", "21:30", command="replan"))) == ["far", "park"]
    assert len(cli.plan("--vans", 1)["fleet"]) == 1


@pytest.mark.parametrize(
    ("settings", "advice"),
    [
        ("[[van]]\nbateries = 3", "'batteries'"),
        ("[van]\nk = 3", "double brackets"),
        ("[[van]]\nk = 0", "batteries above 0"),
        ("[[van]]\nk = -1", "whole number"),
        ("[[van]]\nvehicle = 'tram'", "cargo-bike"),
        ("[[van]]\ndepot = 2", "--depot for each"),
        (f"[[van]]\ndepot = '{typed(600, 600)}'", "Add --depot"),
        ("[[van]]\nk = 3", "Give --batteries"),
        ("break = '30m'", "--shift 6h"),
        ("method = 'greedy'", "collection only"),
        ("shift = '5m'", "longer --shift"),
    ],
)
def test_impossible_requests_say_what_would_work(town, write, settings, advice):
    town("snap", scooter_file({"a": (0, 120)}, task={"a": "swap"}), *DEPOT)
    write("scootroute.toml", settings)
    assert advice in " ".join(town.error("plan", "--iterations", 9).split())


def test_bad_targets_are_named(town, write):
    assert "--targets" in town.error("snap", "--random", 3, "--fill", 50)
    assert "row 2" in town.error("snap", "--targets", targets_file({"a": (0, 0, 1.5)}))
    assert "swapped" in town.error("snap", "--targets", write("t.csv", "id,lat,lon,target\na,10,60,2"))
    town("snap", "--targets", write("t.csv", f"id,lat,lon,capacity,count\na,{typed(0, 240)},9,4"), "--fill", 50, *DEPOT)
    assert "--stock" in town.error("plan", "--iterations", 9)
    assert counts_after(town.plan("--stock", 9)) == {"a": 5}


def test_docked_stations_come_from_a_feed(town, serve):
    def feed(stations):
        return {"data": {"stations": stations}}

    places = [
        {"station_id": n, "capacity": 10, **dict(zip(("lat", "lon"), lat_lon(240 * n, 240), strict=True))}
        for n in range(3)
    ]
    counts = [
        {"station_id": n, "num_vehicles_available": count, "is_installed": n < 2} for n, count in enumerate((9, 0, 0))
    ]
    links = [{"name": name, "url": f"/{name}"} for name in ("station_information", "station_status")]
    routes = {
        "/gbfs": {"data": {"feeds": links}},
        "/station_information": feed(places),
        "/station_status": feed(counts),
    }
    town("snap", "--targets", serve(routes).url + "/gbfs", "--fill", 30, *DEPOT)
    plan = town.plan()
    check_mixed(plan)
    assert [(target["id"], target["before"]) for target in plan["targets"]] == [("0", 9), ("1", 0)]
    assert counts_after(plan) == {"0": 6, "1": 3}
    again = town.plan(
        scooter_file({"new": (0, 120)}, battery={"new": 3}), "--now", "22:10", "--done", "1:1", command="replan"
    )
    assert counts_after(again) == {"0": 6, "1": 3}
    assert "new" in check_mixed(again)


@pytest.mark.usefixtures("oslo_streets")
def test_oslo_bysykkel_is_rebalanced(cli, data):
    cli(
        "snap",
        "--targets",
        data / "oslo/bysykkel-2019/station_information.json",
        "--fill",
        50,
        "--depot",
        "59.9127,10.7900",
    )
    plan = cli.plan("--k", 20, "--vans", 3, "--shift", "7h", iterations=30_000)
    check_mixed(plan)
    RawMap(data / "oslo/centre.osm.pbf").check(plan)
    assert len(plan["targets"]) == 246 and sum(stop.get("dropped", 0) for stop in stops_of(plan)) >= 150


def test_the_exports_say_what_to_do(town, write):
    write("scootroute.toml", FLEET)
    snap_random_night(town, seed=7)
    plan = town.plan("--stock", 9, "--unload-time", "4m", "--break", "10m", "--value", "bounty", "--objective", "time")
    rows = list(csv.DictReader(io.StringIO(town("render", "--format", "csv", "--output", "-").stdout.lstrip("\ufeff"))))
    drops = sum(stop.get("dropped", 0) for stop in stops_of(plan))
    assert sorted(row["scooter"] for row in rows if row["task"] == "swap") == sorted(swapped(plan))
    assert sum(row["task"] == "drop" for row in rows) == drops > 0 and all(0 <= int(row["load"]) <= 6 for row in rows)
    geojson = json.loads(town("render", "--format", "geojson", "--output", "-").stdout)
    target_features = [feature for feature in geojson["features"] if feature["properties"]["kind"] == "target"]
    assert [feature["properties"]["after"] for feature in target_features] == list(counts_after(plan).values())
    assert all(
        word in town("render", "--format", "gpx", "--output", "-").stdout for word in ("swap s", "put down", "Load ")
    )
    assert 'attr.name="swaps"' in town("render", "--format", "graphml", "--output", "-").stdout
    assert "holds only" in town("render", "--format", "vrplib").stderr
    assert (
        f"DIMENSION : {1 + sum(row['task'] == 'collect' for row in rows)}\n" in (town.folder / "plan.vrp").read_text()
    )


def test_a_freelancer_sees_what_the_night_earns(town):
    town("snap", scooter_file({"a": (0, 120), "b": (0, 240)}, bounty={"a": 4.5, "b": 6}), *DEPOT)
    assert "Earns 10.50 (bounty)" in town("plan", "--value", "bounty", "--shift", "2h", "--iterations", 9).stdout


def test_an_instance_with_signed_demands_is_rebalanced(cli, data):
    plan = cli.plan("--instance", data / "rebalancing/Bari10.vrp", "--whole-piles", iterations=20_000)
    assert plan["total_distance"] == 20600
    assert {stop["target"]: stop["dropped"] for stop in stops_of(plan) if "target" in stop}["8"] == 5
    assert (
        sum(trip["start_load"] for trip in plan["trips"]) == 20
        and "drop" in cli("render", "--format", "csv", "--output", "-").stdout
    )


def test_the_demo_shows_a_mixed_night_and_leaves_plain_collection_to_try(cli):
    cli("demo")
    plan = cli.file("plan.json")
    assert check_mixed(plan) and swapped(plan) and any("dropped" in stop for stop in stops_of(plan))
    assert len(collected(cli.plan("--method", "greedy"))) == 90


def test_nothing_is_proved_or_compared_for_mixed_work(town):
    town("snap", "--random", 9, "--swap-below", 90)
    assert town.plan("--bound")["lower_bound"] is None
    assert "collection only" in town.error("compare")


def test_what_an_instance_leaves_undone_is_listed(cli, data):
    plan = cli.plan("--instance", data / "rebalancing/Bari10.vrp", "--max-trips", 1)
    assert len(collected(plan)) + sum(stop.get("dropped", 0) for stop in stops_of(plan)) + len(plan["skipped"]) == 32
