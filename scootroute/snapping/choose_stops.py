"""Choose each scooter's stop, or say why it has none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from scootroute.arrays import Floats, Ints
from scootroute.geo import in_space, metres_between
from scootroute.model.snapped import PlacedScooter, SelectedScooter, SkippedScooter, SnapSettings
from scootroute.snapping.gather import gather
from scootroute.snapping.parking import Parking

# A walk is a detour when it is both this many times the straight line to the nearest stop, and this much longer.
DETOUR_TIMES, DETOUR_METRES = 2, 100.0


@dataclass(frozen=True)
class _Walk:
    node: int
    metres: float
    bends: list[list[float]]


def place(
    parking: Parking, scooters: Sequence[SelectedScooter | PlacedScooter], settings: SnapSettings
) -> list[PlacedScooter | SkippedScooter]:
    """One for each scooter. `max_walk` is a straight line, so a gap in the map does not decide who is fetched."""
    network = parking.network
    lon, lat = np.array([(scooter.lon, scooter.lat) for scooter in scooters]).reshape(-1, 2).T
    straight, _ = parking.nearest(lon, lat, settings.max_walk)
    near = np.flatnonzero(np.isfinite(straight))
    walks = dict(zip(near.tolist(), _walks(parking, lon[near], lat[near], settings), strict=True))
    beside_street = np.isfinite(straight)
    if not beside_street.all():
        kerbs = KDTree(in_space(*network.kerbside.T), balanced_tree=False)
        beside_street |= np.isfinite(kerbs.query(in_space(lon, lat), distance_upper_bound=settings.max_walk)[0])

    def outcome(index: int, it: SelectedScooter | PlacedScooter) -> PlacedScooter | SkippedScooter:
        walk = walks.get(index)
        if walk is None:
            return SkippedScooter(
                it.id, "unreachable" if beside_street[index] else "too-far-from-street", it.lat, it.lon
            )
        stop = [float(network.lon[walk.node]), float(network.lat[walk.node])]
        path = [[it.lon, it.lat], *walk.bends, stop] if walk.bends else None
        is_detour = bool(walk.metres > max(DETOUR_TIMES * straight[index], straight[index] + DETOUR_METRES))
        facts = (it.battery, it.operator, it.numbers)
        job = (it.task, it.ready, it.due, it.target)
        return PlacedScooter(it.id, it.lat, it.lon, walk.node, round(walk.metres, 1), *facts, path, is_detour, *job)

    return [outcome(index, scooter) for index, scooter in enumerate(scooters)]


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
