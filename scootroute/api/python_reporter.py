"""Report to a Python caller: warnings become Python's, and messages name keyword arguments instead of flags."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from scootroute.errors import ScootrouteError, ScootrouteWarning
from scootroute.options.commands import COMMANDS
from scootroute.reporting import Reporter

KEYWORDS = {option.name: option.keyword for command in COMMANDS.values() for option in command.options}
CALLER_STACK_LEVEL = 4  # frames up from a warning: `python_reporting`, contextlib, the API's function, and its caller


def in_python_terms(message: str) -> str:
    """Reword advice that names commands and options as they are typed in a shell."""

    def keyword_for(match: re.Match[str]) -> str:
        name = match[1]
        return f"`{KEYWORDS.get(name, name.replace('-', '_'))}`"

    message = re.sub(r"`scootroute (fetch|snap|plan)\b[^`]*`", r"`scootroute.\1()`", message)
    return re.sub(r"(?<![\w'-])--([a-z][a-z-]*)", keyword_for, message)


@contextmanager
def python_reporting(notes: list[str] | None = None) -> Iterator[Reporter]:
    """A reporter for one call of the API. Its warnings are issued at the end, and its notes go into `notes`."""
    warning_texts: list[str] = []
    if notes is None:
        notes = []
    try:
        yield Reporter(warn=warning_texts.append, note=notes.append)
    except ScootrouteError as error:
        error.args = (in_python_terms(str(error)),)
        raise
    finally:
        for text in dict.fromkeys(warning_texts):
            warnings.warn(in_python_terms(text), ScootrouteWarning, stacklevel=CALLER_STACK_LEVEL)
