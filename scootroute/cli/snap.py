"""scootroute snap"""

import os
import stat
import sys

from scootroute.cli.scooter_file_options import read_options
from scootroute.cli.summaries import show_snapped
from scootroute.cli.terminal import reporting
from scootroute.errors import InputError
from scootroute.ingest.sources import STANDARD_INPUT
from scootroute.options.shared import FOLDER
from scootroute.options.snap import SAMPLE_COUNT, SAMPLE_SEED, SOURCES, TARGETS
from scootroute.options.values import OptionValues
from scootroute.steps.snap import snap_scooters
from scootroute.steps.snap_request import Sample, Sources, snap_request
from scootroute.storage.workspace import Workspace


def run(values: OptionValues) -> None:
    request = snap_request(_scooters(values), values[TARGETS] or None, values)
    with reporting() as reporter:
        snapped = snap_scooters(Workspace(values[FOLDER]), request, reporter)
    show_snapped(snapped)


def _scooters(values: OptionValues) -> Sources | Sample:
    """Where the scooters come from. With no source, no sample and no targets, that is a piped standard input."""
    names = values[SOURCES]
    if names and values[SAMPLE_COUNT]:
        raise InputError("--random makes scooters up, so it takes no source. Give one or the other.")
    if not (names or values[SAMPLE_COUNT] or values[TARGETS]):
        if not _stdin_is_piped():
            raise InputError("Say which scooters to snap: a file, a feed's URL, - for standard input, or --random N.")
        names = [STANDARD_INPUT]
    reading = read_options(values)
    if values[SAMPLE_COUNT]:
        return Sample(values[SAMPLE_COUNT], values[SAMPLE_SEED])
    return Sources(names, reading)


def _stdin_is_piped() -> bool:
    try:
        mode = os.fstat(sys.stdin.fileno()).st_mode
    except (OSError, ValueError, AttributeError):
        return False
    return stat.S_ISFIFO(mode) or stat.S_ISREG(mode)
