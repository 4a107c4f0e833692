"""Put the depots on streets that a van can use."""

from collections.abc import Sequence

import numpy as np

from scootroute.errors import InputError
from scootroute.geo import metres_between
from scootroute.model.sites import Depot
from scootroute.reporting import Reporter
from scootroute.snapping.parking import MAX_DEPOT_MOVE_METRES, Parking, parking_for_depots, parking_reachable_from
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.streets.graph.network import StreetNetwork

# The user is warned beyond these limits.
MAX_SILENT_MOVE_METRES = 100
MAX_SILENT_EXTRA_METRES = 20  # beyond the nearest street of all, connected or not
MIN_REACHED_SHARE = 0.7  # of the stops in the map's large components


def place_depots(
    streets: FetchedStreets,
    network: StreetNetwork,
    positions: Sequence[tuple[float, float]],
    reporter: Reporter,
    u_turns: bool = True,
) -> tuple[Parking, list[int]]:
    """Return the stops that the first depot can serve, and the depots' nodes without repeats.

    Positions are longitude and latitude. With none, one central depot is chosen.
    """
    candidates = parking_for_depots(streets, network)
    if positions:
        first_node = _nearest_depot_node(candidates, positions[0], reporter)
        _warn_if_cut_off(network, positions[0], first_node, reporter)
    else:
        first_node = _central_depot_node(candidates, reporter)
    parking = parking_reachable_from(streets, network, first_node, u_turns)
    if len(parking.nodes) < MIN_REACHED_SHARE * len(candidates.nodes):
        share = len(parking.nodes) / len(candidates.nodes)
        reporter.warn(f"The streets are in separate parts; the depot reaches {share:.0%} of them.")
    further_nodes = [_nearest_depot_node(parking, position, reporter) for position in positions[1:]]
    return parking, list(dict.fromkeys([first_node, *further_nodes]))


def depots_at(network: StreetNetwork, nodes: Sequence[int]) -> tuple[Depot, ...]:
    return tuple(Depot(lat=float(network.lat[node]), lon=float(network.lon[node]), node=node) for node in nodes)


def _nearest_depot_node(parking: Parking, position: tuple[float, float], reporter: Reporter) -> int:
    lon, lat = position
    metres, node = parking.nearest(lon, lat, MAX_DEPOT_MOVE_METRES)
    if np.isinf(metres):
        raise _depot_too_far_error(parking, lon, lat)
    if metres > MAX_SILENT_MOVE_METRES:
        reporter.warn(f"The depot {lat},{lon} was moved {metres:.0f} m, to the nearest street that a van can use.")
    return int(node)


def _depot_too_far_error(parking: Parking, lon: float, lat: float) -> InputError:
    if parking.is_within_reach(lon=lat, lat=lon, reach=MAX_DEPOT_MOVE_METRES):
        return InputError(f"The depot's latitude and longitude are swapped. Give --depot {lon},{lat}.")
    centre_lon, centre_lat = parking.centre()
    kilometres = metres_between(lon, lat, centre_lon, centre_lat) / 1000
    return InputError(
        f"The depot {lat},{lon} is over {MAX_DEPOT_MOVE_METRES:.0f} m from the streets of {parking.network.name}, "
        f"and {kilometres:,.0f} km from its middle, {centre_lat:.4f},{centre_lon:.4f}. "
        "Give a depot there as LAT,LON, or fetch the depot's own city."
    )


def _warn_if_cut_off(network: StreetNetwork, position: tuple[float, float], node: int, reporter: Reporter) -> None:
    metres = metres_between(*position, network.lon, network.lat)
    if metres[node] > metres[network.may_stop].min() + MAX_SILENT_EXTRA_METRES:
        reporter.warn("The depot's own street is cut off from the rest, so the nearest connected street is used.")


def _central_depot_node(candidates: Parking, reporter: Reporter) -> int:
    network = candidates.network
    _, nearest = candidates.nearest(*candidates.centre(), np.inf)
    node = int(nearest)
    place = f"{network.lat[node]:.5f},{network.lon[node]:.5f}"
    if street := network.street_name(node):
        place += f" ({street})"
    reporter.warn(f"No --depot was given, so a central one is used: {place}.")
    return node
