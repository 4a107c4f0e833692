"""Find where a van can stop: the depots, and the nodes it can reach from the first of them and return by."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from scootroute.arrays import Bools, Floats, Ints, ranges
from scootroute.errors import InputError
from scootroute.geo import in_space, metres_between, on_globe
from scootroute.reporting import Reporter
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.streets.graph.network import StreetNetwork
from scootroute.streets.routing.spots import MINOR_CLASSES, depot_spot

DEPOT_REACH = 1000.0  # metres
ISLAND = 0.2  # a component smaller than this share of the largest


class Parking:
    def __init__(self, streets: FetchedStreets, network: StreetNetwork, nodes: Ints) -> None:
        if len(nodes) == 0:
            raise InputError(f"{network.name} has no street where a van may stop and drive on. Fetch a larger area.")
        self.streets, self.network, self.nodes = streets, network, nodes
        self.tree = KDTree(in_space(network.lon[nodes], network.lat[nodes]), balanced_tree=False)

    def nearest(self, lon: Any, lat: Any, reach: float) -> tuple[Floats, Ints]:
        """Distances and nodes. Beyond `reach`, and off the globe, the distance is infinite and the node arbitrary."""
        valid = on_globe(lon, lat)
        points = in_space(np.where(valid, lon, 0), np.where(valid, lat, 0))
        metres, index = self.tree.query(points, distance_upper_bound=reach + 1e-6)
        return np.where(valid, metres, np.inf), self.nodes[np.minimum(index, len(self.nodes) - 1)]

    def centre(self) -> tuple[float, float]:
        return float(np.median(self.network.lon[self.nodes])), float(np.median(self.network.lat[self.nodes]))

    def depot_at(self, lon: float, lat: float, reporter: Reporter) -> int:
        metres, node = self.nearest(lon, lat, DEPOT_REACH)
        if np.isinf(metres):
            if np.isfinite(self.nearest(lat, lon, DEPOT_REACH)[0]):
                raise InputError(f"The depot's latitude and longitude are swapped. Give --depot {lon},{lat}.")
            middle = self.centre()
            raise InputError(
                f"The depot {lat},{lon} is over {DEPOT_REACH:.0f} m from the streets of {self.network.name}, "
                f"and {metres_between(lon, lat, *middle) / 1000:,.0f} km from its middle, "
                f"{middle[1]:.4f},{middle[0]:.4f}. "
                "Give a depot there as LAT,LON, or fetch the depot's own city."
            )
        if metres > 100:
            reporter.warn(f"The depot {lat},{lon} was moved {metres:.0f} m, to the nearest street that a van can use.")
        return int(node)


def mainland(streets: FetchedStreets, network: StreetNetwork) -> Parking:
    """Places for a depot: not on a small island of streets, nor in a trap. A van can always turn at a depot."""
    size, links = len(network.state_link), len(network.link_reverse)
    ends = np.flatnonzero((np.diff(network.turn_start)[:links] == 0) & (network.link_reverse >= 0))
    turning = sparse.csr_matrix((np.ones(len(ends)), (ends, network.link_reverse[ends])), (size, size))
    graph = _turn_graph(network) + turning
    component = csgraph.connected_components(graph, connection="strong")[1]
    on_cycle = (np.bincount(component)[component] > 1) | graph.diagonal().astype(bool)
    places = np.bincount(network.link_at, network.may_stop[network.link_nodes])[network.state_link]
    sizes = np.bincount(component, places * on_cycle)
    first, last = _positions_of_states(network)
    is_large = on_cycle & (sizes[component] >= ISLAND * sizes.max())
    return Parking(
        streets, network, np.flatnonzero(_between(network, first[is_large], last[is_large]) & network.may_stop)
    )


def parking_reachable_from(
    streets: FetchedStreets, network: StreetNetwork, depot: int, u_turns: bool = True
) -> Parking:
    graph, spot = _turn_graph(network), depot_spot(network, depot)

    def after_a_turn(arcs: Any, states: list[int]) -> Bools:
        reached = np.isfinite(csgraph.dijkstra(arcs, indices=states, unweighted=True, min_only=True))
        return arcs.T @ reached > 0

    # For each state, the first position that the van can reach, and the last from which it can get back.
    first, last = _positions_of_states(network)
    reach = np.where(after_a_turn(graph, [departure[0] for departure in spot.departures]), first, last + 1)
    back = np.where(after_a_turn(graph.T.tocsr(), [arrival[0] for arrival in spot.arrivals]), last, first - 2)
    for state, position, _ in spot.departures:
        reach[state] = min(reach[state], position + 1)
    for state, position in spot.arrivals:
        back[state] = max(back[state], position)
    served = _between(network, reach, back)
    if u_turns:
        states = np.flatnonzero(network.may_reverse)
        reverse = network.link_reverse[states]
        opposite_of_back = network.link_start[reverse] + last[states] - back[reverse]
        is_minor = np.ones(len(served), bool)
        is_minor[network.link_nodes[~np.isin(network.link_highway, list(MINOR_CLASSES))[network.link_at]]] = False
        served |= is_minor & _between(network, np.maximum(reach[states], opposite_of_back), last[states])
    served[depot] = True
    return Parking(streets, network, np.flatnonzero(served & network.may_stop))


def _turn_graph(network: StreetNetwork) -> Any:
    size = len(network.state_link)
    return sparse.csr_matrix((np.ones(len(network.turn_to)), (network.turn_from, network.turn_to)), (size, size))


def _positions_of_states(network: StreetNetwork) -> tuple[Ints, Ints]:
    """The first and the last at which a van can arrive."""
    return network.link_start[network.state_link] + 1, network.link_start[network.state_link + 1] - 1


def _between(network: StreetNetwork, first: Ints, last: Ints) -> Bools:
    """The nodes at the positions from each first to its last."""
    found = np.zeros(len(network.lon), bool)
    found[network.link_nodes[ranges(first, np.maximum(first, last + 1))]] = True
    return found
