"""Put one question to each member of a tuple, in compiled code.

The members are named tuples, and one answers by having a method of the question's name. Which of them do is settled
while compiling, so a member that is absent or silent leaves no trace in the machine code.

A misspelt method would thus be ignored, and its constraint with it. So compiling first checks that each public method
of a member has the name and the parameters of a question. Questions declared in one module belong together.
"""

import inspect
from collections import defaultdict
from collections.abc import Callable, Mapping
from types import FunctionType
from typing import Any

from numba import types
from numba.core import cgutils

from scootroute.jit.decorators import Function
from scootroute.jit.fragments import callable_like, fragment
from scootroute.jit.references import Reference
from scootroute.reporting import did_you_mean

# For each module that declares questions, the declarations by name.
_declarations: defaultdict[str, dict[str, Callable[..., Any]]] = defaultdict(dict)


def total(builder: Any, one: Any, other: Any) -> Any:
    return builder.add(one, other)


def lowest(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.icmp_signed("<", one, other), one, other)


def highest(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.icmp_signed(">", one, other), one, other)


def question(combine: Callable[..., Any] | None = None, unanswered: int = 0) -> Callable[[Function], Function]:
    """Declare a question by a function with no body, whose first argument is a reference to the tuple.

    Answers are whole numbers, folded from `unanswered` on by `total`, `lowest` or `highest`.
    """

    def declare(declaration: Function) -> Function:
        questions = _declarations[declaration.__module__]
        questions[declaration.__name__] = declaration

        def resolve(members: Any, *arguments: Any) -> Any:
            calls = {}
            for index, member in enumerate(members.target):
                method = _checked_methods(member.instance_class, questions).get(declaration.__name__)
                if method is None:
                    continue
                signature, call = fragment(method, Reference(member), *arguments)
                if combine is not None:
                    _require_whole_answer(method, signature.return_type)
                calls[index] = (signature, call)

            def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
                result = context.get_constant(types.int64, unanswered)
                for index, (signature, call) in calls.items():
                    member = cgutils.gep_inbounds(builder, values[0], 0, index)
                    answer = call(context, builder, signature, [member, *values[1:]])
                    if combine is not None:
                        result = combine(
                            builder, result, context.cast(builder, answer, signature.return_type, types.int64)
                        )
                return result

            return types.int64(members, *arguments), generate

        return callable_like(declaration, resolve)

    return declare


def _checked_methods(rule_class: type, questions: Mapping[str, Callable[..., Any]]) -> dict[str, FunctionType]:
    """Return a rule's public methods by name, inherited ones included. Raise TypeError if one answers no question."""
    methods = {}
    for name, method in inspect.getmembers(rule_class, inspect.isfunction):
        if name.startswith("_"):
            continue
        title = f"{rule_class.__name__}.{name}"
        if name not in questions:
            raise TypeError(
                f"{title} answers no question, so it would never be called.{did_you_mean(name, questions, str)} "
                f"The questions are {', '.join(sorted(questions))}. A helper's name must begin with an underscore."
            )
        # Arguments are passed by position, and most are integers, so only the names reveal a wrong order.
        expected = ["self", *list(inspect.signature(questions[name]).parameters)[1:]]
        found = list(inspect.signature(method).parameters)
        if found != expected:
            raise TypeError(f"{title} takes ({', '.join(found)}), but must take ({', '.join(expected)}).")
        methods[name] = method
    return methods


def _require_whole_answer(method: FunctionType, answer_type: Any) -> None:
    """Raise TypeError unless a method returns an integer or a boolean. A fraction would be cut off unnoticed."""
    if not isinstance(answer_type, (types.Integer, types.Boolean)):
        raise TypeError(f"{method.__qualname__} returns {answer_type}, but must return an integer or a boolean.")
