"""With --clear-surplus, turn the spare scooters that no target needs into scooters to collect."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from scootroute.arrays import Floats
from scootroute.geo import to_cartesian
from scootroute.model.scooters import PlacedScooter
from scootroute.model.sites import Depot, Site
from scootroute.model.snapped import SnappedScooters
from scootroute.model.targets import PlacedTarget
from scootroute.model.tasks import TaskKind
from scootroute.snapping.coordinate_arrays import HasPosition, lon_lat_arrays


def clear_surplus(
    snapped: SnappedScooters, sites: Sequence[Site], *, healthy_aboard: int
) -> tuple[SnappedScooters, list[Site]]:
    """Return the scooters and the sites, with each spare scooter either kept for a target or to be collected.

    `sites` lists a target once for each scooter that it lacks. Vans on the road cover `healthy_aboard` of those.
    """
    tasks = _tasks_for_surplus(sites, snapped.depots, healthy_aboard)

    def with_task(scooter: PlacedScooter) -> PlacedScooter:
        return replace(scooter, task=tasks[scooter.id]) if scooter.id in tasks else scooter

    sites = [with_task(site) if isinstance(site, PlacedScooter) else site for site in sites]
    return replace(snapped, scooters=tuple(map(with_task, snapped.scooters))), sites


def stock_needed(sites: Sequence[Site], stock: int) -> int:
    """The part of the stock that spare scooters cannot replace. To use more would leave spare ones in their places."""
    return min(stock, max(0, -sum(site.task.effects.healthy for site in sites)))


def _tasks_for_surplus(sites: Sequence[Site], depots: Sequence[Depot], healthy_aboard: int) -> dict[str, TaskKind]:
    spare = [site for site in sites if isinstance(site, PlacedScooter) and site.target is not None]
    drops = [site for site in sites if isinstance(site, PlacedTarget)]
    kept_count = max(0, len(drops) - healthy_aboard)
    if spare and kept_count:
        # The scooters to keep are those that are near a target, and far from a depot.
        detours = _metres_to_nearest(spare, drops) - _metres_to_nearest(spare, depots)
        spare = [spare[index] for index in np.argsort(detours, kind="stable")]
    return {
        scooter.id: TaskKind.SURPLUS if rank < kept_count else TaskKind.COLLECT for rank, scooter in enumerate(spare)
    }


def _metres_to_nearest(origins: Sequence[HasPosition], places: Sequence[HasPosition]) -> Floats:
    metres, _ = KDTree(to_cartesian(*lon_lat_arrays(places))).query(to_cartesian(*lon_lat_arrays(origins)))
    return metres
