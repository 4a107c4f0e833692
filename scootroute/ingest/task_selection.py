"""Decide what is to be done with a scooter, from its file, its battery and the user's thresholds."""

from scootroute.ingest.scooter import Defect, RawScooter
from scootroute.model.scooters import SelectedScooter
from scootroute.model.settings import SnapSettings
from scootroute.model.tasks import TaskKind

FLAT_BATTERY_PERCENT = 20.0  # when rebalancing with no threshold given, scooters below this are collected
HEALTHY_SKIP_REASONS = ("battery-not-low", "stays")


def task_for(scooter: RawScooter, settings: SnapSettings) -> TaskKind | None:
    """Choose a scooter's task, or None if it needs no work. A task that its file names comes first.

    A required scooter that would otherwise get no work is collected.
    """
    return scooter.task or _task_by_condition(scooter, settings) or (TaskKind.COLLECT if scooter.required else None)


def _task_by_condition(scooter: RawScooter, settings: SnapSettings) -> TaskKind | None:
    if settings.has_thresholds:
        return _task_by_thresholds(scooter, settings)
    is_flat = scooter.battery is not None and scooter.battery < FLAT_BATTERY_PERCENT
    if settings.rebalances and not (scooter.disabled or is_flat):
        return None
    return TaskKind.COLLECT


def _task_by_thresholds(scooter: RawScooter, settings: SnapSettings) -> TaskKind | None:
    """With --battery-below 5 --swap-below 30, scooters under 5% are collected and those from 5 to 30% are swapped."""
    if scooter.disabled and settings.all_disabled:
        return TaskKind.COLLECT
    swaps_batteries = settings.swap_below is not None
    if swaps_batteries and scooter.defect is Defect.BROKEN:
        return TaskKind.COLLECT
    task_if_disabled = TaskKind.SWAP if swaps_batteries and scooter.defect is Defect.FLAT else TaskKind.COLLECT
    if scooter.battery is None:
        return task_if_disabled if scooter.disabled else None
    thresholds = ((settings.battery_below, TaskKind.COLLECT), (settings.swap_below, TaskKind.SWAP))
    for percent, task in sorted((percent, task) for percent, task in thresholds if percent is not None):
        if scooter.battery < percent:
            return task
    if scooter.disabled and swaps_batteries:
        return task_if_disabled
    return None


def reason_for_no_task(scooter: RawScooter, settings: SnapSettings) -> str:
    """Give the skip reason of a scooter for which `task_for` finds no work."""
    if not settings.has_thresholds:
        return "stays"
    return "battery-unknown" if scooter.battery is None else "battery-not-low"


def select_scooter(scooter: RawScooter, task: TaskKind, *, spared_by: str | None = None) -> SelectedScooter:
    """Give a scooter its task. A surplus scooter is `spared_by` a target, and its own time window does not apply."""
    return SelectedScooter(
        id=scooter.id,
        lat=scooter.lat,
        lon=scooter.lon,
        battery=scooter.battery,
        operator=scooter.operator or None,
        numbers=dict(scooter.numbers) or None,
        task=task,
        ready=None if spared_by else scooter.ready,
        due=None if spared_by else scooter.due,
        target=spared_by,
        required=scooter.required,
    )
