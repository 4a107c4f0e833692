"""osmnx makes every request, is left as it was found, and brings the same map as an extract."""

import io
import json
import random
import socket
import traceback

import numpy as np
import osmnx
import pytest
import requests
import shapely

from scootroute.storage.workspace import Workspace
from scootroute.streets.download import outlines
from scootroute.streets.osm import json_stream
from scootroute.streets.osm.overpass_json import from_overpass, read_overpass_stream
from scootroute.streets.osm.tags import STREETS
from tests.support.maps import box, grid
from tests.support.overpass import Overpass, elements_in, polygon_in
from tests.support.server import reply

MAP_ARRAYS = ("lon", "lat", "way_start", "way_nodes", "way_tags", "way_name", "node_tags", "area_kind", "ring_points")


def assert_same_map(downloaded, extracted):
    for name in MAP_ARRAYS:
        assert np.array_equal(getattr(downloaded, name), getattr(extracted, name)), name
    assert downloaded.tags == extracted.tags
    assert downloaded.names == extracted.names
    assert downloaded.restrictions == extracted.restrictions


def streets_and_restrictions(streets):
    """Each street as its positions and tags, and each restriction as its streets, whatever their numbers."""

    def describe(way):
        nodes = streets.nodes_of(way)
        return streets.lon[nodes].tolist(), streets.lat[nodes].tolist(), streets.tags[streets.way_tags[way]]

    ways = [describe(way) for way in range(len(streets.way_tags))]
    restrictions = [
        (restriction.tags, [ways[way] for way in restriction.sources + restriction.via_ways + restriction.targets])
        for restriction in streets.restrictions
    ]
    return [way for way in ways if way[2].get("highway") in STREETS], restrictions


def stored_map(cli):
    return Workspace(cli.folder).load_streets().map


def wide_town():
    """A grid 24 km across, which takes four tiles, with a lake, a square and a restriction in different ones."""
    town = grid(size=7, block=4000)
    town.restrict("0/0 0/1 0/2 0/3 0/4 0/5 0/6", "0/3", "0/3 1/3 2/3 3/3 4/3 5/3 6/3", restriction="no_right_turn")
    town.nodes |= {"a": (11000, 500), "b": (13000, 500), "c": (13000, 900)}
    town.nodes |= {"d": (21000, 21000), "e": (21100, 21000), "f": (21100, 21100)}
    town.nodes |= {"g": (500, 21000), "h": (600, 21000), "i": (600, 21100)}
    town.area(["a b c a"], natural="water")
    town.area(["d e f d"], highway="pedestrian")
    town.area(["g h i g"], building="yes")
    return town


def fetch_wide_town(cli, server, **options):
    return cli("fetch", "--bbox", box(-100, -100, 24100, 24100), "--overpass-url", server.url, **options)


@pytest.fixture
def senders(monkeypatch):
    """For each request that is sent, whether osmnx is among its callers."""
    from_osmnx = []
    send = requests.Session.send

    def recording_send(*arguments, **options):
        packages = [frame.f_globals.get("__package__") for frame, _ in traceback.walk_stack(None)]
        from_osmnx.append("osmnx" in packages)
        return send(*arguments, **options)

    monkeypatch.setattr(requests.Session, "send", recording_send)
    return from_osmnx


def test_fetch_oslo_gives_the_extracts_map_and_then_a_plan(cli, serve, data, senders, waits):
    extract = data / "oslo/centre.osm.pbf"
    oslo = json.loads((data / "nominatim/oslo.json").read_text())
    server = serve({"/search": oslo, "/interpreter": Overpass(elements_in(extract))})
    from_extract = cli("fetch", extract).stdout
    extracted = stored_map(cli)

    from_download = cli("fetch", "Oslo", "--nominatim-url", server.url, "--overpass-url", server.url).stdout
    # The maps differ by one footpath, which lies outside Oslo.
    assert streets_and_restrictions(stored_map(cli)) == streets_and_restrictions(extracted)
    assert len(extracted.restrictions) > 70
    assert from_download.removeprefix("Oslo, Norway") == from_extract.removeprefix(extract.name)
    assert senders == [True] * len(server.requests)
    assert max(len(request.text) for request in server.requests) < 500_000

    cli("plan", "--method", "complete-linkage", "--k", 15)
    assert "leaflet" in (cli.folder / "map.html").read_text()


