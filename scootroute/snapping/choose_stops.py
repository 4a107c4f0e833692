"""Choose the stop of each scooter and target, or say why it has none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from scootroute.arrays import Bools, Floats, Ints
from scootroute.geo import metres_between, to_cartesian
from scootroute.model.scooters import PlacedScooter, SelectedScooter, SkippedScooter, skip
from scootroute.model.settings import SnapSettings
from scootroute.model.targets import PlacedTarget, Target
from scootroute.snapping.coordinate_arrays import HasPosition, lon_lat_arrays
from scootroute.snapping.merge_stops import gather_stops
from scootroute.snapping.parking import Parking

# A walk is a detour when it is both this many times the straight line to the nearest stop, and this much longer.
DETOUR_FACTOR = 2
DETOUR_EXTRA_METRES = 100.0


@dataclass(frozen=True)
class _Walk:
    node: int  # the stop
    metres: float
    bends: list[list[float]]  # the points between the site and the stop


@dataclass(frozen=True)
class _Approach:
    """The stop for one site, and the walk between the two, as they are stored."""

    node: int
    metres: float
    path: list[list[float]] | None
    is_detour: bool


def place_scooters(
    parking: Parking, scooters: Sequence[SelectedScooter | PlacedScooter], settings: SnapSettings
) -> list[PlacedScooter | SkippedScooter]:
    """Give each scooter the stop that is nearest on foot, or skip the scooter with the reason."""
    outcomes: list[PlacedScooter | SkippedScooter] = []
    for scooter, approach in zip(scooters, _find_approaches(parking, scooters, settings), strict=True):
        if isinstance(approach, str):
            outcomes.append(skip(scooter, approach))
            continue
        placed = PlacedScooter(
            id=scooter.id,
            lat=scooter.lat,
            lon=scooter.lon,
            node=approach.node,
            walk=approach.metres,
            battery=scooter.battery,
            operator=scooter.operator,
            numbers=scooter.numbers,
            walk_path=approach.path,
            detour=approach.is_detour,
            task=scooter.task,
            ready=scooter.ready,
            due=scooter.due,
            target=scooter.target,
            required=scooter.required,
        )
        outcomes.append(placed)
    return outcomes


def place_targets(parking: Parking, targets: Sequence[Target], settings: SnapSettings) -> list[PlacedTarget]:
    """Give each target the stop that is nearest on foot. Targets with no stop are left out."""
    return [
        PlacedTarget(target, approach.node, approach.metres, walk_path=approach.path, detour=approach.is_detour)
        for target, approach in zip(targets, _find_approaches(parking, targets, settings), strict=True)
        if not isinstance(approach, str)
    ]


def available_walk_settings(parking: Parking, settings: SnapSettings) -> SnapSettings:
    """Fall back to straight walks on streets that were stored without their footpaths."""
    if parking.streets.map is None:
        return replace(settings, walks="straight")
    return settings


def _find_approaches(parking: Parking, sites: Sequence[HasPosition], settings: SnapSettings) -> list[_Approach | str]:
    """Find each site's stop, or else its skip reason.

    `max_walk` limits the straight line, so that a gap in the map's paths does not decide which sites are served.
    """
    network = parking.network
    lon, lat = lon_lat_arrays(sites)
    straight_metres, _ = parking.nearest(lon, lat, settings.max_walk)
    is_near_stop = np.isfinite(straight_metres)
    walks = _find_walks(parking, lon[is_near_stop], lat[is_near_stop], settings)
    walk_of_site = dict(zip(np.flatnonzero(is_near_stop).tolist(), walks, strict=True))
    is_near_street = is_near_stop
    if not is_near_stop.all():
        is_near_street = is_near_stop | _is_near_any_street(parking, lon, lat, settings.max_walk)

    approaches: list[_Approach | str] = []
    for index, site in enumerate(sites):
        walk = walk_of_site.get(index)
        if walk is None:
            approaches.append("unreachable" if is_near_street[index] else "too-far-from-street")
            continue
        path = None
        if walk.bends:
            stop = [float(network.lon[walk.node]), float(network.lat[walk.node])]
            path = [[site.lon, site.lat], *walk.bends, stop]
        is_detour = _is_detour(walk.metres, straight_metres[index])
        approaches.append(_Approach(walk.node, round(walk.metres, 1), path, is_detour))
    return approaches


def _is_near_any_street(parking: Parking, lon: Floats, lat: Floats, reach: float) -> Bools:
    """Streets that the van cannot reach count too."""
    tree = KDTree(to_cartesian(*parking.network.kerbside.T), balanced_tree=False)
    metres, _ = tree.query(to_cartesian(lon, lat), distance_upper_bound=reach)
    return np.isfinite(metres)


def _is_detour(walk_metres: float, straight_metres: float) -> bool:
    return bool(walk_metres > max(DETOUR_FACTOR * straight_metres, straight_metres + DETOUR_EXTRA_METRES))


def _find_walks(parking: Parking, lon: Floats, lat: Floats, settings: SnapSettings) -> Sequence[_Walk | None]:
    """Find the walk from each position to its stop, or None where there is no way on foot."""
    if len(lon) == 0:
        return []
    gather_radius = min(settings.gather, settings.max_walk)
    if settings.walks == "straight":
        return _straight_walks(parking, lon, lat, reach=settings.max_walk, gather_radius=gather_radius)
    return _footpath_walks(parking, lon, lat, reach=settings.max_walk, gather_radius=gather_radius)


def _straight_walks(parking: Parking, lon: Floats, lat: Floats, *, reach: float, gather_radius: float) -> list[_Walk]:
    network = parking.network
    _, nodes = parking.nearest(lon, lat, reach)
    if gather_radius:
        nodes = gather_stops(network, to_cartesian(lon, lat), nodes, gather_radius)
    lengths = metres_between(lon, lat, network.lon[nodes], network.lat[nodes])
    return [_Walk(node, metres, bends=[]) for node, metres in zip(nodes.tolist(), lengths.tolist(), strict=True)]


def _footpath_walks(
    parking: Parking, lon: Floats, lat: Floats, *, reach: float, gather_radius: float
) -> list[_Walk | None]:
    nearest_walks = _walks_to_nearest(parking, parking.nodes, lon, lat, reach)
    reachable = [index for index, walk in enumerate(nearest_walks) if walk]
    if not (gather_radius and reachable):
        return nearest_walks
    # Shared stops are chosen by straight lines. A site keeps its own stop where the paths make the shared one too far.
    nearest_nodes = np.array([walk.node for walk in nearest_walks if walk])
    shared_nodes = gather_stops(
        parking.network, to_cartesian(lon[reachable], lat[reachable]), nearest_nodes, gather_radius
    )
    shared_walks = _walks_to_nearest(parking, np.unique(shared_nodes), lon, lat, reach)
    return [
        shared if nearest and shared and shared.metres <= gather_radius else nearest
        for nearest, shared in zip(nearest_walks, shared_walks, strict=True)
    ]


def _walks_to_nearest(parking: Parking, nodes: Ints, lon: Floats, lat: Floats, reach: float) -> list[_Walk | None]:
    """Find the walk along footpaths from each position to the nearest of these nodes."""
    from scootroute.snapping.walks import walks_to_stops

    assert parking.streets.walk_network is not None
    walks = walks_to_stops(parking.streets.walk_network, parking.network.map_node[nodes], lon, lat, reach)
    nodes_and_metres = zip(nodes[walks.stop].tolist(), walks.metres.tolist(), strict=True)
    return [
        _Walk(node, metres, walks.bends_of(index)) if metres < np.inf else None
        for index, (node, metres) in enumerate(nodes_and_metres)
    ]
