"""Counts of scooters as phrases. The commands import this at start-up, so it imports nothing heavy."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from scootroute.model.tasks import SCOOTER_KINDS, TaskKind, kinds_to_list

if TYPE_CHECKING:
    from scootroute.model.scooters import SkippedScooter


def by_reason(skipped: Sequence["SkippedScooter"]) -> str:
    """The number of skipped scooters and their reasons, such as "5 (3 reserved, 2 unreachable)"."""
    if not skipped:
        return "0"
    counts = Counter(scooter.reason for scooter in skipped)
    reasons = ", ".join(f"{count} {reason}" for reason, count in counts.most_common())
    return f"{len(skipped)} ({reasons})"


def by_task(counts: Counter[TaskKind]) -> str:
    """The work that waits, such as "3 to collect, 2 to swap, 0 that may be moved"."""
    phrases = []
    for kind in kinds_to_list(SCOOTER_KINDS, present=counts):
        work = f"that may be {kind.effects.past_participle}" if kind.effects.is_optional else f"to {kind.value}"
        phrases.append(f"{counts[kind]} {work}")
    return ", ".join(phrases)
