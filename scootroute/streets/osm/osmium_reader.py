"""Read a PBF or XML extract with osmium, in one pass for each type of element.

An extract may cover a whole country. So positions stay in osmium's own table, and only the nodes of wanted ways that
touch the box become Python objects.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, cast

import osmium

from scootroute.errors import InputError
from scootroute.geo import Box
from scootroute.streets.osm.data import OsmData, Relation, Way, inside
from scootroute.streets.osm.osmium_input import osmium_inputs
from scootroute.streets.osm.tags import NODE_KEYS, WAY_TAGS

MAX_DEGREES_FROM_BOX = 0.5  # a way that starts farther away is not looked at

_osmium = cast(Any, osmium)  # its type stubs cannot tell what a filtered file yields


def read_with_osmium(path: Path, osmium_format: str, box: Box | None) -> OsmData:
    reader = _ExtractReader(path, osmium_format, box)
    reader.read_relations()
    reader.read_nodes()
    reader.read_ways(_osmium.filter.TagFilter(*WAY_TAGS))
    data = reader.data
    # The ways that outline a multipolygon need no tags of their own.
    missing_outlines = [way_id for way_id in data.area_members - data.ways.keys() if way_id > 0]
    if missing_outlines:
        reader.read_ways(_osmium.filter.IdFilter(missing_outlines))
    reader.read_unplaced_nodes()
    return data


class _ExtractReader:
    """Adds to `data` with each pass over the file."""

    def __init__(self, path: Path, osmium_format: str, box: Box | None) -> None:
        self.data = OsmData(box=box)
        self._path = path
        self._format = osmium_format
        self._locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        self._locations.ignore_errors()
        self._unplaced_nodes: set[int] = set()  # editors give new nodes negative ids, which osmium's table cannot hold

    def read_relations(self) -> None:
        for relation in self._elements(osmium.osm.RELATION, _osmium.filter.KeyFilter("type")):
            is_restriction = relation.tags["type"].startswith("restriction")
            if is_restriction or any((tag.k, tag.v) in WAY_TAGS for tag in relation.tags):
                members = [(member.type, member.ref, member.role) for member in relation.members]
                self.data.add_relation(relation.id, Relation(members, dict(relation.tags)))

    def read_nodes(self) -> None:
        """Fill osmium's table of positions, and keep the tags that matter."""
        for node in self._elements(osmium.osm.NODE, self._locations, _osmium.filter.KeyFilter(*NODE_KEYS)):
            if node.location.valid() and inside(self.data.box, node.lon, node.lat):
                self.data.add_node_tags(node.id, dict(node.tags))

    def read_ways(self, way_filter: Any) -> None:
        for way in self._elements(osmium.osm.WAY, way_filter, self._locations):
            if not way.deleted:
                self._add_way(way)

    def read_unplaced_nodes(self) -> None:
        if not self._unplaced_nodes:
            return
        for node in self._elements(osmium.osm.NODE):
            if node.id in self._unplaced_nodes and node.location.valid():
                self.data.positions.add(node.id, node.lon, node.lat)

    def _elements(self, element_type: Any, *filters: Any) -> Iterator[Any]:
        """Make one pass over the file. The first pass, for relations, also refuses a history file."""
        for source in osmium_inputs(self._path, self._format):
            processor = _osmium.FileProcessor(source, element_type)
            if element_type == osmium.osm.RELATION:
                self._refuse_history(processor.header)
            for element_filter in filters:
                processor = processor.with_filter(element_filter)
            yield from processor

    def _refuse_history(self, header: Any) -> None:
        if header.has_multiple_object_versions or ".osh" in self._path.suffixes:
            raise InputError(
                f"{self._path} is a history file, with deleted streets. Cut today's map with `osmium time-filter`."
            )

    def _add_way(self, way: Any) -> None:
        """Keep a way and its nodes' positions, if it may touch the box."""
        box = self.data.box
        node_ids: list[int] = []
        positions: dict[int, tuple[float, float]] = {}
        for node in way.nodes:
            node_id = node.ref
            location = node.location
            if node_id < 0:
                self._unplaced_nodes.add(node_id)
            elif location.valid():
                position = (location.lon, location.lat)
                if box and not node_ids and _degrees_outside(box, *position) > MAX_DEGREES_FROM_BOX:
                    return
                positions[node_id] = position
            node_ids.append(node_id)
        # A way with an unplaced node could lie anywhere.
        if box is None or min(node_ids, default=0) < 0 or _bounds_overlap(box, list(positions.values())):
            for node_id, position in positions.items():
                self.data.positions.add(node_id, *position)
            self.data.ways[way.id] = Way.compact(node_ids, {tag.k: tag.v for tag in way.tags})


def _degrees_outside(box: Box, lon: float, lat: float) -> float:
    west, south, east, north = box
    return max(west - lon, lon - east, south - lat, lat - north)


def _bounds_overlap(box: Box, points: list[tuple[float, float]]) -> bool:
    """Whether the box around some points overlaps another box."""
    if not points:
        return False
    west, south, east, north = box
    lons, lats = zip(*points, strict=True)
    return min(lons) <= east and max(lons) >= west and min(lats) <= north and max(lats) >= south
