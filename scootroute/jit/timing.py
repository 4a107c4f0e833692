"""A clock that stands still while numba compiles."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event


class _Pauses(event.Listener):
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.depth = 0
        self.since = 0.0
        self.total = 0.0

    def on_start(self, _event: Any) -> None:
        with self.lock:
            if self.depth == 0:
                self.since = time.monotonic()
            self.depth += 1

    def on_end(self, _event: Any) -> None:
        with self.lock:
            self.depth -= 1
            if self.depth == 0:
                self.total += time.monotonic() - self.since


_pauses = _Pauses()
event.register("numba:compiler_lock", _pauses)


def clock() -> float:
    """Wall-clock seconds, less those spent compiling or loading compiled code: a first run plans as well as any."""
    with _pauses.lock:
        return (_pauses.since if _pauses.depth else time.monotonic()) - _pauses.total


@contextmanager
def on_compile(callback: Callable[[], None]) -> Iterator[None]:
    """Call back whenever a function is not in the cache and has to be compiled."""

    class Notify(event.Listener):
        def on_start(self, _event: Any) -> None:
            callback()

        def on_end(self, _event: Any) -> None:
            pass

    with event.install_listener("numba:compile", Notify()):
        yield
