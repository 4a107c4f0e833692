"""The words and colours of the kinds of task, as data for the pages. With these, no script has to name a kind."""

from collections.abc import Iterable

from scootroute.model.tasks import TaskKind

Styles = dict[str, dict[str, str | None]]


def styles_by_task(kinds: Iterable[TaskKind]) -> Styles:
    """For the map of a plan: each kind's word in lists and in the legend, and the colour of its markers."""
    return {kind.value: {"verb": kind.effects.verb, "colour": kind.effects.marker_colour} for kind in kinds}


def styles_by_event() -> Styles:
    """For the pages of a night under way, which know a task by the event that says it is done.

    Each event has the words for its outcome, such as "Put down", and the colour of its badge. All kinds are listed,
    because a live page stays open while the plans change.
    """
    styles: Styles = {}
    for kind in TaskKind:
        outcome = kind.effects.event.replace("-", " ").capitalize()
        styles.setdefault(kind.effects.event, {"outcome": outcome, "badge": kind.effects.badge_colour})
    return styles
