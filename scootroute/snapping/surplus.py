"""Count the healthy scooters at each target, and choose those that it can spare.

A target with a radius counts the scooters within it. A station has no radius: its feed has already counted for it.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from scootroute.geo import metres_between, to_cartesian
from scootroute.ingest.scooter import RawScooter
from scootroute.ingest.task_selection import select_scooter
from scootroute.model.scooters import PlacedScooter, SelectedScooter
from scootroute.model.settings import SnapSettings
from scootroute.model.targets import Target
from scootroute.model.tasks import TaskKind
from scootroute.snapping.choose_stops import place_scooters
from scootroute.snapping.coordinate_arrays import lon_lat_arrays
from scootroute.snapping.parking import Parking

MAX_TARGETS_TRIED = 8  # for each scooter, nearest first


def find_surplus(
    parking: Parking,
    targets: Sequence[Target],
    settings: SnapSettings,
    *,
    healthy: Sequence[RawScooter],
    all_scooters: Sequence[RawScooter],
) -> tuple[list[Target], list[PlacedScooter]]:
    """Return the targets with their counts, and the scooters that they can spare: those with the shortest walks."""
    if not targets:
        return [], []
    target_indices = _covering_targets(targets, healthy)
    counts = Counter(target_indices)
    counted_targets = []
    for index, target in enumerate(targets):
        count = target.before if target.radius is None else counts[index]
        counted_targets.append(replace(target, before=count, after=count))
    spare_counts = {target.id: target.before - target.target for target in counted_targets}

    candidates = _surplus_at_stations(counted_targets, ids_in_use={scooter.id for scooter in all_scooters})
    for scooter, target_index in zip(healthy, target_indices, strict=True):
        if target_index is not None and spare_counts[targets[target_index].id] > 0:
            candidates.append(select_scooter(scooter, TaskKind.SURPLUS, spared_by=targets[target_index].id))
    outcomes = place_scooters(parking, candidates, settings)
    placed = [outcome for outcome in outcomes if isinstance(outcome, PlacedScooter)]
    return counted_targets, _nearest_to_their_stops(placed, spare_counts)


def _nearest_to_their_stops(candidates: Sequence[PlacedScooter], spare_counts: dict[str, int]) -> list[PlacedScooter]:
    """Take from each target as many scooters as it can spare."""
    remaining = dict(spare_counts)
    surplus = []
    for scooter in sorted(candidates, key=lambda scooter: scooter.walk):
        assert scooter.target is not None
        if remaining[scooter.target] > 0:
            remaining[scooter.target] -= 1
            surplus.append(scooter)
    return surplus


def _covering_targets(targets: Sequence[Target], scooters: Sequence[RawScooter]) -> list[int | None]:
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


def _surplus_at_stations(targets: Sequence[Target], ids_in_use: set[str]) -> list[SelectedScooter]:
    """Make up the scooters that stations can spare. A station's feed only counts its vehicles, so they are numbered."""
    surplus = []
    for station in targets:
        if station.radius is not None:
            continue
        for number in range(1, station.before - station.target + 1):
            scooter_id = f"{station.id}#{number}"
            while scooter_id in ids_in_use:
                scooter_id += "+"
            surplus.append(
                SelectedScooter(scooter_id, lat=station.lat, lon=station.lon, task=TaskKind.SURPLUS, target=station.id)
            )
    return surplus
