"""The streets that one vehicle may drive during one shift, as flat arrays.

A *node* is any point on a street. A *link* is one direction of a street between two junctions. A *state* is a link
together with as much of the way there as turn restrictions care about: state i is link i with no history, and those
past the last link are copies for restrictions via ways. *Turns* lead from state to state. A *position* is an index
into `link_nodes`.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scootroute.arrays import Bools, Floats, Ints, group
from scootroute.geo import metres_between

NAME_HOPS = 5


@dataclass(frozen=True, eq=False)
class StreetNetwork:
    id: str  # a hash of the content
    name: str
    restrictions: int
    ignored_restrictions: int
    lon: Floats
    lat: Floats
    mapped: Bools  # False for nodes added to divide long segments
    may_stop: Bools
    link_start: Ints
    link_nodes: Ints
    metres: Floats  # from the start of the link to each position
    seconds: Floats
    link_reverse: Ints  # -1 on a one-way street
    link_highway: Ints  # an index into features.HIGHWAYS
    link_destination: Bools  # open only to those who have business there
    link_name: Ints
    names: list[str]
    state_link: Ints
    turn_start: Ints
    turn_to: Ints
    turn_avoided: Bools  # a path takes as few of these as it can
    may_reverse: Bools  # for each state: no rule forbids turning round in it
    turn_seconds: Floats
    map_node: Ints  # of each node, among the map's pieces
    at_edge: Bools  # streets go on from this node that the map lacks, or shows no way back from
    kerbside: Floats  # the longitude and latitude of every place to stop, whether it can be reached or not

    @cached_property
    def link_at(self) -> Ints:
        """The link of each position."""
        return np.repeat(np.arange(len(self.link_start) - 1), np.diff(self.link_start))

    @cached_property
    def turn_from(self) -> Ints:
        return np.repeat(np.arange(len(self.state_link)), np.diff(self.turn_start))

    @cached_property
    def _positions_by_node(self) -> tuple[Ints, Ints]:
        return group(self.link_nodes, len(self.lon))

    @cached_property
    def _copies(self) -> dict[int, list[int]]:
        copies: dict[int, list[int]] = {}
        for state in range(len(self.link_reverse), len(self.state_link)):
            copies.setdefault(int(self.state_link[state]), []).append(state)
        return copies

    def node_at(self, lon: float, lat: float) -> int:
        """The nearest stopping place. Stored plans go by positions, since another version may number nodes anew."""
        return int(np.argmin(np.where(self.may_stop, metres_between(lon, lat, self.lon, self.lat), np.inf)))

    def lies_at(self, node: int, lon: float, lat: float) -> bool:
        return 0 <= node < len(self.lon) and (self.lon[node], self.lat[node]) == (lon, lat)

    def positions_of(self, node: int) -> list[int]:
        positions, starts = self._positions_by_node
        return positions[starts[node] : starts[node + 1]].tolist()

    def states_of(self, link: int) -> list[int]:
        return [link, *self._copies.get(link, ())]

    def street_name(self, node: int) -> str:
        """The name of the node's street. A yard or a driveway has none, so it goes by the street it leads off."""
        nodes = {node}
        for hops in range(NAME_HOPS):
            links = sorted({int(self.link_at[position]) for each in nodes for position in self.positions_of(each)})
            if name := next(filter(None, (self.names[self.link_name[link]] for link in links)), ""):
                return f"off {name}" if hops else name
            ends = (end for link in links for end in (self.link_start[link], self.link_start[link + 1] - 1))
            nodes = {int(self.link_nodes[end]) for end in ends}
        return ""
