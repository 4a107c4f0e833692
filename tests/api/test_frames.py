"""Frames as pandas leaves them: each gives the right result or an InputError."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import scootroute
from scootroute.api.fleet_argument import as_van_tables
from tests.support.maps import grid, lat_lon, square

pytestmark = pytest.mark.filterwarnings("ignore::scootroute.ScootrouteWarning")

UTM = 25832
DEPOT = lat_lon(0, 0)


def point(x, y):
    return shapely.Point(lat_lon(x, y)[::-1])


def projected(shapes, **columns):
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=4326).to_crs(UTM)


SCOOTERS = projected([point(0, 120), point(240, 120)], id=["a", "b"], operator=["Voi", "Ryde"])
TARGETS = projected([point(360, 360)], id=["T"], target=[2])
DEPOTS = projected([point(120, 240)], title=["yard"])
AREA = projected([shapely.geometry.shape(square(-20, 0, 20, 900))], title=["west"])


def renamed(frame):
    return frame.rename(columns={"geometry": "place"})


SAME_SHAPES = {
    "rename": renamed,
    "rename_geometry": lambda frame: frame.rename_geometry("place"),
    "upper case": lambda frame: frame.rename(columns=str.upper),
    "rename and set_index": lambda frame: renamed(frame).set_index(frame.columns[0]),
    "plain": pd.DataFrame,
    "plain and renamed": lambda frame: pd.DataFrame(renamed(frame)),
    "objects": lambda frame: pd.DataFrame(frame.to_crs(4326)).astype(object),
    "no system": lambda frame: renamed(frame.to_crs(4326).set_crs(None, allow_override=True)),
    "second column": lambda frame: frame.assign(zone=frame.buffer(5000)),
    "another column called geometry": lambda frame: frame.rename_geometry("place").assign(geometry="text"),
    "repeated index": lambda frame: renamed(frame).set_axis([7] * len(frame)),
}
UNUSABLE = {
    "dropped": lambda frame: frame.drop(columns="geometry"),
    "never set": lambda frame: geopandas.GeoDataFrame(frame.drop(columns="geometry")),
    "two columns and none active": lambda frame: renamed(frame.assign(other=frame.translate(500))),
    "twice": lambda frame: frame.assign(other=frame.geometry).rename(columns={"other": "geometry"}),
    "two levels": lambda frame: pd.concat({"x": pd.DataFrame(frame), "y": pd.DataFrame(frame)}, axis=1),
    "no rows": lambda frame: renamed(frame)[:0],
    "metres with no system": lambda frame: renamed(frame.set_crs(None, allow_override=True)),
    "local system": lambda frame: frame.set_crs('LOCAL_CS["yard",UNIT["metre",1]]', allow_override=True),
    "no shapes": lambda frame: frame.set_geometry([None] * len(frame)),
    "empty shapes": lambda frame: frame.set_geometry([shapely.Point()] * len(frame)),
    "bytes": lambda frame: frame.to_wkb(),
}


@pytest.fixture(scope="module")
def streets(tmp_path_factory):
    return scootroute.fetch(grid().write(tmp_path_factory.mktemp("streets") / "town.osm"))


def snap(streets, scooters=SCOOTERS, **arguments):
    return scootroute.snap(streets, scooters, **{"depot": DEPOT} | arguments)


def position(place):
    return pytest.approx((place.lat, place.lon), abs=1e-6)


@pytest.mark.parametrize("change", SAME_SHAPES.values(), ids=SAME_SHAPES)
def test_shapes_are_found_under_any_name(streets, change):
    given = change(SCOOTERS)
    columns = list(given.columns)
    scooters = snap(streets, given, targets=change(TARGETS), depot=change(DEPOTS))._snapped
    assert [(scooter.id, position(scooter)) for scooter in scooters.skipped] == [
        ("a", lat_lon(0, 120)),
        ("b", lat_lon(240, 120)),
    ]
    assert [(target.id, target.target, position(target)) for target in scooters.targets] == [
        ("T", 2, lat_lon(360, 360))
    ]
    assert [position(depot) for depot in scooters.depots] == [lat_lon(120, 240)]
    assert list(snap(streets, within=change(AREA)).snapped.id) == ["a"]
    assert list(given.columns) == columns


@pytest.mark.parametrize("change", UNUSABLE.values(), ids=UNUSABLE)
@pytest.mark.parametrize("keyword", ["scooters", "targets", "depot", "within"])
def test_an_unusable_frame_is_an_input_error(streets, keyword, change):
    frame = change({"scooters": SCOOTERS, "targets": TARGETS, "depot": DEPOTS, "within": AREA}[keyword])
    with pytest.raises(scootroute.InputError):
        snap(streets, **{keyword: frame})


def test_a_depot_comes_from_a_row_a_column_or_coordinates(streets):
    lat, lon = lat_lon(120, 240)
    in_degrees = DEPOTS.to_crs(4326)
    table = pd.DataFrame({"name": ["yard"], "lon": [lon], "lat": [lat]})
    forms = (
        renamed(DEPOTS)["place"],
        renamed(in_degrees).iloc[0],
        next(in_degrees.itertuples()),
        in_degrees.union_all(),
        shapely.MultiPoint([(lon, lat)]),
        table,
        table.iloc[0],
        {"lat": lat, "lon": lon},
        pd.Series([lat, lon]),
        np.array([[lat, lon]]),
    )
    for depot in forms:
        assert [position(depot) for depot in snap(streets, depot=depot)._snapped.depots] == [(lat, lon)]
    with pytest.raises(scootroute.InputError, match="`depot` is a Polygon"):
        snap(streets, depot=AREA)


def test_an_area_comes_from_a_column_a_list_or_crossed_outlines(streets):
    in_degrees = AREA.to_crs(4326)
    polygon = in_degrees.geometry[0]
    crossed = shapely.Polygon([point(600, 600), point(700, 700), point(700, 600), point(600, 700)])
    mixed = geopandas.GeoSeries([polygon, crossed, None, shapely.Polygon()])
    for area in (renamed(AREA)["place"], AREA.geometry.array, in_degrees.iloc[0], [polygon], mixed):
        assert list(snap(streets, within=area).snapped.id) == ["a"]


def test_an_option_that_repeats_takes_a_column(streets):
    for operators in (SCOOTERS.operator[:1], SCOOTERS.operator[:1].unique(), {"Voi"}):
        assert list(snap(streets, operator=operators).snapped.id) == ["a"]


def test_a_frame_of_vans_gives_the_plan_of_its_dicts(streets):
    scooters = snap(streets, depot=[DEPOT, DEPOTS])
    vans = [{"name": "big", "k": 6, "count": 2, "shift": pd.Timedelta(hours=4)}, {"name": "small", "depot": 2}]
    expected = scootroute.plan(scooters, fleet=vans, iterations=9).to_dict()
    assert [(van["name"], van["k"]) for van in expected["fleet"]] == [("big", 6), ("big", 6), ("small", 15)]
    frame = pd.DataFrame(vans)
    with_points = renamed(projected([point(0, 0), point(120, 240)], **frame.drop(columns="depot")))
    for fleet in (frame, with_points):
        assert scootroute.plan(scooters, fleet=fleet, iterations=9).to_dict() == expected


def test_vans_come_from_rows_in_any_form():
    vans = [{"name": "big", "vehicle": "van", "k": 6}, {"name": "small", "vehicle": "car"}]
    frame = pd.DataFrame(vans)
    forms = (
        frame.convert_dtypes(),
        frame.set_index("name"),
        frame.set_index("name").rename_axis(None),
        frame.set_index(["name", "vehicle"]),
        frame.to_dict("records"),
        (row for _, row in frame.iterrows()),
    )
    for fleet in forms:
        assert as_van_tables(fleet) == vans
    assert as_van_tables(vans[0]) == as_van_tables(frame.iloc[0]) == vans[:1]


@pytest.mark.parametrize(
    ("fleet", "message"),
    [
        (3, "`fleet` is a int"),
        ("vans.csv", "`fleet` is a str"),
        ([15, 6], "holds a int"),
        (np.ones((2, 2)), "holds a ndarray"),
        (pd.DataFrame({"k": []}), "no rows"),
        (pd.DataFrame({"k": [2.5]}), "whole number"),
        (pd.DataFrame({"capacity": [6]}), "unknown key 'capacity'"),
        (pd.DataFrame([[6, 7]]), "unknown key '0'"),
        (pd.DataFrame([[6, 7]], columns=["k", "k"]), "repeats"),
        ({"k": [6, 7]}, "whole number"),
        ([{"depot": []}], "one home"),
        ([{"vehicle": ["van"]}], "choose from"),
    ],
)
def test_an_unusable_fleet_is_an_input_error(streets, fleet, message):
    with pytest.raises(scootroute.InputError, match=message):
        scootroute.plan(snap(streets), fleet=fleet, iterations=9)


def test_a_frame_is_no_matrix_of_costs():
    with pytest.raises(scootroute.InputError):
        scootroute.plan(SCOOTERS)
