"""Hooks: call one method on every constraint in a tuple, in compiled code.

A constraint is a named tuple, and it implements a hook by having a method of the hook's name. Which constraints do is
settled while compiling, so one that is absent, or lacks the method, leaves no trace in the machine code.

A misspelt method would thus be ignored, and its constraint with it. So compiling first checks that each public method
of a constraint has the name and the parameters of a hook. Hooks declared in one module belong together.
"""

import inspect
from collections import defaultdict
from collections.abc import Callable, Mapping
from types import FunctionType
from typing import Any

from numba import types
from numba.core import cgutils

from scootroute.jit.decorators import Function
from scootroute.jit.inlined_functions import Emitter, Implementation, compile_fragment, intrinsic_like
from scootroute.jit.tuple_pointers import Reference
from scootroute.reporting import did_you_mean

# Given an LLVM builder and two int64 values, emits the code that combines them, and returns the combined value.
Combiner = Callable[[Any, Any, Any], Any]
# The functions that declare hooks, by name.
Declarations = Mapping[str, Callable[..., Any]]

_declarations_by_module: defaultdict[str, dict[str, Callable[..., Any]]] = defaultdict(dict)


def sum_of_results(builder: Any, first: Any, second: Any) -> Any:
    """Make a hook return the sum of the constraints' results."""
    return builder.add(first, second)


def min_of_results(builder: Any, first: Any, second: Any) -> Any:
    """Make a hook return the lowest of the constraints' results."""
    return builder.select(builder.icmp_signed("<", first, second), first, second)


def max_of_results(builder: Any, first: Any, second: Any) -> Any:
    """Make a hook return the highest of the constraints' results. For booleans, that is whether any is true."""
    return builder.select(builder.icmp_signed(">", first, second), first, second)


def hook(combine: Combiner | None = None, initial: int = 0) -> Callable[[Function], Function]:
    """Declare a hook by a function with no body, whose first argument is a reference to the tuple of constraints.

    Calling the hook calls each constraint's method, in the tuple's order. The results are integers or booleans, and
    `combine` folds them into one, starting from `initial`. Without `combine`, the results are ignored.
    """

    def declare(declaration: Function) -> Function:
        declarations = _declarations_by_module[declaration.__module__]
        declarations[declaration.__name__] = declaration

        def resolve(constraints_type: Any, *argument_types: Any) -> Implementation:
            calls = {}  # by the constraint's position in the tuple
            for position, constraint_type in enumerate(constraints_type.target):
                method = _checked_methods(constraint_type.instance_class, declarations).get(declaration.__name__)
                if method is None:
                    continue
                calls[position] = compile_fragment(method, Reference(constraint_type), *argument_types)
                if combine is not None:
                    _require_integer_result(method, calls[position].signature.return_type)
            signature = types.int64(constraints_type, *argument_types)
            return Implementation(signature, _emitter_of_calls(calls, combine, initial))

        return intrinsic_like(declaration, resolve)

    return declare


def _emitter_of_calls(calls: Mapping[int, Implementation], combine: Combiner | None, initial: int) -> Emitter:
    """Return the code generator for one use of a hook: it calls each method in turn, and combines the results."""

    def emit(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        constraints, *arguments = values
        combined = context.get_constant(types.int64, initial)
        for position, (signature, emit_call) in calls.items():
            constraint = cgutils.gep_inbounds(builder, constraints, 0, position)
            result = emit_call(context, builder, signature, [constraint, *arguments])
            if combine is not None:
                result = context.cast(builder, result, signature.return_type, types.int64)
                combined = combine(builder, combined, result)
        return combined

    return emit


def _checked_methods(constraint_class: type, declarations: Declarations) -> dict[str, FunctionType]:
    """Return a constraint's public methods by name, inherited ones included. Raise TypeError if one is no hook."""
    methods = {}
    for name, method in inspect.getmembers(constraint_class, inspect.isfunction):
        if name.startswith("_"):
            continue
        title = f"{constraint_class.__name__}.{name}"
        if name not in declarations:
            raise TypeError(
                f"{title} implements no hook, so it would never be called.{did_you_mean(name, declarations, str)} "
                f"The hooks are {', '.join(sorted(declarations))}. A helper's name must begin with an underscore."
            )
        # Arguments are passed by position, and most are integers, so only the names reveal a wrong order.
        expected = ["self", *list(inspect.signature(declarations[name]).parameters)[1:]]
        actual = list(inspect.signature(method).parameters)
        if actual != expected:
            raise TypeError(f"{title} takes ({', '.join(actual)}), but must take ({', '.join(expected)}).")
        methods[name] = method
    return methods


def _require_integer_result(method: FunctionType, result_type: Any) -> None:
    """Raise TypeError unless a method returns an integer or a boolean. A fraction would be cut off unnoticed."""
    if not isinstance(result_type, (types.Integer, types.Boolean)):
        raise TypeError(f"{method.__qualname__} returns {result_type}, but must return an integer or a boolean.")
