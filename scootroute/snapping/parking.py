"""Find where a van can stop: the nodes that it can reach from its depot, and from which it can get back.

`streets/graph/network.py` explains links, states and positions.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from scootroute.arrays import Bools, Floats, Ints, ranges
from scootroute.errors import InputError
from scootroute.geo import on_globe, to_cartesian
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.streets.graph.network import StreetNetwork
from scootroute.streets.routing.spots import U_TURN_HIGHWAYS, depot_spot

MAX_DEPOT_MOVE_METRES = 1000.0  # metres that a depot may be moved to get to a street
MIN_COMPONENT_SHARE = 0.2  # of the largest component's stops; a smaller component is an island, and gets no depot
REACH_TOLERANCE_METRES = 1e-6  # so that a node at exactly the limit is within it


class Parking:
    """A set of nodes at which a van can stop, with an index to find the nearest."""

    def __init__(self, streets: FetchedStreets, network: StreetNetwork, nodes: Ints) -> None:
        if len(nodes) == 0:
            raise InputError(f"{network.name} has no street where a van may stop and drive on. Fetch a larger area.")
        self.streets = streets
        self.network = network
        self.nodes = nodes
        self.tree = KDTree(to_cartesian(network.lon[nodes], network.lat[nodes]), balanced_tree=False)

    def nearest(self, lon: Any, lat: Any, reach: float) -> tuple[Floats, Ints]:
        """Return the straight distance to the nearest node, and that node, for one position or arrays of them.

        Beyond `reach`, and off the globe, the distance is infinite and the node arbitrary.
        """
        is_valid = on_globe(lon, lat)
        points = to_cartesian(np.where(is_valid, lon, 0), np.where(is_valid, lat, 0))
        metres, index = self.tree.query(points, distance_upper_bound=reach + REACH_TOLERANCE_METRES)
        return np.where(is_valid, metres, np.inf), self.nodes[np.minimum(index, len(self.nodes) - 1)]

    def is_within_reach(self, lon: Any, lat: Any, reach: float) -> Bools:
        metres, _ = self.nearest(lon, lat, reach)
        return np.isfinite(metres)

    def centre(self) -> tuple[float, float]:
        """The median longitude and latitude of the nodes."""
        return float(np.median(self.network.lon[self.nodes])), float(np.median(self.network.lat[self.nodes]))


def parking_for_depots(streets: FetchedStreets, network: StreetNetwork) -> Parking:
    """Find the nodes that can be a depot: those in a large strongly connected component, so on no island or trap."""
    graph = _turn_graph(network) + _dead_end_turns(network)  # a van can always turn round at a depot
    _, component = csgraph.connected_components(graph, connection="strong")
    is_on_cycle = (np.bincount(component)[component] > 1) | graph.diagonal().astype(bool)
    stops_per_link = np.bincount(network.link_at, weights=network.may_stop[network.link_nodes])
    stops_per_state = np.where(is_on_cycle, stops_per_link[network.state_link], 0)
    stops_per_component = np.bincount(component, weights=stops_per_state)
    is_usable = is_on_cycle & (stops_per_component[component] >= MIN_COMPONENT_SHARE * stops_per_component.max())
    first, last = _arrival_positions(network)
    is_usable_node = _nodes_between(network, first[is_usable], last[is_usable])
    return Parking(streets, network, np.flatnonzero(is_usable_node & network.may_stop))


def parking_reachable_from(
    streets: FetchedStreets, network: StreetNetwork, depot: int, u_turns: bool = True
) -> Parking:
    """Find the stops on round trips from a depot. With `u_turns`, a van may turn round at a stop on a minor street."""
    first_reached, last_returning = _round_trip_positions(network, depot)
    is_served = _nodes_between(network, first_reached, last_returning)
    if u_turns:
        is_served |= _nodes_served_by_u_turn(network, first_reached, last_returning)
    is_served[depot] = True
    return Parking(streets, network, np.flatnonzero(is_served & network.may_stop))


def _round_trip_positions(network: StreetNetwork, depot: int) -> tuple[Ints, Ints]:
    """For each state, find the first position that a van can reach, and the last from which it can get back.

    Where there is none, the position lies beyond the state's link, so that any range with it is empty.
    """
    graph = _turn_graph(network)
    spot = depot_spot(network, depot)
    first, last = _arrival_positions(network)
    is_reached = _states_after_a_turn(graph, [state for state, _, _ in spot.departures])
    leads_back = _states_after_a_turn(graph.T.tocsr(), [state for state, _ in spot.arrivals])
    first_reached = np.where(is_reached, first, last + 1)
    last_returning = np.where(leads_back, last, first - 2)
    # Part of the depot's own links is served with no turn at all.
    for state, position, _ in spot.departures:
        first_reached[state] = min(first_reached[state], position + 1)
    for state, position in spot.arrivals:
        last_returning[state] = max(last_returning[state], position)
    return first_reached, last_returning


def _states_after_a_turn(graph: Any, start_states: list[int]) -> Bools:
    """Mark the states that are reached from the start states by one turn or more."""
    is_reached = np.isfinite(csgraph.dijkstra(graph, indices=start_states, unweighted=True, min_only=True))
    return graph.T @ is_reached > 0


def _nodes_served_by_u_turn(network: StreetNetwork, first_reached: Ints, last_returning: Ints) -> Bools:
    """Mark the nodes that a van can drive to, and leave for the depot in the opposite direction."""
    _, last = _arrival_positions(network)
    states = np.flatnonzero(network.may_reverse)
    reverse_links = network.link_reverse[states]
    # The reverse link has the same nodes backwards, so its last position that returns is the first on this link.
    first_returning = network.link_start[reverse_links] + last[states] - last_returning[reverse_links]
    can_turn_back = _nodes_between(network, np.maximum(first_reached[states], first_returning), last[states])
    is_major_link = ~np.isin(network.link_highway, list(U_TURN_HIGHWAYS))
    can_turn_back[network.link_nodes[is_major_link[network.link_at]]] = False
    return can_turn_back


def _turn_graph(network: StreetNetwork) -> Any:
    return _graph_of_states(network, network.turn_from, network.turn_to)


def _dead_end_turns(network: StreetNetwork) -> Any:
    """A graph with a U-turn at the end of each two-way link from which no turn leads on."""
    turns_per_link = np.diff(network.turn_start)[: len(network.link_reverse)]
    dead_ends = np.flatnonzero((turns_per_link == 0) & (network.link_reverse >= 0))
    return _graph_of_states(network, dead_ends, network.link_reverse[dead_ends])


def _graph_of_states(network: StreetNetwork, tails: Ints, heads: Ints) -> Any:
    state_count = len(network.state_link)
    return sparse.csr_matrix((np.ones(len(tails)), (tails, heads)), shape=(state_count, state_count))


def _arrival_positions(network: StreetNetwork) -> tuple[Ints, Ints]:
    """For each state, the first and the last position at which a van can arrive."""
    first = network.link_start[network.state_link] + 1
    last = network.link_start[network.state_link + 1] - 1
    return first, last


def _nodes_between(network: StreetNetwork, first: Ints, last: Ints) -> Bools:
    """Mark the nodes at the positions from each `first` to its `last`, both included."""
    is_marked = np.zeros(len(network.lon), bool)
    is_marked[network.link_nodes[ranges(first, np.maximum(first, last + 1))]] = True
    return is_marked
