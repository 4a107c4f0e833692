"""Where things are stored, and how all but the log are. docs/formats.md describes the files."""

import hashlib
import json
import os
import re
import secrets
import zipfile
import zlib
from collections.abc import Callable, Container, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any, TypeVar

import numpy as np

from scootroute.arrays import Ints
from scootroute.errors import InputError
from scootroute.files import decode, read_bytes, summarise_error
from scootroute.model.plan import InstancePlan, Plan, StreetPlan
from scootroute.model.snapped import SnappedScooters
from scootroute.reporting import Reporter
from scootroute.storage import network_file
from scootroute.storage.documents import from_json, to_json
from scootroute.storage.locking import holding
from scootroute.storage.validate_stored import validate_stored
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.streets.street_map import StreetMap

FORMAT = 1  # of all files but the streets
MAX_BYTES = 2000 * 10**6
DAMAGE = (OSError, ValueError, KeyError, TypeError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)

Record = TypeVar("Record", bound=Plan | SnappedScooters)


@contextmanager
def write_atomically(path: Path) -> Iterator[IO[bytes]]:
    """Write a file so that it is either whole or as it was."""
    draft = path.parent / f".{path.name}.{secrets.token_hex(4)}.part"
    try:
        if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
            with path.open("wb") as file:
                yield file
            return
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written ({error.strerror}). Free some space, or choose another --dir or --output."
        ) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def write_text(path: Path, text: str) -> None:
    with write_atomically(path) as file:
        file.write(text.encode(errors="replace"))


def as_json(record: Any) -> str:
    return json.dumps({"format": FORMAT, **to_json(record)}, default=to_json, allow_nan=False) + "\n"


def require_street_plan(plan: Plan) -> StreetPlan:
    if isinstance(plan, InstancePlan):
        raise InputError("This plan is for an instance, which has no map. Read plan.json, or plan on fetched streets.")
    return plan


@dataclass(frozen=True)
class Workspace:
    folder: Path

    @property
    def network_path(self) -> Path:
        return self.folder / "network.npz"

    @property
    def scooters_path(self) -> Path:
        return self.folder / "scooters.json"

    @property
    def plan_path(self) -> Path:
        return self.folder / "plan.json"

    @property
    def map_path(self) -> Path:
        return self.folder / "map.html"

    @property
    def log_path(self) -> Path:
        return self.folder / "night.sqlite"

    @property
    def history(self) -> Path:
        return self.folder / "history"

    def held(self, reporter: Reporter) -> AbstractContextManager[None]:
        """As the one writer. A folder that is not there yet has nothing to guard."""
        return holding(self.folder / ".lock", reporter) if self.folder.is_dir() else nullcontext()

    def save_streets(self, streets: StreetMap) -> None:
        _write_arrays(self.network_path, *network_file.as_stored(streets))

    @property
    def streets_id(self) -> str | None:
        return self._network_fact("id")

    def _network_fact(self, name: str) -> Any:
        with suppress(*DAMAGE), np.load(self.network_path) as file:
            return json.loads(file["facts"].tobytes())[name]
        return None

    def holds_own_work(self, demo_place: str) -> bool:
        """Whether the demo would overwrite something of the user's."""
        if self.network_path.exists() and self._network_fact("name") != demo_place:
            return True
        with suppress(InputError):
            return not _read_record(_snapped_from, self.scooters_path, "snap").sample
        return False

    def load_streets(self) -> FetchedStreets:
        if not self.network_path.is_file():
            raise InputError(
                f"There are no streets in {self.folder} yet. Run `scootroute fetch PLACE`, or try `scootroute demo`."
            )
        try:
            facts, arrays = _read_arrays(self.network_path)
            _require_format(facts, self.network_path, network_file.FORMAT)
            return network_file.from_stored(facts | arrays)
        except InputError:
            raise
        except DAMAGE as error:
            raise InputError(
                f"{self.network_path} is damaged ({summarise_error(error)}). Run `scootroute fetch` again."
            ) from None

    def save_snapped(self, snapped: SnappedScooters) -> None:
        write_text(self.scooters_path, as_json(snapped))

    def load_snapped(self, streets: FetchedStreets) -> SnappedScooters | None:
        """None if nothing was snapped, or only a sample on other streets."""
        if not self.scooters_path.exists():
            return None
        snapped = _read_record(_snapped_from, self.scooters_path, "snap")
        if snapped.network != streets.id:
            if snapped.sample:
                return None
            raise InputError(
                "The scooters were snapped to other streets than those fetched since. Run `scootroute snap` again, "
                "with your scooters or with --random N."
            )
        return snapped if streets.map else replace(snapped, settings=replace(snapped.settings, walks="straight"))

    def save_plan(self, plan: Plan) -> None:
        write_text(self.plan_path, as_json(plan))
        self.map_path.unlink(missing_ok=True)

    def load_plan(self, path: Path | None = None) -> Plan:
        if path is None and not self.plan_path.exists():
            earlier = " `scootroute restore` brings back the one that was retired." * self.history.is_dir()
            raise InputError(
                f"There is no plan for the present streets and scooters. Run `scootroute plan` first.{earlier}"
            )
        return _read_record(_plan_from, path or self.plan_path, "plan")

    def streets_of(self, plan: StreetPlan) -> FetchedStreets:
        streets = self.load_streets()
        if streets.id != plan.network:
            raise InputError(
                f"This plan was made on other streets ({plan.place}). Fetch those, or run `scootroute plan` again."
            )
        return streets

    def keep_plan(self) -> Path | None:
        """Copy the present plan into the history."""
        if not self.plan_path.is_file():
            return None
        kept = self.history / f"plan-{max(self._earlier_plans(), default=0) + 1}.json"
        with write_atomically(kept) as file:
            file.write(read_bytes(self.plan_path, MAX_BYTES))
        return kept

    def _earlier_plans(self) -> dict[int, Path]:
        matches = (re.fullmatch(r"plan-([0-9]+)\.json", path.name) for path in self.history.glob("plan-*.json"))
        return {int(match[1]): self.history / match[0] for match in matches if match}

    @property
    def earlier_plans(self) -> list[Path]:
        """The latest first."""
        return [path for _, path in sorted(self._earlier_plans().items(), reverse=True)]

    @property
    def plan_has_done_work(self) -> bool:
        return self.plan_path.is_file() and b'"done": true' in read_bytes(self.plan_path, MAX_BYTES)

    def remove_plan(self) -> None:
        self.plan_path.unlink(missing_ok=True)
        self.map_path.unlink(missing_ok=True)

    def run_sheets(self, suffixes: Container[str]) -> list[Path]:
        """The files named van-N that have one of these suffixes."""
        paths = (path for path in self.folder.glob("van-*") if path.suffix in suffixes)
        return sorted(path for path in paths if re.fullmatch("van-[0-9]+", path.stem))

    def shelve_run_sheets(self, night: int, suffixes: Container[str]) -> int:
        sheets = self.run_sheets(suffixes)
        shelf = self.history / f"night-{night}"
        for path in sheets:
            _move(path, shelf)
        return len(sheets)

    def unshelve_run_sheets(self, night: int) -> None:
        for path in (self.history / f"night-{night}").glob("van-*"):
            _move(path, self.folder)

    # Caches may be deleted at any time, and a damaged one counts as missing.

    def load_arrays(self, name: str, key: str) -> Mapping[str, Ints] | None:
        with suppress(*DAMAGE):
            facts, arrays = _read_arrays(self.folder / "cache" / f"{name}.npz")
            return arrays if facts == {"format": FORMAT, "key": key} else None
        return None

    def save_arrays(self, name: str, key: str, arrays: Mapping[str, Ints]) -> None:
        with suppress(InputError):
            _write_arrays(self.folder / "cache" / f"{name}.npz", {"key": key}, arrays)

    def load_reply(self, key: str) -> bytes | None:
        with suppress(OSError):
            return self._reply_path(key).read_bytes()
        return None

    def save_reply(self, key: str, compressed: bytes) -> None:
        with write_atomically(self._reply_path(key)) as file:
            file.write(compressed)

    def _reply_path(self, key: str) -> Path:
        return self.folder / "cache" / f"reply-{hashlib.sha256(key.encode(errors='replace')).hexdigest()[:20]}.gz"


