"""One writer at a time. The system lets go of the lock when its process ends, however that happens."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from scootroute.errors import InputError
from scootroute.reporting import Reporter

SILENT_WAIT_SECONDS = 1.0  # a longer wait is announced


@contextmanager
def write_lock(path: Path, reporter: Reporter) -> Iterator[None]:
    """Hold the lock file, waiting for it if need be. A thread that holds the lock already may take it again."""
    lock = FileLock(path.resolve(), is_singleton=True)
    try:
        try:
            lock.acquire(SILENT_WAIT_SECONDS)
        except Timeout:
            reporter.warn(f"Waiting for another scootroute to finish writing in {path.parent}.")
            lock.acquire()
    except OSError as error:
        raise InputError(f"{path.parent} cannot be written ({error.strerror}). Choose another --dir.") from None
    try:
        yield
    finally:
        lock.release()
