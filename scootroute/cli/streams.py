"""Handle a standard stream that is closed or full.

If stdout fails, the command ends with an error message. If stderr fails, the work goes on without its messages.
"""

import os
import sys
from collections.abc import Callable
from typing import Any

from scootroute.errors import ScootrouteError


class OutputError(ScootrouteError):
    """Standard output cannot be written. This is no OSError, because the printing libraries would swallow one."""


class _GuardedStream:
    """A stream that survives a failed write. It raises `OutputError` if it `is_needed`, and otherwise stays silent."""

    def __init__(self, stream: Any, *, is_needed: bool) -> None:
        self._stream = stream
        self._is_needed = is_needed

    def __getattr__(self, name: str) -> Any:
        attribute = getattr(self._stream, name)
        return _GuardedStream(attribute, is_needed=self._is_needed) if name == "buffer" else attribute

    def write(self, content: Any) -> int:
        # typer probes a stream by writing empty text, and would swallow the error that this raised.
        if content or not isinstance(content, str):
            self._attempt(lambda: self._stream.write(content))
        return len(content)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def _attempt(self, operation: Callable[[], object]) -> None:
        try:
            operation()
        except OSError as error:
            # Discard all further output, or Python would fail on it again as it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())
            if self._is_needed:
                cause = "was closed" if isinstance(error, BrokenPipeError) else f"failed ({error.strerror})"
                raise OutputError(
                    f"The output {cause} before all was printed. Files that were written are whole; to get the rest, "
                    "send it where it can be written."
                ) from None


def guard_streams() -> None:
    """Replace the process's stdout and stderr with guarded ones."""
    # With no stdout at all, one that cannot be written stands in, so that this is reported like any other failure.
    stdout = sys.stdout or open(os.open(os.devnull, os.O_RDONLY), "w")  # noqa: SIM115
    stderr = sys.stderr or open(os.devnull, "w")  # noqa: SIM115
    sys.stdout = _GuardedStream(stdout, is_needed=True)
    sys.stderr = _GuardedStream(stderr, is_needed=False)
