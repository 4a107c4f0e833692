"""Read streets from a file, told by its content."""

import bz2
import codecs
import gzip
import io
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, cast

import osmium

from scootroute.errors import InputError
from scootroute.files import GZIP_MAGIC, decode, opening_text, parse_json, read_bytes, summarise_error
from scootroute.geo import Box
from scootroute.reporting import Reporter
from scootroute.streets.osm.data import OsmData, Relation, Way, inside
from scootroute.streets.osm.osmium_input import pieces_of
from scootroute.streets.osm.overpass_json import from_overpass
from scootroute.streets.osm.tags import NODE_KEYS, WAY_TAGS
from scootroute.streets.osm.xml_reader import as_overpass_reply, needs_care

MAX_TEXT_BYTES = 1000 * 10**6  # for JSON and GraphML, which are read whole
LONGEST_WAY = 0.5  # degrees; a way that starts farther than this from the box is not looked at
HEAD = 4096
XML_FORMS: tuple[tuple[bytes, Callable[..., Any], str], ...] = (
    (GZIP_MAGIC, gzip.open, "osm.gz"),
    (b"BZh", bz2.open, "osm.bz2"),
    (b"", open, "osm"),
)
DAMAGE = (
    RuntimeError,
    ValueError,
    OSError,
    EOFError,
    SyntaxError,
    LookupError,
    zlib.error,
    osmium.InvalidLocationError,
)


def read_extract(path: Path, box: Box | None, reporter: Reporter) -> OsmData:
    head = read_bytes(path, HEAD, head_only=True)
    try:
        if b"OSMHeader" in head[:32]:
            return _read_osmium(path, "pbf", box)
        opener, kind = next((opener, kind) for magic, opener, kind in XML_FORMS if head.startswith(magic))
        with opener(path, "rb") as file:
            text = opening_text(file.read(HEAD))
            if "<osmChange" in text:
                raise InputError(f"{path} holds changes to a map, not a map. Apply them with `osmium apply-changes`.")
            if "<osm" in text:
                file.seek(0)
                if file.peek(2)[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):  # whatever it declares
                    return _from_reply(as_overpass_reply(io.TextIOWrapper(file, "utf-16")), path, box)
                if not needs_care(file):
                    return _read_osmium(path, kind, box)
                file.seek(0)
                return _from_reply(as_overpass_reply(file), path, box)
    except InputError:
        raise
    except DAMAGE as error:
        raise InputError(f"{path} is damaged or cut short ({summarise_error(error)}). Download it again.") from None
    if "<graphml" in opening_text(head):
        from scootroute.streets.osm.graphml import from_graphml

        return from_graphml(read_bytes(path, MAX_TEXT_BYTES), str(path), box, reporter)
    if opening_text(head).startswith("{"):
        return _from_reply(parse_json(decode(read_bytes(path, MAX_TEXT_BYTES), str(path))[0], str(path)), path, box)
    raise InputError(
        f"{path} is not a street file. Give .osm.pbf, OSM XML (plain, .gz or .bz2), Overpass JSON or osmnx GraphML."
    )


def _from_reply(reply: Any, path: Path, box: Box | None) -> OsmData:
    try:
        return from_overpass(reply, box)
    except ValueError as error:
        raise InputError(f"{path} {error}. Download the streets again; scooter files go to `snap`.") from None


def _read_osmium(path: Path, kind: str, box: Box | None) -> OsmData:
    """Positions stay in osmium's own table; only the nodes of wanted ways that touch the box become Python objects."""
    library = cast(Any, osmium)  # its type stubs cannot tell what a filtered file yields
    data, filters = OsmData(box=box), library.filter

    def objects(entity: Any, *sieves: Any) -> Iterator[Any]:
        for piece in pieces_of(path, kind):
            reader = library.FileProcessor(piece, entity)
            if entity == osmium.osm.RELATION and (
                reader.header.has_multiple_object_versions or ".osh" in path.suffixes
            ):
                raise InputError(
                    f"{path} is a history file, with deleted streets. Cut today's map with `osmium time-filter`."
                )
            for sieve in sieves:
                reader = reader.with_filter(sieve)
            yield from reader

    for item in objects(osmium.osm.RELATION, filters.KeyFilter("type")):
        if item.tags["type"].startswith("restriction") or any((tag.k, tag.v) in WAY_TAGS for tag in item.tags):
            members = [(member.type, member.ref, member.role) for member in item.members]
            data.add_relation(item.id, Relation(members, dict(item.tags)))
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    for node in objects(osmium.osm.NODE, locations, filters.KeyFilter(*NODE_KEYS)):
        if node.location.valid() and inside(box, node.lon, node.lat):
            data.add_node_tags(node.id, dict(node.tags))
    unplaced: set[int] = set()

    def add_ways(chosen: Any) -> None:
        for way in objects(osmium.osm.WAY, chosen, locations):
            if not way.deleted:
                _add_way(data, way, unplaced)

    add_ways(filters.TagFilter(*WAY_TAGS))
    if outlines := [way for way in data.area_members - data.ways.keys() if way > 0]:
        add_ways(filters.IdFilter(outlines))
    if unplaced:  # editors give new nodes negative ids, which osmium's table does not hold
        for node in objects(osmium.osm.NODE):
            if node.id in unplaced and node.location.valid():
                data.positions.add(node.id, node.lon, node.lat)
    return data


def _add_way(data: OsmData, way: Any, unplaced: set[int]) -> None:
    box, nodes, positions = data.box, list[int](), {}
    for node in way.nodes:
        ref, location = node.ref, node.location
        if ref < 0:
            unplaced.add(ref)
        elif location.valid():
            lon, lat = positions[ref] = location.lon, location.lat
            if box and not nodes and max(box[0] - lon, lon - box[2], box[1] - lat, lat - box[3]) > LONGEST_WAY:
                return
        nodes.append(ref)
    if box is None or min(nodes, default=0) < 0 or _overlaps(box, list(positions.values())):
        for node_id, position in positions.items():
            data.positions.add(node_id, *position)
        data.ways[way.id] = Way.compact(nodes, {tag.k: tag.v for tag in way.tags})


def _overlaps(box: Box, points: list[tuple[float, float]]) -> bool:
    lon, lat = [point[0] for point in points], [point[1] for point in points]
    return bool(points) and min(lon) <= box[2] and max(lon) >= box[0] and min(lat) <= box[3] and max(lat) >= box[1]
