"""The turns along a planned path, in the words of a driver."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from scootroute.arrays import Bools, Floats, ranges
from scootroute.geo import bearing, metres_between, turn_angle
from scootroute.streets.graph.network import StreetNetwork
from scootroute.streets.street_map import MISSING, StreetMap

NO_LINK = -1
SIGHT = 15.0  # metres before and after a junction, over which its angle is taken
STRAIGHT, GENTLE, SHARP = 25, 55, 135  # degrees
FORK = 40  # degrees between two ways on, under which a driver has to be told which


@dataclass(frozen=True)
class Turn:
    index: int  # into the path
    kind: str  # start, round, straight, roundabout, or a side with keep-, bear- or sharp- or nothing before it
    street: str
    exit: int = 0  # of a roundabout


class Directions:
    def __init__(self, network: StreetNetwork, source: StreetMap | None) -> None:
        self.network, places = network, network.lon + 1j * network.lat
        self.by_place = np.argsort(places)
        self.places = places[self.by_place]
        self.on_ring: Bools = np.isin(places, _ring_places(source) if source else [])

    def turns(self, path: Floats, stops: list[int]) -> list[Turn]:
        """`stops` has the indices from which the van sets off anew."""
        nodes = self.by_place[self.places.searchsorted(path[:, 0] + 1j * path[:, 1]).clip(max=len(self.places) - 1)]
        links = [self._link(*pair) for pair in pairwise(nodes.tolist())]
        along = np.append(0, metres_between(*path[:-1].T, *path[1:].T).cumsum())
        turns, starts, entered, exits = list[Turn](), set(stops), None, 0
        for index, link in enumerate(links):
            node, before = int(nodes[index]), links[index - 1] if index else NO_LINK
            if link == NO_LINK:
                continue
            if self.on_ring[node] and (entered is not None or self.on_ring[nodes[index + 1]]):
                exits += entered is not None and self._has_exit(node)
                entered = index if entered is None else entered
                if not self.on_ring[nodes[index + 1]]:
                    turns.append(Turn(entered, "roundabout", self._name(link), max(1, exits)))
                    entered, exits = None, 0
            elif before != NO_LINK and self.network.link_reverse[before] == link:
                turns.append(Turn(index, "round", self._name(link)))
            elif link != before and before != NO_LINK and (kind := self._kind(path, along, index, node, before, link)):
                turns.append(Turn(index, kind, self._name(link)))
            elif index in starts:
                turns.append(Turn(index, "start", self._name(link)))
        return turns

    def _link(self, node: int, onward: int) -> int:
        """A path leaves out the nodes that only divide a segment."""
        network = self.network
        for position in network.positions_of(node):
            link = int(network.link_at[position])
            for later in range(position + 1, network.link_start[link + 1]):
                if network.link_nodes[later] == onward:
                    return link
                if network.mapped[network.link_nodes[later]]:
                    break
        return NO_LINK

    def _name(self, link: int) -> str:
        return self.network.names[self.network.link_name[link]]

    def _ways_on(self, node: int) -> dict[int, int]:
        """The next node of each link that begins here."""
        network = self.network
        links = ((int(network.link_at[position]), position) for position in network.positions_of(node))
        return {link: int(network.link_nodes[at + 1]) for link, at in links if at == network.link_start[link]}

    def _has_exit(self, node: int) -> bool:
        ends = self.network.link_nodes[self.network.link_start[np.array(list(self._ways_on(node)), int) + 1] - 1]
        return not self.on_ring[ends].all()

    def _kind(self, path: Floats, along: Floats, index: int, node: int, before: int, link: int) -> str | None:
        network, (lon, lat) = self.network, path[index]
        behind = path[min(index - 1, max(0, along.searchsorted(along[index] - SIGHT)))]
        ahead = path[min(len(path) - 1, along.searchsorted(along[index] + SIGHT))]
        angle = turn_angle(bearing(*behind, lon, lat), bearing(lon, lat, *ahead))  # type: ignore[call-arg]
        ways = {it: bearing(lon, lat, network.lon[to], network.lat[to]) for it, to in self._ways_on(node).items()}
        others = [
            turn_angle(way, ways.get(link, way))
            for it, way in ways.items()
            if it not in (link, network.link_reverse[before])
        ]
        is_new_street = self._name(link) not in ("", self._name(before))
        is_junction = (
            bool(others)
            or len({max(it, network.link_reverse[it]) for it in network.link_at[network.positions_of(node)]}) > 2
        )
        if abs(angle) >= STRAIGHT and (is_new_street or (is_junction and (others or abs(angle) >= GENTLE))):
            manner = "bear-" if abs(angle) < GENTLE else "sharp-" if abs(angle) > SHARP else ""
            return manner + _side(angle)
        if close := [other for other in others if abs(other) < FORK]:
            return "keep-" + _side(close[0])
        return "straight" if is_new_street else None


def _side(angle: float) -> str:
    return "right" if angle > 0 else "left"


def _ring_places(source: StreetMap) -> Floats:
    is_ring = np.array([tags.get("junction") in ("roundabout", "circular") for tags in source.tags])
    ways = np.flatnonzero(is_ring[source.way_tags])
    nodes = source.way_nodes[ranges(source.way_start[ways], source.way_start[ways + 1])]
    nodes = nodes[nodes != MISSING]
    return source.lon[nodes] + 1j * source.lat[nodes]
