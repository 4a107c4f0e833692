"""scootroute render"""

import sys
from pathlib import Path
from typing import Annotated

from scootroute.checks import require_choice
from scootroute.cli import options as shared
from scootroute.cli.options import option
from scootroute.cli.terminal import reporting, say
from scootroute.errors import InputError
from scootroute.export.registry import BY_SUFFIX, SUFFIXES, write_rendered


def render(
    kind: Annotated[
        str | None,
        option(
            f"{', '.join(SUFFIXES)}.  [default: by --output, else html]",
            "--format",
            metavar="NAME",
            choices=[*SUFFIXES],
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
    from scootroute.steps.render import Renderer
    from scootroute.storage.workspace import Workspace

    by_suffix = BY_SUFFIX | {".json": "geojson"}
    kind = (kind or by_suffix.get(output.suffix.lower() if output else "", "html")).lower()
    require_choice("--format", kind, *SUFFIXES)
    if van is not None and van != "all" and not van.strip().isdecimal():
        raise InputError(f"--van is {van!r}; give a van's number, or all.")
    workspace, prefix = Workspace(folder), f"{plan_file.stem}-" if plan_file else ""
    plan = workspace.load_plan(plan_file)
    if van == "all" and output is not None and (str(output) == "-" or (output.suffix and not output.is_dir())):
        raise InputError("--van all writes a file for each van. Give --output a folder.")
    stored = (workspace.plan_path, workspace.scooters_path, workspace.network_path, workspace.log_path)
    written: list[Path] = []
    with reporting(compiles=kind == "vrplib") as reporter:
        renderer = Renderer(plan, workspace.streets_of, workspace, reporter)
        for number in [None] if van is None else plan.vans if van == "all" else [int(van)]:
            name = prefix + (f"van-{number}" if number else "map" if kind == "html" else "plan") + SUFFIXES[kind]
            path = folder / name if output is None else output / name if van == "all" or output.is_dir() else output
            if path.resolve() in {it.resolve() for it in stored}:
                raise InputError(f"{path} is one of the workspace's own files. Choose another --output.")
            contents = renderer.render(kind, number, tiles)
            written += [] if str(path) == "-" else write_rendered(path, contents)
    if str(output) == "-":
        sys.stdout.buffer.write(contents[0])
    for path in written:
        say(str(path.resolve()))
    if open_it and written:
        open_in_browser(written[0])


def open_in_browser(path: Path) -> None:
    import webbrowser

    if not webbrowser.open(path.resolve().as_uri()):
        say("No browser was found; open the file yourself.", "yellow", stderr=True)
