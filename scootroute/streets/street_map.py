"""What `fetch` keeps: streets, paths, obstacles and areas with their tags, for any vehicle at any hour."""

import hashlib
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from scootroute.arrays import Bools, Floats, Ints, ranges
from scootroute.geo import segment_metres

MISSING = -1  # in place of a node that lies outside the map
MAX_PIECE_METRES = 49.9  # under 50 with room for rounding
MAX_PLAUSIBLE_SEGMENT_METRES = 100_000  # a longer segment comes from a misplaced node, and is not divided
COORDINATE_DECIMALS = 7  # as in OpenStreetMap


@dataclass(frozen=True)
class Restriction:
    """A turn restriction. Ways and nodes go by their numbers in the map."""

    sources: tuple[int, ...]  # the `from` ways
    via_node: int | None
    via_ways: tuple[int, ...]
    targets: tuple[int, ...]  # the `to` ways
    tags: dict[str, str]
    is_whole: bool  # its members are all there, and join up

    @property
    def ways(self) -> list[int]:
        return [*self.sources, *self.via_ways, *self.targets]


@dataclass(frozen=True, eq=False)
class Pieces:
    """The ways' segments in order, with long ones divided so that a van can stop anywhere along a street.

    The nodes that dividing adds are numbered after the map's own.
    """

    lon: Floats  # of each node
    lat: Floats
    tail: Ints  # of each piece
    head: Ints
    way: Ints


@dataclass(frozen=True, eq=False)
class StreetMap:
    """A map as flat arrays. The names, order and types of the fields are part of the stored format, and of the `id`."""

    id: str  # a hash of the content
    name: str
    tags: list[dict[str, str]]  # each set of tags once; the first is empty
    names: list[str]  # each street name once
    restrictions: tuple[Restriction, ...]
    lon: Floats  # of each node
    lat: Floats
    node_tags: Ints  # an index into `tags`
    at_edge: Bools  # streets may go on from this node that the map does not have
    way_start: Ints  # into `way_nodes`, with the total at the end
    way_nodes: Ints  # MISSING where a way leaves the map
    way_tags: Ints  # an index into `tags`
    way_name: Ints  # an index into `names`
    area_kind: Ints  # of each polygon: WATER, PARK or SQUARE
    area_start: Ints  # into the rings; a polygon's first ring is its outline
    ring_start: Ints  # into `ring_points`
    ring_points: Floats

    @cached_property
    def pieces(self) -> Pieces:
        tail, head, way = self._segments()
        metres = segment_metres(self.lon, self.lat, tail, head)
        piece_counts = np.ceil(metres / MAX_PIECE_METRES).clip(1).astype(np.int64)
        piece_counts[metres > MAX_PLAUSIBLE_SEGMENT_METRES] = 1

        # For each added node: its segment, its number, and how far along the segment it lies.
        segment = np.repeat(np.arange(len(tail)), piece_counts - 1)
        added_nodes = len(self.lon) + np.arange(len(segment))
        fraction = ranges(np.ones_like(piece_counts), piece_counts) / piece_counts[segment]

        def with_added_nodes(coordinate: Floats) -> Floats:
            start = coordinate[tail[segment]]
            end = coordinate[head[segment]]
            return np.append(coordinate, (start + fraction * (end - start)).round(COORDINATE_DECIMALS))

        return Pieces(
            tail=np.insert(tail.astype(np.int64), segment + 1, added_nodes),
            head=np.insert(head.astype(np.int64), segment, added_nodes),
            lon=with_added_nodes(self.lon),
            lat=with_added_nodes(self.lat),
            way=np.repeat(way, piece_counts),
        )

    def _segments(self) -> tuple[Ints, Ints, Ints]:
        """The tail, head and way of each step between two different nodes of a way that are both on the map."""
        tail = self.way_nodes[:-1]
        head = self.way_nodes[1:]
        way = np.repeat(np.arange(len(self.way_tags)), np.diff(self.way_start))
        is_segment = (tail != MISSING) & (head != MISSING) & (way[:-1] == way[1:]) & (tail != head)
        return tail[is_segment], head[is_segment], way[:-1][is_segment]

    def for_piece_nodes(self, values: Ints) -> Ints:
        """Extend values for the map's nodes with zeros for the nodes that dividing adds."""
        return np.pad(values, (0, len(self.pieces.lon) - len(values)))

    def nodes_of(self, way: int) -> list[int]:
        return self.way_nodes[self.way_start[way] : self.way_start[way + 1]].tolist()


def content_hash(record: Any, extra_text: str = "") -> str:
    """Compute an id from a dataclass's arrays, and from any text that stands for its other fields."""
    digest = hashlib.sha256(extra_text.encode(errors="replace"))
    for field in fields(record):
        value = getattr(record, field.name)
        if isinstance(value, np.ndarray):
            digest.update(value.tobytes())
    return digest.hexdigest()[:16]
