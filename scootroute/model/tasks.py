"""The kinds of task, and the one table of what each kind does to a van, how long it takes and what it is called."""

from collections.abc import Container, Iterable
from dataclasses import dataclass
from enum import StrEnum


class TaskKind(StrEnum):
    """What a crew does at one place. The values are the words in stored files."""

    COLLECT = "collect"  # take a scooter to the depot
    SWAP = "swap"  # give a scooter a charged battery, and leave the scooter there
    INSPECT = "inspect"  # visit a scooter for a repair or a complaint, and leave the scooter there
    SURPLUS = "move"  # take a healthy scooter that its target can spare, but only to put it down elsewhere
    DROP = "drop"  # put a healthy scooter down at a target
    TAKE = "take"  # in an instance: take a scooter that must go, and that may be put down again

    @property
    def effects(self) -> "TaskEffects":
        return EFFECTS[self]


@dataclass(frozen=True, kw_only=True)
class TaskEffects:
    """One row of the table. The numbers are for one scooter."""

    load: int = 0  # change in the scooters aboard
    healthy: int = 0  # change in the scooters aboard that may be put down
    batteries: int = 0  # charged batteries used
    is_optional: bool = False  # the task is worth nothing by itself, and is done only to supply other tasks
    time_setting: str  # the field of `PlanSettings` with the service time, not counting the walk
    activity: str  # the heading for that time in a summary of the hours
    stop_field: str | None  # the field of a `Stop` that lists these scooters; None if they have no ids
    event: str  # the kind of event that says the task is done
    file_words: str | None = None  # a regular expression for what a file's `task` column may call it
    verb: str  # in a list, as in "take 3, swap 2"
    past_tense: str  # in the list of events, as in "Van 1 took a17"
    instruction: str  # for the driver
    past_participle: str  # in totals, as in "3 collected"
    plural: str  # the name of a column that counts these tasks
    marker_colour: str | None = None  # on the map, with an entry in the legend; None for the plain marker
    badge_colour: str | None = None  # on the driver's page, and pale enough for dark text; None for the plain badge


EFFECTS = {
    TaskKind.COLLECT: TaskEffects(
        load=1,
        time_setting="scooter_time",
        activity="loading",
        stop_field="scooters",
        event="taken",
        file_words="collect(ion)?|pickup|retrieve",
        verb="take",
        past_tense="took",
        instruction="Collect",
        past_participle="collected",
        plural="collections",
    ),
    TaskKind.SWAP: TaskEffects(
        batteries=1,
        time_setting="swap_time",
        activity="swapping",
        stop_field="swapped",
        event="swapped",
        file_words="(battery)?swap(battery)?|(change|replace)battery|battery(change|replacement)",
        verb="swap",
        past_tense="swapped",
        instruction="Swap",
        past_participle="swapped",
        plural="swaps",
        marker_colour="#e0a100",
        badge_colour="#ffd45c",
    ),
    TaskKind.INSPECT: TaskEffects(
        time_setting="inspect_time",
        activity="inspecting",
        stop_field="inspected",
        event="inspected",
        file_words="inspect(ion)?|repair|complaint",
        verb="inspect",
        past_tense="inspected",
        instruction="Inspect",
        past_participle="inspected",
        plural="inspections",
        marker_colour="#8b3fd1",
        badge_colour="#d3b3ff",
    ),
    TaskKind.SURPLUS: TaskEffects(
        load=1,
        healthy=1,
        is_optional=True,
        time_setting="scooter_time",
        activity="loading",
        stop_field="scooters",
        event="taken",
        verb="take",
        past_tense="took",
        instruction="Take to put down",
        past_participle="moved",
        plural="moves",
    ),
    TaskKind.DROP: TaskEffects(
        load=-1,
        healthy=-1,
        time_setting="scooter_time",
        activity="loading",
        stop_field=None,
        event="put-down",
        verb="drop",
        past_tense="put down",
        instruction="Put down",
        past_participle="put down",
        plural="drops",
        badge_colour="#57d6a5",
    ),
    TaskKind.TAKE: TaskEffects(
        load=1,
        healthy=1,
        time_setting="scooter_time",
        activity="loading",
        stop_field="scooters",
        event="taken",
        verb="take",
        past_tense="took",
        instruction="Take",
        past_participle="taken",
        plural="pickups",
    ),
}

# The kinds that a scooter on the streets can have.
SCOOTER_KINDS = tuple(kind for kind in TaskKind if kind not in (TaskKind.DROP, TaskKind.TAKE))
# The kinds that a file's `task` column may name, each with the regular expression for its words.
FILE_KINDS = {kind: row.file_words for kind, row in EFFECTS.items() if row.file_words}
# The same kinds for a message, as in "collect, swap or inspect".
*_EARLIER_FILE_KINDS, _LAST_FILE_KIND = FILE_KINDS
FILE_KINDS_IN_WORDS = f"{', '.join(_EARLIER_FILE_KINDS)} or {_LAST_FILE_KIND}"
# The fields of a `Stop` that list the scooters served there, in the order in which a driver works through them.
SERVED_FIELDS = tuple(dict.fromkeys(row.stop_field for row in EFFECTS.values() if row.stop_field))
# The kinds that leave the scooter where it stands. Each has a field of its own in a `Stop`.
IN_PLACE_KINDS = tuple(kind for kind in SCOOTER_KINDS if kind.effects.load == 0)
# Released outputs have their counts and columns for these kinds even in a plan that has no such task.
ALWAYS_LISTED_KINDS = (TaskKind.COLLECT, TaskKind.SWAP, TaskKind.SURPLUS)


def kinds_to_list(kinds: Iterable[TaskKind], *, present: Container[TaskKind]) -> tuple[TaskKind, ...]:
    """Those of `kinds` that an output shows. A newly added kind changes no output of a plan that does not have it."""
    return tuple(kind for kind in kinds if kind in ALWAYS_LISTED_KINDS or kind in present)
