"""Results go to stdout; progress, warnings and errors to stderr."""

import functools
import re
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

import typer

from scootroute.errors import ScootrouteError, ServiceError
from scootroute.reporting import Reporter

if TYPE_CHECKING:
    from rich.console import Console

COMPILING = "Compiling for some seconds, which happens once after installing or upgrading"


def printable(text: str) -> str:
    """Outside text must not steer the terminal."""
    return re.sub("[\x00-\x08\x0a-\x1f\x7f-\x9f\ud800-\udfff]", "\ufffd", text)


def console(stderr: bool = False) -> "Console":
    from rich.console import Console

    stream = sys.stderr if stderr else sys.stdout
    if hasattr(stream, "reconfigure"):
        stream.reconfigure(errors="replace")
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, width=None if stream.isatty() else 120)


def say(text: str, style: str = "", stderr: bool = False) -> None:
    console(stderr).print(printable(text), style=style, soft_wrap=True)


def fail(error: ScootrouteError) -> typer.Exit:
    say(f"Error: {error}", "red", stderr=True)
    return typer.Exit(3 if isinstance(error, ServiceError) else 2)


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def run(*arguments: Any, **options: Any) -> None:
        try:
            command(*arguments, **options)
        except ScootrouteError as error:
            raise fail(error) from None

    return run


@contextmanager
def reporting(compiles: bool = False) -> Iterator[Reporter]:
    """A spinner on a terminal; elsewhere a line for each step, leaving out updates after a colon."""
    from rich.text import Text

    errors, seen = console(stderr=True), set()
    with ExitStack() as stack:
        status = stack.enter_context(errors.status("")) if errors.is_terminal else None

        def step(text: str) -> None:
            topic = text.partition(": ")[0]
            if status is not None:
                status.update(Text(printable(text)))
            elif topic not in seen:
                seen.add(topic)
                errors.print(printable(topic) + "...", soft_wrap=True)

        def warn(text: str, style: str = "yellow") -> None:
            if text not in seen:
                seen.add(text)
                errors.print(printable(text), style=style, soft_wrap=True)

        if compiles:
            from scootroute.jit import on_compile

            stack.enter_context(on_compile(lambda: warn(COMPILING + ".")))
        yield Reporter(step, warn, functools.partial(_keeping_best, warn=warn), functools.partial(warn, style=""))


@contextmanager
def _keeping_best(interrupted: threading.Event, warn: Callable[[str], None]) -> Iterator[None]:
    """The first Ctrl-C ends the solving and keeps its best plan; a second one quits."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def stop(_signal: int, _frame: Any) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    before = signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
    if interrupted.is_set():
        warn("Stopped early; this is the best plan found so far.")
