"""From a map's pieces to the segments that a vehicle may drive, and come back from."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from scootroute.arrays import Bools, Floats, Ints
from scootroute.streets.rules import Access, Rules
from scootroute.streets.street_map import StreetMap

TURNING_PLACES = ("turning_circle", "turning_loop", "mini_roundabout")


@dataclass(frozen=True, eq=False)
class Segments:
    """Nodes are numbered anew. Segments keep the order they have in their ways."""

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


def drivable_segments(streets: StreetMap, rules: Rules, avoid: Any) -> Segments:
    """`avoid` is a shapely area, or None."""
    way_rules = np.array([rules.way(tags) for tags in streets.tags], np.int8)[streets.way_tags]
    is_road, forward, backward, may_stop_on, bridge = way_rules.astype(bool).T
    pieces = streets.pieces
    tail, head, way = (column[is_road[pieces.way]] for column in (pieces.tail, pieces.head, pieces.way))
    is_open = (forward | backward)[way] & ~_entering(avoid, pieces.lon, pieces.lat, tail, head)

    used_tags, tags_of = np.unique(streets.for_piece_nodes(streets.node_tags), return_inverse=True)
    node_tags = [streets.tags[number] for number in used_tags]
    access = np.array([rules.node(tags) for tags in node_tags], np.int8)[tags_of]
    signal = np.array([tags.get("highway") == "traffic_signals" for tags in node_tags])[tags_of]
    turning_place = np.array([tags.get("highway") in TURNING_PLACES for tags in node_tags])[tags_of]
    ends_for_sure = turning_place | np.array([tags.get("noexit") == "yes" for tags in node_tags])[tags_of]

    ends, ends_way, nodes = np.concatenate([tail, head]), np.tile(way, 2), len(pieces.lon)
    may_stop = np.zeros(nodes, bool)
    may_stop[ends[~bridge[ends_way] & np.tile(is_open, 2)]] = True
    may_stop[ends[~may_stop_on[ends_way]]] = False
    may_stop[access == Access.CLOSED] = False
    kerbside = np.unique(ends[(may_stop_on & ~bridge)[ends_way]])

    # Each segment gets its own copy of a barrier, so that it can be driven up to but not through.
    blocked = np.flatnonzero(access[ends] == Access.CLOSED)
    source = np.concatenate([np.arange(nodes), ends[blocked]])
    ends[blocked] = nodes + np.arange(len(blocked))
    tail, head = ends.reshape(2, -1)
    dead_end = np.bincount(ends, minlength=len(source)) == 1

    onward, back = is_open & forward[way], is_open & backward[way]
    arcs = (np.concatenate([tail[onward], head[back]]), np.concatenate([head[onward], tail[back]]))
    graph = sparse.csr_matrix((np.ones(len(arcs[0]), bool), arcs), (len(source), len(source)))
    component = csgraph.connected_components(graph, connection="strong")[1]
    before_trap = np.zeros(len(source), bool)
    before_trap[arcs[0][component[arcs[0]] != component[arcs[1]]]] = True
    kept = is_open & (component[tail] == component[head])
    used, renumbered = np.unique(np.concatenate([tail[kept], head[kept]]), return_inverse=True)
    original, (tail, head) = source[used], renumbered.reshape(2, -1)
    return Segments(
        map_node=original,
        lon=pieces.lon[original],
        lat=pieces.lat[original],
        access=access[original],
        signal=signal[original],
        may_stop=may_stop[original],
        dead_end=dead_end[used],
        turning_place=turning_place[original],
        at_edge=(streets.for_piece_nodes(streets.at_edge) & ~ends_for_sure)[original],
        before_trap=before_trap[used],
        tail=tail,
        head=head,
        way=way[kept],
        way_access=way_rules[:, 1:3],
        way_is_road=is_road,
        kerbside=kerbside,
    )


def _entering(area: Any, lon: Floats, lat: Floats, tail: Ints, head: Ints) -> Bools:
    found = np.zeros(len(tail), bool)
    if area is not None:
        import shapely

        points = np.stack([lon, lat], axis=1)
        found = shapely.intersects(area, shapely.linestrings(np.stack([points[tail], points[head]], axis=1)))
    return found
