"""Find the workspace folder and scootroute.toml, and hand that file's defaults to the parser."""

import os
from pathlib import Path

import typer

from scootroute.cli.terminal import fail, warn
from scootroute.errors import InputError
from scootroute.options.commands import COMMANDS
from scootroute.reporting import Reporter

CONFIG_NAME = "scootroute.toml"
DEFAULT_FOLDER = "scootroute-work"
VAN_TABLES = "scootroute.vans"  # the key in typer's `context.meta` under which the [[van]] tables are kept


def choose_folder(context: typer.Context, folder: Path | None) -> Path:
    """The callback of `--dir`. It runs before other options are read, so that the file can supply their defaults."""
    folder_before_command = context.obj
    folder = folder or folder_before_command or Path(os.environ.get("SCOOTROUTE_DIR") or DEFAULT_FOLDER)
    try:
        if os.path.exists(folder) and not os.path.isdir(folder):
            raise InputError(f"The workspace {folder} is a file. Give --dir a folder.")
        for path in (Path(CONFIG_NAME), folder / CONFIG_NAME):
            if os.path.isfile(path):
                _apply_config(path, context)
                break
    except InputError as error:
        raise fail(error) from None
    return folder


def _apply_config(path: Path, context: typer.Context) -> None:
    from scootroute.options.config_file import read_config

    config = read_config(path, COMMANDS[context.info_name or ""], Reporter(warn=warn))
    context.default_map = {option.keyword: value for option, value in config.defaults.items()}
    context.meta[VAN_TABLES] = config.van_tables
