"""Choose each scooter's stop, or say why it has none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from scootroute.arrays import Floats, Ints
from scootroute.geo import in_space, metres_between
from scootroute.model.scooters import PlacedScooter, SelectedScooter, SkippedScooter
from scootroute.model.settings import SnapSettings
from scootroute.model.targets import PlacedTarget, Target
from scootroute.snapping.gather import gather
from scootroute.snapping.parking import Parking

# A walk is a detour when it is both this many times the straight line to the nearest stop, and this much longer.
DETOUR_TIMES, DETOUR_METRES = 2, 100.0


@dataclass(frozen=True)
class _Walk:
    node: int
    metres: float
    bends: list[list[float]]


@dataclass(frozen=True)
class _Approach:
    """The stop for one position, and the walk between the two."""

    node: int
    metres: float
    path: list[list[float]] | None
    is_detour: bool


def place_scooters(
    parking: Parking, scooters: Sequence[SelectedScooter | PlacedScooter], settings: SnapSettings
) -> list[PlacedScooter | SkippedScooter]:
    """Give each scooter the stop that is nearest on foot, or skip the scooter with the reason."""
    outcomes: list[PlacedScooter | SkippedScooter] = []
    for scooter, approach in zip(scooters, _approaches(parking, scooters, settings), strict=True):
        if isinstance(approach, str):
            outcomes.append(SkippedScooter(scooter.id, approach, scooter.lat, scooter.lon))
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
        )
        outcomes.append(placed)
    return outcomes


def place_targets(parking: Parking, targets: Sequence[Target], settings: SnapSettings) -> list[PlacedTarget]:
    """Give each target the stop that is nearest on foot. Targets with no stop are left out."""
    return [
        PlacedTarget(target, approach.node, approach.metres, approach.path, approach.is_detour)
        for target, approach in zip(targets, _approaches(parking, targets, settings), strict=True)
        if not isinstance(approach, str)
    ]


def _approaches(
    parking: Parking, sites: Sequence[SelectedScooter | PlacedScooter | Target], settings: SnapSettings
) -> list[_Approach | str]:
    """Find each site's stop, or the reason why it has none.

    `max_walk` limits the straight line, so that a gap in the map's paths does not decide who is fetched.
    """
    network = parking.network
    lon, lat = np.array([(site.lon, site.lat) for site in sites]).reshape(-1, 2).T
    straight, _ = parking.nearest(lon, lat, settings.max_walk)
    near = np.flatnonzero(np.isfinite(straight))
    walks = dict(zip(near.tolist(), _walks(parking, lon[near], lat[near], settings), strict=True))
    beside_street = np.isfinite(straight)
    if not beside_street.all():
        kerbs = KDTree(in_space(*network.kerbside.T), balanced_tree=False)
        beside_street |= np.isfinite(kerbs.query(in_space(lon, lat), distance_upper_bound=settings.max_walk)[0])

    def approach(index: int) -> _Approach | str:
        walk = walks.get(index)
        if walk is None:
            return "unreachable" if beside_street[index] else "too-far-from-street"
        stop = [float(network.lon[walk.node]), float(network.lat[walk.node])]
        path = [[sites[index].lon, sites[index].lat], *walk.bends, stop] if walk.bends else None
        is_detour = bool(walk.metres > max(DETOUR_TIMES * straight[index], straight[index] + DETOUR_METRES))
        return _Approach(walk.node, round(walk.metres, 1), path, is_detour)

    return [approach(index) for index in range(len(sites))]


def _walks(parking: Parking, lon: Floats, lat: Floats, settings: SnapSettings) -> list[_Walk | None]:
    if len(lon) == 0:
        return []
    network, radius = parking.network, min(settings.gather, settings.max_walk)
    if settings.walks == "straight":
        nodes = parking.nearest(lon, lat, settings.max_walk)[1]
        nodes = gather(network, in_space(lon, lat), nodes, radius) if radius else nodes
        metres = metres_between(lon, lat, network.lon[nodes], network.lat[nodes])
        return [_Walk(*walk, []) for walk in zip(nodes.tolist(), metres.tolist(), strict=True)]
    own = _by_paths(parking, parking.nodes, lon, lat, settings.max_walk)
    found = [index for index, walk in enumerate(own) if walk]
    if not (radius and found):
        return own
    # Stops are chosen by straight lines. A scooter keeps its own where the paths make the shared one too far.
    shared = gather(network, in_space(lon[found], lat[found]), np.array([walk.node for walk in own if walk]), radius)
    others = _by_paths(parking, np.unique(shared), lon, lat, settings.max_walk)
    return [
        other if mine and other and other.metres <= radius else mine for mine, other in zip(own, others, strict=True)
    ]


def _by_paths(parking: Parking, nodes: Ints, lon: Floats, lat: Floats, reach: float) -> list[_Walk | None]:
    from scootroute.snapping.walks import walks_to

    assert parking.streets.ground is not None
    walks = walks_to(parking.streets.ground, parking.network.map_node[nodes], lon, lat, reach)
    rows = enumerate(zip(nodes[walks.stop].tolist(), walks.metres.tolist(), strict=True))
    return [_Walk(node, metres, walks.bends_of(index)) if metres < np.inf else None for index, (node, metres) in rows]


def available_walk_settings(parking: Parking, settings: SnapSettings) -> SnapSettings:
    return settings if parking.streets.map is not None else replace(settings, walks="straight")
