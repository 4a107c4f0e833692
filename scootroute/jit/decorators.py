"""Three ways to compile a function: `compiled`, `kernel` and `inlined`.

All of them release the GIL, so threads run in parallel, and none raises an error on division by zero.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numba

from scootroute.jit.cache import use_cache_folder
from scootroute.jit.inlined_functions import compile_fragment, intrinsic_like

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, **options: Any) -> Function:
    with use_cache_folder() as can_cache:
        options |= {"cache": can_cache, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        return cast(Function, numba.njit(**options)(function))


def compiled(function: Function) -> Function:
    """Compile a function that may allocate arrays."""
    return _compile(function)


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, so passing it arrays costs no reference counting."""
    return _compile(function, _nrt=False)


def inlined(function: Function) -> Function:
    """Compile a kernel that only compiled code can call. It is merged into its callers and cached with them."""
    return intrinsic_like(function, partial(compile_fragment, function))
