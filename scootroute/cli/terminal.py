"""How commands speak. Results go to stdout; progress, warnings and errors go to stderr."""

import re
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from scootroute.errors import ScootrouteError, ServiceError
from scootroute.reporting import Reporter

if TYPE_CHECKING:
    from rich.console import Console
    from rich.status import Status

COMPILING = "Compiling for some seconds, which happens once after installing or upgrading."
INPUT_ERROR_EXIT_CODE = 2
SERVICE_ERROR_EXIT_CODE = 3
REDIRECTED_WIDTH = 120  # columns, when the output is no terminal


def printable(text: str) -> str:
    """Replace control characters, so that text from a feed or a file cannot steer the terminal."""
    return re.sub("[\x00-\x08\x0a-\x1f\x7f-\x9f\ud800-\udfff]", "\ufffd", text)


def console(stderr: bool = False) -> "Console":
    """A rich console that prints text as it is, with no markup."""
    from rich.console import Console

    stream = sys.stderr if stderr else sys.stdout
    if hasattr(stream, "reconfigure"):
        stream.reconfigure(errors="replace")
    width = None if stream.isatty() else REDIRECTED_WIDTH
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, width=width)


def say(text: str, style: str = "", stderr: bool = False) -> None:
    """Print one line."""
    console(stderr).print(printable(text), style=style, soft_wrap=True)


def warn(text: str) -> None:
    say(text, "yellow", stderr=True)


def fail(error: ScootrouteError) -> typer.Exit:
    """Print an error, and return the exit for the caller to raise."""
    say(f"Error: {error}", "red", stderr=True)
    return typer.Exit(SERVICE_ERROR_EXIT_CODE if isinstance(error, ServiceError) else INPUT_ERROR_EXIT_CODE)


def open_in_browser(path: Path) -> None:
    import webbrowser

    if not webbrowser.open(path.resolve().as_uri()):
        warn("No browser was found; open the file yourself.")


@contextmanager
def reporting(compiles: bool = False) -> Iterator[Reporter]:
    """A reporter that shows the work's progress. `compiles` says that the work may have to wait for numba."""
    errors = console(stderr=True)
    with ExitStack() as stack:
        spinner = stack.enter_context(errors.status("")) if errors.is_terminal else None
        progress = _Progress(errors, spinner)
        if compiles:
            from scootroute.jit import on_compile

            stack.enter_context(on_compile(lambda: progress.warn(COMPILING)))
        yield Reporter(step=progress.step, warn=progress.warn, solving=progress.stop_on_ctrl_c, note=progress.note)


class _Progress:
    """Shows steps on a terminal's spinner, or elsewhere as a line each. No line is printed twice."""

    def __init__(self, errors: "Console", spinner: "Status | None") -> None:
        self._errors = errors
        self._spinner = spinner
        self._printed: set[str] = set()

    def step(self, text: str) -> None:
        from rich.text import Text

        if self._spinner is not None:
            self._spinner.update(Text(printable(text)))
        else:
            topic = text.partition(": ")[0]  # what follows the colon changes too often for a log
            self._print_once(topic, ending="...")

    def warn(self, text: str) -> None:
        self._print_once(text, style="yellow")

    def note(self, text: str) -> None:
        self._print_once(text)

    def _print_once(self, text: str, *, style: str = "", ending: str = "") -> None:
        if text not in self._printed:
            self._printed.add(text)
            self._errors.print(printable(text) + ending, style=style, soft_wrap=True)

    @contextmanager
    def stop_on_ctrl_c(self, interrupted: threading.Event) -> Iterator[None]:
        """Let the first Ctrl-C end the solving and keep its best plan. A second one quits."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return

        def stop(_signal: int, _frame: Any) -> None:
            interrupted.set()
            signal.signal(signal.SIGINT, signal.default_int_handler)

        previous_handler = signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous_handler)
        if interrupted.is_set():
            self.warn("Stopped early; this is the best plan found so far.")
