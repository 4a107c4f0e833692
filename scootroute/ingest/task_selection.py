"""What is to be done with each scooter, and by when."""

import re
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from scootroute.ingest.columns.cell_values import text
from scootroute.ingest.scooter import RawScooter
from scootroute.model.scooters import SelectedScooter
from scootroute.model.settings import SnapSettings
from scootroute.model.tasks import TaskKind

FLAT_BATTERY_PERCENT = 20.0  # percent; when rebalancing with no threshold given, such scooters are collected
HEALTHY = ("battery-not-low", "stays")
TASK_WORDS = {kind.value: kind.effects.file_words for kind in TaskKind if kind.effects.file_words}
UNREADABLE = "?"


def task_for(scooter: RawScooter, settings: SnapSettings) -> str:
    """`collect`, `swap`, or the reason for leaving it. Of two thresholds, the lower takes the emptiest."""
    thresholds = ((settings.battery_below, "collect"), (settings.swap_below, "swap"))
    limits, level = sorted((limit, job) for limit, job in thresholds if limit is not None), scooter.battery
    if scooter.task:
        return scooter.task
    if not limits:
        is_healthy = settings.rebalances and not scooter.disabled and (level is None or level >= FLAT_BATTERY_PERCENT)
        return "stays" if is_healthy else "collect"
    if scooter.disabled and (settings.all_disabled or level is None):
        return "collect"
    if level is None:
        return "battery-unknown"
    otherwise = "collect" if scooter.disabled and settings.swap_below is not None else "battery-not-low"
    return next((job for limit, job in limits if level < limit), otherwise)


def task_named(value: Any) -> str:
    word = re.sub(r"[\W_]", "", text(value).casefold())
    return word and next((task for task, words in TASK_WORDS.items() if re.fullmatch(words, word)), UNREADABLE)


def moment_named(value: Any) -> str:
    """As HH:MM, or with its date as YYYY-MM-DDTHH:MM in this computer's time zone."""
    written = text(value).lstrip("'").upper()
    if clock := re.fullmatch(r"([01]?\d|2[0-4])(?:[:.]([0-5]\d)(?::[0-5]\d)?|(?= ?[AP]M))(?: ?([AP]M))?", written):
        hour = int(clock[1]) % 12 + 12 * (clock[3] == "PM") if clock[3] else int(clock[1]) % 24
        return f"{hour:02}:{clock[2] or '00'}"
    try:
        moment = datetime.fromisoformat(written.replace(" UTC", "Z")) if ":" in written else None
        moment = moment.astimezone() if moment and moment.tzinfo else moment
    except (ValueError, OverflowError):
        moment = None
    return written and (f"{moment.year:04}-{moment:%m-%dT%H:%M}" if moment else UNREADABLE)


def is_some_readable(cells: Sequence[str]) -> bool:
    return not set(cells) <= {"", UNREADABLE}


def select_scooter(it: RawScooter, job: str, target: str | None = None) -> SelectedScooter:
    facts = (it.battery, it.operator or None, dict(it.numbers) or None)
    window = (None, None) if target else (it.ready or None, it.due or None)
    return SelectedScooter(it.id, it.lat, it.lon, *facts, TaskKind(job), *window, target)
