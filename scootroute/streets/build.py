"""OSM data in, a StreetNetwork out. Downloads and extracts both come through here."""

import hashlib
from dataclasses import dataclass, fields, replace
from functools import lru_cache

import numpy as np

from scootroute.arrays import Floats, Ints, offsets, ranges
from scootroute.errors import InputError
from scootroute.geo import metres_between
from scootroute.streets.network import StreetNetwork
from scootroute.streets.osm import OsmData
from scootroute.streets.restrictions import LinkEnds, banned_sequences
from scootroute.streets.rules import HIGHWAYS, Access, WayRule, way_rule
from scootroute.streets.segments import Segments, drivable_segments
from scootroute.streets.speeds import JUNCTION_SECONDS, SIGNAL_SECONDS, metres_a_second
from scootroute.streets.turns import legal_turns

LONGEST_STEP = 49.9  # metres; under 50 with room for rounding
LONGEST_SEGMENT = 100_000  # a longer one comes from a misplaced node


@dataclass(frozen=True, eq=False)
class _Chains:
    """Runs of segments between junctions, with long segments divided."""

    first: Ints  # segment
    last: Ints
    start: Ints  # into `nodes`
    nodes: Ints
    lon: Floats  # of the mapped nodes, then of the added ones
    lat: Floats
    added_on: Ints  # the segment of each added node


def build_network(data: OsmData, name: str) -> StreetNetwork:
    way_ids = sorted(data.ways)
    tags = [data.ways[way].tags for way in way_ids]
    rules = [_rule(frozenset(tag for tag in each.items() if tag[0] != "name")) for each in tags]
    segments = drivable_segments(data, way_ids, rules) if way_ids and data.positions else None
    if segments is None or len(segments.tail) == 0:
        raise InputError(
            f"{name} has no streets that a van can drive and return by. Check the area (--bbox is W,S,E,N)."
        )
    degree = np.bincount(np.concatenate([segments.tail, segments.head]))
    via_nodes = [ref for relation in data.relations for kind, ref, _ in relation.members if kind == "n"]
    chains = _chains(segments, (degree != 2) | (segments.access != Access.OPEN) | np.isin(segments.osm_id, via_nodes))

    # One link for each open direction of each chain.
    access = np.array([(rule.forward, rule.backward) for rule in rules])[segments.way[chains.first]]
    chain, backward = np.nonzero(access)
    way, is_back = segments.way[chains.first[chain]], backward == 1
    reverse = np.where(access[chain].all(axis=1), np.arange(len(chain)) + 1 - 2 * backward, -1)
    low, high = chains.start[chain], chains.start[chain + 1]
    link_start, link_at, places = offsets(high - low), np.repeat(np.arange(len(chain)), high - low), ranges(low, high)
    link_nodes = chains.nodes[np.where(is_back[link_at], (low + high - 1)[link_at] - places, places)]

    def along_links(steps: Floats) -> Floats:
        totals = np.concatenate([[0], np.cumsum(steps)])
        return (totals - totals[link_start[link_at]]).round(4)

    lon, lat = chains.lon[link_nodes], chains.lat[link_nodes]
    steps = metres_between(lon[:-1], lat[:-1], lon[1:], lat[1:]) * (link_at[:-1] == link_at[1:])
    speeds = np.array([(metres_a_second(each, "forward"), metres_a_second(each, "backward")) for each in tags])
    waits = np.where(segments.signal, SIGNAL_SECONDS, JUNCTION_SECONDS * (degree > 2))
    waits = np.append(waits, np.zeros(len(chains.added_on)))

    ends = LinkEnds(
        np.array(way_ids)[way], link_nodes[link_start[:-1]], link_nodes[link_start[1:] - 1], reverse, segments.osm_id
    )
    bans = banned_sequences(data, ends)
    inner = segments.head[chains.first[chain]], segments.tail[chains.last[chain]]
    destination = access[chain, backward] == Access.DESTINATION
    turns = legal_turns(
        segments, ends, np.where(is_back, *inner[::-1]), np.where(is_back, *inner), destination, bans.sequences
    )
    names: dict[str, int] = {}
    name_of_way = np.array([names.setdefault(each.get("name", each.get("ref", "")), len(names)) for each in tags])
    classes = {highway: number for number, highway in enumerate(HIGHWAYS)}
    kerbside = np.array([rule.may_stop and not rule.bridge for rule in rules])
    network = StreetNetwork(
        id="",
        name=name,
        restrictions=bans.applied,
        ignored_restrictions=bans.ignored,
        lon=chains.lon,
        lat=chains.lat,
        mapped=np.arange(len(chains.lon)) < len(segments.lon),
        may_stop=np.append(segments.may_stop, kerbside[segments.way[chains.added_on]]),
        link_start=link_start,
        link_nodes=link_nodes.astype(np.int32),
        metres=along_links(steps),
        seconds=along_links(steps / speeds[way, backward][link_at[1:]] + waits[link_nodes[1:]]),
        link_reverse=reverse,
        link_highway=np.array([classes[each["highway"]] for each in tags], np.int8)[way],
        link_destination=destination,
        link_name=name_of_way[way],
        names=list(names),
        state_link=turns.state_link,
        turn_start=turns.start,
        turn_to=turns.to,
        turn_avoided=turns.avoided,
        may_reverse=turns.may_reverse,
    )
    return replace(network, id=_content_hash(network))


@lru_cache(maxsize=4096)
def _rule(tags: frozenset[tuple[str, str]]) -> WayRule:
    """But for their names, most ways have the same tags as many others."""
    return way_rule(dict(tags))


def _chains(segments: Segments, is_junction: Ints) -> _Chains:
    tail, head, lon, lat = segments.tail, segments.head, segments.lon, segments.lat
    continues = (segments.way[1:] == segments.way[:-1]) & (tail[1:] == head[:-1]) & ~is_junction[tail[1:]]
    first = np.flatnonzero(np.append(True, ~continues))
    lengths = metres_between(lon[tail], lat[tail], lon[head], lat[head])
    pieces = np.where(lengths > LONGEST_SEGMENT, 1, np.ceil(lengths / LONGEST_STEP).clip(1)).astype(np.int64)
    added_on = np.repeat(np.arange(len(tail)), pieces - 1)
    fraction = ranges(np.ones_like(pieces), pieces) / pieces[added_on]

    def divided(values: Floats) -> Floats:
        between = values[tail[added_on]] + fraction * (values[head[added_on]] - values[tail[added_on]])
        return np.append(values, between.round(7))

    piece_start = offsets(pieces)
    piece_ends, is_added = np.repeat(head, pieces), np.ones(piece_start[-1], bool)
    is_added[piece_start[1:] - 1] = False
    piece_ends[is_added] = len(lon) + np.arange(len(added_on))
    nodes = np.insert(piece_ends, piece_start[first], tail[first])
    start = np.append(piece_start[first] + np.arange(len(first)), len(nodes))
    return _Chains(first, np.append(first[1:], len(tail)) - 1, start, nodes, divided(lon), divided(lat), added_on)


def _content_hash(network: StreetNetwork) -> str:
    digest = hashlib.sha256()
    for field in fields(network):
        if isinstance(value := getattr(network, field.name), np.ndarray):
            digest.update(value.tobytes())
    return digest.hexdigest()[:16]
