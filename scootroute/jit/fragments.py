"""Compile functions that only compiled code calls, without making a program of each.

Left alone, numba optimises every function together with all that it calls, and makes machine code of it, so the work
is repeated at each level of calls. A fragment is only translated. The kernel that links it in optimises it, once.
"""

import inspect
from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any

from numba import types
from numba.core import codegen, compiler, registry
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic


class _Fragment(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def _optimize_functions(self, _module: Any) -> None:
        pass


def callable_like(function: Callable[..., Any], resolve: Callable[..., Any]) -> Any:
    """An intrinsic with the function's parameters. `resolve` turns their types into a signature and a generator."""

    def typer(_typing: Any, *arguments: Any) -> Any:
        return resolve(*map(_widest, arguments))

    first = inspect.Parameter("_typing", inspect.Parameter.POSITIONAL_OR_KEYWORD)
    signature = inspect.Signature([first, *inspect.signature(function).parameters.values()])
    vars(typer)["__signature__"], typer.__name__ = signature, function.__name__
    return intrinsic(typer)


@cache
def fragment(function: Any, *arguments: Any) -> tuple[Any, Callable[..., Any]]:
    """The signature of the function for these types, and a generator of calls to it."""
    target = registry.cpu_target
    flags: Any = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt, flags.forceinline, flags.error_model = False, True, "numpy"
    function = FunctionType(function.__code__, function.__globals__ | _BUILTINS)
    with global_compiler_lock:
        library = _Fragment(target.target_context.codegen(), function.__name__)
        result = compiler.compile_extra(
            target.typing_context, target.target_context, function, arguments, None, flags, {}, library
        )

    def call(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        context.add_linking_libs([library])
        return context.call_internal(builder, result.fndesc, result.signature, values)

    return result.signature, call


def _widest(kind: Any) -> Any:
    """The type in which an argument is passed, so that no function compiles again for each constant or integer width.

    uint64 stays as it is, since int64 would turn its upper half negative.
    """
    kind = types.unliteral(kind)
    return types.int64 if isinstance(kind, types.Integer) and kind != types.uint64 else kind


def _common_type(name: str, one: Any, other: Any) -> Any:
    """The type in which `min` or `max` compares two widened arguments, and returns the result."""
    kinds = {one, other}
    if not all(isinstance(kind, (types.Boolean, types.Integer, types.Float)) for kind in kinds):
        raise TypeError(f"In an inlined function, {name}() takes two real numbers, not {one} and {other}.")
    if one == other:
        return one
    if any(isinstance(kind, types.Float) for kind in kinds):
        return types.float64
    if kinds == {types.int64, types.uint64}:
        raise TypeError(f"{name}() of int64 and uint64 has no type that holds both. Convert one to the other's type.")
    return types.uint64 if types.uint64 in kinds else types.int64


def _one_of_two(name: str, comparison: str) -> Any:
    """Build `min` or `max` as one comparison, since numba's own are compiled anew for each pair of types."""

    def resolve(one: Any, other: Any) -> Any:
        kind = _common_type(name, one, other)

        def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
            if isinstance(kind, types.Float):
                compare = builder.fcmp_ordered
            elif kind == types.int64:
                compare = builder.icmp_signed
            else:
                compare = builder.icmp_unsigned
            first, second = values
            # As in Python, the first argument wins a tie, and any comparison with NaN.
            return builder.select(compare(comparison, second, first), second, first)

        return kind(kind, kind), generate

    return callable_like(lambda one, other: None, resolve)


_BUILTINS = {"min": _one_of_two("min", "<"), "max": _one_of_two("max", ">")}
