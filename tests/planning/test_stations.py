"""Stations and targets, on the reported cases and on real feeds and tables."""

import csv
import json
from collections import Counter
from itertools import product

import pytest

from tests.support.maps import METRES_A_DEGREE
from tests.support.mixed import check_mixed

DEPOT_BY_CITY = {"velib": "48.8584,2.3438", "citi-bike": "40.7278,-73.975", "divvy": "41.867,-87.6807"}
WASHINGTON = (38.9, -77.03)
NIGHT = ("--k", 20, "--vans", 80, "--shift", "8h")


def drops(plan):
    counts = Counter()
    for trip in plan["trips"]:
        for stop in trip["stops"]:
            counts[stop.get("target")] += stop.get("dropped", 0)
    return dict(+counts)


def targets_of(record):
    return {target["id"]: target for target in record.get("targets", [])}


def words(text):
    return " ".join(text.split())


@pytest.fixture
def case(cli, data, monkeypatch):
    """A function that snaps in a case's folder, by default its station feed, and returns the command's result."""
    jobs = data.parent / "cases" / "jobs"
    if not jobs.is_dir():
        pytest.skip(f"the cases are not in {jobs}")
    cli("fetch", jobs / "grid.osm")
    monkeypatch.setenv("SCOOTROUTE_DIR", str(cli.folder))

    def snap(name, *arguments):
        with monkeypatch.context() as patch:
            patch.chdir(jobs / name)
            arguments = arguments or ("--targets", "station_information.json", "--fill", 50)
            return cli("snap", *arguments, "--depot", "50,8")

    return snap


def test_closed_stations_get_nothing_and_none_gets_more_than_its_free_docks(cli, case):
    case("closed-and-broken-stations")
    summary = words(cli("plan", "--k", 20, "--iterations", 300).stdout)
    assert drops(cli.file("plan.json")) == {"two-free-docks": 2, "open-and-empty": 10}
    assert "Empty stations: 2 before, 0 after. Full stations: 1 before, 1 after." in summary
    assert "nothing is put down at 1 station: closed" in summary


def test_an_empty_station_comes_before_those_that_are_nearly_met(cli, case):
    case("empty-station-passed-over")
    plan = cli.plan()
    check_mixed(plan)
    assert drops(plan)["empty"] >= 7
    assert sum(drops(plan).values()) == 9
    assert [stop.get("target") for trip in plan["trips"] for stop in trip["stops"]].count("empty") == 1


def test_overfull_stations_are_named_and_can_be_cleared(cli, case):
    assert "2 over, by 20" in case("overfull-stations-called-met").stdout
    message = words(cli.error("plan", "--iterations", 9))
    assert "a is 10 over, b is 10 over" in message
    assert "--clear-surplus" in message
    summary = words(cli("plan", "--clear-surplus", "--k", 20, "--iterations", 99).stdout)
    assert [target["after"] for target in cli.file("plan.json")["targets"]] == [10, 10]
    assert "2 of 2 targets met" in summary
    assert "Full stations: 2 before, 0 after" in summary


def test_clearing_leaves_what_other_stations_need_and_spares_the_stock(cli, case):
    case("closed-and-broken-stations")
    plan = cli.plan("--k", 20, "--clear-surplus", "--stock", 9)
    check_mixed(plan)
    assert [target["after"] for target in plan["targets"]] == [20, 0, 2, 10]
    assert Counter(scooter.get("task", "collect") for scooter in plan["scooters"]) == {"move": 12, "collect": 8}
    again = cli.plan("--now", "22:40", "--done", "1:1", command="replan")
    assert [target["after"] for target in again["targets"]] == [20, 0, 2, 10]


def test_a_virtual_station_has_the_capacity_of_its_vehicle_types(cli, case):
    case("virtual-station-capacity")
    assert [target["target"] for target in cli.file("scooters.json")["targets"]] == [6, 6]


def test_a_table_of_stations_gives_their_counts(cli, case):
    case("station-table-counts-ignored", "--targets", "stations.csv", "--fill", 50)
    assert drops(cli.plan()) == {"B": 10}


@pytest.mark.parametrize(
    ("name", "wanted"),
    [
        ("blank.csv", {"A": 4}),
        ("targets.csv", {"A": 10, "B": 6}),
        ("wanted.csv", {"A": 4}),
        ("zones.geojson", {"A": 4}),
    ],
)
def test_target_files_are_read_by_their_usual_names(cli, case, name, wanted):
    result = case("target-column-names", "--targets", name)
    assert {name: target["target"] for name, target in targets_of(cli.file("scooters.json")).items()} == wanted
    assert ("row 3" in result.stderr) == (name == "blank.csv")


def test_swapped_scooters_and_those_of_unknown_charge_count(cli, case):
    case("target-miscounts-present-scooters", "scooters.csv", "--swap-below", 30, "--targets", "targets.csv")
    plan = cli.plan("--stock", 10)
    assert len(check_mixed(plan)) == 3
    assert drops(plan) == {}


