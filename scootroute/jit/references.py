"""Pass a tuple of arrays around compiled code as one pointer.

By value, numba spells out every array's fields at every call and every index, and compiling that takes most of a
first run. Through a reference, members are read by name and arrays by a full index.

No index may be negative. A negative constant, as in `array[-1]`, does not compile. A computed index is checked at both
ends when bounds checks are on, as in the tests. Without them it is trusted: counting from the end, or testing the
sign at each access, slows the search by 5 to 28%.
"""

import hashlib
import operator
from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import intrinsic, lower_builtin, lower_getattr_generic, models, register_model

# mypy: disable-error-code="untyped-decorator, override"

_intrinsic: Any = intrinsic  # callers leave out the first parameter
# Members of numba's array structure.
DATA, SHAPE = 4, 5


class Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target}")

    @property
    def mangling_args(self) -> tuple[str, tuple[str]]:
        return "reference", (hashlib.sha256(self.name.encode()).hexdigest()[:16],)


@_intrinsic
def by_reference(_typing: Any, value: Any) -> Any:
    """A reference that lasts until the calling function returns."""
    return Reference(value)(value), lambda _context, builder, _sig, values: cgutils.alloca_once_value(builder, *values)


@_intrinsic
def move(_typing: Any, source: Any, target: Any, count: Any) -> Any:
    """Copy `count` records in a row, starting from these two. The rows may overlap."""

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        cgutils.raw_memmove(builder, values[1], values[0], values[2], source.size)
        return context.get_dummy_value()

    return (types.none(source, target, types.intp), generate) if source == target else None


@register_model(Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


def _member(target: Any, name: str) -> tuple[int, Any]:
    if isinstance(target, types.Array):
        return SHAPE, types.UniTuple(types.intp, target.ndim) if name == "shape" else None
    if name not in target.fields:
        return 0, None
    index = target.fields.index(name)
    return index, Reference(target[index]) if isinstance(target[index], (types.Array, types.BaseTuple)) else target[
        index
    ]


@infer_getattr
class _Members(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        return _member(reference.target, name)[1]


@lower_getattr_generic(Reference)
def _read_member(_context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    index, kind = _member(reference.target, name)
    address = cgutils.gep_inbounds(builder, pointer, 0, index)
    return address if isinstance(kind, Reference) else builder.load(address)


def _has_negative_constant(index: Any) -> bool:
    """Tell from an index's type whether the index is a negative constant on any axis."""
    axes: Any = index if isinstance(index, types.BaseTuple) else [index]
    return any(isinstance(axis, types.IntegerLiteral) and axis.literal_value < 0 for axis in axes)


def _index_type(array: Any, index: Any) -> Any:
    """None unless the index picks one element of a contiguous array behind a reference."""
    if not isinstance(array, Reference) or array.target.layout != "C":
        return None
    if _has_negative_constant(index):
        # `_address` refuses it. Here is too early: a variable that starts at -1 looks constant until types settle.
        return index
    if isinstance(index, types.BaseTuple):
        return types.UniTuple(types.intp, len(index)) if len(index) == array.target.ndim else None
    return types.intp if array.target.ndim == 1 else None


@infer_global(operator.getitem)
@infer_global(operator.setitem)
class _Elements(AbstractTemplate):
    prefer_literal = True  # so that a constant index shows its value

    def generic(self, arguments: Any, _named: Any) -> Any:
        array, index = arguments[0], _index_type(*arguments[:2])
        if index is None:
            return None
        return array.target.dtype(array, index) if len(arguments) == 2 else types.none(array, index, array.target.dtype)


@infer_global(len)
class _Length(AbstractTemplate):
    def generic(self, arguments: Any, _named: Any) -> Any:
        return types.intp(*arguments) if isinstance(arguments[0], Reference) else None


def _extent(builder: Any, array: Any, axis: int) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, array, 0, SHAPE, axis))


def _address(context: Any, builder: Any, signature: Any, array: Any, index: Any) -> Any:
    if _has_negative_constant(signature.args[1]):
        raise IndexError(
            f"{builder.module.name} has a negative index into an array behind a reference. "
            "For the last element, use len(array) - 1."
        )
    indices = cgutils.unpack_tuple(builder, index) if isinstance(signature.args[1], types.BaseTuple) else [index]
    offset = indices[0]
    for axis, position in enumerate(indices):
        if context.enable_boundscheck:
            cgutils.do_boundscheck(context, builder, position, _extent(builder, array, axis), axis)
        if axis:
            offset = builder.add(builder.mul(offset, _extent(builder, array, axis)), position)
    return builder.gep(builder.load(cgutils.gep_inbounds(builder, array, 0, DATA)), [offset], inbounds=True)


@lower_builtin(operator.getitem, Reference, types.Any)
def _read(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return context.unpack_value(builder, signature.return_type, _address(context, builder, signature, *values))


@lower_builtin(operator.setitem, Reference, types.Any, types.Any)
def _write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    context.pack_value(builder, signature.args[2], values[2], _address(context, builder, signature, *values[:2]))
    return context.get_dummy_value()


@lower_builtin(len, Reference)
def _length(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
    return _extent(builder, values[0], 0)
