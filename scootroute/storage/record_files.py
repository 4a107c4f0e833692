"""plan.json and scooters.json: their text, their format number, and what is said when one is damaged."""

import json
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from scootroute.errors import InputError
from scootroute.files import decode, read_bytes, summarise_error
from scootroute.model.plan import InstancePlan, Plan, StreetPlan
from scootroute.model.snapped import SnappedScooters
from scootroute.storage.documents import from_json, to_json
from scootroute.storage.validate_stored import validate_stored

FORMAT = 1  # of all files but the streets
MAX_BYTES = 2000 * 10**6
# What reading a damaged JSON or .npz file may raise.
DAMAGE_ERRORS = (OSError, ValueError, KeyError, TypeError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)

Record = TypeVar("Record", bound=Plan | SnappedScooters)


def as_json(record: Any) -> str:
    """The text of a record's file."""
    return json.dumps({"format": FORMAT, **to_json(record)}, default=to_json, allow_nan=False) + "\n"


def read_snapped(path: Path) -> SnappedScooters:
    return _read_record(path, lambda document: from_json(SnappedScooters, document), written_by="snap")


def read_plan(path: Path) -> Plan:
    return _read_record(path, _build_plan, written_by="plan")


def require_known_format(document: Any, path: Path, latest: int) -> None:
    """Refuse a file that a later release has written."""
    if document["format"] not in range(1, latest + 1):
        raise InputError(
            f"{path} has format {document['format']}, and this version reads up to {latest}. Upgrade scootroute."
        )


def _build_plan(document: Any) -> Plan:
    if document.get("network") is None:
        return from_json(InstancePlan, document)
    return from_json(StreetPlan, document)


def _read_record(path: Path, build: Callable[[Any], Record], written_by: str) -> Record:
    """Read and check a record. `written_by` is the command that would make the file anew."""
    text = decode(read_bytes(path, MAX_BYTES), str(path))[0]
    try:
        document = json.loads(text)
        require_known_format(document, path, FORMAT)
    except InputError:  # it is a ValueError, but a later format is no damage
        raise
    except DAMAGE_ERRORS as error:
        raise _damage_error(path, error, written_by) from None
    try:
        record = build(document)
        validate_stored(record)
    except (*DAMAGE_ERRORS, OverflowError) as error:
        raise _damage_error(path, error, written_by) from None
    return record


def _damage_error(path: Path, error: Exception, command: str) -> InputError:
    cause = f"it lacks {error}" if isinstance(error, KeyError) else summarise_error(error)
    return InputError(
        f"{path} is damaged ({cause}). If it was edited, take that back; or run `scootroute {command}` again."
    )
