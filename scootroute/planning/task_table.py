"""Build the solver's table of tasks from the piles and the stops that each vehicle profile can serve them from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from scootroute.arrays import Floats, Ints, offsets, ranges
from scootroute.model.settings import PlanSettings
from scootroute.model.sites import Site, SiteKey
from scootroute.planning.fleet_matrix import FleetMatrix
from scootroute.planning.piles import Piles, time_window
from scootroute.snapping.alternative_stops import AlternativeStops
from scootroute.solve.tasks import Tasks, kind_codes

WALKING_METRES_PER_SECOND = 1.3


def walking_seconds(metres: Any) -> Any:
    """The time to walk this far and back, for a number or an array."""
    return 2 * metres / WALKING_METRES_PER_SECOND


@dataclass(frozen=True)
class ServablePiles:
    """The piles that one vehicle profile can serve, and the stops from which it can."""

    tasks: Ints  # sorted
    sites: Mapping[SiteKey, Site]  # each at its nearest stop for this profile
    stops: AlternativeStops  # numbered as `tasks` is

    def served_from(self, task: int, key: SiteKey, node: int) -> Site:
        """A member of a pile, with the walk from the stop at this node."""
        return self.stops.served_from(int(np.searchsorted(self.tasks, task)), self.sites[key], node)


def build_tasks(piles: Piles, servable: Sequence[ServablePiles], matrix: FleetMatrix, settings: PlanSettings) -> Tasks:
    """Make a task of each pile. Its choices are every heading of every stop, for each profile in `servable`."""
    columns = [_choices(own, matrix, profile) for profile, own in enumerate(servable)]
    task_of_choice, spots, metres, sort_key = map(np.concatenate, zip(*columns, strict=True))
    order = np.lexsort((sort_key, task_of_choice))
    first_members = [pile[0] for pile in piles.members]
    ready, due = np.array([time_window(site, settings) for site in first_members]).reshape(-1, 2).T
    return Tasks(
        quantity=np.array([len(pile) for pile in piles.members], np.int64),
        value=piles.values,
        first_choice=offsets(np.bincount(task_of_choice, minlength=len(first_members))),
        spots=spots[order],
        walks=walking_seconds(metres[order]),
        kind=kind_codes(site.task for site in first_members),
        ready=ready,
        due=due,
        is_required=np.array([bool(site.required) for site in first_members], bool),
        profiles=matrix.profile_of[spots[order]],
    )


def _choices(servable: ServablePiles, matrix: FleetMatrix, profile: int) -> tuple[Ints, Ints, Floats, Floats]:
    """For each of one profile's choices: its task, its spot, its walk in metres, and its place in the task's order."""
    stops = servable.stops
    first_spot, end_spot = matrix.parts[profile].spot_ranges(stops.node)
    stop_of_choice = np.repeat(np.arange(len(first_spot)), end_spot - first_spot)
    pile_of_choice = np.repeat(np.arange(len(servable.tasks)), np.diff(stops.first))[stop_of_choice]
    metres = stops.metres[stop_of_choice]
    # Each profile's nearest stop sorts first, however long that walk is beside another profile's.
    is_nearest = metres <= stops.metres[stops.first[pile_of_choice]]
    spots = ranges(first_spot, end_spot) + matrix.first_spot[profile]
    return servable.tasks[pile_of_choice], spots, metres, np.where(is_nearest, 0.0, metres)
