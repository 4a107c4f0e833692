"""Machine code is reused, but never after a source file has changed."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import scootroute
from scootroute.jit.cache import FOLDER_PREFIX, MIN_FOLDERS_KEPT

FILES = {
    "constant.py": "STEP = 1\n",
    "callee.py": "from scootroute.constant import STEP\nfrom scootroute.jit import inlined\n"
    "@inlined\ndef step(number):\n    return number + STEP\n",
    "caller.py": "from scootroute.callee import step\nfrom scootroute.jit import kernel\n"
    "@kernel\ndef twice(number):\n    return step(step(number))\n",
}
SCRIPT = (
    "import numba; usual = numba.config.CACHE_DIR; from scootroute.caller import twice;"
    "assert numba.config.CACHE_DIR == usual; print(twice(0), len(twice.stats.cache_hits))"
)


@pytest.fixture
def package(tmp_path):
    """A copy of scootroute with FILES added, in the folder that the test runs in."""
    folder = tmp_path / "scootroute"
    shutil.copytree(Path(scootroute.__file__).parent, folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name, text in FILES.items():
        (folder / name).write_text(text)
    return folder


def result_and_cache_hits(cache):
    """Run SCRIPT in a fresh process, with this folder for numba's cache."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
    result = subprocess.run([sys.executable, "-c", SCRIPT], env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return tuple(map(int, result.stdout.split()))


def test_a_change_in_another_file_reaches_cached_callers(package, tmp_path):
    cache = tmp_path / "cache"
    assert [result_and_cache_hits(cache), result_and_cache_hits(cache)] == [(2, 0), (2, 1)]
    (package / "constant.py").write_text("STEP = 5\n")
    assert result_and_cache_hits(cache) == (10, 0)
    (package / "callee.py").write_text(FILES["callee.py"].replace("+", "-"))
    assert result_and_cache_hits(cache) == (-10, 0)


def test_without_a_cache_folder_code_is_kept_beside_the_source(package, write):
    blocked = write("a-file", "").resolve() / "cache"
    assert [result_and_cache_hits(blocked), result_and_cache_hits(blocked)] == [(2, 0), (2, 1)]
    (package / "constant.py").write_text("STEP = 5\n")
    assert result_and_cache_hits(blocked) == (10, 0)


def test_only_our_own_idle_folders_are_removed(package, tmp_path):
    cache = tmp_path / "cache"
    our_folders = [f"{FOLDER_PREFIX}{number}" for number in range(9)]
    for age, name in enumerate([*our_folders, "another-package"]):
        (cache / name).mkdir(parents=True)
        os.utime(cache / name, (100 - age, 100 - age))
    result_and_cache_hits(cache)
    names = {folder.name for folder in cache.iterdir()}
    assert len(names) == MIN_FOLDERS_KEPT + 1
    assert {"another-package", f"{FOLDER_PREFIX}0"} <= names
