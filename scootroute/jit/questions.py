"""Put one question to each member of a tuple, in compiled code.

The members are named tuples, and one answers by having a method of the question's name. Which of them do is settled
while compiling, so a member that is absent or silent leaves no trace in the machine code.
"""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import cgutils

from scootroute.jit.decorators import Function
from scootroute.jit.fragments import callable_like, fragment
from scootroute.jit.references import Reference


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
        def resolve(members: Any, *arguments: Any) -> Any:
            methods = (vars(member.instance_class).get(declaration.__name__) for member in members.target)
            calls = {
                index: fragment(method, Reference(members.target[index]), *arguments)
                for index, method in enumerate(methods)
                if method is not None
            }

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
