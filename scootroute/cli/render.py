"""scootroute render"""

import sys
from pathlib import Path
from typing import Annotated

from scootroute.cli import options as shared
from scootroute.cli.options import option
from scootroute.cli.terminal import reporting, say
from scootroute.errors import InputError

SUFFIXES = {
    "html": ".html",
    "geojson": ".geojson",
    "gpx": ".gpx",
    "csv": ".csv",
    "graphml": ".graphml",
    "vrplib": ".vrp",
}


def render(
    kind: Annotated[
        str | None,
        option(
            "html, geojson, gpx, csv, graphml or vrplib.  [default: by --output, else html]", "--format", metavar="NAME"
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
    from scootroute.steps.render import render_for_each_van, render_plan
    from scootroute.workspace import Workspace, write_text

    by_suffix = {suffix: name for name, suffix in SUFFIXES.items()} | {".json": "geojson"}
    kind = (kind or by_suffix.get(output.suffix.lower() if output else "", "html")).lower()
    shared.require_choice("--format", kind, *SUFFIXES)
    if van is not None and van != "all" and not van.strip().isdecimal():
        raise InputError(f"--van is {van!r}; give a van's number, or all.")
    workspace, prefix = Workspace(folder), f"{plan_file.stem}-" if plan_file else ""
    plan = workspace.load_plan(plan_file)
    if van == "all":
        if output is not None and (str(output) == "-" or (output.suffix and not output.is_dir())):
            raise InputError("--van all writes a file for each van. Give --output a folder.")
        with reporting() as reporter:
            for number, text in render_for_each_van(workspace, plan, kind, reporter):
                write_text(path := (output or folder) / f"{prefix}van-{number}{SUFFIXES[kind]}", text)
                say(str(path.resolve()))
        return
    only = None if van is None else int(van)
    name = prefix + (f"van-{only}" if only else "map" if kind == "html" else "plan") + SUFFIXES[kind]
    path = folder / name if output is None else output / name if output.is_dir() else output
    stored = (workspace.plan_path, workspace.scooters_path, workspace.network_path, workspace.log_path)
    if path.resolve() in {it.resolve() for it in stored}:
        raise InputError(f"{path} is one of the workspace's own files. Choose another --output.")
    with reporting(compiles=kind == "vrplib") as reporter:
        texts = render_plan(workspace, plan, kind, only, tiles, reporter)
    if str(path) == "-":
        sys.stdout.buffer.write(texts[0].encode(errors="replace"))
        return
    for target, text in zip((path, path.with_name(path.name.removesuffix(".vrp") + ".sol")), texts, strict=False):
        write_text(target, text)
        say(str(target.resolve()))
    if open_it:
        open_in_browser(path)


def open_in_browser(path: Path) -> None:
    import webbrowser

    if not webbrowser.open(path.resolve().as_uri()):
        say("No browser was found; open the file yourself.", "yellow", stderr=True)
