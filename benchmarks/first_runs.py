"""What a command takes when nothing is compiled yet, beside the first demo of the first release."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.common import ROOT, table, timed

FIRST_RELEASE = "7ee4196"
REPEATS = 1
# Each follows `demo` in the same folder, but with no compiled code and no cache of its own.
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
    with tempfile.TemporaryDirectory() as scratch:
        released = Path(scratch) / "released"
        archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(released, filter="data")
        runs = [(released, Path(scratch) / "old", ("demo",)), *((ROOT, Path(scratch) / "new", c) for c in COMMANDS)]
        times = np.min([[_first_and_second(*each) for each in runs] for _ in range(REPEATS)], axis=0)
    titles = ["`demo` of the first release", *(f"`{' '.join(command)}`" for command in COMMANDS)]
    rows = (
        [title, f"{first:.1f} s", f"{first / times[0, 0]:.2f}", f"{second:.1f} s"]
        for title, (first, second) in zip(titles, times, strict=True)
    )
    return table(["Command", "First run", "Ratio", "Second run"], rows)


def _first_and_second(source: Path, folder: Path, command: tuple[str, ...]) -> list[float]:
    for cached in folder.glob("cache/*"):
        cached.unlink()
    line = [sys.executable, "-m", "scootroute", *command, "--dir", folder]
    with tempfile.TemporaryDirectory() as compiled:
        settings = {"cwd": source, "env": os.environ | {"NUMBA_CACHE_DIR": compiled}, "capture_output": True}
        return [timed(subprocess.run, line, check=True, **settings)[1] for _ in range(2)]
