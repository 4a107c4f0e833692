"""From restriction relations to the sequences of links that must not be driven."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from scootroute.arrays import Ints
from scootroute.streets.osm import OsmData, Relation
from scootroute.streets.rules import restriction_kinds

Links = tuple[int, ...]
LONGEST_VIA = 60  # links


@dataclass(frozen=True, eq=False)
class LinkEnds:
    way: Ints  # OSM ids
    tail: Ints
    head: Ints
    reverse: Ints
    osm_id: Ints  # of each node


@dataclass(frozen=True)
class Bans:
    sequences: set[Links]
    applied: int
    ignored: int


def banned_sequences(data: OsmData, links: LinkEnds) -> Bans:
    resolver = _Resolver(data, links)
    sequences: set[Links] = set()
    applied = ignored = 0
    for relation in data.relations:
        kinds = restriction_kinds(relation.tags)
        names_a_kind = any(key.startswith("restriction") for key in relation.tags)
        if not kinds and names_a_kind:
            continue  # it is for other vehicles
        members = resolver.members(relation)
        if members is None or not kinds:
            ignored += 1
            continue
        applied += 1
        for kind in kinds:
            sequences.update(resolver.bans(members, kind))
    return Bans(sequences, applied, ignored)


@dataclass(frozen=True)
class _Members:
    sources: list[int]
    via_node: int | None
    via_ways: list[int]
    targets: list[int]


class _Resolver:
    def __init__(self, data: OsmData, links: LinkEnds) -> None:
        self.data, self.links = data, links
        named = [ref for relation in data.relations for kind, ref, _ in relation.members if kind == "w"]
        self.on_way: dict[int, list[int]] = defaultdict(list)
        self.leaving: dict[int, list[int]] = defaultdict(list)
        involved = np.flatnonzero(np.isin(links.way, named))
        for link in involved.tolist():
            self.on_way[int(links.way[link])].append(link)
        for link in np.flatnonzero(np.isin(links.tail, links.head[involved])).tolist():
            self.leaving[int(links.tail[link])].append(link)

    def members(self, relation: Relation) -> _Members | None:
        """None unless every member is in the data, and they join up."""

        def refs(kind: str, role: str) -> list[int]:
            return [member[1] for member in relation.members if (member[0], member[2]) == (kind, role)]

        sources, via_nodes, via_ways, targets = refs("w", "from"), refs("n", "via"), refs("w", "via"), refs("w", "to")
        if not (sources and targets) or len(via_nodes) + bool(via_ways) != 1:
            return None
        if any(way not in self.data.ways for way in sources + via_ways + targets):
            return None
        via = set(via_nodes).union(*(self.data.ways[way].nodes for way in via_ways))
        if any(via.isdisjoint(self.data.ways[way].nodes) for way in sources + targets):
            return None
        if not all(node in self.data.positions for node in via):
            return None
        return _Members(sources, via_nodes[0] if via_nodes else None, via_ways, targets)

    def bans(self, members: _Members, kind: str) -> Iterator[Links]:
        links = self.links
        for path in self._approaches(members):
            exits = self._after(path[-1])
            named = [link for link in exits if links.way[link] in members.targets]
            if len(path) == 1 and links.way[path[0]] in members.targets:  # on one way, only the name tells which exit
                named = [link for link in named if (link == links.reverse[path[0]]) == kind.endswith("u_turn")]
            if kind.startswith("no_"):
                yield from ((*path, link) for link in named)
                continue
            yield from ((*path, link) for link in exits if link not in named)
            for length in range(1, len(path)):
                yield from ((*path[:length], link) for link in self._after(path[length - 1]) if link != path[length])

    def _after(self, link: int) -> list[int]:
        return self.leaving[int(self.links.head[link])]

    def _approaches(self, members: _Members) -> Iterator[Links]:
        """Each way of driving from a `from` way up to the `to` ways, through all of `via`."""
        links = self.links
        paths: list[Links] = [(link,) for way in members.sources for link in self.on_way[way]]
        if members.via_node is not None:
            yield from (path for path in paths if links.osm_id[links.head[path[0]]] == members.via_node)
            return
        goals = {node for way in members.targets for node in self.data.ways[way].nodes}
        while paths:
            path = paths.pop()
            passed = {int(links.way[link]) for link in path[1:]}
            if passed == set(members.via_ways) and links.osm_id[links.head[path[-1]]] in goals:
                yield path
            elif len(path) < LONGEST_VIA:
                seen = {int(links.head[link]) for link in path}
                onward = (link for link in self._after(path[-1]) if links.way[link] in members.via_ways)
                paths += [(*path, link) for link in onward if links.head[link] not in seen]
