"""Reading targets and stations, and counting the scooters at them."""

import time

import geopandas
import pandas as pd
import pytest
import shapely

import scootroute
from tests.support.maps import grid, lat_lon, scooter_file, square, targets_file, typed
from tests.support.stations import docked, write_stations


def snapped(town, field, *arguments):
    """Snap, and return one field of each target."""
    town("snap", *arguments)
    return {target["id"]: target.get(field) for target in town.file("scooters.json").get("targets", [])}


def test_only_the_status_file_can_be_stale(town):
    information = {"a": {"capacity": 4}}
    feed = write_stations(information, {"a": docked(1, 3)}, last_updated=time.time())
    assert "stale" not in town("snap", "--targets", feed).stderr
    write_stations(information, {"a": docked(1, 3, last_reported=time.time() - 3600)})
    assert "60 minutes" in " ".join(town("snap", "--targets", feed).stderr.split())


def test_a_station_that_does_not_rent_is_left_alone_and_one_that_takes_no_returns_is_relieved(town):
    statuses = {"shut": docked(8, 0, is_renting="false"), "one-way": docked(8, 0, is_returning=0)}
    town("snap", "--targets", write_stations({name: {"capacity": 8} for name in statuses}, statuses))
    assert [scooter["target"] for scooter in town.file("scooters.json")["scooters"]] == ["one-way"] * 4


@pytest.mark.parametrize(
    "capacities",
    [
        {"vehicle_type_capacity": {"1": 6, "2": 10, "3": 2}},
        {"vehicle_docks_capacity": [{"vehicle_type_ids": [n], "count": c} for n, c in (("1", 6), ("2", 10), ("3", 2))]},
    ],
    ids=["version 2", "version 3"],
)
@pytest.mark.parametrize(
    ("wanted_type", "expected"),
    [("scooter", (3, 1, 2)), ("bicycle", (5, 4, 9)), (None, (8, 5, 11)), ("all", (9, 7, 13))],
)
def test_a_station_counts_the_wanted_vehicle_types(town, write, capacities, wanted_type, expected):
    forms = {"1": "scooter_standing", "2": "bicycle", "3": "car"}
    types = [{"vehicle_type_id": type_id, "form_factor": form} for type_id, form in forms.items()]
    write("vehicle_types.json", {"data": {"vehicle_types": types}})
    status = docked(
        7,
        6,
        vehicle_types_available=[{"vehicle_type_id": n, "count": c} for n, c in (("1", 1), ("2", 4), ("3", 2))],
        vehicle_docks_available=[{"vehicle_type_ids": ["1"], "count": 1}, {"vehicle_type_ids": ["2"], "count": 5}],
    )
    feed = write_stations({"a": capacities}, {"a": status})
    town("snap", "--targets", feed, *(("--vehicle-type", wanted_type) if wanted_type else ()))
    (target,) = town.file("scooters.json")["targets"]
    assert (target["target"], target["before"], target["limit"]) == expected


def test_a_flat_scooter_to_be_collected_does_not_count_at_its_station(town):
    feed = write_stations({"a": {"capacity": 8}}, {"a": docked(3, 5)})
    places = dict.fromkeys(("flat", "full"), (120, 360))
    scooters = scooter_file(places, battery={"flat": 3, "full": 90}, station_id=dict.fromkeys(places, "a"))
    assert snapped(town, "before", scooters, "--targets", feed) == {"a": 2}


def test_columns_can_be_named(town, write):
    path = write("t.csv", f"ref,north,east,n,m,k,count\na,{typed(0, 120)},3,10,8,1\nb,{typed(0, 240)},,10,2,1")
    layout = ("--lat-column", "north", "--lon-column", "east", "--id-column", "ref")
    columns = ("--target-column", "n", "--capacity-column", "m", "--count-column", "k")
    assert snapped(town, "target", "--targets", path, *layout, *columns, "--fill", 70) == {"a": 3, "b": 7}
    assert snapped(town, "before", "--targets", path, *layout, *columns, "--fill", 70) == {"a": 8, "b": 2}
    assert snapped(town, "radius", "--targets", path, *layout, *columns[:4], "--count-column", "none") == {"a": 100}
    assert "--target-column" in town.error("snap", "--targets", path, *layout)
    assert "no column 'x'" in town.error("snap", "--targets", path, *layout, "--target-column", "x")


