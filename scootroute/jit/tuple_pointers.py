"""Pass a tuple of arrays around compiled code as one pointer.

By value, numba spells out every array's fields at every call and every index, and compiling that takes most of a
first run. Through a reference, members are read by name and arrays by a full index.

No index may be negative. A negative constant, as in `array[-1]`, does not compile. A computed index is checked at both
ends when bounds checks are on, as in the tests. Without them it is trusted: counting from the end, or testing the
sign at each access, slows the search by 5 to 28%.

numba learns each operation in two parts: a template that gives its types, and a function that emits its code.
"""

import hashlib
import operator
from typing import Any, NamedTuple

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import intrinsic, lower_builtin, lower_getattr_generic, models, register_model

# mypy: disable-error-code="untyped-decorator, override"

_intrinsic: Any = intrinsic  # untyped, since callers leave out an intrinsic's first parameter
# Positions in numba's structure for an array.
ARRAY_DATA_POSITION = 4
ARRAY_SHAPE_POSITION = 5


class Reference(types.Type):
    """The numba type of a pointer to a tuple or an array, whose own type is `target`."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target}")

    @property
    def mangling_args(self) -> tuple[str, tuple[str]]:
        """What stands for this type in a function's symbol: a hash, since the full name spells out every member."""
        return "reference", (hashlib.sha256(self.name.encode()).hexdigest()[:16],)


@register_model(Reference)
class _ReferenceModel(models.PrimitiveModel):
    """In machine code, a reference is a plain pointer."""

    def __init__(self, manager: Any, reference: Reference) -> None:
        pointer_type = manager.lookup(reference.target).get_value_type().as_pointer()
        super().__init__(manager, reference, pointer_type)


@_intrinsic
def by_reference(_typing_context: Any, value: Any) -> Any:
    """`by_reference(value)` returns a reference to a tuple. It lasts until the calling function returns."""

    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return cgutils.alloca_once_value(builder, values[0])

    return Reference(value)(value), emit


@_intrinsic
def move_records(_typing_context: Any, source: Any, target: Any, count: Any) -> Any:
    """Copy `count` consecutive records, starting at `source` and at `target`. The two runs may overlap."""
    if source != target:
        return None  # records of different types do not compile

    def emit(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        source_pointer, target_pointer, record_count = values
        cgutils.raw_memmove(builder, target_pointer, source_pointer, record_count, source.size)
        return context.get_dummy_value()

    return types.none(source, target, types.intp), emit


# Members: `reference.name`.


class _Member(NamedTuple):
    position: int  # in the target's structure
    value_type: Any


def _find_member(target: Any, name: str) -> _Member | None:
    """Look up a named tuple's field, or an array's `shape`. An array or a tuple in a field is read as a reference."""
    if isinstance(target, types.Array):
        if name != "shape":
            return None
        return _Member(ARRAY_SHAPE_POSITION, types.UniTuple(types.intp, target.ndim))
    if name not in target.fields:
        return None
    position = target.fields.index(name)
    field_type = target[position]
    if isinstance(field_type, (types.Array, types.BaseTuple)):
        return _Member(position, Reference(field_type))
    return _Member(position, field_type)


@infer_getattr
class _MemberTemplate(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        member = _find_member(reference.target, name)
        return None if member is None else member.value_type


@lower_getattr_generic(Reference)
def _emit_member(_context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    member = _find_member(reference.target, name)
    assert member is not None
    address = cgutils.gep_inbounds(builder, pointer, 0, member.position)
    return address if isinstance(member.value_type, Reference) else builder.load(address)


# Elements: `array[index]` and `array[index] = value`.


def _has_negative_constant(index: Any) -> bool:
    """Tell from an index's type whether the index is a negative constant on any axis."""
    axes: Any = index if isinstance(index, types.BaseTuple) else [index]
    return any(isinstance(axis, types.IntegerLiteral) and axis.literal_value < 0 for axis in axes)


def _index_type(array: Any, index: Any) -> Any:
    """Return the type to convert an index to. None unless it picks one element of a contiguous, referenced array."""
    if not isinstance(array, Reference) or array.target.layout != "C":
        return None
    if _has_negative_constant(index):
        # `_emit_address` refuses it. Here is too early: a variable that starts at -1 looks constant until types settle.
        return index
    if isinstance(index, types.BaseTuple):
        return types.UniTuple(types.intp, len(index)) if len(index) == array.target.ndim else None
    return types.intp if array.target.ndim == 1 else None


@infer_global(operator.getitem)
@infer_global(operator.setitem)
class _ElementTemplate(AbstractTemplate):
    prefer_literal = True  # so that a constant index shows its value

    def generic(self, arguments: Any, _keywords: Any) -> Any:
        array = arguments[0]
        index = _index_type(array, arguments[1])
        if index is None:
            return None
        element = array.target.dtype
        is_read = len(arguments) == 2
        return element(array, index) if is_read else types.none(array, index, element)


@lower_builtin(operator.getitem, Reference, types.Any)
def _emit_read(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array, index = values
    address = _emit_address(context, builder, array, index, index_type=signature.args[1])
    return context.unpack_value(builder, signature.return_type, address)


@lower_builtin(operator.setitem, Reference, types.Any, types.Any)
def _emit_write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array, index, value = values
    _, index_type, value_type = signature.args
    address = _emit_address(context, builder, array, index, index_type=index_type)
    context.pack_value(builder, value_type, value, address)
    return context.get_dummy_value()


def _emit_address(context: Any, builder: Any, array: Any, index: Any, *, index_type: Any) -> Any:
    """Emit the address of an element in row-major order, with bounds checks if they are on."""
    if _has_negative_constant(index_type):
        raise IndexError(
            f"{builder.module.name} has a negative index into an array behind a reference. "
            "For the last element, use len(array) - 1."
        )
    positions = cgutils.unpack_tuple(builder, index) if isinstance(index_type, types.BaseTuple) else [index]
    offset = positions[0]
    for axis, position in enumerate(positions):
        if context.enable_boundscheck:
            cgutils.do_boundscheck(context, builder, position, _emit_axis_length(builder, array, axis), axis)
        if axis > 0:
            offset = builder.add(builder.mul(offset, _emit_axis_length(builder, array, axis)), position)
    data = builder.load(cgutils.gep_inbounds(builder, array, 0, ARRAY_DATA_POSITION))
    return builder.gep(data, [offset], inbounds=True)


# Length: `len(array)`.


@infer_global(len)
class _LengthTemplate(AbstractTemplate):
    def generic(self, arguments: Any, _keywords: Any) -> Any:
        return types.intp(*arguments) if isinstance(arguments[0], Reference) else None


@lower_builtin(len, Reference)
def _emit_length(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
    return _emit_axis_length(builder, values[0], axis=0)


def _emit_axis_length(builder: Any, array: Any, axis: int) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, array, 0, ARRAY_SHAPE_POSITION, axis))
