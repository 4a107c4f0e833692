"""Read streets from a file, told by its content."""

import bz2
import gzip
import zlib
from pathlib import Path
from typing import Any, cast

import osmium

from scootroute.errors import InputError
from scootroute.files import brief, decode, opening_text, parse_json, read_bytes
from scootroute.geo import Box
from scootroute.reporting import Reporter
from scootroute.streets.osm import OsmData, Relation, Way, from_overpass, inside
from scootroute.streets.rules import HIGHWAYS, NODE_KEYS

MOST_TEXT_BYTES = 1000 * 10**6  # for JSON and GraphML, which are read whole
LONGEST_WAY = 0.5  # degrees; a way that starts farther than this from the box is not looked at


def read_extract(path: Path, box: Box | None, reporter: Reporter) -> OsmData:
    head = read_bytes(path, 4096, head_only=True)
    try:
        if b"OSMHeader" in head[:32]:
            return _read_osmium(osmium.io.File(str(path.resolve()), "pbf"), box)
        for magic, module, kind in ((b"\x1f\x8b", gzip, "osm.gz"), (b"BZh", bz2, "osm.bz2")):
            if head.startswith(magic):
                with module.open(path) as file:
                    if "<osm" in opening_text(file.read(4096)):
                        return _read_osmium(osmium.io.File(str(path.resolve()), kind), box)
        text = opening_text(head)
        if "<osm" in text:
            return _read_osmium(osmium.io.File(str(path.resolve()), "osm"), box)
    except (RuntimeError, ValueError, OSError, EOFError, zlib.error, osmium.InvalidLocationError) as error:
        raise InputError(f"{path} is damaged or cut short ({brief(error)}). Download it again.") from None
    if "<graphml" in text:
        from scootroute.streets.graphml import from_graphml

        return from_graphml(read_bytes(path, MOST_TEXT_BYTES), str(path), box, reporter)
    if text.startswith("{"):
        reply = parse_json(decode(read_bytes(path, MOST_TEXT_BYTES), str(path))[0], str(path))
        try:
            return from_overpass(reply, box)
        except ValueError as error:
            raise InputError(f"{path} {error}. Download the streets again; scooter files go to `snap`.") from None
    raise InputError(
        f"{path} is not a street file. Give .osm.pbf, OSM XML (plain, .gz or .bz2), Overpass JSON or osmnx GraphML."
    )


def _read_osmium(file: Any, box: Box | None) -> OsmData:
    """Positions stay in osmium's own table; only the nodes of streets in the box become Python objects."""
    data, library = OsmData(), cast(Any, osmium)  # its type stubs cannot tell what a filtered file yields
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    nodes = library.FileProcessor(file, osmium.osm.NODE).with_filter(locations)
    for node in nodes.with_filter(osmium.filter.KeyFilter(*NODE_KEYS)):
        if node.location.valid() and inside(box, node.lon, node.lat):
            data.node_tags[node.id] = dict(node.tags)
    streets = library.filter.TagFilter(*(("highway", kind) for kind in HIGHWAYS)).enable_for(osmium.osm.WAY)
    restrictions = library.filter.TagFilter(
        *(("type", f"restriction{mode}") for mode in ("", ":motorcar", ":motor_vehicle", ":vehicle"))
    ).enable_for(osmium.osm.RELATION)
    rest = library.FileProcessor(file, osmium.osm.WAY | osmium.osm.RELATION)
    unplaced: set[int] = set()
    for item in rest.with_filter(streets).with_filter(restrictions).with_filter(locations):
        if item.is_way():
            _add_way(data, item, box, unplaced)
        else:
            data.relations.append(Relation([(m.type, m.ref, m.role) for m in item.members], dict(item.tags)))
    if unplaced:  # editors give new nodes negative ids, which osmium's table does not hold
        for node in library.FileProcessor(file, osmium.osm.NODE):
            if node.id in unplaced and node.location.valid() and inside(box, node.lon, node.lat):
                data.positions[node.id] = (node.lon, node.lat)
    if box is not None:
        data.relations = [r for r in data.relations if any(m[0] == "w" and m[1] in data.ways for m in r.members)]
    return data


def _add_way(data: OsmData, way: Any, box: Box | None, unplaced: set[int]) -> None:
    nodes: list[int] = []
    wanted = box is None
    for node in way.nodes:
        ref, location = node.ref, node.location
        if ref < 0:
            unplaced.add(ref)
            wanted = True
        elif location.valid():
            lon, lat = location.lon, location.lat
            if box is None or inside(box, lon, lat):
                data.positions[ref], wanted = (lon, lat), True
            elif not nodes and max(box[0] - lon, lon - box[2], box[1] - lat, lat - box[3]) > LONGEST_WAY:
                return
        nodes.append(ref)
    if wanted:
        data.ways[way.id] = Way(nodes, {tag.k: tag.v for tag in way.tags})
