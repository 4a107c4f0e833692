"""Count at each target the scooters that will be there, and rideable, in the morning."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from scootroute.geo import metres_between, to_cartesian, union_of_polygons
from scootroute.ingest.scooter import RawScooter
from scootroute.ingest.task_selection import HEALTHY_SKIP_REASONS, task_for
from scootroute.model.settings import SnapSettings
from scootroute.model.targets import Target
from scootroute.model.tasks import TaskKind
from scootroute.snapping.coordinate_arrays import lon_lat_arrays
from scootroute.snapping.parking import Parking

MAX_TARGETS_TRIED = 8  # for each scooter, nearest first
# The reasons for which a scooter gets no work, although it is the user's own and stands on the street.
STAYING_REASONS = (*HEALTHY_SKIP_REASONS, "battery-unknown", "outside-area")


def count_at_targets(
    targets: Sequence[Target], scooters: Sequence[RawScooter], skip_reasons: Sequence[str], settings: SnapSettings
) -> tuple[list[Target], list[tuple[RawScooter, Target]]]:
    """Return the targets with their counts, and each counted scooter that is fit to be moved, with its target.

    `skip_reasons` has an entry for each scooter, which is empty if the scooter gets work.
    """
    rideable = []
    flat_by_station = defaultdict(list)
    for scooter, reason in zip(scooters, skip_reasons, strict=True):
        if _will_be_rideable(scooter, reason, settings):
            rideable.append((scooter, reason))
        elif scooter.station and not (reason or scooter.disabled) and task_for(scooter, settings) == TaskKind.COLLECT:
            flat_by_station[scooter.station].append(scooter.id)

    indices = _covering_targets(targets, [scooter for scooter, _ in rideable])
    counts = Counter(indices)
    counted = []
    for index, target in enumerate(targets):
        if target.is_station:
            target = without_collected(target, flat_by_station[target.id])
        else:
            target = replace(target, before=counts[index])
        counted.append(replace(target, after=target.before))
    movable = [
        (scooter, counted[index])
        for (scooter, reason), index in zip(rideable, indices, strict=True)
        if index is not None and reason in HEALTHY_SKIP_REASONS
    ]
    return counted, movable


def without_collected(station: Target, scooter_ids: Sequence[str]) -> Target:
    """Take scooters that are to be collected off a station's stated count. Their docks may not be free in time."""
    removed = min(len(scooter_ids), station.before)
    limit = None if station.limit is None else max(0, station.limit - removed)
    return replace(station, before=station.before - removed, limit=limit, to_collect=tuple(scooter_ids))


def with_reachable_zones(targets: Sequence[Target], parking: Parking, max_walk: float) -> list[Target]:
    """Where a zone's middle is too far from a street, move the target to the nearest stop inside the zone."""
    moved = []
    for target in targets:
        if target.zone is not None and not parking.is_within_reach(target.lon, target.lat, max_walk):
            lon = parking.network.lon[parking.nodes]
            lat = parking.network.lat[parking.nodes]
            inside = np.flatnonzero(shapely.intersects_xy(union_of_polygons(target.zone), lon, lat))
            if len(inside):
                nearest = inside[metres_between(target.lon, target.lat, lon[inside], lat[inside]).argmin()]
                target = replace(target, lon=float(lon[nearest]), lat=float(lat[nearest]))
        moved.append(target)
    return moved


def _will_be_rideable(scooter: RawScooter, skip_reason: str, settings: SnapSettings) -> bool:
    """A swap makes a scooter rideable. Any other must stay, be in order, and not be known to lack charge."""
    task = task_for(scooter, settings)
    if skip_reason:
        if skip_reason not in STAYING_REASONS or task is not None:
            return False
    elif task == TaskKind.SWAP:
        return True
    elif task == TaskKind.COLLECT:
        return False
    return not scooter.disabled and task_for(replace(scooter, task=None), settings) is None


def _covering_targets(targets: Sequence[Target], scooters: Sequence[RawScooter]) -> list[int | None]:
    """For each scooter, the index of the smallest zone that holds it, or else of the nearest target that covers it."""
    indices = _covering_circles(targets, scooters)
    lon, lat = lon_lat_arrays(scooters)
    zones = {index: union_of_polygons(target.zone) for index, target in enumerate(targets) if target.zone}
    for index in sorted(zones, key=lambda index: -zones[index].area):
        for inside in np.flatnonzero(shapely.intersects_xy(zones[index], lon, lat)):
            indices[inside] = index
    return indices


def _covering_circles(targets: Sequence[Target], scooters: Sequence[RawScooter]) -> list[int | None]:
    """For each scooter, find the index of the nearest target that has the scooter within its radius."""
    indices_with_radius = [index for index, target in enumerate(targets) if target.radius is not None]
    if not (indices_with_radius and scooters):
        return [None] * len(scooters)
    target_lon, target_lat = lon_lat_arrays([targets[index] for index in indices_with_radius])
    radius = np.array([targets[index].radius for index in indices_with_radius])
    lon, lat = lon_lat_arrays(scooters)
    ranks = list(range(1, min(MAX_TARGETS_TRIED, len(indices_with_radius)) + 1))
    _, nearest = KDTree(to_cartesian(target_lon, target_lat)).query(to_cartesian(lon, lat), k=ranks)
    metres = metres_between(lon[:, None], lat[:, None], target_lon[nearest], target_lat[nearest])
    return [
        indices_with_radius[tried[is_covering.argmax()]] if is_covering.any() else None
        for tried, is_covering in zip(nearest, metres <= radius[nearest], strict=True)
    ]
