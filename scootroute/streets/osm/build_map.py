"""OSM data in, a StreetMap out. Downloads and extracts both come through here."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import shapely

from scootroute.arrays import Bools, Floats, Ints, offsets
from scootroute.errors import InputError
from scootroute.streets.osm.areas import areas_in
from scootroute.streets.osm.data import GLOBE, OsmData, Relation, Tags
from scootroute.streets.osm.tags import LINE_TAGS, is_stored
from scootroute.streets.street_map import MISSING, Restriction, StreetMap, content_hash

DIRECTIONS = 16
ENOUGH_TO_TELL = 200  # ways, to tell where an extract was cut


def no_streets(name: str) -> InputError:
    return InputError(f"{name} has no streets that a van can drive and return by. Check the area (--bbox is W,S,E,N).")


def street_map(data: OsmData, name: str) -> StreetMap:
    lines = frozenset(LINE_TAGS)
    way_ids = sorted(ref for ref, way in data.ways.items() if not lines.isdisjoint(way.tags.items()))
    ways = [data.ways[ref] for ref in way_ids]
    refs = np.fromiter(chain.from_iterable(way.nodes for way in ways), np.int64)
    node_ids, lon, lat = _nodes_in_box(data, np.unique(refs))
    if len(node_ids) == 0:
        raise no_streets(name)
    way_nodes = np.searchsorted(node_ids, refs).clip(max=len(node_ids) - 1)
    way_nodes = np.where(node_ids[way_nodes] == refs, way_nodes, MISSING).astype(np.int32)
    way_start = offsets([len(way.nodes) for way in ways])
    tag_sets, names = _TagSets(), dict[str, int]()
    node_of = _node_numbers(data, node_ids)
    way_of = {ref: number for number, ref in enumerate(way_ids) if "highway" in data.ways[ref].tags}
    way_tags = np.array([tag_sets.number(way.tags) for way in ways], np.int32)
    way_name = [names.setdefault(way.name, len(names)) for way in ways]
    node_tags = np.zeros(len(node_ids), np.int32)
    for ref in sorted(data.node_tags.keys() & node_of.keys()):
        node_tags[node_of[ref]] = tag_sets.number(data.node_tags[ref])
    on_street = np.repeat([ref in way_of for ref in way_ids], np.diff(way_start)) & (way_nodes != MISSING)
    if not on_street.any():
        raise no_streets(name)
    points, way_at = np.stack([lon, lat], axis=1), np.repeat(np.arange(len(ways)), np.diff(way_start))
    at_edge = _beside_missing(way_nodes, way_at, on_street, len(lon))
    at_edge |= _beyond_the_cut(data.extent, points, way_nodes[on_street], way_at[on_street])
    local = [
        relation
        for relation in data.restrictions.values()
        if data.box is None or not way_of.keys().isdisjoint(relation.ways)
    ]
    result = StreetMap(
        id="",
        name=name,
        tags=tag_sets.listed(),
        names=list(names),
        restrictions=tuple(_restriction(data, relation, node_of, way_of) for relation in local),
        lon=lon,
        lat=lat,
        node_tags=node_tags,
        at_edge=at_edge,
        way_start=way_start,
        way_nodes=way_nodes,
        way_tags=way_tags,
        way_name=np.array(way_name, np.int32),
        **areas_in(data, points[way_nodes[on_street]]),
    )
    return replace(result, id=content_hash(result, repr((result.tags, result.restrictions))))


class _TagSets:
    def __init__(self) -> None:
        self.numbers: dict[tuple[tuple[str, str], ...], int] = {(): 0}

    def number(self, tags: Tags) -> int:
        stored = tuple(sorted(tag for tag in tags.items() if is_stored(tag[0])))
        return self.numbers.setdefault(stored, len(self.numbers))

    def listed(self) -> list[Tags]:
        return [dict(stored) for stored in self.numbers]


def _nodes_in_box(data: OsmData, refs: Ints) -> tuple[Ints, Floats, Floats]:
    west, south, east, north = data.box or GLOBE
    lon, lat = data.positions.look_up(refs).round(7).T
    kept = (west <= lon) & (lon <= east) & (south <= lat) & (lat <= north)
    return refs[kept], lon[kept], lat[kept]


def _node_numbers(data: OsmData, node_ids: Ints) -> dict[int, int]:
    """The map's number for each OSM node that has tags or is part of a restriction. A dict of all would be large."""
    needed = set(data.node_tags)
    for relation in data.restrictions.values():
        for kind, osm_id, _ in relation.members:
            if kind == "n":
                needed.add(osm_id)
            elif kind == "w" and osm_id in data.ways:
                needed.update(data.ways[osm_id].nodes)
    numbers = np.flatnonzero(np.isin(node_ids, np.fromiter(needed, np.int64)))
    return dict(zip(node_ids[numbers].tolist(), numbers.tolist(), strict=True))


def _beside_missing(way_nodes: Ints, way_at: Ints, on_street: Bools, nodes: int) -> Bools:
    same_way, missing, found = way_at[:-1] == way_at[1:], way_nodes == MISSING, np.zeros(nodes, bool)
    found[way_nodes[:-1][same_way & on_street[:-1] & missing[1:]]] = True
    found[way_nodes[1:][same_way & on_street[1:] & missing[:-1]]] = True
    return found


def _beyond_the_cut(extent: Any, points: Floats, nodes: Ints, way_at: Ints) -> Bools:
    """Sources keep a way whole if it touches their area. So where ways stick out, what joins them is missing.

    If the area is not known, it reaches in each direction as far as the last way that lies wholly there.
    """
    if extent is not None:
        return ~shapely.intersects_xy(extent, *points.T)
    firsts, beyond = np.flatnonzero(np.diff(way_at, prepend=-1)), np.zeros(len(points), bool)
    for angle in np.arange(DIRECTIONS if len(firsts) >= ENOUGH_TO_TELL else 0) * 2 * np.pi / DIRECTIONS:
        reach = points[:, 0] * np.cos(angle) + points[:, 1] * np.sin(angle)
        beyond |= reach > np.minimum.reduceat(reach[nodes], firsts).max()
    return beyond


def _restriction(
    data: OsmData, relation: Relation, node_of: Mapping[int, int], way_of: Mapping[int, int]
) -> Restriction:
    def refs(kind: str, role: str) -> list[int]:
        return [member[1] for member in relation.members if (member[0], member[2]) == (kind, role)]

    def numbered(ways: Iterable[int]) -> tuple[int, ...]:
        return tuple(way_of[way] for way in ways)

    sources, via_nodes, via_ways, targets = refs("w", "from"), refs("n", "via"), refs("w", "via"), refs("w", "to")
    tags = {
        key: value for key, value in sorted(relation.tags.items()) if key.startswith(("restriction", "type", "except"))
    }
    if (
        sources
        and targets
        and len(via_nodes) + bool(via_ways) == 1
        and way_of.keys() >= {*sources, *via_ways, *targets}
    ):
        via = set(via_nodes).union(*(data.ways[way].nodes for way in via_ways))
        if node_of.keys() >= via and not any(via.isdisjoint(data.ways[way].nodes) for way in sources + targets):
            via_node = node_of[via_nodes[0]] if via_nodes else None
            return Restriction(numbered(sources), via_node, numbered(via_ways), numbered(targets), tags, True)
    return Restriction((), None, (), (), tags, False)
