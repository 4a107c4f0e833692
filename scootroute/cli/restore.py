"""scootroute restore"""

from pathlib import Path
from typing import Annotated

import typer

from scootroute.cli import options as shared
from scootroute.cli.summaries import show_stored_plan
from scootroute.cli.terminal import reporting


def restore(
    which: Annotated[
        str | None, typer.Argument(metavar="[NIGHT|FILE]", help="A night's number, or a plan from history/.")
    ] = None,
    tiles: shared.Tiles = None,
    as_json: shared.Json = False,
    folder: shared.Folder = None,
) -> None:
    """Bring back a night that fetch, snap or plan retired, by default the last."""
    from scootroute.steps.night import restore_night
    from scootroute.steps.plan import save_with_map, vet_tiles
    from scootroute.storage.workspace import Workspace

    vet_tiles(tiles)
    workspace, sought = Workspace(folder), None if which is None else int(which) if which.isdecimal() else Path(which)
    with reporting() as reporter, workspace.held(reporter):
        plan, _ = restore_night(workspace, sought, reporter)
        save_with_map(workspace, plan, workspace.streets_of(plan), tiles)
    show_stored_plan(workspace, plan, as_json)
