"""The ways between places where vans have been, each over the streets that were open at the time."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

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
from scootroute.streets.routing.weights import UNREACHED, measure

SAME_POINT = 1.0  # metres


@dataclass(frozen=True, eq=False)
class Waypoint:
    lon: float
    lat: float
    node: int
    settings: PlanSettings  # of the plan that led there, for the van's vehicle
    state: int = -1
    came_from: list[float] | None = None  # None where any heading will do

    def node_on(self, network: StreetNetwork) -> int | None:
        """Streets may be numbered anew, so the position decides."""
        if network.lies_at(self.node, self.lon, self.lat):
            return self.node
        node = network.node_at(self.lon, self.lat)
        return node if metres_between(self.lon, self.lat, network.lon[node], network.lat[node]) <= SAME_POINT else None

    def spot_on(self, network: StreetNetwork, node: int) -> Spot:
        if self.came_from is None:
            return depot_spot(network, node)
        heading = bearing(self.came_from[0], self.came_from[1], self.lon, self.lat)

        def mismatch(state: int, position: int) -> float:
            before = network.link_nodes[position - 1]
            arriving = bearing(network.lon[before], network.lat[before], self.lon, self.lat)
            return -1 if (node, state) == (self.node, self.state) else abs(turn_angle(heading, arriving))

        spots = stop_spots(network, node, self.settings.u_turns)
        return min(spots, key=lambda spot: min(mismatch(*arrival) for arrival in spot.arrivals))


@dataclass(frozen=True)
class DrivenLeg:
    points: Floats  # after the first
    seconds: float


def driven_legs(
    streets: FetchedStreets, legs: Sequence[tuple[Waypoint, Waypoint]], cache: ArrayCache, options: SolverOptions
) -> list[DrivenLeg]:
    """By the streets of the plan that led to the second place, else to the first. Failing both, a straight line."""
    tracks: dict[int, DrivenLeg] = {}
    for end in (1, 0):
        by_settings: dict[int, list[int]] = defaultdict(list)
        for number in (number for number in range(len(legs)) if number not in tracks):
            by_settings[id(legs[number][end].settings)].append(number)
        for numbers in by_settings.values():
            found = _routed(streets, legs[numbers[0]][end].settings, [legs[it] for it in numbers], cache, options)
            tracks |= {number: track for number, track in zip(numbers, found, strict=True) if track}
    return [tracks.get(number) or DrivenLeg(np.array([[it.lon, it.lat]]), 0.0) for number, (_, it) in enumerate(legs)]


def _routed(
    streets: FetchedStreets,
    settings: PlanSettings,
    legs: Sequence[tuple[Waypoint, Waypoint]],
    cache: ArrayCache,
    options: SolverOptions,
) -> list[DrivenLeg | None]:
    network = streets.network(driving_conditions(settings))
    nodes = {it: it.node_on(network) for leg in legs for it in leg}
    spots = {it: it.spot_on(network, node) for it, node in nodes.items() if node is not None}
    if not spots:
        return [None] * len(legs)
    numbers = {spot: number for number, spot in enumerate(dict.fromkeys(spots.values()))}
    objective, traffic = settings.routed_by, traffic_factor(settings)
    router = router_for(network, objective, settings.vehicle, list(numbers), options.workers, cache, options.reporter)

    def track(origin: Waypoint, destination: Waypoint) -> DrivenLeg | None:
        if origin not in spots or destination not in spots:
            return None
        source, target = numbers[spots[origin]], numbers[spots[destination]]
        weight = router.weights(np.array([source]), np.array([target]))
        if weight[0, 0] >= UNREACHED:
            return None
        seconds = measure(weight, objective == "time", traffic, overwrite=True)
        return DrivenLeg(points_along(network, router.path(source, target)), float(seconds[0, 0]))

    return [track(*leg) for leg in legs]
