"""From ways to the segments that a van may drive, and come back from."""

from dataclasses import dataclass
from itertools import chain

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from scootroute.arrays import Bools, Floats, Ints
from scootroute.streets.osm import OsmData
from scootroute.streets.rules import Access, WayRule, node_access


@dataclass(frozen=True, eq=False)
class Segments:
    """Nodes are numbered from 0. Segments keep the order they have in their ways."""

    osm_id: Ints  # of each node
    lon: Floats
    lat: Floats
    access: Ints
    signal: Bools
    may_stop: Bools
    dead_end: Bools  # only one segment ends here, closed ones and traps counted
    tail: Ints  # of each segment
    head: Ints
    way: Ints  # an index into the ways given


def drivable_segments(data: OsmData, way_ids: list[int], rules: list[WayRule]) -> Segments:
    osm_id = np.fromiter(data.positions, np.int64, len(data.positions))
    order = np.argsort(osm_id)
    osm_id, (lon, lat) = osm_id[order], np.array(list(data.positions.values()))[order].round(7).T
    refs = np.fromiter(chain.from_iterable(data.ways[way].nodes for way in way_ids), np.int64)
    way = np.repeat(np.arange(len(way_ids)), [len(data.ways[way].nodes) for way in way_ids])
    node = np.searchsorted(osm_id, refs).clip(max=len(osm_id) - 1)
    known = osm_id[node] == refs
    whole = known[:-1] & known[1:] & (way[:-1] == way[1:]) & (refs[:-1] != refs[1:])
    tail, head, way = node[:-1][whole], node[1:][whole], way[:-1][whole]

    access, signal = np.full(len(osm_id), Access.OPEN, np.int8), np.zeros(len(osm_id), bool)
    for ref, tags in data.node_tags.items():
        if ref in data.positions:
            index = np.searchsorted(osm_id, ref)
            access[index], signal[index] = node_access(tags), tags.get("highway") == "traffic_signals"

    forward, backward, may_stop_on, bridge = np.array(
        [(rule.forward, rule.backward, rule.may_stop, rule.bridge) for rule in rules], bool
    ).T
    ends, ends_way = np.concatenate([tail, head]), np.tile(way, 2)
    may_stop = np.zeros(len(osm_id), bool)
    may_stop[ends[(~bridge & (forward | backward))[ends_way]]] = True
    may_stop[ends[~may_stop_on[ends_way]]] = False
    may_stop[access == Access.CLOSED] = False

    # Each segment gets its own copy of a barrier, so that it can be driven up to but not through.
    blocked = np.flatnonzero(access[ends] == Access.CLOSED)
    source = np.concatenate([np.arange(len(osm_id)), ends[blocked]])
    ends[blocked] = len(osm_id) + np.arange(len(blocked))
    tail, head = ends.reshape(2, -1)
    forward, backward = forward[way], backward[way]
    dead_end = np.bincount(ends, minlength=len(source)) == 1

    arcs = (np.concatenate([tail[forward], head[backward]]), np.concatenate([head[forward], tail[backward]]))
    graph = sparse.csr_matrix((np.ones(len(arcs[0]), bool), arcs), (len(source), len(source)))
    component = csgraph.connected_components(graph, connection="strong")[1]
    kept = (forward | backward) & (component[tail] == component[head])
    used, renumbered = np.unique(np.concatenate([tail[kept], head[kept]]), return_inverse=True)
    original, (tail, head) = source[used], renumbered.reshape(2, -1)
    return Segments(
        osm_id=osm_id[original],
        lon=lon[original],
        lat=lat[original],
        access=access[original],
        signal=signal[original],
        may_stop=may_stop[original],
        dead_end=dead_end[used],
        tail=tail,
        head=head,
        way=way[kept],
    )
