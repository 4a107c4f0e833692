"""What a command takes when nothing is compiled yet, beside the first demo of the first release."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from benchmarks.common import ROOT, table, timed

FIRST_RELEASE = "7ee4196"
# Each follows `demo` in the same workspace, but with no compiled code and an empty `cache/`.
COMMANDS = (
    ("demo",),
    ("plan",),
    ("plan", "--vans", "2", "--shift", "130m", "--objective", "work"),
    ("plan", "--vans", "2", "--objective", "finish"),
    ("plan", "--vans", "2", "--shift", "130m"),  # nearly fits, so that both the plain and the fleet's search compile
    ("replan", "--done", "1:2", "--now", "22:20"),
    ("compare", "--bound-time", "1"),
)


def run() -> str:
    with tempfile.TemporaryDirectory() as scratch_name:
        scratch = Path(scratch_name)
        _extract_first_release(scratch / "released")
        times = {"`demo` of the first release": _first_and_second_run(scratch / "released", scratch / "old", ("demo",))}
        for command in COMMANDS:
            times[f"`{' '.join(command)}`"] = _first_and_second_run(ROOT, scratch / "new", command)
    reference, _ = times["`demo` of the first release"]
    rows = [
        [title, f"{first:.1f} s", f"{first / reference:.2f}", f"{second:.1f} s"]
        for title, (first, second) in times.items()
    ]
    return table(["Command", "First run", "Ratio", "Second run"], rows)


def _extract_first_release(folder: Path) -> None:
    archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")


def _first_and_second_run(source: Path, workspace: Path, command: tuple[str, ...]) -> tuple[float, float]:
    """Time a command twice with the package in the folder `source`, starting with no compiled code."""
    for cached in workspace.glob("cache/*"):
        cached.unlink()
    command_line = [sys.executable, "-m", "scootroute", *command, "--dir", workspace]
    with tempfile.TemporaryDirectory() as numba_cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": numba_cache}

        def time_command() -> float:
            return timed(subprocess.run, command_line, check=True, cwd=source, env=environment, capture_output=True)[1]

        first = time_command()
        second = time_command()
    return first, second
