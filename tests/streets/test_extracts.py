import bz2
import gzip
import json
from pathlib import Path

import numpy as np
import osmium
import pytest

from scootroute.errors import InputError
from scootroute.geo import metres_between
from scootroute.reporting import SILENT
from scootroute.streets.build import build_network
from scootroute.streets.extract import read_extract
from tests.support.maps import grid, lat_lon
from tests.support.oracles import damaged, with_odd_value


def network_in(path, box=None):
    return build_network(read_extract(Path(path), box, SILENT), "test")


def test_every_format_gives_the_same_network_whatever_its_name(write):
    town = grid().restrict(*list(grid().ways)[:1], "0/0", list(grid().ways)[1], restriction="no_left_turn")
    xml = Path(town.write()).read_bytes()
    with osmium.SimpleWriter("map.pbf") as writer:
        for item in osmium.FileProcessor("map.osm"):
            writer.add(item)
    forms = [xml, gzip.compress(xml), bz2.compress(xml), Path("map.pbf").read_bytes(), {"elements": town.elements()}]
    networks = [network_in(write(f"form{number}", form)) for number, form in enumerate(forms)]
    assert len({network.id for network in networks}) == 1 and networks[0].restrictions == 1
    assert network_in(town.write(sign=-1)).street_metres == pytest.approx(networks[0].street_metres)


def test_no_node_is_more_than_50_m_from_the_next():
    network = network_in(grid(block=333).write())
    lon, lat = network.lon[network.link_nodes], network.lat[network.link_nodes]
    assert metres_between(lon[:-1], lat[:-1], lon[1:], lat[1:])[np.diff(network.link_at) == 0].max() <= 50


def test_a_box_cuts_an_extract(cli):
    (south, west), (north, east) = lat_lon(-10, -10), lat_lon(370, 370)
    assert "2.9 km" in cli("fetch", grid().write(), "--bbox", f"{west},{south},{east},{north}").stdout
    assert "no streets" in cli.error("fetch", "map.osm", "--bbox", f"{south},{west},{north},{east}")


@pytest.mark.parametrize(
    "name", ["chisinau/Chisinau.graphml", "oslo/overpass-frogner-drive.json", "oslo/overpass-northwest-all.json"]
)
def test_real_files_can_be_planned_on(cli, data, name):
    cli("fetch", data / name)
    plan = cli.plan()
    assert plan["sample"] and len(plan["scooters"]) == 150


def test_any_bytes_give_streets_or_a_clear_error(write):
    rng, town, refused = np.random.default_rng(0), grid(3), 0
    xml, reply = Path(town.write()).read_bytes(), {"elements": town.elements()}
    for _ in range(80):
        for content in (damaged(xml, rng), damaged(gzip.compress(xml), rng), json.dumps(with_odd_value(reply, rng))):
            try:
                assert network_in(write("odd", content)).street_metres > 0
            except InputError:
                refused += 1
    assert 0 < refused < 240
