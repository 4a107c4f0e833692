"""scootroute.toml: defaults for the options that a crew repeats every night, and its [[van]] tables."""

import tomllib
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date, time
from pathlib import Path
from typing import Any

from scootroute.errors import InputError
from scootroute.files import decode, read_bytes
from scootroute.model.option import Option
from scootroute.model.option_types import Flag
from scootroute.options.command import Command
from scootroute.options.commands import COMMANDS
from scootroute.options.values import VanTable
from scootroute.reporting import Reporter, did_you_mean

MAX_BYTES = 10**6


@dataclass(frozen=True)
class Config:
    """What the file says to one command."""

    defaults: dict[Option, Any]  # as they would be typed on the command line, where they are then checked
    van_tables: list[VanTable]


def read_config(path: Path, command: Command, reporter: Reporter) -> Config:
    """Read the file for one command. A key that no command knows is an error, wherever it stands.

    Keys at the top apply to every command that has the option. Those under a command's heading come before them.
    """
    document = _read_toml(path, reporter)
    van_tables = _pop_van_tables(document, path)
    sections = {key: value for key, value in document.items() if key in COMMANDS and isinstance(value, dict)}
    top_level = {key: value for key, value in document.items() if key not in sections}

    all_keys = {key for any_command in COMMANDS.values() for key in _options_by_key(any_command)}
    _require_known_keys(top_level, all_keys, path)
    for name, section in sections.items():
        _require_known_keys(section, _options_by_key(COMMANDS[name]), path)

    entries = top_level | sections.get(command.name, {})
    entries = {key.replace("_", "-"): value for key, value in entries.items()}
    options = _options_by_key(command)
    if "vans" in options:
        _warn_of_van_number(top_level, path, reporter)
    defaults = {
        options[key]: _as_typed(options[key], key, value, path) for key, value in entries.items() if key in options
    }
    return Config(defaults, van_tables)


def _read_toml(path: Path, reporter: Reporter) -> dict[str, Any]:
    text, is_guessed = decode(read_bytes(path, MAX_BYTES), str(path))
    if is_guessed:
        reporter.warn(f"{path} is not valid UTF-8, so its encoding is a guess. If names look wrong, save it as UTF-8.")
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f'{path} is not valid TOML ({error}). Text needs quotes, as in shift = "6h".') from None


def _pop_van_tables(document: dict[str, Any], path: Path) -> list[VanTable]:
    """Take the [[van]] tables out of the document. A plain value under that key is the option `render --van`."""
    if not isinstance(document.get("van"), (list, dict)):
        return []
    tables = document.pop("van")
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise InputError(f"Each kind of van in {path} goes under a heading [[van]], with double brackets.")
    return tables


def _warn_of_van_number(top_level: dict[str, Any], path: Path, reporter: Reporter) -> None:
    """Warn of `van = 3`, which is a valid option of `render` but more likely a slip for `vans = 3`."""
    van = top_level.get("van", "all")
    if van != "all":
        reporter.warn(
            f"van = {van!r} in {path} has no effect on the plan. The number of vans is `vans`, and a kind of van goes "
            "under [[van]]. To render only one van, put the key under [render]."
        )


def _options_by_key(command: Command) -> dict[str, Option]:
    """The keys that the file may give this command. A negatable flag has two, such as u-turns and no-u-turns."""
    options = {}
    for option in command.options:
        if option.in_config and not option.is_argument:
            options[option.name] = option
            if option.negated_name:
                options[option.negated_name] = option
    return options


def _require_known_keys(keys: Iterable[str], known: Collection[str], path: Path) -> None:
    for key in keys:
        if key.replace("_", "-") not in known:
            suggestion = did_you_mean(key, known)
            raise InputError(
                f"{path} has the unknown key {key!r}.{suggestion} Keys are the names of options, without the dashes."
            )


def _as_typed(option: Option, key: str, value: Any, path: Path) -> bool | str | list[str]:
    """Turn a TOML value into what the command line would have been given."""
    items = value if isinstance(value, list) else [value]
    has_right_count = option.repeats or len(items) == 1

    if isinstance(option.type, Flag):
        if not has_right_count or not isinstance(items[0], bool):
            raise InputError(f"{key} in {path} is {value!r}. Give true or false.")
        return not items[0] if key == option.negated_name else items[0]

    if not has_right_count or not all(map(_is_text_or_number, items)):
        raise InputError(f"{key} in {path} is {value!r}. Give text or a number.")
    texts = [str(item) for item in items]
    return texts if option.repeats else texts[0]


def _is_text_or_number(value: Any) -> bool:
    """Dates and times count as text, since TOML lets them stand without quotes."""
    return isinstance(value, (str, int, float, date, time)) and not isinstance(value, bool)
