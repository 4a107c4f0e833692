"""How this package uses numba: three decorators, whose machine code is cached and never stale."""

import os
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from scootroute.jit.cache import cached_in_folder
from scootroute.jit.timing import clock, on_compile

__all__ = ["clock", "compiled", "cores", "inlined", "kernel", "on_compile"]

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, **options: Any) -> Function:
    with cached_in_folder() as can_cache:
        return cast(Function, numba.njit(cache=can_cache, nogil=True, error_model="numpy", **options)(function))


def compiled(function: Function) -> Function:
    """Compile a function that may allocate arrays."""
    return _compile(function)


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, so passing it arrays costs no reference counting."""
    return _compile(function, _nrt=False)


def inlined(function: Function) -> Function:
    """A kernel that only compiled code calls. It is merged into its callers and cached with them."""
    options: dict[str, Any] = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    dispatcher = numba.njit(error_model="numpy", **options)(function)
    # Left alone, numba compiles a callee again for every constant passed to it, which doubles the first run's wait.
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, named: resolve(tuple(map(numba.types.unliteral, args)), named)
    return cast(Function, dispatcher)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
