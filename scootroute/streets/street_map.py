"""What `fetch` keeps: streets, paths, obstacles and areas with their tags, for any vehicle at any hour."""

import hashlib
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from scootroute.arrays import Bools, Floats, Ints, ranges
from scootroute.geo import segment_metres

MISSING = -1
LONGEST_PIECE = 49.9  # metres; under 50 with room for rounding
LONGEST_SEGMENT = 100_000  # a longer one comes from a misplaced node


@dataclass(frozen=True)
class Restriction:
    sources: tuple[int, ...]  # ways, by their numbers in the map
    via_node: int | None
    via_ways: tuple[int, ...]
    targets: tuple[int, ...]
    tags: dict[str, str]
    is_whole: bool  # its members are all there, and join up


@dataclass(frozen=True, eq=False)
class Pieces:
    """The ways' segments in order, with long ones divided. The nodes that this adds follow the map's own."""

    lon: Floats
    lat: Floats
    tail: Ints
    head: Ints
    way: Ints


@dataclass(frozen=True, eq=False)
class StreetMap:
    id: str  # a hash of the content
    name: str
    tags: list[dict[str, str]]  # each set of tags once; the first is empty
    names: list[str]
    restrictions: tuple[Restriction, ...]
    lon: Floats
    lat: Floats
    node_tags: Ints
    at_edge: Bools  # streets may go on from here that the map does not have
    way_start: Ints
    way_nodes: Ints  # MISSING where a way leaves the map
    way_tags: Ints
    way_name: Ints
    area_kind: Ints  # of each polygon
    area_start: Ints  # into the rings, of which the first is the outline
    ring_start: Ints
    ring_points: Floats

    @cached_property
    def pieces(self) -> Pieces:
        nodes, way = self.way_nodes, np.repeat(np.arange(len(self.way_tags)), np.diff(self.way_start))
        whole = (np.minimum(nodes[:-1], nodes[1:]) != MISSING) & (way[:-1] == way[1:]) & (nodes[:-1] != nodes[1:])
        tail, head, way = nodes[:-1][whole], nodes[1:][whole], way[:-1][whole]
        lengths = segment_metres(self.lon, self.lat, tail, head)
        count = np.where(lengths > LONGEST_SEGMENT, 1, np.ceil(lengths / LONGEST_PIECE).clip(1)).astype(np.int64)
        added_on = np.repeat(np.arange(len(tail)), count - 1)
        added, fraction = len(self.lon) + np.arange(len(added_on)), ranges(np.ones_like(count), count) / count[added_on]

        def divided(values: Floats) -> Floats:
            start, end = values[tail[added_on]], values[head[added_on]]
            return np.append(values, (start + fraction * (end - start)).round(7))

        tails, heads = (
            np.insert(tail.astype(np.int64), added_on + 1, added),
            np.insert(head.astype(np.int64), added_on, added),
        )
        return Pieces(divided(self.lon), divided(self.lat), tails, heads, np.repeat(way, count))

    def for_piece_nodes(self, values: Ints) -> Ints:
        """Values for the map's nodes, with zeros for those that dividing adds."""
        return np.pad(values, (0, len(self.pieces.lon) - len(values)))

    def nodes_of(self, way: int) -> list[int]:
        return self.way_nodes[self.way_start[way] : self.way_start[way + 1]].tolist()


def content_hash(record: Any, more: str = "") -> str:
    """Of a dataclass's arrays."""
    digest = hashlib.sha256(more.encode(errors="replace"))
    for field in fields(record):
        if isinstance(value := getattr(record, field.name), np.ndarray):
            digest.update(value.tobytes())
    return digest.hexdigest()[:16]
