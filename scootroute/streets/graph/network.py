"""The streets that one vehicle may drive during one shift, as flat arrays.

A *node* is any point on a street. A *link* is one direction of a street between two junctions. A *state* is a link
together with as much of the way there as turn restrictions care about: state i is link i with no history, and those
past the last link are copies for restrictions via ways. *Turns* lead from state to state. A *position* is an index
into `link_nodes`.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scootroute.arrays import Bools, Floats, Ints, group_indices
from scootroute.geo import metres_between

MAX_NAME_HOPS = 5  # rings of links around a node that are searched for a street name


@dataclass(frozen=True, eq=False)
class StreetNetwork:
    """The graph that routes are found on.

    The names, order and types of the fields are part of the first stored format, and of the `id`.
    """

    id: str  # a hash of the content
    name: str
    restrictions: int  # how many turn restrictions apply
    ignored_restrictions: int  # how many are broken, or cut by the edge of the map
    lon: Floats  # of each node
    lat: Floats
    mapped: Bools  # False for nodes added to divide long segments
    may_stop: Bools
    link_start: Ints  # the first position of each link, with the total at the end
    link_nodes: Ints
    metres: Floats  # from the start of the link to each position
    seconds: Floats
    link_reverse: Ints  # the link that runs the other way; -1 on a one-way street
    link_highway: Ints  # an index into `tags.HIGHWAYS`
    link_destination: Bools  # open only to those who have business there
    link_name: Ints  # an index into `names`
    names: list[str]
    state_link: Ints  # the link of each state
    turn_start: Ints  # the first turn out of each state, with the total at the end
    turn_to: Ints  # the state that each turn leads to
    turn_avoided: Bools  # a path takes as few of these turns as it can
    may_reverse: Bools  # for each state: no rule forbids turning round in it
    turn_seconds: Floats
    map_node: Ints  # the number of each node among the map's pieces
    at_edge: Bools  # streets go on from this node that the map lacks, or shows no way back from
    kerbside: Floats  # the longitude and latitude of every place to stop, whether it can be reached or not

    @cached_property
    def link_at(self) -> Ints:
        """The link of each position."""
        return np.repeat(np.arange(len(self.link_start) - 1), np.diff(self.link_start))

    @cached_property
    def turn_from(self) -> Ints:
        """The state that each turn leaves."""
        return np.repeat(np.arange(len(self.state_link)), np.diff(self.turn_start))

    @cached_property
    def _positions_by_node(self) -> tuple[Ints, Ints]:
        return group_indices(self.link_nodes, len(self.lon))

    @cached_property
    def _history_states(self) -> dict[int, list[int]]:
        """The states that are copies of a link, for each link that has any."""
        copies: dict[int, list[int]] = {}
        for state in range(len(self.link_reverse), len(self.state_link)):
            copies.setdefault(int(self.state_link[state]), []).append(state)
        return copies

    def node_at(self, lon: float, lat: float) -> int:
        """Find the nearest node where a van may stop.

        Stored plans go by coordinates, since another version may number the nodes anew.
        """
        metres = metres_between(lon, lat, self.lon, self.lat)
        return int(np.argmin(np.where(self.may_stop, metres, np.inf)))

    def lies_at(self, node: int, lon: float, lat: float) -> bool:
        """Whether this network has such a node, at exactly these coordinates."""
        return 0 <= node < len(self.lon) and (self.lon[node], self.lat[node]) == (lon, lat)

    def positions_of(self, node: int) -> list[int]:
        """The positions at which links start at, pass or end at a node."""
        positions, starts = self._positions_by_node
        return positions[starts[node] : starts[node + 1]].tolist()

    def states_of(self, link: int) -> list[int]:
        return [link, *self._history_states.get(link, ())]

    def street_name(self, node: int) -> str:
        """Name the node's street. A yard or a driveway has no name, so it goes by the street that it leads off."""
        nodes = {node}
        for hops in range(MAX_NAME_HOPS):
            links = self._links_at(nodes)
            for link in links:
                name = self.names[self.link_name[link]]
                if name:
                    return name if hops == 0 else f"off {name}"
            tails = {int(self.link_nodes[self.link_start[link]]) for link in links}
            heads = {int(self.link_nodes[self.link_start[link + 1] - 1]) for link in links}
            nodes = tails | heads
        return ""

    def _links_at(self, nodes: set[int]) -> list[int]:
        return sorted({int(self.link_at[position]) for node in nodes for position in self.positions_of(node)})
