"""How scootroute compiles its hot loops with numba. docs/compiled-code.md explains how to write and debug them."""

import os

from scootroute.jit.compatibility import require_compatible_numba

require_compatible_numba()  # before the imports below, which would fail with a traceback

from scootroute.jit.decorators import compiled, inlined, kernel  # noqa: E402
from scootroute.jit.timing import clock, on_compile  # noqa: E402

__all__ = ["clock", "compiled", "cores", "inlined", "kernel", "on_compile"]


def cores() -> int:
    """Return the number of processor cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
