"""Street files of every format, whole, edited and damaged."""

import bz2
import gzip
import json
import re
from pathlib import Path

import numpy as np
import osmium
import pytest

from scootroute.errors import InputError
from scootroute.geo import metres_between
from scootroute.reporting import SILENT
from scootroute.storage.workspace import Workspace
from scootroute.streets.osm import osmium_input
from scootroute.streets.osm.read_file import read_extract
from tests.support.maps import bypassed, grid, lat_lon, network_of
from tests.support.oracles import damaged, with_odd_value


def street_metres(network):
    """The length of all links, counting a two-way street once."""
    is_first_direction = network.link_reverse < np.arange(len(network.link_reverse))
    return network.metres[network.link_start[1:] - 1][is_first_direction].sum()


def network_in(path, box=None):
    return network_of(read_extract(Path(path), box, SILENT))


def test_every_format_gives_the_same_network_whatever_its_name(write):
    town = grid()
    from_way, to_way = list(town.ways)[:2]
    town.restrict(from_way, "0/0", to_way, restriction="no_left_turn")
    xml = Path(town.write()).read_bytes()
    with osmium.SimpleWriter("map.pbf") as writer:
        for item in osmium.FileProcessor("map.osm"):
            writer.add(item)
    forms = [xml, gzip.compress(xml), bz2.compress(xml), Path("map.pbf").read_bytes(), {"elements": town.elements()}]
    networks = [network_in(write(f"form{number}", form)) for number, form in enumerate(forms)]
    assert len({network.id for network in networks}) == 1
    assert networks[0].restrictions == 1
    assert street_metres(network_in(town.write(sign=-1))) == pytest.approx(street_metres(networks[0]))


def test_no_node_is_more_than_50_m_from_the_next():
    network = network_in(grid(block=333).write())
    lon = network.lon[network.link_nodes]
    lat = network.lat[network.link_nodes]
    assert metres_between(lon[:-1], lat[:-1], lon[1:], lat[1:])[np.diff(network.link_at) == 0].max() <= 50


def test_a_box_cuts_an_extract(cli):
    south, west = lat_lon(-10, -10)
    north, east = lat_lon(370, 370)
    assert "2.9 km" in cli("fetch", grid().write(), "--bbox", f"{west},{south},{east},{north}").stdout
    assert "no streets" in cli.error("fetch", "map.osm", "--bbox", f"{south},{west},{north},{east}")


@pytest.mark.parametrize(
    "name", ["chisinau/Chisinau.graphml", "oslo/overpass-frogner-drive.json", "oslo/overpass-northwest-all.json"]
)
def test_real_files_can_be_planned_on(cli, data, name):
    cli("fetch", data / name)
    plan = cli.plan()
    assert plan["sample"]
    assert len(plan["scooters"]) == 150


SHORTCUT = '<way id="4">'


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (SHORTCUT, '<way id="4" action="delete">'),
        (SHORTCUT, "<way id='4' visible='false'>"),
        ("</osm>", '<way id="4" version="2" visible="false"/></osm>'),
        ("</osm>", '<way id="4" version="2" visible="true"><nd ref="2"/><nd ref="4"/></way></osm>'),
    ],
)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_deleted_way_is_not_driven(write, old, new, pack):
    xml = Path(bypassed().write()).read_text()
    edited = write("edited", pack(xml.replace(old, new).encode()))
    lost = street_metres(network_in("map.osm")) - street_metres(network_in(edited))
    assert lost == pytest.approx(80, abs=0.1)


def test_files_that_are_no_whole_map_are_refused(cli, write):
    xml = Path(bypassed().write()).read_text()
    timed_out = xml.replace("</osm>", "<remark> runtime error: Query timed out </remark></osm>")
    assert "timed out" in cli.error("fetch", write("cut.osm", timed_out))
    changes = xml.replace("<osm", "<osmChange").replace("</osm", "</osmChange")
    assert "changes" in cli.error("fetch", write("day.osc", changes))
    header = osmium.io.Header()
    header.has_multiple_object_versions = True
    with osmium.SimpleWriter("past.osh.pbf", header=header) as writer:
        for item in osmium.FileProcessor("map.osm"):
            writer.add(item)
    assert "history file" in cli.error("fetch", Path("past.osh.pbf").rename("past.pbf"))


def test_positions_may_stand_in_the_ways(write):
    xml = Path(bypassed().write()).read_text()
    places = dict(re.findall(r'<node id="(\d+)" (lat="[^"]*" lon="[^"]*")', xml))
    inline = re.sub(r'<nd ref="(\d+)"', lambda nd: f"{nd[0]} {places[nd[1]]}", re.sub("<node [^>]*>", "", xml))
    assert network_in(write("inline.osm", inline)).id == network_in("map.osm").id


def test_any_bytes_give_streets_or_a_clear_error(write):
    rng = np.random.default_rng(0)
    town = grid(3)
    xml = Path(town.write()).read_bytes()
    reply = {"elements": town.elements()}
    refused = 0
    for _ in range(80):
        for content in (damaged(xml, rng), damaged(gzip.compress(xml), rng), json.dumps(with_odd_value(reply, rng))):
            try:
                assert street_metres(network_in(write("odd", content))) > 0
            except InputError:
                refused += 1
    assert 0 < refused < 240


def test_xml_that_a_windows_shell_saved_as_utf_16_reads_the_same(write):
    xml = Path(bypassed().write()).read_text()
    assert network_in(write("wide.osm", xml.encode("utf-16"))).id == network_in("map.osm").id


@pytest.mark.parametrize("name", ["town.osm", "town.osm.pbf", "town.osm.gz"])
def test_a_path_outside_ascii_never_reaches_libosmium(cli, monkeypatch, name):
    plain = Path(__file__).parents[2] / "data/helsinki.osm.pbf"
    folder = Path("Håvard")
    with osmium.SimpleWriter(name) as writer:
        for item in osmium.FileProcessor(plain):
            writer.add(item)
    cli("fetch", name)
    expected = Workspace(cli.folder).streets_id
    folder.mkdir()
    monkeypatch.setattr(osmium.io, "File", None)
    monkeypatch.setattr(osmium_input, "BUFFER_BYTES", 20_000)
    path = Path(name).rename(folder / name)
    cli("fetch", path, "--dir", "other")
    assert Workspace(Path("other")).streets_id == expected
    path.write_bytes(path.read_bytes()[:-999])
    assert "cut short" in cli.error("fetch", path)


def test_fetch_reports_the_size_of_the_vans_network(cli):
    extract = Path(__file__).parents[2] / "data" / "helsinki.osm.pbf"
    network = network_in(extract)
    report = cli("fetch", extract).stdout
    assert f"{street_metres(network) / 1000:,.1f} km of streets, {len(network.lon):,} nodes" in report
    assert f"{network.restrictions} turn restrictions applied" in report
