"""Reconstruct the legs that vans have driven, each over the streets that were open at the time.

Events say only where a van has stopped, so each leg is taken to be the best path between two such places.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scootroute.arrays import Floats
from scootroute.geo import bearing, metres_between, turn_angle
from scootroute.model.settings import PlanSettings
from scootroute.planning.driving_conditions import driving_conditions, traffic_factor
from scootroute.planning.street_matrix import ArrayCache, points_along, router_for
from scootroute.solve.options import SolverOptions
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.streets.graph.network import StreetNetwork
from scootroute.streets.routing.spots import Spot, depot_spot, stop_spots
from scootroute.streets.routing.weights import UNREACHED, unpack_weights

SAME_POINT_METRES = 1.0
NO_STATE = -1


@dataclass(frozen=True, eq=False)
class Waypoint:
    """A place where a van has been, which can be found again on any network."""

    lon: float
    lat: float
    node: int  # on the network of the plan that led here
    settings: PlanSettings  # of that plan, for the van's vehicle profile
    state: int = NO_STATE  # of that network, which fixes the van's heading
    came_from: list[float] | None = None  # the point before this one on the path; None where any heading will do

    def node_on(self, network: StreetNetwork) -> int | None:
        """The network's node at this place, if it has one. Networks number nodes differently, so position decides."""
        if network.lies_at(self.node, self.lon, self.lat):
            return self.node
        node = network.node_at(self.lon, self.lat)
        distance = metres_between(self.lon, self.lat, network.lon[node], network.lat[node])
        return node if distance <= SAME_POINT_METRES else None

    def spot_on(self, network: StreetNetwork, node: int) -> Spot:
        """The spot at that node whose heading is most like the van's."""
        if self.came_from is None:
            return depot_spot(network, node)
        heading = bearing(self.came_from[0], self.came_from[1], self.lon, self.lat)

        def heading_error(state: int, position: int) -> float:
            if node == self.node and state == self.state:
                return -1  # the very state that was planned beats any angle
            previous_node = network.link_nodes[position - 1]
            arriving = bearing(network.lon[previous_node], network.lat[previous_node], self.lon, self.lat)
            return abs(turn_angle(heading, arriving))

        spots = stop_spots(network, node, self.settings.u_turns)
        return min(spots, key=lambda spot: min(heading_error(*arrival) for arrival in spot.arrivals))


class LegEnds(NamedTuple):
    origin: Waypoint
    destination: Waypoint


@dataclass(frozen=True)
class DrivenLeg:
    points: Floats  # without the origin
    seconds: float


def driven_legs(
    streets: FetchedStreets, legs: Sequence[LegEnds], cache: ArrayCache, options: SolverOptions
) -> list[DrivenLeg]:
    """Route each leg on the streets of the plan that led to its destination, or failing that, to its origin.

    A leg that neither network has becomes a straight line. Legs share a router if their settings are one object.
    """
    routed: dict[int, DrivenLeg] = {}
    for deciding_ends in ([leg.destination for leg in legs], [leg.origin for leg in legs]):
        unrouted_by_settings: dict[int, list[int]] = defaultdict(list)
        for index, waypoint in enumerate(deciding_ends):
            if index not in routed:
                unrouted_by_settings[id(waypoint.settings)].append(index)
        for indices in unrouted_by_settings.values():
            settings = deciding_ends[indices[0]].settings
            results = _route_legs(streets, [legs[index] for index in indices], settings, cache=cache, options=options)
            routed |= {index: result for index, result in zip(indices, results, strict=True) if result}
    return [routed.get(index) or _straight_line(leg) for index, leg in enumerate(legs)]


def _straight_line(leg: LegEnds) -> DrivenLeg:
    return DrivenLeg(points=np.array([[leg.destination.lon, leg.destination.lat]]), seconds=0.0)


def _route_legs(
    streets: FetchedStreets,
    legs: Sequence[LegEnds],
    settings: PlanSettings,
    *,
    cache: ArrayCache,
    options: SolverOptions,
) -> list[DrivenLeg | None]:
    """Route legs on one network. A leg is None if the network lacks one of its ends, or a path between them."""
    network = streets.network(driving_conditions(settings))
    nodes = {waypoint: waypoint.node_on(network) for leg in legs for waypoint in leg}
    spots = {waypoint: waypoint.spot_on(network, node) for waypoint, node in nodes.items() if node is not None}
    if not spots:
        return [None] * len(legs)
    distinct_spots = list(dict.fromkeys(spots.values()))
    spot_numbers = {spot: number for number, spot in enumerate(distinct_spots)}
    objective = settings.routed_by
    traffic = traffic_factor(settings)
    router = router_for(network, objective, settings.vehicle, distinct_spots, options.workers, cache, options.reporter)

    def route(leg: LegEnds) -> DrivenLeg | None:
        if leg.origin not in spots or leg.destination not in spots:
            return None
        origin = spot_numbers[spots[leg.origin]]
        destination = spot_numbers[spots[leg.destination]]
        weight = router.weights(np.array([origin]), np.array([destination]))
        if weight[0, 0] >= UNREACHED:
            return None
        seconds = unpack_weights(weight, objective == "time", traffic, overwrite=True)
        return DrivenLeg(points=points_along(network, router.path(origin, destination)), seconds=float(seconds[0, 0]))

    return [route(leg) for leg in legs]
