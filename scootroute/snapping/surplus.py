"""Count the healthy scooters at each target, and choose those that it can spare."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from scootroute.geo import in_space, metres_between
from scootroute.ingest.scooter import RawScooter
from scootroute.ingest.task_selection import HEALTHY, select_scooter
from scootroute.model.scooters import PlacedScooter, SelectedScooter
from scootroute.model.settings import SnapSettings
from scootroute.model.targets import Target
from scootroute.model.tasks import TaskKind
from scootroute.snapping.choose_stops import place_scooters
from scootroute.snapping.parking import Parking

NEAREST_TRIED = 8


def find_surplus(
    parking: Parking,
    scooters: Sequence[RawScooter],
    reasons: list[str],
    targets: Sequence[Target],
    settings: SnapSettings,
) -> tuple[list[Target], list[PlacedScooter]]:
    """The targets with their counts, and of each one's scooters as many as it can spare, by the shortest walks."""
    healthy = [it for it, reason in zip(scooters, reasons, strict=True) if reason in HEALTHY and not it.disabled]
    homes = _counted_toward(targets, healthy)
    counts = Counter(homes)
    targets = [it if it.radius is None else replace(it, before=counts[number]) for number, it in enumerate(targets)]
    spare = {target.id: target.before - target.target for target in targets}
    offered = _docked_surplus(targets, {scooter.id for scooter in scooters} if targets else set())
    offered += (
        select_scooter(it, TaskKind.SURPLUS, targets[home].id)
        for it, home in zip(healthy, homes, strict=True)
        if home is not None and spare[targets[home].id] > 0
    )
    surplus = []
    for it in sorted(
        (it for it in place_scooters(parking, offered, settings) if isinstance(it, PlacedScooter)),
        key=lambda it: it.walk,
    ):
        spare[it.target or ""] -= 1
        surplus += [it] * (spare[it.target or ""] >= 0)
    return [replace(target, after=target.before) for target in targets], surplus


def _counted_toward(targets: Sequence[Target], scooters: Sequence[RawScooter]) -> list[int | None]:
    """For each scooter, the nearest target that has it within its radius."""
    areas = [number for number, target in enumerate(targets) if target.radius is not None]
    if not (areas and scooters):
        return [None] * len(scooters)
    lon, lat, radius = np.array([(targets[it].lon, targets[it].lat, targets[it].radius) for it in areas]).T
    x, y = np.array([(scooter.lon, scooter.lat) for scooter in scooters]).T
    near = KDTree(in_space(lon, lat)).query(in_space(x, y), list(range(1, min(NEAREST_TRIED, len(areas)) + 1)))[1]
    is_within = metres_between(x[:, None], y[:, None], lon[near], lat[near]) <= radius[near]
    return [areas[row[inside.argmax()]] if inside.any() else None for row, inside in zip(near, is_within, strict=True)]


def _docked_surplus(targets: Sequence[Target], taken_ids: set[str]) -> list[SelectedScooter]:
    """A station's feed only counts its vehicles, so they are numbered."""
    surplus = []
    for target in targets:
        for order in range(1, 1 + (target.before - target.target) * (target.radius is None)):
            name = f"{target.id}#{order}"
            while name in taken_ids:
                name += "+"
            surplus.append(SelectedScooter(name, target.lat, target.lon, task=TaskKind.SURPLUS, target=target.id))
    return surplus
