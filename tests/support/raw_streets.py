"""Read from a raw OSM file where a vehicle may drive. This shares no code with the product.

A point is a longitude and a latitude. A segment is two consecutive points of a way, in the direction of travel.
"""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import osmium

CLASSIFIED_ROADS = {"motorway", "trunk", "primary", "secondary", "tertiary"}
MAIN_ROADS = CLASSIFIED_ROADS | {road + "_link" for road in CLASSIFIED_ROADS}
SMALL_ROADS = {"unclassified", "residential", "living_street", "service"}
ROADS = MAIN_ROADS | SMALL_ROADS | {"road"}
CYCLED_PATHS = {"cycleway", "path", "track"}
PATHS = CYCLED_PATHS | {"pedestrian", "footway", "bridleway", "busway"}

ALLOWING_VALUES = {"yes", "permissive", "designated", "destination", "delivery"}
BARRIERS_FOR_BIKES = {"chain", "cycle_barrier", "jersey_barrier", "fence", "wall", "kissing_gate"}
BARRIERS_FOR_VANS = BARRIERS_FOR_BIKES | {"bollard", "block", "planter"}
HEIGHTS_TOO_LOW_FOR_VANS = ("2", "2.1", "2.2", "2.3", "2.4", "2.5")


class Way(NamedTuple):
    tags: dict
    points: list


class Restriction(NamedTuple):
    kind: str  # such as "no_left_turn"
    from_way: int
    via_points: list
    to_way: int


class RawStreets:
    """The streets of one file, for a van or for a cargo bike."""

    def __init__(self, path, bike=False):
        self.bike = bike
        self.modes = ("bicycle", "vehicle") if bike else ("goods", "motorcar", "motor_vehicle", "vehicle")
        self.point_of_node = {}
        self.barriers = set()  # points that the vehicle cannot pass
        self.ways = {}  # by id
        self.tags_at = defaultdict(list)  # for each point, the tags of the ways through it
        self.ways_of_segment = defaultdict(list)  # only for segments that may be driven
        self.successors = defaultdict(set)
        self.restrictions_at = defaultdict(list)  # by the first via point
        self._read_nodes(path)
        self._read_ways(path)
        for relation in osmium.FileProcessor(str(path), osmium.osm.RELATION):
            if relation.tags.get("type") == "restriction":
                members = [(member.role, member.type, member.ref) for member in relation.members]
                self._add_restriction(dict(relation.tags), members)

    def highway_kinds(self, start, end):
        """The values of `highway` on the ways along which a segment may be driven."""
        return {self.ways[way].tags["highway"] for way in self.ways_of_segment[start, end]}

    def _read_nodes(self, path):
        for node in osmium.FileProcessor(str(path), osmium.osm.NODE):
            location = node.location
            self.point_of_node[node.id] = (round(location.lon, 7), round(location.lat, 7))
        for node in _read_with_any_key(path, osmium.osm.NODE, "barrier", "locked", "access", *self.modes):
            if self._is_barrier(dict(node.tags)):
                self.barriers.add(self.point_of_node[node.id])

    def _is_barrier(self, tags):
        if tags.get("locked") == "yes":
            return True
        access = self._access(tags) if "barrier" in tags or not self.bike else None
        if access is not None:
            return access not in ALLOWING_VALUES
        return tags.get("barrier") in (BARRIERS_FOR_BIKES if self.bike else BARRIERS_FOR_VANS)

    def _access(self, tags, direction=""):
        """The value of the most specific access tag for the vehicle, or None."""
        keys = [mode + suffix for mode in (*self.modes, "access") for suffix in (direction, "")]
        return next((tags[key] for key in keys if tags.get(key, "unknown") != "unknown"), None)

    def _read_ways(self, path):
        for way in _read_with_any_key(path, osmium.osm.WAY, "highway"):
            tags = dict(way.tags)
            if not self._is_for_vehicle(tags):
                continue
            points = [self.point_of_node[node.ref] for node in way.nodes if node.ref in self.point_of_node]
            self.ways[way.id] = Way(tags, points)
            for point in points:
                self.tags_at[point].append(tags)
            for direction, ordered_points in ((":forward", points), (":backward", points[::-1])):
                if self._is_open(tags, direction):
                    for start, end in pairwise(ordered_points):
                        self.ways_of_segment[start, end].append(way.id)
                        self.successors[start].add(end)

    def _is_for_vehicle(self, tags):
        kind = tags.get("highway", "")
        if self.bike and (kind.startswith("motorway") or tags.get("motorroad") == "yes"):
            return False
        is_permitted_path = kind in PATHS and any(tags.get(mode) in ALLOWING_VALUES for mode in self.modes)
        return kind in ROADS or is_permitted_path or (self.bike and kind in CYCLED_PATHS)

    def _is_open(self, tags, direction):
        if not self.bike and tags.get("maxheight", "")[:3] in HEIGHTS_TOO_LOW_FOR_VANS:
            return False
        opposing_values = ("-1",) if direction == ":forward" else ("yes", "1")
        if self._oneway(tags) in (*opposing_values, "reversible"):
            return False
        return (self._access(tags, direction) or "yes") in ALLOWING_VALUES

    def _oneway(self, tags):
        is_implied = tags.get("junction") == "roundabout" or tags["highway"] == "motorway"
        oneway = tags.get("oneway", "yes" if is_implied else "no")
        if not self.bike:
            return oneway
        has_contraflow = any(
            key.startswith("cycleway") and (value.startswith("opposite") or key.endswith(":oneway"))
            for key, value in tags.items()
        )
        return tags.get("oneway:bicycle", "no" if has_contraflow else oneway)

    def _add_restriction(self, tags, members):
        """Keep a restriction that applies to the vehicle and whose members are all on the map."""
        own_key = "restriction:bicycle" if self.bike else "restriction:motorcar"
        kind = tags.get(own_key, tags.get("restriction", ""))
        refs = {wanted: [ref for role, _, ref in members if role == wanted] for wanted in ("from", "via", "to")}
        is_on_map = all(ref in (self.ways if type_ == "w" else self.point_of_node) for _, type_, ref in members)
        is_exempt = any(mode in tags.get("except", "") for mode in self.modes)
        if is_exempt or not is_on_map or not all(refs.values()):
            return
        from_way = refs["from"][0]
        to_way = refs["to"][0]
        if ("via", "n", refs["via"][0]) in members:
            via_points = [self.point_of_node[refs["via"][0]]]
        else:
            via_points = self._joined_points(from_way, refs["via"])
        if via_points[-1] in self.ways[to_way].points:
            self.restrictions_at[via_points[0]].append(Restriction(kind, from_way, via_points, to_way))

    def _joined_points(self, from_way, via_ways):
        """The points of consecutive ways, in the order in which a vehicle from `from_way` passes them."""
        lines = [self.ways[way].points for way in via_ways]
        first_line = lines[0]
        joined = [first_line[0] if first_line[0] in self.ways[from_way].points else first_line[-1]]
        for line in lines:
            in_order = line if line[0] == joined[-1] else line[::-1]
            joined += in_order[1:]
        return joined


def _read_with_any_key(path, kind, *keys):
    """The nodes or ways that have one of these tags. osmium skips the others much faster than Python could."""
    return osmium.FileProcessor(str(path), kind).with_filter(osmium.filter.KeyFilter(*keys))
