"""How lower layers speak without printing."""

import difflib
import threading
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass


def _ignore(_text: str) -> None:
    pass


@dataclass(frozen=True)
class Reporter:
    step: Callable[[str], None] = _ignore  # what is going on now; replaced by the next
    warn: Callable[[str], None] = _ignore  # something the user should read
    # Encloses work that ends early, and keeps its best, once the event is set.
    solving: Callable[[threading.Event], AbstractContextManager[object]] = nullcontext
    note: Callable[[str], None] = _ignore  # what was made of the input, which needs no action


SILENT = Reporter()


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def did_you_mean(name: str, known: Iterable[str], show: Callable[[str], str] = repr) -> str:
    """A sentence to add to a message, or nothing if no known name is close."""
    return "".join(f" Did you mean {show(close)}?" for close in difflib.get_close_matches(name, known, 1))


def short_list(names: list[str], most: int = 5) -> str:
    """The first few names, for a message."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(name[:120] for name in names[:most]) + rest
