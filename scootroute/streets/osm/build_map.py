"""Build a `StreetMap` from OSM data, replacing OSM's ids by dense numbers. Downloads and extracts both come here."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain

import numpy as np

from scootroute.arrays import Floats, Ints, offsets
from scootroute.errors import InputError
from scootroute.streets.osm.areas import build_areas
from scootroute.streets.osm.data import GLOBE, OsmData, Relation, Tags, Way
from scootroute.streets.osm.map_boundary import find_edge_nodes
from scootroute.streets.osm.tags import LINE_TAGS, is_stored
from scootroute.streets.street_map import COORDINATE_DECIMALS, MISSING, Restriction, StreetMap, content_hash

RESTRICTION_KEY_PREFIXES = ("restriction", "type", "except")


def build_street_map(data: OsmData, name: str) -> StreetMap:
    """Build the map of all streets, paths, obstacles and areas. Raises InputError if there is no street or path."""
    line_tags = frozenset(LINE_TAGS)
    way_ids = sorted(way_id for way_id, way in data.ways.items() if not line_tags.isdisjoint(way.tags.items()))
    ways = [data.ways[way_id] for way_id in way_ids]
    highway_numbers = {way_id: number for number, way_id in enumerate(way_ids) if "highway" in ways[number].tags}

    way_node_ids = np.fromiter(chain.from_iterable(way.nodes for way in ways), np.int64)
    node_ids, points = _nodes_in_box(data, np.unique(way_node_ids))
    if len(node_ids) == 0:
        raise _no_streets_error(name)
    way_nodes = _number_nodes(way_node_ids, node_ids)
    way_start = offsets([len(way.nodes) for way in ways])
    is_highway = [way_id in highway_numbers for way_id in way_ids]
    is_on_street = np.repeat(is_highway, np.diff(way_start)) & (way_nodes != MISSING)
    if not is_on_street.any():
        raise _no_streets_error(name)

    tag_sets = _TagSets()
    way_tags = np.array([tag_sets.number(way.tags) for way in ways], np.int32)
    node_numbers = _numbers_of_notable_nodes(data, node_ids)
    node_tags = np.zeros(len(node_ids), np.int32)
    for node_id in sorted(data.node_tags.keys() & node_numbers.keys()):
        node_tags[node_numbers[node_id]] = tag_sets.number(data.node_tags[node_id])
    names, way_name = _number_names(ways)

    streets = StreetMap(
        id="",
        name=name,
        tags=tag_sets.as_list(),
        names=names,
        restrictions=_build_restrictions(data, node_numbers, highway_numbers),
        lon=points[:, 0].copy(),
        lat=points[:, 1].copy(),
        node_tags=node_tags,
        at_edge=find_edge_nodes(
            points, way_nodes=way_nodes, way_start=way_start, is_on_street=is_on_street, extent=data.extent
        ),
        way_start=way_start,
        way_nodes=way_nodes,
        way_tags=way_tags,
        way_name=way_name,
        **build_areas(data, points[way_nodes[is_on_street]])._asdict(),
    )
    return replace(streets, id=content_hash(streets, repr((streets.tags, streets.restrictions))))


def _no_streets_error(name: str) -> InputError:
    return InputError(f"{name} has no streets that a van can drive and return by. Check the area (--bbox is W,S,E,N).")


class _TagSets:
    """Numbers the distinct sets of stored tags in the order in which they come. The empty set is number 0."""

    def __init__(self) -> None:
        self._numbers: dict[tuple[tuple[str, str], ...], int] = {(): 0}

    def number(self, tags: Tags) -> int:
        stored = tuple(sorted(tag for tag in tags.items() if is_stored(tag[0])))
        return self._numbers.setdefault(stored, len(self._numbers))

    def as_list(self) -> list[Tags]:
        return [dict(stored) for stored in self._numbers]


def _number_names(ways: list[Way]) -> tuple[list[str], Ints]:
    """The distinct names, and each way's index among them."""
    numbers: dict[str, int] = {}
    way_name = [numbers.setdefault(way.name, len(numbers)) for way in ways]
    return list(numbers), np.array(way_name, np.int32)


