"""Compile functions that only compiled code calls, without making a program of each.

Left alone, numba optimises every function together with all that it calls, and makes machine code of it, so the work
is repeated at each level of calls. A *fragment* is only translated to LLVM's intermediate code. The kernel that links
it in optimises it, once.
"""

import inspect
from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any, NamedTuple

from numba import types
from numba.core import codegen, compiler, registry
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic

# Given numba's context, an LLVM builder, a signature and the arguments' values, emits code and returns its value.
Emitter = Callable[[Any, Any, Any, Any], Any]


class Implementation(NamedTuple):
    """How to compile a call with arguments of certain types. numba expects this pair from an intrinsic."""

    signature: Any
    emit: Emitter


class _FragmentLibrary(codegen.JITCodeLibrary):
    """A numba code library that neither optimises its code nor makes machine code of it."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def _optimize_functions(self, _module: Any) -> None:
        pass


def intrinsic_like(function: Callable[..., Any], resolve: Callable[..., Implementation]) -> Any:
    """Make a numba intrinsic with a function's name and parameters. `resolve` is given the types of each call."""

    def resolve_widened(_typing_context: Any, *argument_types: Any) -> Implementation:
        return resolve(*map(_widened, argument_types))

    context_parameter = inspect.Parameter("_typing_context", inspect.Parameter.POSITIONAL_OR_KEYWORD)
    parameters = [context_parameter, *inspect.signature(function).parameters.values()]
    vars(resolve_widened)["__signature__"] = inspect.Signature(parameters)
    resolve_widened.__name__ = function.__name__
    return intrinsic(resolve_widened)


@cache
def compile_fragment(function: Any, *argument_types: Any) -> Implementation:
    """Translate a function for arguments of these types, and return how to call it."""
    function = FunctionType(function.__code__, function.__globals__ | _REPLACED_BUILTINS)
    target = registry.cpu_target
    with global_compiler_lock:
        library = _FragmentLibrary(target.target_context.codegen(), function.__name__)
        result = compiler.compile_extra(
            target.typing_context,
            target.target_context,
            function,
            args=argument_types,
            return_type=None,
            flags=_fragment_flags(),
            locals={},
            library=library,
        )

    def emit_call(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        context.add_linking_libs([library])
        return context.call_internal(builder, result.fndesc, result.signature, values)

    return Implementation(result.signature, emit_call)


def _fragment_flags() -> Any:
    flags: Any = compiler.Flags()
    # No machine code, and no way in from Python or C.
    flags.no_compile = True
    flags.no_cpython_wrapper = True
    flags.no_cfunc_wrapper = True
    flags.forceinline = True
    # As in a kernel: no allocation, and no error on division by zero.
    flags.nrt = False
    flags.error_model = "numpy"
    return flags


def _widened(argument_type: Any) -> Any:
    """Return the type in which an argument is passed, so that nothing compiles anew for each constant or integer width.

    uint64 stays as it is, since int64 would turn its upper half negative.
    """
    argument_type = types.unliteral(argument_type)
    if isinstance(argument_type, types.Integer) and argument_type != types.uint64:
        return types.int64
    return argument_type


def _common_type(name: str, first_type: Any, second_type: Any) -> Any:
    """Return the type in which `min` or `max` compares two widened arguments, which is also its result's type."""
    both_types = {first_type, second_type}
    if not all(isinstance(number_type, (types.Boolean, types.Integer, types.Float)) for number_type in both_types):
        raise TypeError(f"In an inlined function, {name}() takes two real numbers, not {first_type} and {second_type}.")
    if first_type == second_type:
        return first_type
    if any(isinstance(number_type, types.Float) for number_type in both_types):
        return types.float64
    if both_types == {types.int64, types.uint64}:
        raise TypeError(f"{name}() of int64 and uint64 has no type that holds both. Convert one to the other's type.")
    return types.uint64 if types.uint64 in both_types else types.int64


def _min_or_max(name: str, comparison: str) -> Any:
    """Build `min` or `max` as one comparison, since numba's own are compiled anew for each pair of types."""

    def resolve(first_type: Any, second_type: Any) -> Implementation:
        common_type = _common_type(name, first_type, second_type)

        def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
            if isinstance(common_type, types.Float):
                compare = builder.fcmp_ordered
            elif common_type == types.int64:
                compare = builder.icmp_signed
            else:
                compare = builder.icmp_unsigned
            first, second = values
            # As in Python, the first argument wins a tie, and any comparison with NaN.
            return builder.select(compare(comparison, second, first), second, first)

        return Implementation(common_type(common_type, common_type), emit)

    return intrinsic_like(lambda first, second: None, resolve)


_REPLACED_BUILTINS = {"min": _min_or_max("min", "<"), "max": _min_or_max("max", ">")}
