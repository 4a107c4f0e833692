"""How this package uses numba. Machine code is cached, and never stale."""

import os

from scootroute.jit.decorators import compiled, inlined, kernel
from scootroute.jit.timing import clock, on_compile

__all__ = ["clock", "compiled", "cores", "inlined", "kernel", "on_compile"]


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
