"""Group sites into piles, which become the solver's tasks.

A pile is the scooters at one position that need the same work.
"""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from scootroute.arrays import Floats
from scootroute.errors import InputError
from scootroute.model.scooters import PlacedScooter
from scootroute.model.settings import PlanSettings
from scootroute.model.sites import Site, SiteKey
from scootroute.model.targets import PlacedTarget
from scootroute.model.time_windows import window_in_night
from scootroute.planning.drop_tiers import drop_weights
from scootroute.reporting import Reporter, counted, short_list

MAX_COLUMNS_NAMED = 12
CLEARING_WEIGHT = 0.1  # of a spare scooter that goes to the depot; less than that of any drop


@dataclass(frozen=True)
class Piles:
    """The sites of each task. A target is listed once for each scooter that it lacks, in a pile for each tier."""

    members: list[list[Site]]
    values: Floats  # for each pile, the value of one member

    def name_of(self, task: int) -> str:
        """Name a pile in a message."""
        first = self.members[task][0]
        return f"The pile at {first.lat:.5f},{first.lon:.5f} ({short_list([first.id])})"

    def task_by_key(self) -> dict[SiteKey, int]:
        """Each site's task. Of a target's tasks, this gives the last."""
        return {site.key: task for task, pile in enumerate(self.members) for site in pile}

    def tasks_by_target(self) -> dict[str, list[int]]:
        """By each target's id, the tasks that put scooters down there, the most valuable first."""
        tasks: dict[str, list[int]] = {}
        for task, pile in enumerate(self.members):
            if isinstance(pile[0], PlacedTarget):
                tasks.setdefault(pile[0].id, []).append(task)
        return tasks


def group_into_piles(sites: Sequence[Site], settings: PlanSettings, reporter: Reporter, *, is_replan: bool) -> Piles:
    """Group sites that the solver need not tell apart.

    Where piles may be shared, scooters of different value form different piles, so that the best can be picked out.
    """
    values = _values(sites, settings.value, reporter, is_replan).tolist()
    piles: dict[Hashable, list[int]] = {}
    for index, (site, value) in enumerate(zip(sites, values, strict=True)):
        place = (site.lat, site.lon, site.node, site.walk)
        target_id = site.id if isinstance(site, PlacedTarget) else site.target
        work = (site.task, target_id, site.ready, site.due, bool(site.required))
        piles.setdefault((place, work, None if settings.whole_piles else value), []).append(index)
    return Piles(
        members=[[sites[index] for index in pile] for pile in piles.values()],
        values=np.array([sum(values[index] for index in pile) / len(pile) for pile in piles.values()]),
    )


def time_window(site: Site, settings: PlanSettings) -> tuple[float, float]:
    """The earliest start and the latest end of a site's work, in seconds. A deadline in the past is -1."""
    window = window_in_night(site.ready, site.due, settings.clock, settings.shift)
    return max(0.0, window.ready), max(-1.0, window.due)


def number_in_column(column: str, numbers: Mapping[str, float] | None) -> float:
    """Look up a site's number by its column's name, in any case. NaN if the site has none."""
    for name, number in (numbers or {}).items():
        if name.casefold() == column.casefold():
            return number
    return math.nan


def _values(sites: Sequence[Site], column: str | None, reporter: Reporter, is_replan: bool) -> Floats:
    """What serving each site is worth: its number in the --value column, or else its weight.

    With a column, a target that has no number of its own is worth its weight times the mean.
    """
    is_optional = np.array([site.task.effects.is_optional for site in sites], bool)
    weights = _weights(sites)
    if column is None or is_optional.all():
        return weights
    values = np.array([_own_value(site, column) for site in sites])
    values[is_optional] = np.nan
    if np.isnan(values).all():
        if is_replan:  # the scooters that had a number are done
            return weights
        raise _unknown_column_error(sites, column)
    is_for_target = np.array([isinstance(site, PlacedTarget) or site.target is not None for site in sites], bool)
    values = np.where(is_for_target & np.isnan(values), weights * np.nanmean(values), values)
    is_usable = values >= 0
    if unusable := int(np.count_nonzero(~is_usable & ~is_optional)):
        reporter.warn(f"{column} is missing or negative for {counted(unusable, 'scooter')}; those are collected last.")
    return np.where(is_usable, values, 0)


def _weights(sites: Sequence[Site]) -> Floats:
    """How much each site matters, beside a scooter to collect. A surplus scooter is worth nothing by itself."""
    weights = np.ones(len(sites))
    drops = {}
    for index, site in enumerate(sites):
        if isinstance(site, PlacedTarget):
            drops[index] = site.target
        elif site.task.effects.is_optional:
            weights[index] = 0.0
        elif site.target is not None:
            weights[index] = CLEARING_WEIGHT
    weights[list(drops)] = drop_weights(list(drops.values()))
    return weights


def _own_value(site: Site, column: str) -> float:
    if column.casefold() != "battery":
        return number_in_column(column, site.numbers)
    if isinstance(site, PlacedScooter) and site.battery is not None:
        return 100 - site.battery
    return math.nan


def _unknown_column_error(sites: Sequence[Site], column: str) -> InputError:
    columns = sorted({name for site in sites for name in site.numbers or ()})
    if any(not site.task.effects.is_optional and not math.isnan(_own_value(site, "battery")) for site in sites):
        columns.append("battery")
    choices = short_list(columns, MAX_COLUMNS_NAMED) or "nothing here"
    return InputError(f"No scooter has a number under {column!r}. --value can be: {choices}.")
