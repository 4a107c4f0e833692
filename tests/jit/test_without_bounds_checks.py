"""Run the machine code that users get. The rest of the suite has numba's bounds checks on, which changes that code."""

import json
import os
import subprocess
import sys
from pathlib import Path

from tests.support.cli import collected
from tests.support.maps import scooter_file, typed
from tests.support.night import PLACES

ROOT = Path(__file__).parents[2]


def run_without_bounds_checks(*arguments):
    """Run Python with these arguments, and return what it prints."""
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    del environment["NUMBA_BOUNDSCHECK"]
    result = subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stdout


def test_a_seeded_night_is_the_same_without_bounds_checks(town):
    town("snap", scooter_file(PLACES), "--depot", typed(0, 0))
    command = ["plan", "--json", "--k", "5", "--vans", "2", "--shift", "1h", "--objective", "work"]
    command += ["--seed", "7", "--iterations", "500"]
    checked = json.loads(town(*command).stdout)
    unchecked = json.loads(run_without_bounds_checks("-m", "scootroute", *command))
    assert 0 < len(collected(checked)) < len(PLACES), "the shift must bind"
    assert unchecked["trips"] == checked["trips"]
