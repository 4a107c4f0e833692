import datetime
import json
import pickle
import subprocess
import sys
import warnings
from pathlib import Path

import geopandas
import osmnx
import pandas as pd
import pytest
import shapely

import scootroute
from tests.support.cli import collected
from tests.support.legality import RawMap
from tests.support.maps import grid, lat_lon, scooter_file, square, typed
from tests.support.night import PLACES
from tests.support.oracles import check_night

DEPOT = lat_lon(0, 0)


@pytest.fixture
def streets():
    return scootroute.fetch(Path(grid().write("town.osm")))


@pytest.fixture
def frame():
    lat, lon = zip(*(lat_lon(*place) for place in PLACES.values()), strict=True)
    return geopandas.GeoDataFrame(
        {"id": list(PLACES), "soc": range(30)}, geometry=geopandas.points_from_xy(lon, lat), crs=4326
    )


@pytest.fixture
def plan(streets, frame):
    return scootroute.plan(scootroute.snap(streets, frame, depot=DEPOT), k=5, vans=2, shift="5h", iterations=3000)


def test_python_gives_the_commands_plan_with_no_workspace(cli, streets, frame, plan):
    assert [path.name for path in Path().iterdir()] == ["town.osm"]
    cli("fetch", "town.osm")
    cli("snap", scooter_file(PLACES, soc=dict(zip(PLACES, range(30), strict=True))), "--depot", typed(0, 0))
    assert plan.to_dict() == cli.plan("--k", 5, "--vans", 2, "--shift", "5h")
    check_night(plan.to_dict())


def test_frames_agree_with_the_plan(plan):
    assert plan.trips.to_crs(32632).length.sum() == pytest.approx(plan.distance, rel=0.01)
    assert plan.stops.explode("scooters").scooters.tolist() == plan.scooters.id.tolist() == collected(plan.to_dict())
    assert plan.trips.load.sum() == 30 and plan.skipped.empty and plan.stops.crs == plan.skipped.crs == 4326
    assert repr(plan).startswith("<Plan: 30 scooters in 6 trips by 2 vans")


def test_scooters_come_from_any_frame_or_file(streets, frame):
    plain = pd.DataFrame({"soc": frame.soc, "y": frame.geometry.y, "x": frame.geometry.x}).set_axis(list(PLACES))
    sources = (
        frame.to_crs(25832),
        frame.set_index("id"),
        plain,
        [frame[:9], frame[9:]],
        frame.iloc[::-1].rename_geometry("where"),
    )
    for source in sources:
        scooters = scootroute.snap(streets, source, depot=shapely.Point(DEPOT[::-1]), battery_below=10)
        assert sorted(scooters.snapped.id) == [f"s{n}" for n in range(10)]
        assert set(scooters.skipped.reason) == {"battery-not-low"} and "battery from soc" in repr(scooters)
    area = geopandas.GeoSeries([shapely.geometry.shape(square(-9, 0, 9, 900))], crs=4326).to_crs(25832)
    assert len(scootroute.snap(streets, scooter_file(PLACES), depot=[DEPOT, typed(720, 600)], within=area)) == 5


def test_a_mixed_night_takes_pythons_own_types(streets, frame):
    targets = pd.DataFrame([("T", *lat_lon(720, 720), 3)], columns=["id", "lat", "lon", "target"])
    scooters = scootroute.snap(streets, frame, depot=DEPOT, battery_below=5, swap_below=15, targets=targets)
    fleet = [{"k": 6}, {"vehicle": "cargo-bike", "k": 0, "batteries": 12}]
    times = {"start": datetime.time(21), "shift": datetime.timedelta(hours=4), "unload_time": 600}
    plan = scootroute.plan(scooters, fleet=fleet, stock=3, iterations=3000, **times)
    assert (plan.trips.load.sum(), plan.trips.swaps.sum(), plan.stops.dropped.sum()) == (5, 10, 3)
    assert plan.to_dict()["settings"].items() >= {"start": "21:00", "shift": 14400, "unload_time": 600}.items()


@pytest.mark.parametrize("is_projected", [False, True])
def test_an_osmnx_graph_goes_in_and_comes_out(frame, is_projected):
    graph = osmnx.graph_from_xml(grid().write("town.osm"))
    with pytest.warns(scootroute.ScootrouteWarning, match="no turn restrictions") as caught:
        streets = scootroute.fetch(osmnx.project_graph(graph) if is_projected else graph)
    plan = scootroute.plan(scootroute.snap(streets, frame, depot=DEPOT), iterations=500)
    assert len(plan.scooters) == 30 and caught[0].filename == __file__
    RawMap("town.osm").check(plan.to_dict())
    graph = plan.to_graph()
    assert osmnx.basic_stats(graph)["street_length_total"] == pytest.approx(14 * 720, rel=0.01)
    assert osmnx.convert.to_undirected(graph).size("length") == pytest.approx(14 * 720, rel=0.01)
    assert sum(weight for _, weight in graph.nodes(data="weight")) == 30 and scootroute.plan(graph, iterations=9).trips
    with warnings.catch_warnings(action="ignore"):
        osmnx.save_graph_geopackage(graph, "streets.gpkg")
    assert len(geopandas.read_file("streets.gpkg", layer="edges")) > 80


