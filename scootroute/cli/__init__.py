"""The command line: parse, call a step, print.

The commands are built from their declarations in `scootroute/options/`. Each has a module here with a function `run`,
which is imported only when the command runs, so that `--help` loads nothing heavy.
"""

import gc
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from scootroute import __version__
from scootroute.cli.help import GroupedHelpCommand, RootCommand
from scootroute.cli.parameters import typer_function
from scootroute.cli.streams import OutputError, guard_streams
from scootroute.cli.terminal import fail
from scootroute.options.commands import COMMANDS
from scootroute.options.fetch import SERVER_POLICIES

GC_THRESHOLD = 200_000  # allocations; at the default, collections during imports take a fifth of a short run

app = typer.Typer(cls=RootCommand, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in COMMANDS.values():
    register = app.command(command.name, cls=GroupedHelpCommand, help=command.description, epilog=command.epilog)
    register(typer_function(command))


def _show_version(is_wanted: bool) -> None:
    if is_wanted:
        typer.echo(f"scootroute {__version__}")
        raise typer.Exit


@app.callback(
    epilog=SERVER_POLICIES, context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 110}
)
def scootroute(
    context: typer.Context,
    folder: Annotated[
        Path | None,
        typer.Option("--dir", help="The workspace folder; also accepted after the command.", metavar="FOLDER"),
    ] = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Plan how vans collect e-scooters on real streets: fetch a city, snap scooters to it, plan trips, render them.

    New here? Run `scootroute demo`.
    """
    context.obj = folder


def main() -> None:
    """Run the command line as a process of its own."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our vectors are short, and idle BLAS threads spin
    gc.set_threshold(GC_THRESHOLD)
    guard_streams()
    try:
        try:
            app(prog_name="scootroute")
        finally:
            gc.freeze()  # spares the collection at exit
            sys.stdout.flush()
    except OutputError as error:
        sys.exit(fail(error).exit_code)
