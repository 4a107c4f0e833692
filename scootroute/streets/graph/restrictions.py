"""Translate OpenStreetMap's turn restrictions into the sequences of links that must not be driven."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from scootroute.streets.graph.links import OVER_SWEEP, Links
from scootroute.streets.graph.segments import Segments
from scootroute.streets.profile.access import AccessRules
from scootroute.streets.street_map import Restriction, StreetMap

LinkSequence = tuple[int, ...]
MAX_VIA_LINKS = 60
MAX_APPROACHES_TRIED = 10_000  # through one restriction's via ways
# The angles, in degrees to the right, that each name of a turn can mean.
TURN_ANGLES = {"left_turn": (-170, -20), "right_turn": (20, 170), "straight_on": (-45, 45)}
ANY_ANGLE = (-180, 180)


@dataclass(frozen=True)
class BindingRestrictions:
    """The map's restrictions that concern one vehicle during one shift."""

    applied: list[tuple[Restriction, set[str]]]  # each with its kinds, such as "no_left_turn"
    ignored_count: int  # those that are broken, or cut by the edge of the map


def find_binding_restrictions(streets: StreetMap, rules: AccessRules, segments: Segments) -> BindingRestrictions:
    applied = []
    ignored_count = 0
    for restriction in streets.restrictions:
        kinds = rules.restriction_kinds(restriction.tags)
        if not kinds and any(key.startswith("restriction") for key in restriction.tags):
            continue  # it is for other vehicles or hours
        if kinds and restriction.is_whole and segments.way_is_road[restriction.ways].all():
            applied.append((restriction, kinds))
        else:
            ignored_count += 1
    return BindingRestrictions(applied, ignored_count)


def find_banned_sequences(
    streets: StreetMap, restrictions: BindingRestrictions, segments: Segments, links: Links
) -> set[LinkSequence]:
    resolver = _RestrictionResolver(streets, segments, links)
    sequences: set[LinkSequence] = set()
    for restriction, kinds in restrictions.applied:
        for kind in kinds:
            sequences.update(resolver.banned_sequences(restriction, kind))
    return sequences


class _RestrictionResolver:
    """Finds the links that a restriction's ways and nodes stand for.

    An *approach* is a sequence of links from a `from` way, through all of `via`, up to the `to` ways. An *exit* is a
    link that can follow an approach.
    """

    def __init__(self, streets: StreetMap, segments: Segments, links: Links) -> None:
        self.streets = streets
        self.links = links
        self.map_node = segments.map_node

        # Only the links around restrictions are indexed.
        restricted_ways = [way for restriction in streets.restrictions for way in restriction.ways]
        restricted_links = np.flatnonzero(np.isin(links.way, restricted_ways))
        self.links_on_way: dict[int, list[int]] = defaultdict(list)
        for link in restricted_links.tolist():
            self.links_on_way[int(links.way[link])].append(link)
        self.links_from_node: dict[int, list[int]] = defaultdict(list)
        for link in np.flatnonzero(np.isin(links.tail, links.head[restricted_links])).tolist():
            self.links_from_node[int(links.tail[link])].append(link)

    def banned_sequences(self, restriction: Restriction, kind: str) -> Iterator[LinkSequence]:
        """Yield what one kind of a restriction bans: for `no_*` the exits that it names, and for `only_*` all else."""
        named_exits = {
            approach: self._named_exits(restriction, approach, kind) for approach in self._approaches(restriction)
        }
        if self._has_unsplit_way(restriction):
            named_exits = self._filter_by_angle(named_exits, kind)
        for approach, exits in named_exits.items():
            if kind.startswith("no_"):
                yield from ((*approach, link) for link in exits)
            else:
                yield from self._deviations(approach, exits)

    def _deviations(self, approach: LinkSequence, allowed_exits: list[int]) -> Iterator[LinkSequence]:
        """Yield each way to leave a mandatory route: by another exit, or before the approach is complete."""
        for link in self._links_after(approach[-1]):
            if link not in allowed_exits:
                yield (*approach, link)
        for length in range(1, len(approach)):
            for link in self._links_after(approach[length - 1]):
                if link != approach[length]:
                    yield (*approach[:length], link)

    def _named_exits(self, restriction: Restriction, approach: LinkSequence, kind: str) -> list[int]:
        """The exits that lie on the restriction's `to` ways."""
        links = self.links
        exits = [link for link in self._links_after(approach[-1]) if links.way[link] in restriction.targets]
        if len(approach) == 1 and links.way[approach[0]] in restriction.targets:
            # `from` and `to` are one way, so only the kind tells whether turning round or driving on is meant.
            means_u_turn = kind.endswith("u_turn")
            return [link for link in exits if (link == links.reverse[approach[0]]) == means_u_turn]
        return exits

    def _has_unsplit_way(self, restriction: Restriction) -> bool:
        """Whether one of the ways runs on through the via node, and so offers two turns."""
        if restriction.via_node is None:
            return False
        return any(restriction.via_node in self.streets.nodes_of(way)[1:-1] for way in restriction.ways)

    def _filter_by_angle(self, named_exits: dict[LinkSequence, list[int]], kind: str) -> dict[LinkSequence, list[int]]:
        """Keep the turns whose angle fits the kind's name, or all if none does."""
        min_angle, max_angle = TURN_ANGLES.get(kind.partition("_")[2], ANY_ANGLE)
        fitting_exits: dict[LinkSequence, list[int]] = {}
        for approach, exits in named_exits.items():
            for link in exits:
                if min_angle <= self.links.turn_angles(approach[-1], link)[OVER_SWEEP] <= max_angle:
                    fitting_exits.setdefault(approach, []).append(link)
        return fitting_exits or named_exits

    def _approaches(self, restriction: Restriction) -> Iterator[LinkSequence]:
        first_links = [link for way in restriction.sources for link in self.links_on_way[way]]
        if restriction.via_node is None:
            return self._approaches_via_ways(restriction, first_links)
        return ((link,) for link in first_links if self._end_on_map(link) == restriction.via_node)

    def _approaches_via_ways(self, restriction: Restriction, first_links: list[int]) -> Iterator[LinkSequence]:
        """Search depth first through the via ways."""
        links = self.links
        target_nodes = {node for way in restriction.targets for node in self.streets.nodes_of(way)}
        stack: list[LinkSequence] = [(link,) for link in first_links]
        for _ in range(MAX_APPROACHES_TRIED):
            if not stack:
                return
            driven = stack.pop()
            ways_passed = {int(links.way[link]) for link in driven[1:]}
            if ways_passed == set(restriction.via_ways) and self._end_on_map(driven[-1]) in target_nodes:
                yield driven
            elif len(driven) < MAX_VIA_LINKS:
                for link in self._links_after(driven[-1]):
                    # Via ways may return to a node, but no stretch is driven twice.
                    is_new = link not in driven and links.reverse[link] not in driven
                    if is_new and links.way[link] in restriction.via_ways:
                        stack.append((*driven, link))

    def _links_after(self, link: int) -> list[int]:
        return self.links_from_node[int(self.links.head[link])]

    def _end_on_map(self, link: int) -> int:
        """The node at which a link ends, by the map's number."""
        return self.map_node[self.links.head[link]]
