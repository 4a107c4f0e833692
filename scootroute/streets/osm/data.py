"""The part of OpenStreetMap that is kept, whatever it was read from. A large city's must fit in memory."""

import sys
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.geo import Box
from scootroute.streets.osm.tags import area_kind, is_stored, is_wanted

Tags = dict[str, str]
GLOBE = (-180, -90, 180, 90)


@dataclass(frozen=True, slots=True)
class Way:
    """A line through nodes, which go by their OSM ids."""

    nodes: Sequence[int]
    tags: Tags
    name: str = ""

    @classmethod
    def compact(cls, nodes: Iterable[int], tags: Tags) -> "Way":
        """A way that takes little memory, and keeps only the tags that the map stores."""
        return cls(array("q", nodes), _stored_tags(tags), sys.intern(name_in(tags)))


def name_in(tags: Tags) -> str:
    """A street's name, or else its road number."""
    return tags.get("name", tags.get("ref", ""))


def _stored_tags(tags: Tags) -> Tags:
    """The tags that the map stores. Elements with the same tags get the same dict, which must not be changed."""
    return _shared_dict(tuple(tag for tag in tags.items() if is_stored(tag[0])))


@lru_cache(maxsize=50_000)
def _shared_dict(tags: tuple[tuple[str, str], ...]) -> Tags:
    return dict(tags)


@dataclass(frozen=True)
class Relation:
    """A turn restriction or a multipolygon."""

    members: list[tuple[str, int, str]]  # "n" or "w", id, role
    tags: Tags

    @property
    def ways(self) -> list[int]:
        return [osm_id for kind, osm_id, _ in self.members if kind == "w"]

    def member_ids(self, kind: str, *, role: str) -> list[int]:
        """The ids of the nodes ("n") or ways ("w") that have this role."""
        return [
            osm_id for member_kind, osm_id, member_role in self.members if (member_kind, member_role) == (kind, role)
        ]


class NodePositions:
    """The longitude and latitude of nodes, by OSM id. Arrays take 24 bytes for a node, where a dict takes 180."""

    def __init__(self) -> None:
        self._sorted_ids: Ints = np.zeros(0, np.int64)
        self._sorted_points: Floats = np.zeros((0, 2))
        self._new_ids = array("q")
        self._new_coordinates = array("d")

    def add(self, node: int, lon: float, lat: float) -> None:
        """Record a position, in place of any earlier one for this node."""
        self._new_ids.append(node)
        self._new_coordinates.extend((lon, lat))

    def merge(self, added: "NodePositions") -> None:
        added._sort()
        self._new_ids.frombytes(added._sorted_ids.tobytes())
        self._new_coordinates.frombytes(added._sorted_points.tobytes())
        self._sort()

    def look_up(self, nodes: Sequence[int] | Ints) -> Floats:
        """One row of longitude and latitude for each node. A way may name missing nodes, and their rows are NaN."""
        self._sort()
        if len(self._sorted_ids) == 0:
            return np.full((len(nodes), 2), np.nan)
        node_ids = np.asarray(nodes, np.int64)
        rows = np.minimum(self._sorted_ids.searchsorted(node_ids), len(self._sorted_ids) - 1)
        points = self._sorted_points[rows]
        points[self._sorted_ids[rows] != node_ids] = np.nan
        return points

    def _sort(self) -> None:
        """Move the new positions into the sorted arrays."""
        if not self._new_ids:
            return
        ids = np.concatenate([self._sorted_ids, self._new_ids])
        points = np.concatenate([self._sorted_points, np.reshape(self._new_coordinates, (-1, 2))])
        self._new_ids = array("q")
        self._new_coordinates = array("d")
        order = ids.argsort(kind="stable")
        is_latest = np.append(np.diff(ids[order]) != 0, True)
        self._sorted_ids = ids[order[is_latest]]
        self._sorted_points = points[order[is_latest]]


@dataclass
class OsmData:
    """Nodes, ways and relations, each by its OSM id."""

    positions: NodePositions = field(default_factory=NodePositions)
    node_tags: dict[int, Tags] = field(default_factory=dict)
    ways: dict[int, Way] = field(default_factory=dict)
    restrictions: dict[int, Relation] = field(default_factory=dict)
    multipolygons: dict[int, Relation] = field(default_factory=dict)
    box: Box | None = None  # ways are cut off here
    extent: Any = None  # a shapely area, if the data is known to be complete only inside it

    def add_node_tags(self, osm_id: int, tags: Tags) -> None:
        self.node_tags[osm_id] = _stored_tags(tags)

    def add_way(self, osm_id: int, way: Way) -> None:
        """Keep a way, unless it repeats a known way without the tags."""
        if way.tags or osm_id not in self.ways:
            self.ways[osm_id] = way

    def add_relation(self, osm_id: int, relation: Relation) -> None:
        """Keep a relation if it is a turn restriction or a wanted kind of area."""
        if relation.tags.get("type", "").startswith("restriction"):
            self.restrictions[osm_id] = relation
        elif relation.tags.get("type") == "multipolygon" and area_kind(relation.tags) is not None:
            self.multipolygons[osm_id] = relation

    @property
    def area_members(self) -> set[int]:
        """The ids of the ways that outline multipolygons."""
        return {way for relation in self.multipolygons.values() for way in relation.ways}

    def drop_unwanted_ways(self) -> None:
        members = self.area_members
        self.ways = {osm_id: way for osm_id, way in self.ways.items() if osm_id in members or is_wanted(way.tags)}

    def merge(self, tile: "OsmData") -> None:
        """Add another tile's data. Elements that both tiles hold are kept once."""
        self.positions.merge(tile.positions)
        self.node_tags.update(tile.node_tags)
        for osm_id, way in tile.ways.items():
            self.add_way(osm_id, way)
        # Sorted as in an extract, so that the map does not depend on how the area was cut.
        self.restrictions = dict(sorted((self.restrictions | tile.restrictions).items()))
        self.multipolygons = dict(sorted((self.multipolygons | tile.multipolygons).items()))


def inside(box: Box | None, lon: float, lat: float) -> bool:
    """Whether a position lies in a box. With no box, every position does."""
    if box is None:
        return True
    west, south, east, north = box
    return west <= lon <= east and south <= lat <= north
