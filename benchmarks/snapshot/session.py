"""What a scenario works with: an empty folder, the command line, and a recorder of all that happens there."""

import contextlib
import json
import os
import re
import shlex
import tempfile
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Self

from typer.testing import CliRunner

from benchmarks.snapshot.environment import REAL_DATA, ROOT
from benchmarks.snapshot.normalise import Masks, describe_file, digest, format_text, mask_solving_times

WORKSPACE = Path("scootroute-work")
ITERATIONS = 1500
MAX_STEP_NAME = 70


class Session:
    """Records each step of a scenario in a numbered folder: its outcome, and the files that it changed."""

    def __init__(self, records: Path) -> None:
        self.masks = Masks()
        self._records = records
        self._step_count = 0
        self._file_stamps: dict[Path, tuple[int, int, int]] = {}
        self._recorded_digests: dict[str, str] = {}

    @classmethod
    @contextlib.contextmanager
    def in_temporary_folder(cls, records: Path) -> Iterator[Self]:
        """Start a session whose current folder links to the demo's data as `data`, and the real data as `real`."""
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            Path("data").symlink_to(ROOT / "data")
            Path("real").symlink_to(REAL_DATA)
            session = cls(records)
            session.masks.add(str(Path.cwd()), "folder")
            session.masks.add(str(REAL_DATA), "real data")
            session.masks.add(str(ROOT / "data"), "demo data")
            yield session

    def run(self, command: str, *, stdin: str | None = None, note: str = "", repeatable: bool = True) -> None:
        """Run a scootroute command and record it, with a `note` on its input if the command does not tell.

        A command that solves against the clock is not `repeatable`. Only its exit code and file names are recorded.
        """
        from scootroute.cli import app

        result = CliRunner().invoke(app, shlex.split(command), input=stdin, prog_name="scootroute")
        outcome = f"exit code {result.exit_code}\n"
        if result.exception is not None and not isinstance(result.exception, SystemExit):
            outcome += f"crashed with {result.exception!r}\n"
        if repeatable:
            outcome += f"--- stdout\n{format_text(result.stdout)}--- stderr\n{result.stderr}"
        self.record(f"{command} {note}".strip(), outcome, with_contents=repeatable)

    def plan(self, options: str = "") -> None:
        """Run `plan` for a fixed number of iterations, so that its result repeats."""
        self.run(f"plan {options} --iterations {ITERATIONS}")

    def replan(self, options: str = "") -> None:
        """Run `replan` for a fixed number of iterations, so that its result repeats."""
        self.run(f"replan {options} --iterations {ITERATIONS}")

    def call(self, title: str, function: Callable[[], Any], describe: Callable[[Any], str] = repr) -> Any:
        """Call the Python API, and record its warnings and its result or error. Return the result, if there is one."""
        result = None
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                result = function()
            except Exception as error:
                outcome = f"raised {_public_name(type(error))}: {error}\n"
            else:
                outcome = describe(result) + "\n"
        for warning in caught:
            if warning.category.__name__ == "ScootrouteWarning":
                outcome += f"warned: {warning.message}\n"
        self.record(title, outcome)
        return result

    def write(self, name: str | Path, content: str | bytes | dict | list) -> None:
        """Write an input file, which is not recorded. Dicts and lists are written as JSON."""
        if isinstance(content, dict | list):
            content = json.dumps(content)
        if isinstance(content, str):
            content = content.encode()
        path = Path(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        self._file_stamps[path] = _stamp(path)

    def read(self, name: str) -> Any:
        """Parse one of the workspace's JSON files."""
        return json.loads((WORKSPACE / name).read_text())

    def record(self, title: str, outcome: str, *, with_contents: bool = True) -> None:
        """Record a step's outcome, and the files that have changed since the previous step."""
        self._step_count += 1
        slug = re.sub(r"[^A-Za-z0-9]+", "-", title)[:MAX_STEP_NAME].strip("-")
        folder = self._records / f"{self._step_count:03}-{slug}"
        folder.mkdir(parents=True)

        written, removed = self._find_changed_files()
        outcome += "--- files\n"
        outcome += "".join(f"wrote {path}\n" for path in written)
        outcome += "".join(f"removed {path}\n" for path in removed)
        # A commit need not change the stamp of a log's file, so logs are read at every step.
        logs = sorted(Path().glob("*/night.sqlite"))
        texts = self._read_new_contents([*written, *logs]) if with_contents else {}
        texts["_outcome.txt"] = f"{title}\n{outcome}"

        for name, text in texts.items():
            masked = self.masks.apply(text)
            if title.startswith("compare"):
                masked = mask_solving_times(masked)
            (folder / name).write_bytes(masked.encode(errors="backslashreplace"))

    def _find_changed_files(self) -> tuple[list[Path], list[Path]]:
        """Return the files that were written, and those that were removed, since the last call."""
        before = self._file_stamps
        self._file_stamps = {path: _stamp(path) for path in _list_files()}
        written = [path for path, stamp in self._file_stamps.items() if before.get(path) != stamp]
        removed = sorted(before.keys() - self._file_stamps.keys())
        return written, removed

    def _read_new_contents(self, paths: list[Path]) -> dict[str, str]:
        """Describe these files by record name, leaving out whatever an earlier step has recorded unchanged."""
        texts = {}
        for path in paths:
            for suffix, text in describe_file(path, self.masks).items():
                name = "--".join(path.parts).removeprefix(f"{WORKSPACE}--") + suffix
                text_digest = digest(text.encode())
                if self._recorded_digests.get(name) != text_digest:
                    self._recorded_digests[name] = text_digest
                    texts[name] = text
        return texts


def _list_files() -> list[Path]:
    """List the current folder's files, except for caches, locks and SQLite's files, whose stamps mean nothing."""
    paths = []
    for folder, subfolders, names in os.walk("."):
        if "cache" in subfolders:
            subfolders.remove("cache")
        paths += [Path(folder, name) for name in names if not re.search(r"\.sqlite|\.lock$|^real$", name)]
    return sorted(paths)


def _stamp(path: Path) -> tuple[int, int, int]:
    status = path.stat()
    return status.st_ino, status.st_mtime_ns, status.st_size


def _public_name(error_class: type) -> str:
    """Name the nearest base class that callers can catch by a public name."""
    import scootroute

    for base in error_class.__mro__:
        if base.__name__ in scootroute.__all__ or base.__module__ == "builtins":
            return base.__name__
    raise AssertionError("every exception has a built-in base class")