def test_values_out_of_frames_are_taken_as_they_come(cli, streets, frame):
    dated = frame.rename(columns={"id": "asset_id"}).set_axis(pd.to_datetime(["2026-01-01"] * 30))
    scooters = scootroute.snap(streets, dated, depot=frame[:1].to_crs(25832), all_disabled=frame.soc.gt(99).any())
    fleet = [{"k": frame.soc.max(), "shift": datetime.timedelta(hours=9), "depot": lat_lon(*PLACES["s0"])}]
    plan = scootroute.plan(scooters, u_turns=frame.soc.any(), fleet=fleet, iterations=9)
    plan.save(cli.folder, "workspace")
    assert sorted(cli.report()["pending"]) == sorted(PLACES)
    assert scootroute.plan(scooters, fleet=None, iterations=9).distance
    assert scootroute.fetch("town.osm", around=DEPOT, radius=300).name == "town.osm"


def test_a_place_is_fetched_once(serve):
    server = serve({"/interpreter": {"elements": grid().elements()}})
    request_counts = []
    for _ in range(2):
        with warnings.catch_warnings(action="ignore"):
            streets = scootroute.fetch("Gridtown", bbox=(9.99, 59.99, 10.02, 60.01), overpass_url=server.url)
        assert streets.name == "Gridtown"
        request_counts.append(len(server.requests))
    assert request_counts == [2, 2]  # one for the streets and one for the features, and none the second time


def test_a_plan_saves_any_format_and_a_workspace(cli, plan):
    for suffix in ("html", "geojson", "gpx", "kml", "gpkg", "csv", "xlsx", "graphml", "vrp", "json"):
        assert plan.save(f"out/plan.{suffix}").stat().st_size > 500
    assert Path("out/plan.sol").exists() and json.loads(Path("out/plan.json").read_text()) == plan.to_dict()
    assert "Van 2 run sheet" in plan.save("van.html", van=2).read_text()
    plan.save(cli.folder, "workspace")
    assert len(collected(cli.plan("--now", "22:10", "--done", "1:1", command="replan"))) == 30


def test_the_map_shows_in_a_notebook(plan, visit, write):
    page = visit(write("cell.html", plan._repr_html_()).resolve())
    assert page.frame_locator("iframe").locator("#totals dd").first.text_content() == "30"


def test_errors_and_warnings_name_pythons_arguments(streets, frame, plan):
    with pytest.raises(scootroute.InputError, match="Raise `battery_below`"):
        scootroute.snap(streets, frame, depot=DEPOT, battery_below=0)
    with pytest.raises(scootroute.InputError, match="`depot` takes LAT,LON"):
        scootroute.snap(streets, frame, depot=(float("nan"), 10))
    with pytest.raises(scootroute.InputError, match=r"`path` is 'a\.doc'.* \.html, \.geojson.* give `format`"):
        plan.save("a.doc")
    scooters = scootroute.snap(streets, sample=5, depot=DEPOT)
    with pytest.warns(scootroute.ScootrouteWarning, match="`unload_time` 15 means 15 seconds"):
        scootroute.plan(scooters, unload_time=15, iterations=9)
    for wrong in (
        lambda: scootroute.plan([[0]], vans=2),
        lambda: scootroute.plan(scooters, shfit=1),
        lambda: scootroute.snap(streets, frame, ids=1),
    ):
        with pytest.raises(TypeError, match="unexpected keyword"):
            wrong()
    for wrong in (
        lambda: scootroute.fetch(7),
        lambda: scootroute.snap(streets),
        lambda: scootroute.plan(scooters, vans=1.5),
    ):
        with pytest.raises(scootroute.InputError):
            wrong()


def test_the_types_reach_a_users_checker(write):
    lines = ["import scootroute as sr", "night = sr.plan(sr.snap(sr.fetch('Oslo'), 'a.csv'), vans=2)"]
    write(
        "use.py",
        "\n".join([*lines, "metres: float = night.distance", "cost: float = sr.plan([[0]]).cost", "night.cost"]),
    )
    root = Path(scootroute.__file__).parent
    write("mypy.ini", f"[mypy]\nmypy_path = {root.parent}\nfollow_imports = silent\nignore_missing_imports = True")
    printed = subprocess.run([sys.executable, "-m", "mypy", "use.py"], capture_output=True, text=True).stdout
    assert 'use.py:5: error: "Plan" has no attribute "cost"' in printed and "Found 1 error" in printed


def test_the_first_releases_names_still_load():
    assert pickle.loads(b"cscootroute.api\nResult\n.") is scootroute.Result
    assert all(hasattr(scootroute, name) for name in scootroute.__all__) and not hasattr(scootroute, "nothing")
