"""From a map's pieces to the segments that a vehicle may drive, and come back from."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from scootroute.arrays import Bools, Floats, Ints
from scootroute.streets.profile.access import Access, AccessRules
from scootroute.streets.street_map import StreetMap

TURNING_PLACES = ("turning_circle", "turning_loop", "mini_roundabout")


@dataclass(frozen=True, eq=False)
class Segments:
    """The pieces of the map that a vehicle may drive, in the order of their ways, and with nodes numbered anew."""

    map_node: Ints  # of each node, among the map's pieces
    lon: Floats
    lat: Floats
    access: Ints
    signal: Bools
    may_stop: Bools
    dead_end: Bools  # only one segment ends here, closed ones and traps counted
    turning_place: Bools
    at_edge: Bools  # the map ends here
    before_trap: Bools  # an open street goes on from here, but the map shows no way back
    tail: Ints  # of each segment
    head: Ints
    way: Ints
    way_access: Ints  # [way, forward or backward]
    way_is_road: Bools
    kerbside: Ints  # the nodes of the map's pieces where one could stop, if one could get there

    def node_degrees(self) -> Ints:
        """The number of segments that meet at each node."""
        return np.bincount(np.concatenate([self.tail, self.head]))


def drivable_segments(streets: StreetMap, rules: AccessRules, avoid: Any) -> Segments:
    """Find the segments that a vehicle may drive and can come back from. `avoid` is a shapely area, or None."""
    pieces = streets.pieces
    ways = _WayRules(streets, rules)
    nodes = _NodeRules(streets, rules)

    on_road = ways.is_road[pieces.way]
    way = pieces.way[on_road]
    ends = np.stack([pieces.tail[on_road], pieces.head[on_road]]).astype(np.int32)  # rows of tails and of heads
    is_open = (ways.forward | ways.backward)[way] & ~_touches_area(avoid, pieces.lon, pieces.lat, *ends)

    may_stop = np.zeros(len(pieces.lon), bool)
    may_stop[ends[:, is_open & ~ways.is_bridge[way]]] = True
    may_stop[ends[:, ~ways.may_stop[way]]] = False
    may_stop[nodes.access == Access.CLOSED] = False
    kerbside = np.flatnonzero(_marked(ends[:, (ways.may_stop & ~ways.is_bridge)[way]], len(pieces.lon)))

    map_node = _split_at_barriers(ends, nodes.access)
    dead_end = np.bincount(ends.ravel(), minlength=len(map_node)) == 1
    component, before_trap = _strong_components(
        ends[:, is_open & ways.forward[way]], ends[::-1, is_open & ways.backward[way]], len(map_node)
    )
    is_kept = is_open & (component[ends[0]] == component[ends[1]])

    is_used = _marked(ends[:, is_kept], len(map_node))
    new_number = np.cumsum(is_used) - 1
    map_node = map_node[is_used]
    return Segments(
        map_node=map_node,
        lon=pieces.lon[map_node],
        lat=pieces.lat[map_node],
        access=nodes.access[map_node],
        signal=nodes.is_signal[map_node],
        may_stop=may_stop[map_node],
        dead_end=dead_end[is_used],
        turning_place=nodes.is_turning_place[map_node],
        at_edge=(streets.for_piece_nodes(streets.at_edge) & ~nodes.ends_for_sure)[map_node],
        before_trap=before_trap[is_used],
        tail=new_number[ends[0, is_kept]],
        head=new_number[ends[1, is_kept]],
        way=way[is_kept],
        way_access=ways.access,
        way_is_road=ways.is_road,
        kerbside=kerbside,
    )


class _WayRules:
    """What the rules say about each way of the map."""

    def __init__(self, streets: StreetMap, rules: AccessRules) -> None:
        table = np.array([rules.way_access(tags) for tags in streets.tags], np.int8)[streets.way_tags]
        self.access = table[:, 1:3]  # forward and backward
        self.is_road, self.forward, self.backward, self.may_stop, self.is_bridge = table.astype(bool).T


class _NodeRules:
    """What the rules and tags say about each node of the map's pieces."""

    def __init__(self, streets: StreetMap, rules: AccessRules) -> None:
        used_tag_sets = np.union1d(streets.node_tags, [0])  # the nodes that dividing adds have the empty set
        tag_set_of = np.searchsorted(used_tag_sets, streets.for_piece_nodes(streets.node_tags))
        tag_sets = [streets.tags[number] for number in used_tag_sets]
        self.access = np.array([rules.node_access(tags) for tags in tag_sets], np.int8)[tag_set_of]
        self.is_signal = np.array([tags.get("highway") == "traffic_signals" for tags in tag_sets])[tag_set_of]
        self.is_turning_place = np.array([tags.get("highway") in TURNING_PLACES for tags in tag_sets])[tag_set_of]
        has_no_exit = np.array([tags.get("noexit") == "yes" for tags in tag_sets])[tag_set_of]
        self.ends_for_sure = self.is_turning_place | has_no_exit


def _marked(nodes: Ints, node_count: int) -> Bools:
    is_marked = np.zeros(node_count, bool)
    is_marked[nodes] = True
    return is_marked


def _split_at_barriers(ends: Ints, node_access: Ints) -> Ints:
    """Give each segment its own copy of a closed node, so that a barrier can be driven up to but not through.

    Changes `ends` in place. Returns the map's node for every node, with the copies last.
    """
    is_blocked = node_access[ends] == Access.CLOSED
    map_node = np.concatenate([np.arange(len(node_access)), ends[is_blocked]])
    ends[is_blocked] = np.arange(len(node_access), len(map_node))
    return map_node


def _strong_components(forward_arcs: Ints, backward_arcs: Ints, node_count: int) -> tuple[Ints, Bools]:
    """Each node's strongly connected component, and whether an arc leaves the component from that node."""
    tails, heads = np.concatenate([forward_arcs, backward_arcs], axis=1)
    graph = sparse.csr_matrix((np.ones(len(tails), bool), (tails, heads)), (node_count, node_count))
    component = csgraph.connected_components(graph, connection="strong")[1]
    return component, _marked(tails[component[tails] != component[heads]], node_count)


def _touches_area(area: Any, lon: Floats, lat: Floats, tail: Ints, head: Ints) -> Bools:
    """Whether each segment touches a shapely area, which may be None."""
    if area is None:
        return np.zeros(len(tail), bool)
    import shapely

    points = np.stack([lon, lat], axis=1)
    return shapely.intersects(area, shapely.linestrings(np.stack([points[tail], points[head]], axis=1)))
