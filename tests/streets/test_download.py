"""Downloads from Nominatim and Overpass: caching, claims of memory, and each way in which a server can fail."""

import json
import re

import pytest

from scootroute.streets.download import overpass
from tests.support.maps import Map, box, grid, lat_lon, scooter_file, typed
from tests.support.overpass import polygon_in
from tests.support.server import reply

STREETS = {"elements": grid().elements()}
OUT_OF_MEMORY = STREETS | {"remark": "runtime error: Query run out of memory"}
DUPLICATE_QUERY = "runtime error: open64: 0 Success /osm3s Dispatcher_Client::request_read_and_idx::duplicate_query"
TOO_BUSY = "runtime error: Dispatcher_Client::request_read_and_idx::timeout. The server is probably too busy."


def place(name="Gridtown", size=0.02, lat=60, lon=10):
    """Make a Nominatim result: a square that reaches `size` degrees from its middle, or a point if that is 0."""
    ring = [[lon - size, lat - size], [lon + size, lat - size], [lon + size, lat + size], [lon - size, lat + size]]
    shape = (
        {"type": "Polygon", "coordinates": [[*ring, ring[0]]]} if size else {"type": "Point", "coordinates": [lon, lat]}
    )
    return {"display_name": name, "lat": str(lat), "lon": str(lon), "geojson": shape}


def error_page(complaint):
    return f'<?xml version="1.0"?>\n<html><body><p><strong>Error</strong>: {complaint} </p></body></html>'.encode()


