"""Find where a van can stop: the depots, and the nodes it can reach from the first of them and return by."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from scootroute.arrays import Bools, Floats, Ints
from scootroute.errors import InputError
from scootroute.geo import in_space, metres_between, on_globe
from scootroute.reporting import Reporter
from scootroute.streets.network import StreetNetwork
from scootroute.streets.routing.spots import depot_spot

DEPOT_REACH = 1000.0  # metres
ISLAND = 0.2  # a component smaller than this share of the largest


class Parking:
    def __init__(self, network: StreetNetwork, nodes: Ints) -> None:
        if len(nodes) == 0:
            raise InputError(f"{network.name} has no street where a van may stop and drive on. Fetch a larger area.")
        self.network, self.nodes = network, nodes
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


def mainland(network: StreetNetwork) -> Parking:
    """Stopping places that are not on a small island of streets, or in a trap."""
    graph = _turn_graph(network)
    component = csgraph.connected_components(graph, connection="strong")[1]
    on_cycle = (np.bincount(component)[component] > 1) | graph.diagonal().astype(bool)
    places = np.bincount(network.link_at, network.may_stop[network.link_nodes])[network.state_link]
    sizes = np.bincount(component, places * on_cycle)
    return _kerbs_on(network, on_cycle & (sizes[component] >= ISLAND * sizes.max()))


def served_from(network: StreetNetwork, depot: int) -> Parking:
    graph, spot = _turn_graph(network), depot_spot(network, depot)

    def spread(arcs: Any, states: Sequence[int]) -> Bools:
        return np.isfinite(csgraph.dijkstra(arcs, indices=states, unweighted=True, min_only=True))

    outward = spread(graph, [departure[0] for departure in spot.departures])
    return _kerbs_on(network, outward & spread(graph.T.tocsr(), [arrival[0] for arrival in spot.arrivals]))


def _turn_graph(network: StreetNetwork) -> Any:
    size = len(network.state_link)
    return sparse.csr_matrix((np.ones(len(network.turn_to)), (network.turn_from, network.turn_to)), (size, size))


def _kerbs_on(network: StreetNetwork, states: Bools) -> Parking:
    links = np.zeros(len(network.link_reverse), bool)
    links[network.state_link[states]] = True
    arrivals = links[network.link_at]
    arrivals[network.link_start[:-1]] = False
    nodes = np.unique(network.link_nodes[arrivals])
    return Parking(network, nodes[network.may_stop[nodes]])
