"""MDS 1 and 2, from a server on loopback or from saved files."""

import json

import pytest

from tests.support.cli import outcome
from tests.support.maps import lat_lon
from tests.support.server import reply

LAT, LON = lat_lon(120, 120)
# The type and the state of each device.
FLEET = {
    "a": ("scooter_standing", "available"),
    "b": ("bicycle", "available"),
    "c": ("scooter", "on_trip"),
    "d": ("scooter_seated", "non_operational"),
    "e": ("scooter", "removed"),
}
EXPECTED = {"A": 1, "B": "other-vehicle-type", "C": "in-use", "D": 1, "E": "not-on-street"}


def statuses(names, link=None):
    telemetry = {"location": {"lat": LAT, "lng": LON}, "battery_percent": 1}
    listed = [
        {"device_id": name, "last_event": {"vehicle_state": FLEET[name][1]}, "last_telemetry": telemetry}
        for name in names
    ]
    return {"version": "2.0.0", "vehicles_status": listed, "links": {"next": link}}


def vehicles(names, link=None):
    listed = [{"device_id": name, "vehicle_id": name.upper(), "vehicle_type": FLEET[name][0]} for name in names]
    return {"version": "2.0.0", "vehicles": listed, "links": {"next": link}}


def first_version(names, link=None):
    place = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [LON, LAT]}}
    more = {"battery_pct": 0.01, "last_event_location": place}
    listed = [
        vehicle | more | {"last_vehicle_state": FLEET[vehicle["device_id"]][1]}
        for vehicle in vehicles(names)["vehicles"]
    ]
    return {"version": "1.2.0", "data": {"vehicles": listed}, "links": {"next": link}}


@pytest.fixture
def server(serve, waits):
    pages = {"/vehicles/status": statuses("ab", {"href": "/s2"}), "/s2": statuses("bcde")}
    return serve(pages | {"/vehicles": vehicles("abc", "/v2"), "/v2": vehicles("de")})


@pytest.mark.parametrize("path", ["/vehicles/status", "/vehicles"])
def test_statuses_are_joined_to_their_vehicles_page_by_page(town, server, path):
    town("snap", f"{server.url}{path}?key=1", "--header", "Authorization: Bearer x")
    assert outcome(town) == EXPECTED
    assert "version=2.0" in server.asked("/s2")[0].headers["Accept"] and "key=1" in server.asked("/vehicles")[0].text
    assert {request.headers["Authorization"] for request in server.requests} == {"Bearer x"}


def test_pages_go_on_after_an_empty_one_and_a_redirect(town, serve):
    moved = reply(status=302, Location="/v1/vehicles")
    server = serve({"/vehicles": moved, "/v1/vehicles": first_version("", "two"), "/v1/two": first_version(FLEET)})
    town("snap", server.url + "/vehicles")
    assert outcome(town) == EXPECTED


def test_saved_files_are_joined_too(town, write):
    assert "go by device_id" in town("snap", write("status.json", statuses(FLEET))).stderr
    assert "no positions" in town.error("snap", write("vehicles.json", vehicles(FLEET)))
    town("snap", "status.json")
    assert outcome(town) == EXPECTED


def test_the_first_version_is_asked_for_by_name(town, serve):
    def answer(page):
        def respond(handler):
            body = json.dumps(page).encode()
            handler.send_response(200 if handler.headers["Accept"].endswith("version=1.2") else 406)
            handler.end_headers()
            handler.wfile.write(body)

        return respond

    server = serve({"/vehicles": answer(first_version("ab", "/two")), "/two": answer(first_version("cde"))})
    town("snap", server.url + "/vehicles")
    assert outcome(town) == EXPECTED


def test_an_older_version_is_named(town, write):
    assert "MDS 0.4.1" in town.error("snap", write("a.json", {"version": "0.4.1", "data": {"status_changes": []}}))


def test_no_page_is_lost_in_silence(town, server, write):
    url = server.url + "/vehicles/status"
    for page, message in (
        (statuses("c", "/vehicles/status"), "never end"),
        ({"vehicles_status": None}, "Page 2"),
        (reply(status=500), "500"),
    ):
        server.routes["/s2"] = page
        assert message in town.error("snap", url, code=3)
    server.routes["/s2"] = statuses("c", "/s2")
    assert "names itself" in town("snap", url).stderr
    server.routes |= {"/s2": reply(statuses("c"), Link='</s3>; rel="next"'), "/s3": statuses("de")}
    town("snap", url)
    assert outcome(town) == EXPECTED
    assert "one page of several" in town("snap", write("a.json", statuses("a", "/s2"))).stderr


def test_bikes_do_not_pass_as_scooters_when_the_vehicles_fail_to_load(town, server):
    server.routes["/v2"] = reply(status=503)
    assert "--vehicle-type all" in town.error("snap", server.url + "/vehicles/status", code=3)
    town("snap", server.url + "/vehicles/status", "--vehicle-type", "all")
    server.routes["/vehicles"] = reply(status=404)
    assert "taken to be scooters" in town("snap", server.url + "/vehicles/status").stderr
