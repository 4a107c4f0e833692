"""Keep compile time out of time limits, and tell the user when it is being spent."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event


class _PausingClock(event.Listener):
    """A clock that stands still while any thread is inside numba's compiler lock."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._depth = 0  # compilations nest, and several threads may be at it
        self._paused_at = 0.0
        self._paused_seconds = 0.0

    def on_start(self, _event: Any) -> None:
        with self._lock:
            if self._depth == 0:
                self._paused_at = time.monotonic()
            self._depth += 1

    def on_end(self, _event: Any) -> None:
        with self._lock:
            self._depth -= 1
            if self._depth == 0:
                self._paused_seconds += time.monotonic() - self._paused_at

    def read(self) -> float:
        with self._lock:
            now = self._paused_at if self._depth > 0 else time.monotonic()
            return now - self._paused_seconds


_clock = _PausingClock()
event.register("numba:compiler_lock", _clock)


def clock() -> float:
    """Return wall-clock seconds, less those spent compiling or loading code, so a first run plans as well as any."""
    return _clock.read()


@contextmanager
def on_compile(callback: Callable[[], None]) -> Iterator[None]:
    """Within this block, call back whenever a function is not in the cache and has to be compiled."""

    class CompileListener(event.Listener):
        def on_start(self, _event: Any) -> None:
            callback()

        def on_end(self, _event: Any) -> None:
            pass

    with event.install_listener("numba:compile", CompileListener()):
        yield
