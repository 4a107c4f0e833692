"""An output that is closed or full gets a sentence. If that happens to the messages, the work goes on without them."""

import os
import sys
from collections.abc import Callable
from typing import Any

from scootroute.errors import ScootrouteError


class OutputError(ScootrouteError):
    """No OSError, which the printing libraries would swallow."""


class _Guarded:
    def __init__(self, stream: Any, is_needed: bool) -> None:
        self._stream, self._is_needed = stream, is_needed

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._stream, name)
        return _Guarded(found, self._is_needed) if name == "buffer" else found

    def write(self, content: Any) -> int:
        if content or not isinstance(content, str):  # typer tries a stream with nothing, and ignores what goes wrong
            self._trying(lambda: self._stream.write(content))
        return len(content)

    def flush(self) -> None:
        self._trying(self._stream.flush)

    def _trying(self, work: Callable[[], object]) -> None:
        try:
            work()
        except OSError as error:
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())  # or Python would try again as it ends
            if self._is_needed:
                cause = "was closed" if isinstance(error, BrokenPipeError) else f"failed ({error.strerror})"
                raise OutputError(
                    f"The output {cause} before all was printed. Files that were written are whole; to get the rest, "
                    "send it where it can be written."
                ) from None


def guard_streams() -> None:
    # With no output at all, one that cannot be written stands in, so that this is said like any other failure.
    out = sys.stdout or open(os.open(os.devnull, os.O_RDONLY), "w")  # noqa: SIM115
    sys.stdout, sys.stderr = _Guarded(out, True), _Guarded(sys.stderr or open(os.devnull, "w"), False)  # noqa: SIM115
