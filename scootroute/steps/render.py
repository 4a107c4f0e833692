"""Write a plan in any format of `export/registry.py`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from scootroute.errors import InputError
from scootroute.export.registry import (
    DEFAULT_FORMAT,
    FORMAT_BY_SUFFIX,
    FORMATS,
    RUN_SHEET_SUFFIXES,
    ExportFormat,
    Needs,
    format_for_suffix,
)
from scootroute.export.request import ExportRequest, RequestWithStreets
from scootroute.model.option_types import Choice
from scootroute.model.plan import Plan, StreetPlan
from scootroute.planning.street_matrix import ArrayCache
from scootroute.reporting import SILENT, Reporter
from scootroute.storage.workspace import Workspace, require_street_plan
from scootroute.storage.writing import write_atomically
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.web.pages.driver.page import RunSheets

STANDARD_OUTPUT = Path("-")
# One van's number, "all" for a file for each van, or None for one file with the whole plan.
VanChoice = int | Literal["all"] | None


@dataclass(frozen=True)
class Renderer:
    """Turns one plan into the contents of files. The streets are loaded once, and only if a format needs them."""

    plan: Plan
    streets_of: Callable[[StreetPlan], FetchedStreets]
    cache: ArrayCache
    reporter: Reporter

    def render(self, export_format: ExportFormat, van: int | None, tiles: str | None = None) -> tuple[bytes, ...]:
        """The content of the file, followed by that of its companion if the format has one."""
        if van is not None and van not in self.plan.vans:
            choices = ", ".join(map(str, self.plan.vans))
            raise InputError(f"Van {van} has no trips in this plan. Choose from: {choices}.")
        if van is not None and not export_format.can_be_for_one_van:
            raise InputError(f"{export_format.name} holds the whole problem. Drop --van.")
        request = self._request(export_format.needs, van, tiles)
        result = export_format.load_writer()(request)
        contents = result if isinstance(result, tuple) else (result,)
        return tuple(map(_as_bytes, contents))

    def save(self, export_format: ExportFormat, path: Path, van: int | None, tiles: str | None = None) -> list[Path]:
        """Write the file, and its companion if the format has one. Returns their paths."""
        contents = self.render(export_format, van, tiles)
        paths = [path]
        if export_format.companion_suffix:
            stem = path.name.removesuffix(export_format.suffix)
            paths.append(path.with_name(stem + export_format.companion_suffix))
        for destination, content in zip(paths, contents, strict=True):
            with write_atomically(destination) as file:
                file.write(content)
        return paths

    def _request(self, needs: Needs, van: int | None, tiles: str | None) -> ExportRequest[Any]:
        if needs is Needs.ANY_PLAN:
            return ExportRequest(plan=self.plan, van=van)
        plan = require_street_plan(self.plan)
        if needs is Needs.STREET_PLAN:
            return ExportRequest(plan=plan, van=van)
        return RequestWithStreets(
            plan=plan,
            van=van,
            streets=self._streets,
            run_sheets=lambda: self._run_sheets,
            tiles=tiles,
            cache=self.cache,
            reporter=self.reporter,
        )

    @cached_property
    def _streets(self) -> FetchedStreets:
        return self.streets_of(require_street_plan(self.plan))

    @cached_property
    def _run_sheets(self) -> RunSheets:
        return RunSheets(require_street_plan(self.plan), self._streets)


def _as_bytes(content: str | bytes) -> bytes:
    return content.encode(errors="replace") if isinstance(content, str) else content


@dataclass(frozen=True)
class Rendered:
    """The outcome of `render_plan`: files that were written, or a content for the caller to print."""

    paths: Sequence[Path] = ()
    to_print: bytes | None = None


def choose_format(name: str | None, output: Path | None) -> ExportFormat:
    """The format that --format names, else the one that the suffix of --output names, else the default."""
    if name:
        Choice(FORMATS).parse(name.lower(), "--format")
        return FORMATS[name.lower()]
    if output is None or not output.suffix:
        return DEFAULT_FORMAT
    if output.suffix.lower() not in FORMAT_BY_SUFFIX and output.is_dir():  # a folder's name may have a dot
        return DEFAULT_FORMAT
    return format_for_suffix(output)


def parse_van_choice(text: str | None) -> VanChoice:
    """Read the value of --van."""
    if text is None:
        return None
    if text == "all":
        return "all"
    if not text.strip().isdecimal():
        raise InputError(f"--van is {text!r}; give a van's number, or all.")
    return int(text)


def render_plan(
    workspace: Workspace,
    export_format: ExportFormat,
    *,
    van: VanChoice,
    output: Path | None,
    tiles: str | None,
    plan_file: Path | None,
    reporter: Reporter,
) -> Rendered:
    """Write the workspace's plan, or the one in `plan_file`.

    `output` is a file, a folder or "-". Without it, files go into the workspace.
    """
    plan = workspace.load_plan(plan_file)
    if van == "all" and output is not None and _names_one_file(output):
        raise InputError("--van all writes a file for each van. Give --output a folder.")
    renderer = Renderer(plan, workspace.streets_of, workspace, reporter)
    numbers: Sequence[int | None] = plan.vans if van == "all" else [van]
    if output == STANDARD_OUTPUT:
        return Rendered(to_print=renderer.render(export_format, numbers[0], tiles)[0])
    written = []
    for number in numbers:
        path = output or workspace.folder
        if output is None or van == "all" or output.is_dir():
            path /= _default_name(export_format, number, plan_file)
        _refuse_own_file(workspace, path)
        written += renderer.save(export_format, path, number, tiles)
    return Rendered(paths=written)


def _names_one_file(output: Path) -> bool:
    return output == STANDARD_OUTPUT or (bool(output.suffix) and not output.is_dir())


def _default_name(export_format: ExportFormat, van: int | None, plan_file: Path | None) -> str:
    """A name such as van-2.gpx. With --plan, that file's name goes in front, to spare the present plan's files."""
    prefix = f"{plan_file.stem}-" if plan_file else ""
    stem = f"van-{van}" if van else export_format.default_stem
    return prefix + stem + export_format.suffix


def _refuse_own_file(workspace: Workspace, path: Path) -> None:
    own_files = (workspace.plan_path, workspace.scooters_path, workspace.network_path, workspace.log_path)
    if path.resolve() in {own_file.resolve() for own_file in own_files}:
        raise InputError(f"{path} is one of the workspace's own files. Choose another --output.")


def refresh_run_sheets(workspace: Workspace, plan: StreetPlan, streets: FetchedStreets) -> None:
    """Write the workspace's run sheets again, so that none is handed out stale. Those of idle vans are deleted."""
    renderer = Renderer(plan, lambda _plan: streets, workspace, SILENT)
    for path in workspace.run_sheets(RUN_SHEET_SUFFIXES):
        van = int(path.stem.removeprefix("van-"))
        if van in plan.vans:
            renderer.save(FORMAT_BY_SUFFIX[path.suffix], path, van)
        else:
            path.unlink()
