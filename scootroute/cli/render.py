"""scootroute render"""

import sys
from pathlib import Path
from typing import Annotated

from scootroute.cli import options as shared
from scootroute.cli.options import option
from scootroute.cli.terminal import reporting, say
from scootroute.export.registry import FORMATS


def render(
    kind: Annotated[
        str | None,
        option(
            f"{', '.join(FORMATS)}.  [default: by --output, else html]",
            "--format",
            metavar="NAME",
            choices=[*FORMATS],
        ),
    ] = None,
    van: Annotated[
        str | None, option("Only this van, or a file for each. As html, the page for a phone.", metavar="N|all")
    ] = None,
    output: Annotated[
        Path | None, option("Where to write; - prints.  [default: in the workspace]", "--output", "-o", metavar="PATH")
    ] = None,
    tiles: shared.Tiles = None,
    open_it: shared.Open = False,
    plan_file: shared.PlanFile = None,
    folder: shared.Folder = None,
) -> None:
    """Write the map, a run sheet, or a file for other tools."""
    from scootroute.steps.render import choose_format, parse_van_choice, render_plan
    from scootroute.storage.workspace import Workspace

    export_format = choose_format(kind, output)
    van_choice = parse_van_choice(van)
    with reporting(compiles=export_format.runs_compiled_code) as reporter:
        rendered = render_plan(
            Workspace(folder),
            export_format,
            van=van_choice,
            output=output,
            tiles=tiles,
            plan_file=plan_file,
            reporter=reporter,
        )
    if rendered.to_print is not None:
        sys.stdout.buffer.write(rendered.to_print)
    for path in rendered.paths:
        say(str(path.resolve()))
    if open_it and rendered.paths:
        open_in_browser(rendered.paths[0])


def open_in_browser(path: Path) -> None:
    import webbrowser

    if not webbrowser.open(path.resolve().as_uri()):
        say("No browser was found; open the file yourself.", "yellow", stderr=True)
