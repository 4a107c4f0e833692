"""How lower layers tell the user something without printing, and helpers for the wording of messages."""

import difflib
import threading
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass

MAX_NAME_CHARACTERS = 120  # in a list within a message


def _ignore(_text: str) -> None:
    pass


@dataclass(frozen=True)
class Reporter:
    """The callbacks by which a command, the API or the server learns of progress. By default, each does nothing."""

    step: Callable[[str], None] = _ignore  # what is going on now; replaced by the next
    warn: Callable[[str], None] = _ignore  # something the user should read
    # Encloses a search. Once the event is set, the search ends early and keeps its best solution.
    solving: Callable[[threading.Event], AbstractContextManager[object]] = nullcontext
    note: Callable[[str], None] = _ignore  # what was made of the input, which needs no action


SILENT = Reporter()


def counted(number: int, noun: str) -> str:
    """Write a number with its noun, such as "1 van" or "1,200 scooters"."""
    ending = "" if number == 1 else "s"
    return f"{number:,} {noun}{ending}"


def did_you_mean(name: str, known: Iterable[str], show: Callable[[str], str] = repr) -> str:
    """Suggest the closest known name, as a sentence to append to a message. Empty if no name is close."""
    matches = difflib.get_close_matches(name, known, n=1)
    return f" Did you mean {show(matches[0])}?" if matches else ""


def short_list(names: list[str], max_shown: int = 5) -> str:
    """List the first few names for a message, and count the others."""
    text = ", ".join(name[:MAX_NAME_CHARACTERS] for name in names[:max_shown])
    if len(names) > max_shown:
        text += f" and {len(names) - max_shown:,} more"
    return text
