"""Where machine code is cached, so that it is reused but never stale.

numba checks only a function's own file for changes, but its code also holds callees and constants from other files. So
each state of the package's whole source gets a folder of its own.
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
FOLDER_PREFIX = "scootroute-compiled-"
MIN_FOLDERS_KEPT = 4  # however long they are idle, so that several installs can share a machine
MAX_IDLE_SECONDS = 24 * 3600  # a folder in use more recently than this may belong to a running process

_numba_config: Any = numba.config


@contextmanager
def use_cache_folder() -> Iterator[bool]:
    """Make numba cache the functions decorated inside this block in our folder. Yield False if there is no folder.

    numba's setting is restored afterwards, so other packages' functions are cached where they were.
    """
    folder = _cache_folder()
    previous_setting = _numba_config.CACHE_DIR
    if folder is not None:
        _numba_config.CACHE_DIR = str(folder)
    try:
        yield folder is not None
    finally:
        _numba_config.CACHE_DIR = previous_setting


@cache
def _cache_folder() -> Path | None:
    """Create the folder for this state of the source, in the first place that is writable. None if no place is."""
    name = FOLDER_PREFIX + _fingerprint()
    preferred_parent = _numba_config.CACHE_DIR or user_cache_path("scootroute", appauthor=False)
    for parent in (preferred_parent, PACKAGE / "__pycache__"):
        folder = Path(parent) / name
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()  # fails if the folder is read-only
            os.utime(folder)  # marks it as in use
            _remove_idle_folders(folder.parent)
            return folder
    return None


def _fingerprint() -> str:
    """Hash what the machine code depends on: numba's version, whether it checks bounds, and every source file."""
    digest = hashlib.sha256(f"{numba.__version__} {_numba_config.BOUNDSCHECK}".encode())
    for path in sorted(PACKAGE.rglob("*.py")):
        with suppress(OSError):  # such as an editor's lock file
            content_hash = hashlib.sha256(path.read_bytes()).digest()
            digest.update(path.relative_to(PACKAGE).as_posix().encode() + content_hash)
    return digest.hexdigest()[:16]


def _remove_idle_folders(parent: Path) -> None:
    """Free the space of our own cache folders that have long been unused, except the latest few."""
    with suppress(OSError):
        last_used = {folder: folder.stat().st_mtime for folder in parent.glob(FOLDER_PREFIX + "*")}
        oldest_first = sorted(last_used, key=lambda folder: last_used[folder])
        for folder in oldest_first[:-MIN_FOLDERS_KEPT]:
            if last_used[folder] < time.time() - MAX_IDLE_SECONDS:
                shutil.rmtree(folder)