def _move(path: Path, folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        path.replace(folder / path.name)
    except OSError as error:
        raise InputError(
            f"{path} cannot be moved to {folder} ({error.strerror}). Close it, or move it yourself."
        ) from None


def _write_arrays(path: Path, facts: Mapping[str, Any], arrays: Mapping[str, Any]) -> None:
    encoded = np.frombuffer(json.dumps({"format": FORMAT, **facts}).encode(), np.uint8)
    with write_atomically(path) as file:
        np.savez(file, facts=encoded, **arrays)


def _read_arrays(path: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    with path.open("rb") as handle, np.load(handle, allow_pickle=False) as file:
        arrays = dict(file)
    return json.loads(arrays.pop("facts").tobytes()), arrays


def _require_format(document: Any, path: Path, latest: int = FORMAT) -> None:
    if document["format"] not in range(1, latest + 1):
        raise InputError(
            f"{path} has format {document['format']}, and this version reads up to {latest}. Upgrade scootroute."
        )


def _snapped_from(document: Any) -> SnappedScooters:
    return from_json(SnappedScooters, document)


def _plan_from(document: Any) -> Plan:
    return from_json(InstancePlan, document) if document.get("network") is None else from_json(StreetPlan, document)


def _read_record(read: Callable[[Any], Record], path: Path, command: str) -> Record:
    text = decode(read_bytes(path, MAX_BYTES), str(path))[0]
    try:
        document = json.loads(text)
        _require_format(document, path)
    except InputError:
        raise
    except DAMAGE as error:
        raise _damaged(path, error, command) from None
    try:
        validate_stored(record := read(document))
    except (*DAMAGE, OverflowError) as error:
        raise _damaged(path, error, command) from None
    return record


def _damaged(path: Path, error: Exception, command: str) -> InputError:
    cause = f"it lacks {error}" if isinstance(error, KeyError) else summarise_error(error)
    return InputError(
        f"{path} is damaged ({cause}). If it was edited, take that back; or run `scootroute {command}` again."
    )
