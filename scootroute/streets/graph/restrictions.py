"""From restriction relations to the sequences of links that must not be driven."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from scootroute.streets.graph.links import Links
from scootroute.streets.graph.segments import Segments
from scootroute.streets.profile.access import Rules
from scootroute.streets.street_map import Restriction, StreetMap

Route = tuple[int, ...]
LONGEST_VIA = 60  # links
MAX_TRIED = 10_000  # routes through one restriction's via ways
# The angles, in degrees to the right, that each name of a turn can mean.
ANGLES = {"left_turn": (-170, -20), "right_turn": (20, 170), "straight_on": (-45, 45)}


@dataclass(frozen=True)
class Bans:
    sequences: set[Route]
    applied: int
    ignored: int


def banned_sequences(streets: StreetMap, rules: Rules, segments: Segments, links: Links) -> Bans:
    resolver = _Resolver(streets, segments, links)
    applied, ignored = binding_restrictions(streets, rules, segments)
    sequences = {ban for restriction, kinds in applied for kind in kinds for ban in resolver.bans(restriction, kind)}
    return Bans(sequences, len(applied), ignored)


def binding_restrictions(
    streets: StreetMap, rules: Rules, segments: Segments
) -> tuple[list[tuple[Restriction, set[str]]], int]:
    """The restrictions that bind this vehicle, each with its kinds, and the number that are broken or clipped."""
    applied = []
    ignored = 0
    for restriction in streets.restrictions:
        kinds = rules.restriction_kinds(restriction.tags)
        if not kinds and any(key.startswith("restriction") for key in restriction.tags):
            continue  # it is for other vehicles or hours
        if kinds and restriction.is_whole and segments.way_is_road[_ways(restriction)].all():
            applied.append((restriction, kinds))
        else:
            ignored += 1
    return applied, ignored


def _ways(restriction: Restriction) -> list[int]:
    return [*restriction.sources, *restriction.via_ways, *restriction.targets]


class _Resolver:
    def __init__(self, streets: StreetMap, segments: Segments, links: Links) -> None:
        self.streets, self.links, self.map_node = streets, links, segments.map_node
        self.on_way: dict[int, list[int]] = defaultdict(list)
        self.leaving: dict[int, list[int]] = defaultdict(list)
        involved = np.flatnonzero(np.isin(links.way, [way for each in streets.restrictions for way in _ways(each)]))
        for link in involved.tolist():
            self.on_way[int(links.way[link])].append(link)
        for link in np.flatnonzero(np.isin(links.tail, links.head[involved])).tolist():
            self.leaving[int(links.tail[link])].append(link)

    def bans(self, restriction: Restriction, kind: str) -> Iterator[Route]:
        named = {path: self._named_exits(restriction, path, kind) for path in self._approaches(restriction)}
        if restriction.via_node is not None and any(
            self._runs_through(way, restriction.via_node) for way in _ways(restriction)
        ):
            named = self._by_direction(named, kind)
        for path, exits in named.items():
            if kind.startswith("no_"):
                yield from ((*path, link) for link in exits)
                continue
            yield from ((*path, link) for link in self._after(path[-1]) if link not in exits)
            for length in range(1, len(path)):
                yield from ((*path[:length], link) for link in self._after(path[length - 1]) if link != path[length])

    def _named_exits(self, restriction: Restriction, path: Route, kind: str) -> list[int]:
        links = self.links
        exits = [link for link in self._after(path[-1]) if links.way[link] in restriction.targets]
        if len(path) == 1 and links.way[path[0]] in restriction.targets:  # on one way, only the name tells which exit
            return [link for link in exits if (link == links.reverse[path[0]]) == kind.endswith("u_turn")]
        return exits

    def _runs_through(self, way: int, node: int) -> bool:
        return node in self.streets.nodes_of(way)[1:-1]

    def _by_direction(self, named: dict[Route, list[int]], kind: str) -> dict[Route, list[int]]:
        """A way that was not split at the junction offers two turns. The one meant is that which fits the name."""
        low, high = ANGLES.get(kind.partition("_")[2], (-180, 180))
        fitting = {
            path: fits
            for path, exits in named.items()
            if (fits := [link for link in exits if low <= self.links.angles(path[-1], link)[1] <= high])
        }
        return fitting or named

    def _after(self, link: int) -> list[int]:
        return self.leaving[int(self.links.head[link])]

    def _approaches(self, restriction: Restriction) -> Iterator[Route]:
        """Each way of driving from a `from` way up to the `to` ways, through all of `via`."""
        links = self.links
        paths: list[Route] = [(link,) for way in restriction.sources for link in self.on_way[way]]
        if restriction.via_node is not None:
            yield from (path for path in paths if self.map_node[links.head[path[0]]] == restriction.via_node)
            return
        goals = {node for way in restriction.targets for node in self.streets.nodes_of(way)}
        for _ in range(MAX_TRIED):
            if not paths:
                return
            path = paths.pop()
            passed = {int(links.way[link]) for link in path[1:]}
            if passed == set(restriction.via_ways) and self.map_node[links.head[path[-1]]] in goals:
                yield path
            elif len(path) < LONGEST_VIA:  # via ways may return to a node, but no stretch is driven twice
                onward = (link for link in self._after(path[-1]) if links.way[link] in restriction.via_ways)
                paths += [(*path, link) for link in onward if link not in path and links.reverse[link] not in path]
