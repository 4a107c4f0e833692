"""Where machine code is kept.

numba checks only a function's own file, but its code also holds callees and constants from others. So each state of
the package's whole source gets a folder of its own.
"""

import hashlib
import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from platformdirs import user_cache_path

PACKAGE = Path(__file__).parent.parent
PREFIX = "scootroute-compiled-"
ALWAYS_KEPT = 4  # folders, so that several installs can share a machine
IDLE_SECONDS = 24 * 3600  # a folder in use more recently than this may belong to a running process

_settings: Any = numba.config


@contextmanager
def cached_in_folder() -> Iterator[bool]:
    """Functions decorated inside are cached in our folder; other packages' are not. False if there is none."""
    folder, usual = _folder(), _settings.CACHE_DIR
    _settings.CACHE_DIR = str(folder) if folder else usual
    try:
        yield folder is not None
    finally:
        _settings.CACHE_DIR = usual


@cache
def _folder() -> Path | None:
    name = PREFIX + _fingerprint()
    for parent in (_settings.CACHE_DIR or user_cache_path("scootroute", appauthor=False), PACKAGE / "__pycache__"):
        folder = Path(parent) / name
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            os.utime(folder)
            _remove_idle(folder.parent)
            return folder
    return None


def _fingerprint() -> str:
    digest = hashlib.sha256(f"{numba.__version__} {_settings.BOUNDSCHECK}".encode())
    for path in sorted(PACKAGE.rglob("*.py")):
        with suppress(OSError):  # such as an editor's lock file
            digest.update(path.relative_to(PACKAGE).as_posix().encode() + hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()[:16]


def _remove_idle(parent: Path) -> None:
    with suppress(OSError):
        last_used = {folder: folder.stat().st_mtime for folder in parent.glob(PREFIX + "*")}
        for folder in sorted(last_used, key=last_used.__getitem__)[:-ALWAYS_KEPT]:
            if last_used[folder] < time.time() - IDLE_SECONDS:
                shutil.rmtree(folder)