def test_columns_can_be_named_in_python():
    frame = pd.DataFrame([("a", *lat_lon(0, 120), 9, 7)], columns=["id", "lat", "lon", "m", "k"])
    streets = scootroute.fetch(grid().write("town.osm"))
    assert (
        len(scootroute.snap(streets, depot=lat_lon(0, 0), targets=frame, capacity_column="m", count_column="k").snapped)
        == 2
    )
    assert (
        len(scootroute.snap(streets, depot=lat_lon(0, 0), targets=frame, target_column="k", count_column="m").snapped)
        == 2
    )


def test_a_bad_row_costs_only_itself(town, write):
    rows = [
        "id,lat,lon,target,present",
        f"good,{typed(0, 120)},3,1",
        "lost,north,10,3,1",
        f"half,{typed(0, 240)},1.5,1",
        f"uncounted,{typed(0, 360)},3,",
        f"good,{typed(0, 120)},3,1",
        f"good,{typed(0, 480)},4,1",
    ]
    warnings = " ".join(town("snap", "--targets", write("t.csv", "\n".join(rows))).stderr.split())
    assert "Left out 3 rows" in warnings
    assert "row 3, lat 'north'" in warnings
    assert [target["target"] for target in town.file("scooters.json")["targets"]] == [3, 4]


@pytest.mark.parametrize("name", ["zones.geojson", "zones.gpkg", "zones.csv"])
def test_a_polygon_is_a_zone_and_the_smallest_counts_a_scooter(town, name):
    polygons = [shapely.geometry.shape(square(*corners)) for corners in ((-50, -50, 500, 500), (100, 100, 140, 140))]
    frame = geopandas.GeoDataFrame({"name": ["wide", "small"], "target": [9, 9]}, geometry=polygons, crs=4326)
    if name.endswith("csv"):
        frame.to_csv(name, index=False)
    else:
        frame.to_crs(4326 if name.endswith("json") else 25832).to_file(name)
    places = {"corner": (0, 0), "far-corner": (480, 480), "inner": (120, 120), "outside": (520, 480)}
    assert snapped(town, "before", scooter_file(places), "--targets", name) == {"wide": 2, "small": 1}


def test_a_zone_whose_middle_is_off_the_streets_is_served_inside_it(town, write):
    zone = {"type": "Feature", "properties": {"id": "z", "target": 2}, "geometry": square(700, 0, 2000, 700)}
    (lon,) = snapped(town, "lon", "--targets", write("z.json", zone)).values()
    assert lon == pytest.approx(lat_lon(720, 0)[1])


def test_a_target_counts_what_will_be_rideable_and_spares_only_the_healthy(town):
    batteries = {"healthy": 90, "swapped": 20, "unknown": None, "flat": 2, "broken": 90, "checked": 90, "rival": 90}
    scooters = scooter_file(
        dict.fromkeys(batteries, (0, 120)),
        battery=batteries,
        disabled={"broken": 1},
        task={"checked": "inspect"},
        operator=dict.fromkeys(batteries, "ours") | {"rival": "theirs"},
    )
    targets = targets_file({"T": (0, 120, 0), "U": (0, 600, 5)}, operator={"U": "theirs"})
    options = ("--battery-below", 5, "--swap-below", 30, "--operator", "ours")
    assert snapped(town, "before", scooters, "--targets", targets, *options) == {"T": 4}
    assert [scooter["id"] for scooter in town.file("scooters.json")["scooters"] if "target" in scooter] == ["healthy"]


def test_the_area_applies_to_stations(town, write):
    feed = write_stations({name: {"capacity": 4} for name in "ab"}, {name: docked(1, 3) for name in "ab"})
    area = write("area.json", square(0, 0, 150, 700))
    assert snapped(town, "before", "--targets", feed, "--within", area) == {"a": 1}
    assert "--within" in town.error("snap", "--targets", feed, "--within", write("area.json", square(0, 0, 9, 9)))
