"""The task `inspect` takes time and a walk but no room or battery, and appears in every output."""

import csv
import io
import json

import networkx as nx
import pyogrio
import pytest

import scootroute
from tests.support.cli import collected
from tests.support.maps import grid, lat_lon, scooter_file, typed
from tests.support.mixed import check_mixed
from tests.support.night import PLACES, reasons

TO_INSPECT = sorted(PLACES)[:20]
TO_COLLECT = sorted(PLACES)[20:]
TASKS = dict.fromkeys(TO_INSPECT, "inspect")


def inspected(plan):
    return [name for trip in plan["trips"] for stop in trip["stops"] for name in stop.get("inspected", [])]


def snap(cli, *options, names=PLACES, tasks=TASKS, **columns):
    places = {name: PLACES[name] for name in names}
    return cli("snap", scooter_file(places, task=tasks, **columns), "--depot", typed(0, 0), *options)


@pytest.mark.parametrize("objective", ["distance", "work", "finish"])
def test_inspections_take_no_room(town, objective):
    assert "20 to inspect" in snap(town).stdout
    plan = town.plan("--k", 10, "--max-trips", 1, "--objective", objective)
    check_mixed(plan)
    assert sorted(inspected(plan)) == TO_INSPECT
    assert sorted(collected(plan)) == TO_COLLECT


def test_an_inspection_takes_its_time_and_the_walk(town):
    town("snap", scooter_file({"a": (130, 60)}, task={"a": "Repair"}), "--depot", typed(0, 0))
    plan = town.plan("--inspect-time", "7m", "--stop-time", "30s")
    (stop,) = plan["trips"][0]["stops"]
    walk = plan["scooters"][0]["walk"]
    assert walk > 5
    assert stop["departure"] - stop["arrival"] == pytest.approx(30 + 7 * 60 + 2 * walk / 1.3, abs=0.02)
    assert (stop["scooters"], stop["inspected"]) == ([], ["a"])


def test_inspections_that_do_not_fit_the_shift_are_skipped(town):
    snap(town, names=TO_INSPECT)
    plan = town.plan("--vans", 1, "--shift", "1h", "--inspect-time", "10m")
    check_mixed(plan)
    assert len(inspected(plan)) == 3  # beside 15 minutes at the depot
    assert set(reasons(plan).values()) == {"does-not-fit-shift"}


def test_a_charged_scooter_is_inspected_whatever_the_threshold(town):
    snap(town, "--battery-below", 20, battery=dict.fromkeys(PLACES, 90))
    assert sorted(inspected(town.plan())) == TO_INSPECT


def test_a_van_with_no_room_and_no_batteries_inspects(town, write):
    snap(town)
    plan = town.plan("--k", 0)
    assert sorted(inspected(plan)) == TO_INSPECT
    assert reasons(plan) == dict.fromkeys(TO_COLLECT, "no-van-for-it")

    write("scootroute.toml", "[[van]]\nname = 'mechanic'\nk = 0")
    assert sorted(inspected(town.plan())) == TO_INSPECT
    snap(town, tasks={})
    assert "Van 1 ('mechanic') could do nothing" in town.error("plan")


def test_the_thesis_methods_say_that_they_cannot_inspect(town):
    snap(town)
    assert "plans collection only" in town.error("plan", "--method", "greedy")


def test_every_output_has_the_inspections(town):
    snap(town)
    summary = town("plan", "--iterations", 500).stdout
    assert "20 inspected" in summary
    assert "inspecting 1 h 40 min" in summary

    def rendered(export_format):
        return town("render", "--format", export_format, "--output", "-").stdout

    rows = csv.DictReader(io.StringIO(rendered("csv")))
    assert sorted(row["scooter"] for row in rows if row["task"] == "inspect") == TO_INSPECT
    features = [feature["properties"] for feature in json.loads(rendered("geojson"))["features"]]
    assert sorted(name for feature in features for name in feature.get("inspected", [])) == TO_INSPECT
    assert (
        sum(int(count) for _, count in nx.parse_graphml(rendered("graphml")).nodes(data="inspections", default=0)) == 20
    )
    for export_format in ("gpx", "kml"):
        assert f"inspect {TO_INSPECT[0]}" in rendered(export_format).lower()
    town("render", "--output", "night.gpkg")
    scooters = pyogrio.read_dataframe("night.gpkg", layer="scooters")
    assert sorted(scooters["scooter"][scooters["task"] == "inspect"]) == TO_INSPECT


def test_a_replan_keeps_finished_inspections(town):
    snap(town, names=TO_INSPECT)
    first = town.plan("--shift", "6h", "--vans", 1)
    finished = inspected(first)[:3]
    plan = town.plan("--now", "22:25", "--done", "1:3", "--missing", finished[1], command="replan")
    check_mixed(plan)
    assert reasons(plan) == {finished[1]: "not-found"}
    assert len(inspected(plan)) == 19
    report = town.report("--events")
    assert report["done"] == [finished[0], finished[2]]
    assert f"Van 1 inspected {finished[0]}" in [event["text"] for event in report["events"]]


def test_python_has_the_time_and_the_column():
    streets = scootroute.fetch(grid().write("town.osm"))
    scooters = scootroute.snap(streets, scooter_file(PLACES, task=TASKS), depot=lat_lon(0, 0))
    plan = scootroute.plan(scooters, inspect_time="2m", iterations=500)
    assert sorted(plan.stops["inspected"].sum()) == TO_INSPECT
    assert plan.to_dict()["settings"]["inspect_time"] == 120


def test_a_van_that_only_inspected_still_has_its_time_at_the_depot(town):
    snap(town, names=TO_INSPECT[:2])
    (first,) = town.plan("--unload-time", "20m")["trips"]
    minutes = int(first["stops"][-1]["departure"] // 60) + 1
    (trip,) = town.plan("--now", f"22:{minutes}", "--done", "1:2", command="replan")["trips"]
    assert trip["duration"] == pytest.approx(first["duration"], abs=60)
