import csv
import json
from pathlib import Path
from xml.etree import ElementTree

import geopandas
import osmnx
import pytest
import vrplib

from tests.support.cli import collected
from tests.support.maps import scooter_file
from tests.support.oracles import length

IDS = ["=1+1", "-2", "@x", "a<b>&\x01", 'blå,"7"', "007"]


@pytest.fixture
def plan(town):
    town("snap", scooter_file({name: (100 * n, 240) for n, name in enumerate(IDS)} | {"far": (-900, 0)}))
    return town.plan("--k", 2, "--vans", 2)


def test_geojson_opens_in_geopandas(town, plan):
    town("render", "--format", "geojson")
    frame = geopandas.read_file(town.folder / "plan.geojson")
    assert frame.crs.to_epsg() == 4326
    assert sorted(frame[frame.kind == "scooter"].scooter) == sorted(IDS)
    lines = [list(map(list, line.coords)) for line in frame[frame.kind == "trip"].geometry]
    assert lines == [trip["path"] for trip in plan["trips"]]
    one_van = json.loads(town("render", "--format", "geojson", "--van", 2, "--output", "-").stdout)
    assert {feature["properties"].get("van") for feature in one_van["features"]} == {None, 2}


def test_gpx_has_waypoints_then_tracks(town, plan):
    town("render", "--output", "out/route.gpx")
    root = ElementTree.parse("out/route.gpx").getroot()
    assert root.tag == "{http://www.topografix.com/GPX/1/1}gpx"
    assert root.get("version") == "1.1"
    assert [child.tag.rpartition("}")[2] for child in root] == ["metadata", *["wpt"] * 7, *["trk"] * len(plan["trips"])]
    assert geopandas.read_file("out/route.gpx", layer="waypoints").name.notna().all()


def test_csv_holds_no_formula(town, plan):
    town("render", "--format", "csv")
    text = (town.folder / "plan.csv").read_text("utf-8")
    cells = [row["scooter"] for row in csv.DictReader(text.splitlines())]
    assert text[0] == "\ufeff"
    assert cells == ["'" + name if name[0] in "=-@" else name for name in collected(plan)]


def test_graphml_opens_in_osmnx_and_as_input(town, plan):
    town("render", "--output", "streets.graphml")
    assert sum(int(weight) for _, weight in osmnx.load_graphml("streets.graphml").nodes(data="weight")) == 6
    assert 0 < town.plan("--instance", "streets.graphml", "--k", 2)["total_distance"] <= plan["total_distance"] + 0.1
    assert "10.1 km" in town("fetch", "streets.graphml").stdout


def test_vrplib_solution_prices_on_its_problem(town, plan):
    town("render", "--format", "vrplib")
    problem = vrplib.read_instance(town.folder / "plan.vrp")
    solution = vrplib.read_solution(town.folder / "plan.sol")
    assert problem["capacity"] == 2
    assert problem["demand"].sum() == 6
    assert sum(length(problem["edge_weight"], route) for route in solution["routes"]) == solution["cost"]
    assert 0.7 * plan["total_distance"] < solution["cost"] < plan["total_distance"] + 5


def test_render_refuses_clearly(town, plan):
    assert "own files" in town.error("render", "--output", town.folder / "plan.json")
    assert "Choose from: 1, 2" in town.error("render", "--van", 7)
    assert "no provider" in town.error("render", "--tiles", "nonsense")
    assert "cannot be written" in town.error("render", "--output", "scooters.csv/map.html")


def test_a_suffix_that_names_no_format_is_refused(town, plan):
    message = town.error("render", "--output", "route.shp")
    assert "'route.shp', whose suffix names no format" in message
    assert all(suffix in message for suffix in (".html", ".geojson", ".gpx", ".vrp", "--format"))
    assert not Path("route.shp").exists()


def test_the_format_comes_from_the_option_then_the_suffix_and_is_otherwise_html(town, plan):
    Path("night.2").mkdir()
    for arguments, written, beginning in [
        (["--output", "route.shp", "--format", "gpx"], "route.shp", "<?xml"),
        (["--output", "route.JSON"], "route.JSON", '{"type": "FeatureCollection"'),
        (["--output", "route.htm"], "route.htm", "<!DOCTYPE html>"),
        (["--output", "route"], "route", "<!DOCTYPE html>"),
        (["--output", "night.2"], "night.2/map.html", "<!DOCTYPE html>"),
        (["--output", "night.2", "--van", "all"], "night.2/van-2.html", "<!DOCTYPE html>"),
    ]:
        town("render", *arguments)
        assert Path(written).read_text("utf-8").startswith(beginning)
    assert town("render", "--output", "-").stdout.startswith("<!DOCTYPE html>")


def test_compare_runs_every_heuristic(town, plan):
    report = json.loads(town("compare", "--k", "2,3", "--iterations", 2000, "--json").stdout)
    rows = report["results"]
    assert len(rows) == 12
    assert report == town.file("compare.json")
    assert town.file("plan.json") == plan
    assert all(0 <= row["excess_over_best"] <= row["excess_over_bound"] for row in rows)
    assert [row["excess_over_best"] for row in rows if row["method"] == "search"] == [0, 0]
    assert len(list(csv.DictReader((town.folder / "compare.csv").read_text().splitlines()))) == 12
    assert "Left out: single-linkage" in town("compare", "--full-trips", "--no-bound", "--iterations", 9).stderr
