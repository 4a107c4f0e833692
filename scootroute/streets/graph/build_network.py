"""A map and the rules for one vehicle and shift in, a StreetNetwork out."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from scootroute.errors import InputError
from scootroute.geo import bearing, segment_metres, turn_angle
from scootroute.streets.graph.links import links_of
from scootroute.streets.graph.network import StreetNetwork
from scootroute.streets.graph.restrictions import banned_sequences, binding_restrictions
from scootroute.streets.graph.segments import Segments, drivable_segments
from scootroute.streets.graph.turns import Junctions, legal_turns
from scootroute.streets.osm.tags import HIGHWAYS
from scootroute.streets.profile.access import Access, Rules
from scootroute.streets.profile.speeds import JUNCTION_SECONDS, SIGNAL_SECONDS, metres_a_second
from scootroute.streets.street_map import StreetMap, content_hash


@dataclass(frozen=True)
class NetworkSummary:
    """What `fetch` reports about a vehicle's streets."""

    name: str
    kilometres: float
    nodes: int
    restrictions: int
    ignored_restrictions: int


def summarise_network(streets: StreetMap, rules: Rules) -> NetworkSummary:
    """Measure a vehicle's streets without building its links and turns, which take most of the time and memory."""
    segments = _require_segments(streets, rules, avoid=None)
    metres = segment_metres(segments.lon, segments.lat, segments.tail, segments.head).sum()
    applied, ignored = binding_restrictions(streets, rules, segments)
    return NetworkSummary(streets.name, float(metres) / 1000, len(segments.lon), len(applied), ignored)


def _require_segments(streets: StreetMap, rules: Rules, avoid: Any) -> Segments:
    segments = drivable_segments(streets, rules, avoid)
    if len(segments.tail) == 0:
        remedy = "Check the area (--bbox is W,S,E,N)" if avoid is None else "Check the area given to --avoid"
        vehicle = rules.vehicle.name
        raise InputError(f"{streets.name} has no streets that a {vehicle} can drive and return by. {remedy}.")
    return segments


def build_network(streets: StreetMap, rules: Rules, avoid: Any = None) -> StreetNetwork:
    segments = _require_segments(streets, rules, avoid)
    vehicle = rules.vehicle
    degree = np.bincount(np.concatenate([segments.tail, segments.head]))
    via_nodes = [restriction.via_node for restriction in streets.restrictions if restriction.via_node is not None]
    links = links_of(segments, (degree != 2) | (segments.access != Access.OPEN) | np.isin(segments.map_node, via_nodes))

    used_tags, tags_of = np.unique(streets.way_tags[links.way], return_inverse=True)
    tags = [streets.tags[number] for number in used_tags]
    highway = np.array([HIGHWAYS.index(each["highway"]) for each in tags], np.int8)[tags_of]
    speeds = np.array([[metres_a_second(each, way, vehicle) for way in ("forward", "backward")] for each in tags])
    waits = np.where(segments.signal, SIGNAL_SECONDS, JUNCTION_SECONDS * (degree > 2))

    bans = banned_sequences(streets, rules, segments, links)
    turns = legal_turns(Junctions(segments, links, highway, vehicle), bans.sequences, _drives_left(streets))
    network = StreetNetwork(
        id="",
        name=streets.name,
        restrictions=bans.applied,
        ignored_restrictions=bans.ignored,
        lon=segments.lon,
        lat=segments.lat,
        mapped=(segments.map_node < len(streets.lon)) | (degree != 2),
        may_stop=segments.may_stop,
        link_start=links.start,
        link_nodes=links.nodes,
        metres=links.along(links.steps),
        seconds=links.along(links.steps / speeds[tags_of, links.is_backward][links.at[1:]] + waits[links.nodes[1:]]),
        link_reverse=links.reverse,
        link_highway=highway,
        link_destination=links.destination,
        link_name=streets.way_name[links.way],
        names=streets.names,
        state_link=turns.state_link,
        turn_start=turns.start,
        turn_to=turns.to,
        turn_avoided=turns.avoided,
        turn_seconds=turns.seconds,
        may_reverse=turns.may_reverse,
        map_node=segments.map_node,
        at_edge=segments.at_edge | segments.before_trap,
        kerbside=np.stack([streets.pieces.lon, streets.pieces.lat], axis=1)[segments.kerbside],
    )
    return replace(network, id=content_hash(network))


def _drives_left(streets: StreetMap) -> bool:
    """The map does not say so, but its roundabouts run clockwise."""
    pieces = streets.pieces
    on_ring = np.array([tags.get("junction") == "roundabout" for tags in streets.tags])[streets.way_tags[pieces.way]]
    tail, head = pieces.tail[on_ring], pieces.head[on_ring]
    headings = bearing(pieces.lon[tail], pieces.lat[tail], pieces.lon[head], pieces.lat[head])
    to_the_right = turn_angle(headings[:-1], headings[1:])
    return bool(to_the_right[head[:-1] == tail[1:]].sum() > 0)
