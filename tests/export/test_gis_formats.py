"""KML and GeoPackage, read back with GDAL."""

import html
import json
import re
from xml.etree import ElementTree

import pyogrio
import pytest

from tests.support.browser import AWKWARD, STREET
from tests.support.maps import grid, scooter_file, typed

KML = {"": "http://www.opengis.net/kml/2.2"}
IDS = ["007", 'blå,"7"', "]]>", AWKWARD[2], "a &amp; b", "bell\x07"]
TARGET = "<i>Square</i>"


@pytest.fixture
def plan(cli):
    """A night for two vans with every kind of feature, awkward text, and no battery levels."""
    cli("fetch", grid(street_name=STREET).write())
    places = {name: (120 * number, 240) for number, name in enumerate(IDS)} | {"far": (-900, 0)}
    scooters = scooter_file(places, task=dict.fromkeys(places, "collect") | {"007": "swap"})
    with open(scooters, "a", encoding="utf-8") as file:
        file.write("nowhere,,,collect\n")
    targets = scooter_file({TARGET: (0, 120)}, "targets.csv", target={TARGET: 2})
    cli("snap", scooters, "--depot", typed(0, 0), "--targets", targets)
    return cli.plan("--k", 2, "--vans", 2, "--batteries", 2, "--stock", 2, "--objective", "finish")


def layer_names(path):
    return [name for name, _geometry_type in pyogrio.list_layers(path)]


def line_colours(path):
    """The colour of each trip's line, by the trip's name."""
    root = ElementTree.parse(path).getroot()
    styles = {f"#{style.get('id')}": style for style in root.iterfind("Document/Style", KML)}
    colours = {}
    for trip in root.iterfind(".//Placemark[LineString]", KML):
        style = styles[trip.findtext("styleUrl", namespaces=KML)]
        colours[trip.findtext("name", namespaces=KML)] = style.findtext("LineStyle/color", namespaces=KML)
    return colours


def test_kml_has_a_folder_for_each_van_with_its_trips_and_stops(cli, plan):
    cli("render", "--output", "route.kml")
    assert layer_names("route.kml") == ["Depots", "Van 1", "Van 2", "Targets"]
    for van in (1, 2):
        trips = [trip for trip in plan["trips"] if trip["van"] == van]
        frame = pyogrio.read_dataframe("route.kml", layer=f"Van {van}", force_2d=True)
        for line, trip in zip(frame[frame.geom_type == "LineString"].geometry, trips, strict=True):
            assert list(line.coords) == [pytest.approx(point, abs=1e-7) for point in trip["path"]]
        stop_names = frame[frame.geom_type == "Point"].Name.tolist()
        assert len(stop_names) == sum(len(trip["stops"]) for trip in trips)
        assert stop_names[0] == f"{van}.1.1 {STREET}"
    assert pyogrio.read_dataframe("route.kml", layer="Targets").Name.tolist() == [TARGET]


def test_kml_colours_each_van_or_each_trip_of_one_van(cli, plan):
    cli("render", "--format", "kml")
    colours = line_colours(cli.folder / "plan.kml")
    assert colours["Van 1 trip 1"] == "ffb27200"  # the map's #0072b2
    assert len(set(colours.values())) == 2 < len(colours)

    busier_van = 1 if "Van 1 trip 2" in colours else 2
    cli("render", "--format", "kml", "--van", busier_van)
    path = cli.folder / f"van-{busier_van}.kml"
    assert layer_names(path) == ["Depots", f"Van {busier_van}"]
    colours = line_colours(path)
    assert len(set(colours.values())) == len(colours) > 1


def test_users_text_is_not_markup_in_kml_descriptions(cli, plan):
    root = ElementTree.fromstring(cli("render", "--format", "kml", "--output", "-").stdout_bytes)
    descriptions = [element.text for element in root.iterfind(".//description", KML)]
    assert "OpenStreetMap contributors" in descriptions[0]
    assert all(re.fullmatch("<b>[^<>]*</b>(<br>[^<>]*)*", description) for description in descriptions)
    shown = html.unescape("\n".join(descriptions))
    for text in (*IDS, STREET, f"put down 2 at {TARGET}", "swap 007"):
        assert text.replace("\x07", "\ufffd") in shown


def test_geopackage_has_the_features_of_geojson(cli, plan):
    cli("render", "--output", "route.gpkg")
    features = json.loads(cli("render", "--format", "geojson", "--output", "-").stdout)["features"]
    assert layer_names("route.gpkg") == ["depots", "trips", "stops", "scooters", "targets", "skipped"]
    rows = []
    for layer in layer_names("route.gpkg"):
        frame = pyogrio.read_dataframe("route.gpkg", layer=layer)
        assert frame.crs.to_epsg() == 4326
        for row in json.loads(frame.to_json())["features"]:
            properties = row["properties"] | {"kind": layer.removesuffix("s")}
            if layer == "stops":
                properties |= {name: json.loads(properties[name]) for name in ("scooters", "swapped")}
            rows.append({"type": "Feature", "geometry": row["geometry"], "properties": properties})
    assert len(rows) == len(features)
    assert [feature for feature in features if feature not in rows] == []
    assert any(feature["geometry"] is None for feature in features)


def test_geopackage_columns_have_their_types_even_when_empty(cli, plan):
    cli("render", "--format", "gpkg")
    layer = pyogrio.read_info(cli.folder / "plan.gpkg", layer="scooters")
    assert layer["geometry_type"] == "Point"
    assert dict(zip(layer["fields"], layer["dtypes"], strict=True)) == {
        **dict.fromkeys(["van", "trip", "stop"], "int64"),
        **dict.fromkeys(["battery", "walk"], "float64"),
        **dict.fromkeys(["scooter", "task", "ready", "due"], "object"),
    }
    assert "OpenStreetMap contributors" in layer["layer_metadata"]["DESCRIPTION"]


def test_a_replan_refreshes_the_vans_files(cli, plan):
    for format_name in ("kml", "gpkg"):
        cli("render", "--format", format_name, "--van", "all")
    assert set(pyogrio.read_dataframe(cli.folder / "van-2.gpkg", layer="trips").van) == {2}
    cli.plan("--now", "22:00", "--van-out", 2, command="replan")
    assert sorted(path.name for path in cli.folder.glob("van-*")) == ["van-1.gpkg", "van-1.kml"]
    assert sorted(pyogrio.read_dataframe(cli.folder / "van-1.gpkg", layer="scooters").scooter) == sorted(IDS)
