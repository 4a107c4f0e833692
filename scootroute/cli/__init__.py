"""The command line: parse, call, print. Heavy packages are imported inside the command that needs them."""

import gc
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from scootroute import __version__
from scootroute.cli import compare, demo, fetch, plan, render, replan, report, restore, serve, snap
from scootroute.cli.help import Command, Commands
from scootroute.cli.streams import OutputError, guard_streams
from scootroute.cli.terminal import fail, guarded

app = typer.Typer(cls=Commands, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
PLANNING = (fetch.fetch, snap.snap, plan.plan, render.render)
RUNNING = (serve.serve, replan.replan, report.report, restore.restore)
for command in (*PLANNING, *RUNNING, demo.demo, compare.compare):
    app.command(cls=Command, epilog=fetch.POLICIES if command is fetch.fetch else None)(guarded(command))


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"scootroute {__version__}")
        raise typer.Exit


@app.callback(epilog=fetch.POLICIES, context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 110})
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
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our vectors are short, and idle BLAS threads spin
    gc.set_threshold(200_000)  # at the default, collections during imports take a fifth of a short run
    guard_streams()
    try:
        try:
            app(prog_name="scootroute")
        finally:
            gc.freeze()
            sys.stdout.flush()
    except OutputError as error:
        sys.exit(fail(error).exit_code)