def _nodes_in_box(data: OsmData, node_ids: Ints) -> tuple[Ints, Floats]:
    """The ids and positions of those nodes that have a position inside the data's box."""
    west, south, east, north = data.box or GLOBE
    points = data.positions.look_up(node_ids).round(COORDINATE_DECIMALS)
    lon, lat = points.T
    is_inside = (west <= lon) & (lon <= east) & (south <= lat) & (lat <= north)
    return node_ids[is_inside], points[is_inside]


def _number_nodes(node_ids: Ints, sorted_ids_on_map: Ints) -> Ints:
    """The map's number for each OSM id, or MISSING."""
    numbers = np.searchsorted(sorted_ids_on_map, node_ids).clip(max=len(sorted_ids_on_map) - 1)
    return np.where(sorted_ids_on_map[numbers] == node_ids, numbers, MISSING).astype(np.int32)


def _numbers_of_notable_nodes(data: OsmData, node_ids: Ints) -> dict[int, int]:
    """The map's number for each OSM node that has tags or is part of a restriction. A dict of all would be large."""
    notable_ids = set(data.node_tags)
    for relation in data.restrictions.values():
        for member_type, osm_id, _ in relation.members:
            if member_type == "n":
                notable_ids.add(osm_id)
            elif member_type == "w" and osm_id in data.ways:
                notable_ids.update(data.ways[osm_id].nodes)
    numbers = np.flatnonzero(np.isin(node_ids, np.fromiter(notable_ids, np.int64)))
    return dict(zip(node_ids[numbers].tolist(), numbers.tolist(), strict=True))


def _build_restrictions(
    data: OsmData, node_numbers: Mapping[int, int], way_numbers: Mapping[int, int]
) -> tuple[Restriction, ...]:
    """Convert the turn restrictions. Those wholly outside the box are dropped, so that none is counted as broken."""
    restrictions = []
    for relation in data.restrictions.values():
        if data.box is None or not way_numbers.keys().isdisjoint(relation.ways):
            restrictions.append(_build_restriction(data, relation, node_numbers, way_numbers))
    return tuple(restrictions)


def _build_restriction(
    data: OsmData, relation: Relation, node_numbers: Mapping[int, int], way_numbers: Mapping[int, int]
) -> Restriction:
    """Convert one relation. If its members are missing or do not join up, only its tags are kept."""
    tags = {key: value for key, value in sorted(relation.tags.items()) if key.startswith(RESTRICTION_KEY_PREFIXES)}
    broken = Restriction(sources=(), via_node=None, via_ways=(), targets=(), tags=tags, is_whole=False)
    sources = relation.member_ids("w", role="from")
    via_nodes = relation.member_ids("n", role="via")
    via_ways = relation.member_ids("w", role="via")
    targets = relation.member_ids("w", role="to")

    has_one_kind_of_via = not via_nodes if via_ways else len(via_nodes) == 1
    if not (sources and targets and has_one_kind_of_via):
        return broken
    if not all(way in way_numbers for way in sources + via_ways + targets):
        return broken
    nodes_of_via = set(via_nodes).union(*(data.ways[way].nodes for way in via_ways))
    if not all(node in node_numbers for node in nodes_of_via):
        return broken
    if any(nodes_of_via.isdisjoint(data.ways[way].nodes) for way in sources + targets):
        return broken
    return Restriction(
        sources=tuple(way_numbers[way] for way in sources),
        via_node=node_numbers[via_nodes[0]] if via_nodes else None,
        via_ways=tuple(way_numbers[way] for way in via_ways),
        targets=tuple(way_numbers[way] for way in targets),
        tags=tags,
        is_whole=True,
    )
