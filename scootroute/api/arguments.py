"""Turn a Python caller's arguments into the values of a command's options."""

import os
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from scootroute.model.option import Option
from scootroute.model.option_types import AreaFile
from scootroute.options.command import Command
from scootroute.options.values import OptionValues, parse_options
from scootroute.reporting import Reporter


def options_by_keyword(command: Command) -> dict[str, Option]:
    """The options that the command's Python function takes as keyword arguments."""
    return {option.keyword: option for option in command.options if option.in_python and not option.is_argument}


def defaults_of(command: Command) -> dict[str, Any]:
    """The declared defaults by keyword, for the signature of the command's Python function."""
    return {
        keyword: () if option.repeats else option.default for keyword, option in options_by_keyword(command).items()
    }


def reject_unknown_keywords(function: str, given: Iterable[str], known: Collection[str], context: str = "") -> None:
    """Raise the error that Python itself would, had the keywords been spelled out in the signature."""
    unknown = [keyword for keyword in given if keyword not in known]
    if unknown:
        raise TypeError(f"{function}() got an unexpected keyword argument {min(unknown)!r}{context}")


def parse_keywords(
    command: Command, arguments: Mapping[str, Any], reporter: Reporter, defaults: Mapping[str, Any] | None = None
) -> OptionValues:
    """Check a call's arguments against the command's declaration. Those that are no options are passed over.

    Python does not say which arguments a caller wrote, so those that differ from the signature's `defaults` count.
    """
    defaults = defaults or defaults_of(command)
    given = {}
    typed_names = set()
    for keyword, option in options_by_keyword(command).items():
        if keyword in arguments:
            value = _as_option_value(option, arguments[keyword])
            given[option.name] = value
            # Only an option with an exclusion needs to know. Others may be frames, which cannot be compared.
            if option.exclusion is not None and value and value != defaults[keyword]:
                typed_names.add(option.name)
    return parse_options(command, given, reporter, typed_names=typed_names)


def _as_option_value(option: Option, value: Any) -> Any:
    if option.envvar:
        return value or os.environ.get(option.envvar)
    if option.repeats:
        return as_list(_as_plain_collection(value))
    if not option.is_stored:
        return value
    # A setting is written to JSON, so it has to be of a plain type, and None means its default.
    if value is None:
        return option.default
    if isinstance(option.type, AreaFile):
        from scootroute.api.place_arguments import as_area

        return as_area(value, option.flag)
    return option.type.from_python(value, option.keyword)


def _as_plain_collection(value: Any) -> Any:
    """Turn a column, an array or a set into a list, as for `operator=frame.operator.unique()`."""
    if isinstance(value, (set, frozenset)):
        return sorted(value, key=str)
    return value.tolist() if hasattr(value, "tolist") else value


def as_list(value: Any) -> list[Any]:
    """The items of an argument that may be None, one item, or a list or tuple of them."""
    if value is None:
        return []
    if isinstance(value, (list, tuple)):
        return list(value)
    return [value]