def claimed_mib(server):
    return [int(re.search(r"maxsize:(\d+)", request.text)[1]) // 2**20 for request in server.asked("/interpreter")]


@pytest.fixture
def server(serve, monkeypatch, waits):
    server = serve({"/search": [place()], "/interpreter": STREETS})
    monkeypatch.setenv("SCOOTROUTE_NOMINATIM_URL", server.url)
    monkeypatch.setenv("SCOOTROUTE_OVERPASS_URL", server.url)
    return server


def test_real_replies_lead_to_a_map(cli, server, data):
    server.routes["/search"] = (data / "piedmont/nominatim.json").read_bytes()
    server.routes["/interpreter"] = (data / "piedmont/overpass-drive.json").read_bytes()
    assert "Piedmont, Alameda County" in cli("fetch", "Piedmont").stdout
    result = cli("plan", "--method", "complete-linkage", "--k", 15)
    assert "Sample data" in result.stdout
    assert "scootroute snap" in result.stdout
    assert str(cli.folder / "map.html") in result.stdout


def test_oslo_is_the_one_in_norway(cli, server, data):
    server.routes["/search"] = (data / "nominatim/oslo.json").read_bytes()
    assert "Oslo, Norway" in cli("fetch", "Oslo").stdout


def test_requests_are_ours_and_cached(cli, server):
    cli("fetch", 'Grid"town];out;&x=1')
    queries = " ".join(request.text for request in server.asked("/interpreter"))
    assert "restriction" in queries
    assert "Grid" not in queries
    assert all(request.headers["User-Agent"].startswith("scootroute/") for request in server.requests)
    cli("fetch", 'Grid"town];out;&x=1')
    assert len(server.requests) == 3
    cli("fetch", 'Grid"town];out;&x=1', "--refresh")
    assert len(server.requests) == 6


def test_an_empty_reply_is_not_cached(cli, server):
    server.routes |= {"/search": ([], [place()]), "/interpreter": ({"elements": []}, STREETS)}
    cli.error("fetch", "Gridtown")
    cli.error("fetch", "Gridtown")
    assert "Gridtown" in cli("fetch", "Gridtown").stdout


@pytest.mark.parametrize(
    ("radius", "answers", "claims"),
    [
        pytest.param(990, [], [72, 72], id="a small area claims little"),
        pytest.param(7000, [], [256, 256], id="a city claims 256"),
        pytest.param(990, [OUT_OF_MEMORY], [72, 288, 288], id="more after running out"),
        pytest.param(7000, [reply(status=504)] * 2, [256, 128, 64, 64], id="less after each 504"),
        pytest.param(7000, [error_page(TOO_BUSY)], [256, 128, 128], id="less after a page that says busy"),
        pytest.param(7000, [reply(status=429)], [256, 256, 256], id="the same after a 429"),
        pytest.param(
            7000,
            [OUT_OF_MEMORY, reply(status=504), reply(status=504)],
            [256, 1024, 512, 512, 512],
            id="never back to what ran out",
        ),
    ],
)
def test_the_claim_of_memory_follows_the_area_and_the_server(cli, server, radius, answers, claims):
    server.routes["/interpreter"] = (*answers, STREETS)
    cli("fetch", "--around", "60,10", "--radius", radius)
    assert claimed_mib(server) == claims


def test_the_claim_of_memory_stops_growing(cli, server):
    server.routes["/interpreter"] = OUT_OF_MEMORY
    assert "Ask for less with --bbox" in cli.error("fetch", "--around", "60,10", "--radius", 7000, code=3)
    assert claimed_mib(server) == [256, 1024]


def test_a_reply_over_the_size_limit_is_refused(cli, server, monkeypatch):
    monkeypatch.setattr(overpass, "MAX_REPLY_BYTES", 1000)
    assert "over the limit" in cli.error("fetch", "Gridtown")


def test_a_damaged_cache_counts_as_missing(cli, server):
    cli("fetch", "Gridtown")
    for path in cli.folder.glob("cache/reply-*"):
        path.write_bytes(path.read_bytes()[:-9])
    assert "saved reply" not in cli("fetch", "Gridtown").stderr
    assert len(server.requests) == 6


@pytest.mark.parametrize("status", [429, 504])
def test_a_busy_nominatim_is_given_up_on(cli, server, status):
    server.routes["/search"] = reply(status=status)
    assert "--nominatim-url" in cli.error("fetch", "Gridtown", code=3)
    assert len(server.requests) == 3


@pytest.mark.parametrize(("status", "is_blocked", "tries"), [(429, False, 3), (504, False, 3), (406, True, 1)])
def test_a_busy_or_blocking_server_gets_other_ways_named(cli, server, status, is_blocked, tries):
    server.routes["/interpreter"] = reply(status=status)
    message = cli.error("fetch", "Gridtown", code=3)
    assert "--overpass-url" in message
    assert "geofabrik" in message
    assert "later" not in message
    assert ("blocked" in message) == is_blocked
    assert len(server.asked("/interpreter")) == tries


def test_a_busy_server_is_waited_for_aloud(cli, server, waits):
    server.routes["/interpreter"] = (reply(status=429, Retry_After=7), reply(status=504), STREETS)
    assert "waiting 7 s" in cli("fetch", "Gridtown").stderr
    assert [pause for pause in waits if pause > 1] == [7, 30]


@pytest.mark.parametrize(
    ("answer", "message", "tries"),
    [
        (reply(status=429), "each of 3 tries", 3),
        (reply(status=504), "each of 3 tries", 3),
        (reply(status=429, Retry_After=86400), "asks for a wait", 1),
        (reply(status=403), "403", 1),
        (STREETS | {"remark": "runtime error: Query timed out"}, "incomplete", 1),
        (b"[]", "is not an Overpass reply", 1),
        (reply(error_page("line 1: parse error: &quot;;&quot; expected"), 400), 'parse error: ";" expected', 1),
        (reply(error_page(DUPLICATE_QUERY)), "::duplicate_query', on each of 3 tries", 3),
        (b"<html>Log in to the Wi-Fi</html>", "JSON", 1),
        (json.dumps(STREETS).encode()[:500], "JSON", 1),
        (reply(b"{", Content_Length=999), "broke off", 3),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_failed_download_keeps_the_old_network(town, server, answer, message, tries):
    before = (town.folder / "network.npz").read_bytes()
    server.routes["/interpreter"] = answer
    assert message in town.error("fetch", "Gridtown", code=3)
    assert len(server.asked("/interpreter")) == tries
    assert (town.folder / "network.npz").read_bytes() == before
    server.routes["/interpreter"] = STREETS
    assert "Gridtown" in town("fetch", "Gridtown").stdout  # the failure was not cached


def test_a_silent_server_is_given_up_on(cli, server, monkeypatch):
    monkeypatch.setattr(overpass, "QUERY_SECONDS", 0.1)
    server.routes["/interpreter"] = lambda _: server.closing.wait(10)
    assert "did not answer" in cli.error("fetch", "--around", "60,10", code=3)


@pytest.mark.parametrize("resolves", [True, False])
def test_offline_fails_at_once_and_asks_no_other_server(cli, serve, waits, resolves):
    closed = serve()
    closed.close()
    url = closed.url if resolves else "http://nominatim.invalid"
    message = cli.error("fetch", "Oslo", "--nominatim-url", url, code=3)
    assert "offline" in message
    assert "extract" in message
    assert "demo" in message
    assert sum(waits) <= 5


@pytest.mark.parametrize(
    ("results", "message"),
    [
        ([], "knows no place"),
        ([place(size=0), place("Namesake", lat=45)], "--around 60.0000,10.0000"),
        ([place(size=5)], "km²"),
    ],
)
def test_unusable_places_get_a_remedy(cli, server, results, message):
    server.routes["/search"] = results
    error = cli.error("fetch", "Somewhere")
    assert message in error
    assert "--bbox" in error
    assert not server.asked("/interpreter")


def test_a_depot_address_is_the_match_in_this_city(town, server):
    lat, lon = lat_lon(240, 360)
    server.routes["/search"] = [place("Elsewhere", 0, 45), place("Main Street 1", 0, lat, lon)]
    town("snap", scooter_file({"a": (0, 0)}), "--depot", "Main Street 1")
    assert town.file("scooters.json")["depots"][0]["lat"] == lat


def test_of_far_flung_parts_the_one_with_the_place_is_fetched(cli, server):
    town = place()
    island = place(size=0.06, lon=9)
    parts = [part["geojson"]["coordinates"] for part in (island, town)]
    server.routes["/search"] = [town | {"geojson": {"type": "MultiPolygon", "coordinates": parts}}]
    assert "Left out: 1 far-off part" in cli("fetch", "Gridtown").stderr
    polygons = [polygon_in(request.text) for request in server.asked("/interpreter")]
    assert min(polygon.bounds[0] for polygon in polygons) > 9.9


def test_a_download_has_paths_and_obstacles_and_knows_its_edge(cli, server):
    town = Map(A=(0, 0), B=(100, 0), C=(200, 0), D=(900, 0), E=(100, 90)).way("A B C D", "primary").way("B E")
    server.routes["/interpreter"] = {"elements": town.elements()}
    cli("fetch", "--bbox", box(-50, -200, 500, 200))
    queries = " ".join(request.text for request in server.asked("/interpreter"))
    assert all(word in queries for word in ("footway", "steps", "coastline", "fence", "rail", "park", "water"))
    cli("snap", scooter_file({"near": (100, 90), "far": (400, 0)}), "--depot", typed(0, 0))
    assert [(skipped["id"], skipped["reason"]) for skipped in cli.plan()["skipped"]] == [("far", "unreachable")]
