"""Build the `StreetNetwork` of one vehicle and shift from a map: segments first, then links, then turns."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from scootroute.arrays import Bools, Floats, Ints
from scootroute.errors import InputError
from scootroute.geo import bearing, segment_metres, turn_angle
from scootroute.streets.graph.junctions import Junctions
from scootroute.streets.graph.links import Links, build_links
from scootroute.streets.graph.network import StreetNetwork
from scootroute.streets.graph.restrictions import find_banned_sequences, find_binding_restrictions
from scootroute.streets.graph.segments import Segments, drivable_segments
from scootroute.streets.graph.turns import build_turns
from scootroute.streets.osm.tags import HIGHWAYS
from scootroute.streets.profile.access import Access, AccessRules
from scootroute.streets.profile.speeds import JUNCTION_SECONDS, SIGNAL_SECONDS, metres_per_second
from scootroute.streets.profile.vehicles import VehicleProfile
from scootroute.streets.street_map import StreetMap, content_hash


@dataclass(frozen=True)
class NetworkSummary:
    """What `fetch` reports about a vehicle's streets."""

    name: str
    kilometres: float
    nodes: int
    restrictions: int
    ignored_restrictions: int


def summarise_network(streets: StreetMap, rules: AccessRules) -> NetworkSummary:
    """Measure a vehicle's streets without building its links and turns, which take most of the time and memory."""
    segments = _require_segments(streets, rules, avoid=None)
    metres = segment_metres(segments.lon, segments.lat, segments.tail, segments.head).sum()
    restrictions = find_binding_restrictions(streets, rules, segments)
    return NetworkSummary(
        name=streets.name,
        kilometres=float(metres) / 1000,
        nodes=len(segments.lon),
        restrictions=len(restrictions.applied),
        ignored_restrictions=restrictions.ignored_count,
    )


def build_network(streets: StreetMap, rules: AccessRules, avoid: Any = None) -> StreetNetwork:
    """Build the network that the rules leave open. `avoid` is a shapely area whose streets are closed, or None."""
    segments = _require_segments(streets, rules, avoid)
    degree = segments.node_degrees()
    links = build_links(segments, _ends_links(streets, segments, degree))
    link_highway, link_speed = _highways_and_speeds(streets, links, rules.vehicle)
    restrictions = find_binding_restrictions(streets, rules, segments)
    bans = find_banned_sequences(streets, restrictions, segments, links)
    turns = build_turns(
        Junctions(segments, links, link_highway, rules.vehicle), bans, drives_left=_drives_left(streets)
    )
    network = StreetNetwork(
        id="",
        name=streets.name,
        restrictions=len(restrictions.applied),
        ignored_restrictions=restrictions.ignored_count,
        lon=segments.lon,
        lat=segments.lat,
        mapped=(segments.map_node < len(streets.lon)) | (degree != 2),
        may_stop=segments.may_stop,
        link_start=links.start,
        link_nodes=links.nodes,
        metres=links.accumulate(links.step_metres),
        seconds=links.accumulate(_step_seconds(segments, links, link_speed, degree)),
        link_reverse=links.reverse,
        link_highway=link_highway,
        link_destination=links.is_destination_only,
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


def _require_segments(streets: StreetMap, rules: AccessRules, avoid: Any) -> Segments:
    segments = drivable_segments(streets, rules, avoid)
    if len(segments.tail) == 0:
        remedy = "Check the area (--bbox is W,S,E,N)" if avoid is None else "Check the area given to --avoid"
        vehicle = rules.vehicle.name
        raise InputError(f"{streets.name} has no streets that a {vehicle} can drive and return by. {remedy}.")
    return segments


def _ends_links(streets: StreetMap, segments: Segments, degree: Ints) -> Bools:
    """Mark the nodes where a link must end: junctions, dead ends, and wherever a rule needs a turn to apply to."""
    via_nodes = [restriction.via_node for restriction in streets.restrictions if restriction.via_node is not None]
    return (degree != 2) | (segments.access != Access.OPEN) | np.isin(segments.map_node, via_nodes)


def _highways_and_speeds(streets: StreetMap, links: Links, vehicle: VehicleProfile) -> tuple[Ints, Floats]:
    """Each link's index into HIGHWAYS, and its metres per second. Each distinct set of tags is read once."""
    used_tag_sets, tag_set_of_link = np.unique(streets.way_tags[links.way], return_inverse=True)
    tag_sets = [streets.tags[number] for number in used_tag_sets]
    highways = np.array([HIGHWAYS.index(tags["highway"]) for tags in tag_sets], np.int8)
    forward_speeds = [metres_per_second(tags, "forward", vehicle) for tags in tag_sets]
    backward_speeds = [metres_per_second(tags, "backward", vehicle) for tags in tag_sets]
    speeds = np.array([forward_speeds, backward_speeds])
    return highways[tag_set_of_link], speeds[links.direction, tag_set_of_link]


def _step_seconds(segments: Segments, links: Links, link_speed: Floats, degree: Ints) -> Floats:
    """The time from each position to the next, including any wait at the node reached."""
    wait_seconds = np.where(degree > 2, JUNCTION_SECONDS, 0.0)
    wait_seconds[segments.signal] = SIGNAL_SECONDS
    return links.step_metres / link_speed[links.link_at[1:]] + wait_seconds[links.nodes[1:]]


def _drives_left(streets: StreetMap) -> bool:
    """Whether traffic keeps left. The map does not say so, but its roundabouts then run clockwise."""
    pieces = streets.pieces
    is_roundabout = np.array([tags.get("junction") == "roundabout" for tags in streets.tags])
    is_on_roundabout = is_roundabout[streets.way_tags[pieces.way]]
    tail = pieces.tail[is_on_roundabout]
    head = pieces.head[is_on_roundabout]
    bearings = bearing(pieces.lon[tail], pieces.lat[tail], pieces.lon[head], pieces.lat[head])
    degrees_to_the_right = turn_angle(bearings[:-1], bearings[1:])
    is_joined_to_next = head[:-1] == tail[1:]
    return bool(degrees_to_the_right[is_joined_to_next].sum() > 0)
