"""Three ways to compile a function."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numba

from scootroute.jit.cache import cached_in_folder
from scootroute.jit.fragments import callable_like, fragment

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, **options: Any) -> Function:
    with cached_in_folder() as can_cache:
        options |= {"cache": can_cache, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        return cast(Function, numba.njit(**options)(function))


def compiled(function: Function) -> Function:
    """Compile a function that may allocate arrays."""
    return _compile(function)


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, so passing it arrays costs no reference counting."""
    return _compile(function, _nrt=False)


def inlined(function: Function) -> Function:
    """A kernel that only compiled code calls. It is merged into its callers and cached with them."""
    return callable_like(function, partial(fragment, function))