def test_tiles_add_up_to_the_extracts_map(cli, serve, senders):
    town = wide_town()
    server = serve({"/interpreter": Overpass(town.elements())})
    cli("fetch", town.write())
    extracted = stored_map(cli)

    assert "part 4 of 4" in fetch_wide_town(cli, server).stderr
    assert_same_map(stored_map(cli), extracted)
    assert len(extracted.restrictions) == 1
    assert len(extracted.area_kind) == 2
    assert senders == [True] * 8
    assert not any("building" in request.text or "multipolygon" in request.text for request in server.requests)


def test_restrictions_are_asked_for_wherever_streets_are(cli, serve):
    server = serve({"/interpreter": Overpass(wide_town().elements())})
    fetch_wide_town(cli, server)
    polygons = [polygon_in(request.text) for request in server.requests]
    assert shapely.covers(polygons[4:], polygons[:4]).tolist() == [True] * 4


def test_a_failed_download_goes_on_where_it_stopped(cli, serve, waits):
    engine = Overpass(wide_town().elements())
    busy = reply(status=429)
    server = serve({"/interpreter": (engine, engine, busy, busy, busy, engine)})
    assert "goes on from here" in fetch_wide_town(cli, server, code=3).stderr
    fetch_wide_town(cli, server)
    assert len(server.requests) == 8 + 3


def test_a_whole_download_is_repeated_offline_even_if_a_tile_was_empty(cli, serve):
    server = serve({"/interpreter": Overpass(grid().elements())})
    fetch_wide_town(cli, server)
    fetch_wide_town(cli, server)
    assert len(server.requests) == 8


@pytest.mark.parametrize("status", [200, 403])
def test_a_notebooks_own_settings_are_neither_used_nor_changed(cli, serve, monkeypatch, waits, status):
    own = {
        "overpass_settings": '[out:json][date:"2015-01-01T00:00:00Z"]',
        "nominatim_key": "private-key",
        "max_query_area_size": 10_000,
        "requests_kwargs": {"params": {"token": "private-token"}},
    }
    for name, value in own.items():
        monkeypatch.setattr(osmnx.settings, name, value)
    settings_before = dict(vars(osmnx.settings))
    look_up_before = socket.getaddrinfo
    boundary = shapely.geometry.mapping(shapely.box(9.99, 59.99, 10.02, 60.01))
    place = {"display_name": "Gridtown", "lat": "60", "lon": "10", "geojson": boundary}
    server = serve({"/search": [place], "/interpreter": reply({"elements": grid().elements()}, status)})

    urls = ("--nominatim-url", server.url, "--overpass-url", server.url)
    cli("fetch", "Gridtown", *urls, code=0 if status == 200 else 3)
    assert vars(osmnx.settings) == settings_before
    assert socket.getaddrinfo is look_up_before
    assert 2 <= len(server.requests) <= 3
    assert not any("private" in request.text or "2015-" in request.text for request in server.requests)


@pytest.mark.parametrize("seed", range(5))
def test_tiles_cover_any_outline_and_their_margins_stay_simple(seed):
    rng = np.random.default_rng(seed)
    angles = np.linspace(0, 2 * np.pi, 2000, endpoint=False)
    radii = rng.uniform(0.1, 0.2, len(angles))
    outline = shapely.Polygon(zip(10 + 2 * radii * np.cos(angles), 60 + radii * np.sin(angles), strict=True))
    tiles = outlines.cut_into_tiles(outline)
    assert shapely.union_all(tiles).buffer(1e-9).covers(outline)
    for tile in tiles:
        widened = outlines.with_street_margin(tile)
        assert widened.covers(osmnx.utils_geo.buffer_geometry(tile, 500))
        assert len(widened.exterior.coords) <= outlines.MAX_FEATURE_CORNERS


@pytest.mark.parametrize("chunk_characters", [1, 2, 3, 7, 64])
def test_a_streamed_reply_reads_like_a_parsed_one(monkeypatch, chunk_characters):
    monkeypatch.setattr(json_stream, "CHUNK_CHARACTERS", chunk_characters)
    document = {"version": 0.625e2, "elements": grid(size=3, street_name='Å "}], gate').elements(), "more": [1, {}]}
    indent = 1 if chunk_characters % 2 == 1 else None
    body = json.dumps(document, indent=indent, ensure_ascii=False).encode()
    streamed = read_overpass_stream(io.BytesIO(body))
    parsed = from_overpass(document)
    assert len(streamed.ways) == 6
    assert streamed.ways == parsed.ways
    assert np.array_equal(streamed.positions.look_up(range(1, 10)), parsed.positions.look_up(range(1, 10)))

    for length in random.Random(chunk_characters).sample(range(len(body)), 50):
        with pytest.raises(ValueError):
            read_overpass_stream(io.BytesIO(body[:length]))