def test_the_area_applies_to_targets(cli, case):
    options = ("--battery-below", 20, "--targets", "targets.csv", "--within", "area.geojson")
    case("within-ignores-targets", "scooters.csv", *options)
    assert cli.plan("--stock", 10)["total_distance"] == pytest.approx(2900, abs=50)


@pytest.mark.parametrize("city", DEPOT_BY_CITY)
def test_real_feeds_plan_no_drop_that_a_station_cannot_take(cli, data, city):
    feed = data / "stations" / city
    cli("fetch", feed / "grid.osm")
    cli("snap", "--targets", feed / "station_information.json", "--fill", 50, "--depot", DEPOT_BY_CITY[city])
    listed = json.loads((feed / "station_status.json").read_text())["data"]["stations"]
    statuses = {str(status["station_id"]): status for status in listed}
    planned = drops(cli.plan(*NIGHT, "--stock", 9999, iterations=0))
    assert len(planned) > 40
    for station_id, count in planned.items():
        status = statuses[station_id]
        assert status["is_installed"] and status["is_renting"] and status["is_returning"]
        assert count <= status["num_docks_available"]


def velib_room(text):
    return {
        row["Identifiant station"]: int(row["Nombre bornettes libres"])
        for row in csv.DictReader(text.splitlines(), delimiter=";")
        if row["Station en fonctionnement"]
        == row["Borne de paiement disponible"]
        == row["Retour vélib possible"]
        == "OUI"
    }


def divvy_room(text):
    return {row["ID"]: int(row["Docks in Service"]) for row in csv.DictReader(text.splitlines())}


def capital_room(text):
    header, *lines = text.splitlines()
    return {
        row["STATION_ID"]: int(row["NUM_DOCKS_AVAILABLE"])
        for row in csv.DictReader([header, *(cells[0] for cells in csv.reader(lines))])
        if row["IS_INSTALLED"] == row["IS_RENTING"] == row["IS_RETURNING"] == "YES"
    }


def grid_around(lat, lon, size=21, block_metres=250):
    """An OSM file with a square grid of two-way streets."""
    step = block_metres / METRES_A_DEGREE
    nodes = [
        f'<node id="{1 + row * size + column}" lat="{lat + (row - size // 2) * step:.6f}" '
        f'lon="{lon + (column - size // 2) * step:.6f}"/>'
        for row, column in product(range(size), repeat=2)
    ]
    lines = [range(1 + row * size, 1 + (row + 1) * size) for row in range(size)]
    lines += [range(1 + column, 1 + size * size, size) for column in range(size)]
    ways = []
    for number, line in enumerate(lines, 1):
        members = "".join(f'<nd ref="{node}"/>' for node in line)
        ways.append(f'<way id="{number}">{members}<tag k="highway" v="residential"/></way>')
    return f'<osm version="0.6">{"".join(nodes + ways)}</osm>'


@pytest.mark.parametrize(
    ("table", "city", "read_room", "row_count", "stock"),
    [
        ("velib-disponibilite-en-temps-reel.csv", "velib", velib_room, 1438, 0),
        ("Divvy_Bicycle_Stations.csv", "divvy", divvy_room, 581, 9999),  # this one has no counts
        ("Capital_Bikeshare_Locations.csv", None, capital_room, 780, 0),
    ],
    ids=["velib", "divvy", "capital"],
)
def test_real_tables_plan_no_drop_that_a_station_cannot_take(
    cli, data, write, table, city, read_room, row_count, stock
):
    path = data / "stations" / "tables" / table
    cli("fetch", data / "stations" / city / "grid.osm" if city else write("grid.osm", grid_around(*WASHINGTON)))
    cli("snap", "--targets", path, "--fill", 50, "--depot", DEPOT_BY_CITY.get(city, "{},{}".format(*WASHINGTON)))
    plan = cli.plan(*NIGHT, "--stock", stock, iterations=0)
    room = read_room(path.read_text(encoding="utf-8-sig"))
    assert len(plan["targets"]) == row_count
    assert len(drops(plan)) > 40
    assert all(count <= room[station_id] for station_id, count in drops(plan).items())


def test_the_spare_bikes_of_oslo_leave_no_reachable_station_empty(oslo_streets, data):
    feed = data / "oslo/bysykkel-2019/station_information.json"
    oslo_streets("snap", "--targets", feed, "--fill", 50, "--depot", "59.9127,10.7900")
    # With enough stock and vans, every station that can be reached gets bikes.
    reachable = drops(oslo_streets.plan(*NIGHT, "--stock", 9999, iterations=0))
    plan = oslo_streets.plan("--k", 20, "--vans", 3, "--shift", "7h", iterations=5000)
    check_mixed(plan)
    empty = [target for target in plan["targets"] if target["before"] == 0 and target["id"] in reachable]
    assert sum(drops(plan).values()) == 156
    assert len(empty) == 42
    assert [target["id"] for target in empty if target["after"] == 0] == []
