"""Dataclasses to JSON values and back, checking types on the way in."""

import sys
import types
import typing
from collections.abc import Callable
from dataclasses import MISSING, field, fields, is_dataclass
from functools import cache
from typing import Any, TypeVar

Record = TypeVar("Record")


def omitted(default: Record) -> Record:
    """A field's default, which is not written. That goes without saying for None."""
    return field(default=default, metadata={"omitted": True})


def to_json(value: Any) -> Any:
    """For the `default` argument of json.dumps."""
    triples = ((name, getattr(value, name), unwritten) for name, unwritten in _names(type(value)))  # type: ignore
    return {name: item for name, item, unwritten in triples if unwritten is MISSING or item != unwritten}


def from_json(kind: type[Record], value: Any) -> Record:
    """Raises TypeError if the value has another shape. Unknown keys are ignored, so that formats can grow."""
    return _reader(kind)(value)  # type: ignore


@cache
def _names(kind: type) -> list[tuple[str, Any]]:
    """Each field's name, and the value that is left out."""
    return [(it.name, it.default if it.default is None or it.metadata else MISSING) for it in fields(kind)]


def _checked(value: Any, *kinds: type) -> Any:
    if type(value) not in kinds or (type(value) in (float, int) and not abs(value) <= sys.float_info.max):
        raise TypeError(f"{str(value)[:30]} is no {kinds[0].__name__}")
    return value


@cache
def _reader(kind: Any) -> Callable[[Any], Any]:
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if isinstance(kind, type) and is_dataclass(kind):
        readers = {name: _reader(hint) for name, hint in typing.get_type_hints(kind).items()}
        needed = {it.name for it in fields(kind) if it.default is MISSING and it.default_factory is MISSING}

        def read_record(value: Any) -> Any:
            if missing := needed - _checked(value, dict).keys():
                raise TypeError(f"a {kind.__name__.lower()} lacks {min(missing)!r}")
            return kind(**{key: readers[key](item) for key, item in value.items() if key in readers})

        return read_record
    if origin is None:
        return lambda value: _checked(value, *((float, int) if kind is float else (kind,)))
    read = _reader(arguments[1] if origin is dict else arguments[0])
    if origin is types.UnionType:
        return lambda value: None if value is None else read(value)
    if origin is dict:
        return lambda value: {key: read(item) for key, item in _checked(value, dict).items()}
    return lambda value: origin(map(read, _checked(value, list)))
