"""Snapping scooters and depots to streets, with the filters and the warnings."""

from pathlib import Path

import numpy as np
import pytest

from scootroute.storage.workspace import Workspace
from scootroute.streets.fetched_streets import DrivingConditions
from tests.support.cli import collected
from tests.support.legality import metres
from tests.support.maps import Map, grid, lat_lon, scooter_file, typed


def scattered(count):
    places = np.random.default_rng(0).uniform(0, 720, (count, 2)).tolist()
    return {f"s{number}": place for number, place in enumerate(places)}


def test_each_scooter_gets_its_nearest_node(town):
    town("snap", scooter_file(scattered(60)))
    network = Workspace(town.folder).load_streets().network(DrivingConditions())
    scooters = town.file("scooters.json")["scooters"]
    assert len(scooters) == 60
    for scooter in scooters:
        walks = [metres((scooter["lon"], scooter["lat"]), node) for node in zip(network.lon, network.lat, strict=True)]
        assert scooter["node"] == np.argmin(walks)
        assert scooter["walk"] == pytest.approx(min(walks), abs=0.1)


def test_a_scooter_in_mid_block_stays_on_its_own_street(cli):
    town = Map(A=(0, 0), B=(1000, 0), C=(0, 60), D=(500, 60)).way("A B", name="Long").way("A C D", name="Other")
    cli("fetch", town.write())
    cli("snap", scooter_file({"a": (500, 5)}))
    assert cli.plan()["trips"][0]["stops"][0]["street"] == "Long"


def test_a_depot_on_an_island_does_not_strand_the_city(cli):
    town = grid()
    town.nodes |= {"X": (-80, 0), "Y": (-80, 30)}
    cli("fetch", town.way("X Y").write())
    assert "cut off" in cli("snap", scooter_file(scattered(9)), "--depot", typed(-80, 0)).stderr
    assert len(collected(cli.plan())) == 9


def test_a_bad_row_costs_only_itself_and_is_named(town):
    path = Path(scooter_file({"good": (0, 0), "sea": (-400, 0), "abroad": (0, 1e6)}))
    path.write_text(path.read_text() + "zero,0,0\nword,north,10\ngood,{},{}\n,{},{}\n".format(*lat_lon(0, 0) * 2))
    result = town("snap", path)
    assert all(
        name in result.stderr
        for name in ("sea (row 3)", "abroad (row 4)", "zero (row 5)", "word (row 6, lat", "repeated: good")
    )
    assert "Read      7" in result.stdout
    assert "Snapped   3" in result.stdout
    assert "central" in result.stderr
    plan = town.plan()
    assert sorted(collected(plan)) == ["good", "good#2", "scooter-1"]
    assert [skipped["reason"] for skipped in plan["skipped"]] == ["too-far-from-street"] * 2 + ["no-position"] * 2


def test_swapped_axes_and_other_cities_are_named(town, write):
    swapped = write("swapped.csv", "lon,lat\n" + typed(0, 0))
    assert "swapped" in town.error("snap", swapped)
    assert "Snapped   1" in town("snap", swapped, "--swap-lat-lon").stdout
    assert "swapped" in town.error("snap", "--random", 3, "--depot", "10.0,60.0")
    assert "another city" in town.error("snap", write("paris.csv", "lat,lon\n48.85,2.35"))
    assert "--max-walk" in town.error("snap", scooter_file({"a": (-400, 0)}))
    assert "no scooters" in town.error("snap", write("none.csv", "lat,lon\n"))


def test_filters(town, write):
    places = {"low": (0, 0), "high": (0, 0), "unknown": (0, 0), "rival": (0, 0), "outside": (600, 600)}
    operators = dict.fromkeys(places, "Voi") | {"rival": "Tier"}
    path = scooter_file(places, battery={"low": 10, "high": 30, "rival": 10, "outside": 10}, operator=operators)
    ring = [lat_lon(*corner)[::-1] for corner in ((-9, -9), (99, -9), (99, 99), (-9, 99), (-9, -9))]
    area = write("area.geojson", {"type": "Polygon", "coordinates": [ring]})
    result = town("snap", path, "--battery-below", 30, "--operator", "voi", "--within", area)
    assert "unknown for 1 scooter" in result.stderr
    reasons = {skipped["id"]: skipped["reason"] for skipped in town.plan()["skipped"]}
    assert reasons == {
        "high": "battery-not-low",
        "unknown": "battery-unknown",
        "rival": "other-operator",
        "outside": "outside-area",
    }
    assert "from 10% to 30%" in town.error("snap", path, "--battery-below", 5)
    assert "Tier, Voi" in town.error("snap", path, "--operator", "Lime")
    assert "none was read" in town.error("snap", scooter_file(places), "--battery-below", 30)


def test_several_sources_and_standard_input(town):
    piped = Path(scooter_file({"b": (0, 120)})).read_bytes()
    town("snap", scooter_file({"a": (0, 0)}), "-", stdin=piped)
    assert sorted(collected(town.plan())) == ["a", "b"]


def test_samples_follow_their_seed(town):
    def sample(seed):
        town("snap", "--random", 20, "--seed", seed)
        return town.file("scooters.json")

    assert sample(1) == sample(1) != sample(2)
    assert sample(1)["sample"]


@pytest.mark.parametrize("max_walk", [150, 45])
def test_gathering_makes_fewer_stops_within_the_walk(town, max_walk):
    def snapped(gather):
        town("snap", scooter_file(scattered(200)), "--gather", gather, "--max-walk", max_walk)
        return town.file("scooters.json")["scooters"]

    apart = snapped(0)
    together = snapped(70)
    assert len({scooter["node"] for scooter in together}) < 0.9 * len({scooter["node"] for scooter in apart})
    assert all(new["walk"] <= max(old["walk"], min(70, max_walk)) for old, new in zip(apart, together, strict=True))
