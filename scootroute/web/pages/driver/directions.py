"""Turn-by-turn directions along a planned path. driver-map.js puts them into words."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from scootroute.arrays import Bools, Floats, ranges
from scootroute.geo import bearing, metres_between, turn_angle
from scootroute.streets.graph.network import StreetNetwork
from scootroute.streets.street_map import MISSING, StreetMap

NO_LINK = -1
ANGLE_BASE_METRES = 15.0  # a turn's angle is measured between points this far before and after the junction
MAX_STRAIGHT_DEGREES = 25
MAX_GENTLE_DEGREES = 55
MIN_SHARP_DEGREES = 135
MAX_FORK_DEGREES = 40  # two ways on that are closer than this make a fork, where a driver must be told which to take


@dataclass(frozen=True)
class Turn:
    """One instruction to the driver."""

    index: int  # into the path
    kind: str  # start, round, straight, roundabout, or a side with keep-, bear- or sharp- or nothing before it
    street: str  # the one to go on in
    exit: int = 0  # of a roundabout, counted from 1


@dataclass(frozen=True, kw_only=True)
class _MatchedPath:
    """A path, with its place in the network."""

    points: Floats  # longitudes and latitudes
    nodes: list[int]  # for each point
    links: list[int]  # from each point to the next, or NO_LINK
    metres: Floats  # from the start to each point

    def link_before(self, index: int) -> int:
        return self.links[index - 1] if index else NO_LINK

    def angle_at(self, index: int) -> float:
        """The change of direction at a point, in degrees. It is positive to the right."""
        behind = min(index - 1, self.metres.searchsorted(self.metres[index] - ANGLE_BASE_METRES))
        ahead = min(len(self.points) - 1, self.metres.searchsorted(self.metres[index] + ANGLE_BASE_METRES))
        lon, lat = self.points[index]
        behind_lon, behind_lat = self.points[behind]
        ahead_lon, ahead_lat = self.points[ahead]
        return turn_angle(bearing(behind_lon, behind_lat, lon, lat), bearing(lon, lat, ahead_lon, ahead_lat))


class Directions:
    """Finds the turns of paths on one network. Without the map, roundabouts are taken for ordinary junctions."""

    def __init__(self, network: StreetNetwork, source: StreetMap | None) -> None:
        self.network = network
        positions = _position_keys(network.lon, network.lat)
        self._nodes_by_position = np.argsort(positions)
        self._sorted_positions = positions[self._nodes_by_position]
        self._is_on_roundabout: Bools = np.isin(positions, _roundabout_positions(source) if source else [])

    def turns(self, path: Floats, stops: list[int]) -> list[Turn]:
        """The instructions for a path, in order. `stops` has the indices at which the van sets off anew."""
        matched = self._match(path)
        starts = set(stops)
        turns = []
        roundabout_entry: int | None = None  # the index at which the van entered the roundabout that it is in
        exits_passed = 0
        for index, link in enumerate(matched.links):
            if link == NO_LINK:
                continue
            node = matched.nodes[index]
            goes_on_in_roundabout = self._is_on_roundabout[matched.nodes[index + 1]]
            if self._is_on_roundabout[node] and roundabout_entry is not None:
                if self._has_exit(node):
                    exits_passed += 1
                if not goes_on_in_roundabout:
                    turns.append(Turn(roundabout_entry, "roundabout", self._street_name(link), max(1, exits_passed)))
                    roundabout_entry = None
            elif self._is_on_roundabout[node] and goes_on_in_roundabout:
                roundabout_entry = index
                exits_passed = 0
            elif kind := self._turn_kind(matched, index):
                turns.append(Turn(index, kind, self._street_name(link)))
            elif index in starts:
                turns.append(Turn(index, "start", self._street_name(link)))
        return turns

    def _match(self, path: Floats) -> _MatchedPath:
        """Find the nodes and links of a path, which a plan stores only as positions."""
        sorted_indices = self._sorted_positions.searchsorted(_position_keys(path[:, 0], path[:, 1]))
        nodes = self._nodes_by_position[sorted_indices.clip(max=len(self._sorted_positions) - 1)].tolist()
        segment_metres = metres_between(*path[:-1].T, *path[1:].T)
        return _MatchedPath(
            points=path,
            nodes=nodes,
            links=[self._link_between(node, next_node) for node, next_node in pairwise(nodes)],
            metres=np.append(0, segment_metres.cumsum()),
        )

    def _link_between(self, node: int, next_node: int) -> int:
        """The link from one point of a path to the next. A path leaves out the nodes that only divide a segment."""
        network = self.network
        for position in network.positions_of(node):
            link = int(network.link_at[position])
            for later in range(position + 1, network.link_start[link + 1]):
                if network.link_nodes[later] == next_node:
                    return link
                if network.mapped[network.link_nodes[later]]:
                    break
        return NO_LINK

    def _turn_kind(self, path: _MatchedPath, index: int) -> str | None:
        """The instruction at a point outside a roundabout. None if a driver would go the right way without one."""
        incoming = path.link_before(index)
        outgoing = path.links[index]
        if incoming == NO_LINK:
            return None
        if self.network.link_reverse[incoming] == outgoing:
            return "round"
        if incoming == outgoing:
            return None
        angle = path.angle_at(index)
        alternatives = self._angles_from_alternatives(path, index)
        is_new_street = self._street_name(outgoing) not in ("", self._street_name(incoming))
        # Where the side streets may not be entered, only a clear turn is worth a mention.
        is_clear_turn_at_junction = abs(angle) >= MAX_GENTLE_DEGREES and self._is_junction(path.nodes[index])
        if abs(angle) >= MAX_STRAIGHT_DEGREES and (is_new_street or alternatives or is_clear_turn_at_junction):
            return _sharpness(angle) + _side(angle)
        for angle_from_alternative in alternatives:
            if abs(angle_from_alternative) < MAX_FORK_DEGREES:
                return "keep-" + _side(angle_from_alternative)
        return "straight" if is_new_street else None

    def _angles_from_alternatives(self, path: _MatchedPath, index: int) -> list[float]:
        """For each other way on from a point, the angle from it to the way taken. Turning back does not count."""
        network = self.network
        lon, lat = path.points[index]
        outgoing = path.links[index]
        way_back = network.link_reverse[path.link_before(index)]
        bearings = {
            link: bearing(lon, lat, network.lon[next_node], network.lat[next_node])
            for link, next_node in self._links_from(path.nodes[index]).items()
        }
        return [
            turn_angle(link_bearing, bearings.get(outgoing, link_bearing))
            for link, link_bearing in bearings.items()
            if link not in (outgoing, way_back)
        ]

    def _links_from(self, node: int) -> dict[int, int]:
        """The links that begin at a node, each with its second node."""
        network = self.network
        second_nodes = {}
        for position in network.positions_of(node):
            link = int(network.link_at[position])
            if position == network.link_start[link]:
                second_nodes[link] = int(network.link_nodes[position + 1])
        return second_nodes

    def _is_junction(self, node: int) -> bool:
        """Whether more than two streets meet at a node. The two directions of a street count as one."""
        network = self.network
        links = network.link_at[network.positions_of(node)]
        streets = {max(link, network.link_reverse[link]) for link in links}
        return len(streets) > 2

    def _has_exit(self, node: int) -> bool:
        """Whether a link leads out of the roundabout from this node."""
        links = np.array(list(self._links_from(node)), int)
        last_nodes = self.network.link_nodes[self.network.link_start[links + 1] - 1]
        return not self._is_on_roundabout[last_nodes].all()

    def _street_name(self, link: int) -> str:
        return self.network.names[self.network.link_name[link]]


def _side(angle: float) -> str:
    return "right" if angle > 0 else "left"


def _sharpness(angle: float) -> str:
    """What goes before the side in a turn's kind."""
    if abs(angle) < MAX_GENTLE_DEGREES:
        return "bear-"
    return "sharp-" if abs(angle) > MIN_SHARP_DEGREES else ""


def _position_keys(lon: Floats, lat: Floats) -> Floats:
    """Positions as complex numbers, which numpy can sort and search as single values."""
    return lon + 1j * lat


def _roundabout_positions(street_map: StreetMap) -> Floats:
    is_roundabout = np.array([tags.get("junction") in ("roundabout", "circular") for tags in street_map.tags])
    ways = np.flatnonzero(is_roundabout[street_map.way_tags])
    nodes = street_map.way_nodes[ranges(street_map.way_start[ways], street_map.way_start[ways + 1])]
    nodes = nodes[nodes != MISSING]
    return _position_keys(street_map.lon[nodes], street_map.lat[nodes])
