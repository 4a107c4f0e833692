"""scootroute.toml: defaults for options that a crew repeats every night."""

import os
import tomllib
from datetime import date, time
from pathlib import Path
from typing import Any

import typer

from scootroute.cli.terminal import fail
from scootroute.errors import InputError
from scootroute.files import decode, read_bytes
from scootroute.reporting import did_you_mean

NAME = "scootroute.toml"
VAN_TABLES = "scootroute.vans"
NOT_SETTINGS = {"dir", "help", "done", "now", "plan", "night"} | {"missing", "withdraw", "van-out", "like", "undo"}
NOT_SETTINGS |= {"undo-event", "force", "renew"}
CHANGES_OF_A_NIGHT = {"vans", "shift", "avoid"}  # what the file says is for `plan`; a replan must not go back to it


def choose_folder(context: typer.Context, folder: Path | None) -> Path:
    """Runs before other options are read, so that the file can supply their defaults."""
    folder = folder or context.obj or Path(os.environ.get("SCOOTROUTE_DIR") or "scootroute-work")
    try:
        if os.path.exists(folder) and not os.path.isdir(folder):
            raise InputError(f"The workspace {folder} is a file. Give --dir a folder.")
        path = next((path for path in (Path(NAME), folder / NAME) if os.path.isfile(path)), None)
        if path is not None:
            context.default_map = _defaults(path, context)
    except InputError as error:
        raise fail(error) from None
    return folder


def _defaults(path: Path, context: typer.Context) -> dict[str, Any]:
    try:
        document = tomllib.loads(decode(read_bytes(path, 10**6), str(path))[0])
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f'{path} is not valid TOML ({error}). Text needs quotes, as in shift = "6h".') from None
    if "van" in document and isinstance(document["van"], (list, dict)):  # otherwise it is render's option
        tables = document.pop("van")
        if not (isinstance(tables, list) and all(isinstance(table, dict) for table in tables)):
            raise InputError(f"Each kind of van in {path} goes under a heading [[van]], with double brackets.")
        context.meta[VAN_TABLES] = tables
    root: Any = context.find_root().command
    options = {
        name: {
            flag[2:]: option
            for option in command.params
            for flag in (*option.opts, *option.secondary_opts)
            if flag[:2] == "--" and flag[2:] not in NOT_SETTINGS | (CHANGES_OF_A_NIGHT if name == "replan" else set())
        }
        for name, command in root.commands.items()
    }
    shared = {key: value for key, value in document.items() if not (isinstance(value, dict) and key in options)}
    _require_known(path, shared, {key for known in options.values() for key in known})
    for name in set(document) - set(shared):
        _require_known(path, document[name], set(options[name]))
    ours = options[context.info_name or ""]
    chosen = {
        key.replace("_", "-"): value for key, value in (shared | document.get(context.info_name or "", {})).items()
    }
    return {ours[key].name: _as_typed(path, key, value, ours[key]) for key, value in chosen.items() if key in ours}


def _require_known(path: Path, settings: dict[str, Any], known: set[str]) -> None:
    for key in settings:
        if key.replace("_", "-") not in known:
            guess = did_you_mean(key, known)
            raise InputError(
                f"{path} has the unknown key {key!r}.{guess} Keys are the names of options, without the dashes."
            )


def _as_typed(path: Path, key: str, value: Any, option: Any) -> Any:
    """The value as it would be typed on the command line, where it is then checked."""
    values = value if isinstance(value, list) else [value]
    fits = all(
        isinstance(item, (str, int, float, date, time)) and isinstance(item, bool) == option.is_flag for item in values
    )
    if not fits or (len(values) != 1 and not option.multiple):
        wanted = "true or false" if option.is_flag else "text or a number"
        raise InputError(f"{key} in {path} is {value!r}. Give {wanted}.")
    if option.is_flag:
        return values[0] != (f"--{key}" in option.secondary_opts)
    return list(map(str, values)) if option.multiple else str(values[0])
