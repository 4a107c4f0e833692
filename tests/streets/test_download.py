import json
import re
from urllib.parse import unquote_plus

import pytest

from scootroute.streets import download
from tests.support.maps import Map, box, grid, lat_lon, scooter_file, typed
from tests.support.server import reply

STREETS = {"elements": grid().elements()}


def place(name="Gridtown", size=0.02, lat=60, lon=10):
    ring = [[lon - size, lat - size], [lon + size, lat - size], [lon + size, lat + size], [lon - size, lat + size]]
    shape = (
        {"type": "Polygon", "coordinates": [[*ring, ring[0]]]} if size else {"type": "Point", "coordinates": [lon, lat]}
    )
    return {"display_name": name, "lat": str(lat), "lon": str(lon), "geojson": shape}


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
    assert "Sample data" in result.stdout and "scootroute snap" in result.stdout
    assert str(cli.folder / "map.html") in result.stdout


def test_oslo_is_the_one_in_norway(cli, server, data):
    server.routes["/search"] = (data / "nominatim/oslo.json").read_bytes()
    assert "Oslo, Norway" in cli("fetch", "Oslo").stdout


def test_requests_are_ours_and_cached(cli, server):
    cli("fetch", 'Grid"town];out;&x=1')
    query = server.asked("/interpreter")[0].text
    assert "restriction" in query and "Grid" not in query
    assert all(request.headers["User-Agent"].startswith("scootroute/") for request in server.requests)
    cli("fetch", 'Grid"town];out;&x=1')
    assert len(server.requests) == 2
    cli("fetch", 'Grid"town];out;&x=1', "--refresh")
    assert len(server.requests) == 4


def test_an_empty_reply_is_not_cached(cli, server):
    server.routes |= {"/search": ([], [place()]), "/interpreter": ({"elements": []}, STREETS)}
    cli.error("fetch", "Gridtown")
    cli.error("fetch", "Gridtown")
    assert "Gridtown" in cli("fetch", "Gridtown").stdout


def test_the_claim_of_memory_fits_the_area_and_grows_if_it_must(cli, server):
    server.routes["/interpreter"] = (
        STREETS,
        STREETS,
        STREETS | {"remark": "runtime error: Query run out of memory"},
        STREETS,
    )
    for radius in (1000, 9000, 2000):
        cli("fetch", "--around", "60,10", "--radius", radius)
    claims = [int(re.search(r"maxsize:(\d+)", request.text)[1]) / 2**20 for request in server.requests]
    assert claims[0] < claims[2] < 128 < claims[3] < 512 < claims[1] <= 1024


@pytest.mark.parametrize("status", [429, 504, 406])
def test_a_busy_or_blocking_server_gets_other_ways_named(cli, server, status):
    server.routes["/interpreter"] = reply(status=status)
    message = cli.error("fetch", "Gridtown", code=3)
    assert "--overpass-url" in message and "geofabrik" in message and "later" not in message
    assert ("blocked" in message, len(server.asked("/interpreter"))) == ((True, 1) if status == 406 else (False, 3))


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
    assert len(server.asked("/interpreter")) == tries and (town.folder / "network.npz").read_bytes() == before
    server.routes["/interpreter"] = STREETS
    assert "Gridtown" in town("fetch", "Gridtown").stdout  # the failure was not cached


def test_a_silent_server_is_given_up_on(cli, server, monkeypatch):
    monkeypatch.setattr(download, "QUERY_SECONDS", 0.1)
    server.routes["/interpreter"] = lambda _: server.closing.wait(10)
    assert "did not answer" in cli.error("fetch", "--around", "60,10", code=3)


@pytest.mark.parametrize("resolves", [True, False])
def test_offline_fails_at_once_and_asks_no_other_server(cli, serve, waits, resolves):
    closed = serve()
    closed.close()
    url = closed.url if resolves else "http://nominatim.invalid"
    message = cli.error("fetch", "Oslo", "--nominatim-url", url, code=3)
    assert "offline" in message and "extract" in message and "demo" in message and sum(waits) <= 3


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
    assert message in error and "--bbox" in error and not server.asked("/interpreter")


def test_a_depot_address_is_the_match_in_this_city(town, server):
    lat, lon = lat_lon(240, 360)
    server.routes["/search"] = [place("Elsewhere", 0, 45), place("Main Street 1", 0, lat, lon)]
    town("snap", scooter_file({"a": (0, 0)}), "--depot", "Main Street 1")
    assert town.file("scooters.json")["depots"][0]["lat"] == lat


def test_of_far_flung_parts_the_one_with_the_place_is_fetched(cli, server):
    town, island = place(), place(size=0.06, lon=9)
    parts = [each["geojson"]["coordinates"] for each in (island, town)]
    server.routes["/search"] = [town | {"geojson": {"type": "MultiPolygon", "coordinates": parts}}]
    assert "Left out: 1 far-off part" in cli("fetch", "Gridtown").stderr
    query = unquote_plus(server.asked("/interpreter")[0].text)
    assert all(float(lon) > 9.9 for lon in re.search('poly:"([^"]*)"', query)[1].split()[1::2])


def test_a_download_has_paths_and_obstacles_and_knows_its_edge(cli, server):
    town = Map(A=(0, 0), B=(100, 0), C=(200, 0), D=(900, 0), E=(100, 90)).way("A B C D", "primary").way("B E")
    server.routes["/interpreter"] = {"elements": town.elements()}
    cli("fetch", "--bbox", box(-50, -200, 500, 200))
    query = unquote_plus(server.asked("/interpreter")[0].text)
    assert all(word in query for word in ("footway", "steps", "coastline", "fence", "rail", "park", "multipolygon"))
    cli("snap", scooter_file({"near": (100, 90), "far": (400, 0)}), "--depot", typed(0, 0))
    assert [(skipped["id"], skipped["reason"]) for skipped in cli.plan()["skipped"]] == [("far", "unreachable")]
