"""How this package uses numba. Machine code is cached, and never stale."""

import os

from scootroute.jit.compatibility import require_compatible_numba

require_compatible_numba()  # before the imports below, which would fail with a traceback

from scootroute.jit.decorators import compiled, inlined, kernel  # noqa: E402
from scootroute.jit.timing import clock, on_compile  # noqa: E402

__all__ = ["clock", "compiled", "cores", "inlined", "kernel", "on_compile"]


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
