"""GBFS feeds, from a server on loopback or from saved files."""

import time

import pytest

from scootroute.ingest import feeds
from tests.support.cli import outcome
from tests.support.maps import lat_lon
from tests.support.server import reply

LAT, LON = lat_lon(120, 120)
TYPES = [
    {"vehicle_type_id": "s", "form_factor": "scooter_standing", "max_range_meters": 20_000},
    {"vehicle_type_id": "z", "form_factor": "scooter", "max_range_meters": 0},
    {"vehicle_type_id": "b", "form_factor": "bicycle"},
]


def vehicle(name, type_id="s", **more):
    return {"vehicle_id": name, "lat": LAT, "lon": LON, "vehicle_type_id": type_id, **more}


def serve_system(server, vehicles, version=3, **more):
    """Put a whole GBFS system on a server, and return the URL of its gbfs.json."""
    files = {
        "vehicle_status" if version == 3 else "free_bike_status": {"vehicles" if version == 3 else "bikes": vehicles},
        "vehicle_types": {"vehicle_types": TYPES},
        "station_information": {"stations": [{"station_id": "dock", "lat": LAT, "lon": LON}]},
        "system_information": {"name": [{"text": "Zoom Town", "language": "en"}] if version == 3 else "Zoom Town"},
    }
    listing = {"feeds": [{"name": name, "url": f"{server.url}/{name}"} for name in files]}
    server.routes |= {f"/{name}": {"last_updated": time.time(), "data": body, **more} for name, body in files.items()}
    server.routes["/gbfs"] = {"data": listing if version == 3 else {"nb": listing}}
    return server.url + "/gbfs"


@pytest.mark.parametrize("version", [2, 3])
def test_discovery_leads_to_types_and_stations(town, serve, version):
    vehicles = [
        vehicle("range", current_range_meters=5000),
        vehicle("over", current_range_meters=25_000),
        vehicle("no-maximum", "z", current_range_meters=5000),
        vehicle("disabled", is_disabled=1, current_fuel_percent=0.07),
        vehicle("reserved", is_reserved=True),
        vehicle("bike", "b"),
        {"vehicle_id": "docked", "station_id": "dock", "vehicle_type_id": "s"},
    ]
    url = serve_system(serve(), vehicles, version)
    assert "stale" not in town("snap", url, "--operator", "zoom").stderr
    batteries = {"range": 25, "over": 100, "no-maximum": None, "disabled": 7, "docked": None}
    assert outcome(town) == batteries | {"reserved": "reserved", "bike": "other-vehicle-type"}
    town("snap", url, "--vehicle-type", "bicycle")
    assert [scooter["id"] for scooter in town.file("scooters.json")["scooters"]] == ["bike"]


@pytest.mark.parametrize(("levels", "expected"), [((0.5, 1), [50, 100]), ((0.5, 1, 40), [0.5, 1, 40])])
def test_the_battery_scale_is_decided_for_the_whole_feed(town, serve, levels, expected):
    town("snap", serve_system(serve(), [vehicle(str(level), current_fuel_percent=level) for level in levels]))
    assert list(outcome(town).values()) == expected


def test_one_faulty_battery_does_not_rescale_the_feed(town, serve):
    levels = [0.5] * 20 + [80]
    town("snap", serve_system(serve(), [vehicle(str(n), current_fuel_percent=level) for n, level in enumerate(levels)]))
    assert list(outcome(town).values()) == [50] * 20 + [None]


def test_a_stale_feed_is_warned_of(town, serve):
    assert (
        "3 hours ago" in town("snap", serve_system(serve(), [vehicle("a")], last_updated=time.time() - 10_800)).stderr
    )


def test_keys_go_to_the_named_server_only_and_are_never_kept(town, serve):
    named = serve()
    unnamed = serve()
    url = serve_system(named, [vehicle("a")])
    serve_system(unnamed, [vehicle("a")])
    named.routes["/vehicle_status"] = reply(status=302, Location=unnamed.url + "/vehicle_status")
    named.routes["/gbfs"]["data"]["feeds"][1]["url"] = unnamed.url + "/vehicle_types"
    output = town("snap", url + "?token=hunter2", "--header", "X-Key: hunter2").output
    assert {request.headers["X-Key"] for request in named.requests} == {"hunter2"}
    assert [request.headers["X-Key"] for request in unnamed.requests] == [None, None]
    output += town.error("snap", url + "-gone?token=hunter2", "--header", "X-Key: hunter2", code=3)
    output += town.error("snap", url, "--header", "hunter2") + town.error("snap", url, "--header", "A: hunter2\r\nB: c")
    assert "hunter2" not in output
    assert not any(b"hunter2" in path.read_bytes() for path in town.folder.rglob("*.*"))


def test_retries_and_waits_are_bounded(town, serve, waits, monkeypatch):
    server = serve({"/busy": reply(status=503), "/circle": reply(status=302, Location="/circle"), "/page": b"<html>"})
    assert "3 tries" in town.error("snap", server.url + "/busy", code=3)
    assert len(server.requests) == 3
    assert "circle" in town.error("snap", server.url + "/circle", code=3)
    assert "web page" in town.error("snap", server.url + "/page", code=3)
    monkeypatch.setattr(feeds, "TIMEOUT_SECONDS", 0.2)
    server.routes["/silent"] = lambda _: server.closing.wait(10)
    assert "did not answer" in town.error("snap", server.url + "/silent", code=3)


def test_a_feed_cannot_point_at_local_files(town, serve, write):
    target = write("secret.json", {"bikes": [vehicle("a")]}).resolve().as_uri()
    server = serve({"/gbfs": {"data": {"feeds": [{"name": "vehicle_status", "url": target}]}}})
    assert "no web address" in town.error("snap", server.url + "/gbfs")


@pytest.mark.parametrize("failure", [reply(status=404), reply(status=503), {"data": {}}, b"{"], ids=str)
def test_cars_do_not_pass_as_scooters_when_the_types_fail_to_load(town, serve, waits, failure):
    server = serve()
    url = serve_system(server, [vehicle("a"), vehicle("bike", "b")])
    server.routes["/vehicle_types"] = failure
    assert "--vehicle-type all" in town.error("snap", url, code=3)
    town("snap", url, "--vehicle-type", "all")
    assert outcome(town) == {"a": None, "bike": None}


def test_saved_feeds_in_one_folder_keep_to_their_own_files(town, write):
    for prefix, name, full_range in (("", "Zip", 10_000), ("acme_", "Acme", 20_000)):
        write(f"{prefix}system_information.json", {"data": {"name": name}})
        write(f"{prefix}vehicle_types.json", {"data": {"vehicle_types": [TYPES[0] | {"max_range_meters": full_range}]}})
    files = {"vehicle_status.json": "zip", "acme_vehicle_status.json": "acme", "other.json": "other"}
    paths = [write(file, {"vehicles": [vehicle(name, current_range_meters=5000)]}) for file, name in files.items()]
    town("snap", *paths)
    scooters = town.file("scooters.json")["scooters"]
    summaries = [(scooter["id"], scooter.get("operator"), scooter.get("battery")) for scooter in scooters]
    assert summaries == [("zip", "Zip", 50), ("acme", "Acme", 25), ("other", None, None)]


def test_options_name_a_feeds_columns_too(town, serve):
    url = serve_system(serve(), [vehicle("a", extra={"plate": "K1", "charge": 40})])
    town("snap", url, "--id-column", "plate", "--battery-column", "extra.charge")
    assert outcome(town) == {"K1": 40}
    assert "read by its standard" in town("snap", url, "--id-column", "of another file").stderr
