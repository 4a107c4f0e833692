"""The workspace: the folder in which the commands keep their files. docs/formats.md describes them."""

import hashlib
import re
from collections.abc import Container, Mapping
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from scootroute.arrays import Ints
from scootroute.errors import InputError
from scootroute.files import read_bytes
from scootroute.model.plan import InstancePlan, Plan, StreetPlan
from scootroute.model.snapped import SnappedScooters
from scootroute.reporting import Reporter
from scootroute.storage.array_files import read_arrays, read_header, write_arrays
from scootroute.storage.locking import write_lock
from scootroute.storage.network_file import read_streets, write_streets
from scootroute.storage.record_files import DAMAGE_ERRORS, FORMAT, MAX_BYTES, as_json, read_plan, read_snapped
from scootroute.storage.writing import move_into, write_atomically, write_text
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.streets.street_map import StreetMap

REPLY_NAME_DIGITS = 20  # of the hash in the name of a cached reply


def require_street_plan(plan: Plan) -> StreetPlan:
    if isinstance(plan, InstancePlan):
        raise InputError("This plan is for an instance, which has no map. Read plan.json, or plan on fetched streets.")
    return plan


@dataclass(frozen=True)
class Workspace:
    """Reads and writes the streets, the scooters, the plans and the caches. The night's log has its own module."""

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

    def locked(self, reporter: Reporter) -> AbstractContextManager[None]:
        """Lock the workspace against other writers. A folder that is not there yet has nothing to guard."""
        return write_lock(self.folder / ".lock", reporter) if self.folder.is_dir() else nullcontext()

    def save_streets(self, streets: StreetMap, timezone: str | None = None) -> None:
        write_streets(self.network_path, streets, timezone)

    @property
    def streets_id(self) -> str | None:
        return self._network_header_entry("id")

    def _network_header_entry(self, name: str) -> Any:
        """One entry of the streets' header, or None if the file is missing or damaged."""
        with suppress(*DAMAGE_ERRORS):
            return read_header(self.network_path)[name]
        return None

    def holds_own_work(self, demo_place: str) -> bool:
        """Whether the demo would overwrite something of the user's."""
        if self.network_path.exists() and self._network_header_entry("name") != demo_place:
            return True
        with suppress(InputError):
            return not read_snapped(self.scooters_path).sample
        return False

    def load_streets(self) -> FetchedStreets:
        if not self.network_path.is_file():
            raise InputError(
                f"There are no streets in {self.folder} yet. Run `scootroute fetch PLACE`, or try `scootroute demo`."
            )
        return read_streets(self.network_path)

    def save_snapped(self, snapped: SnappedScooters) -> None:
        write_text(self.scooters_path, as_json(snapped))

    def load_snapped(self, streets: FetchedStreets) -> SnappedScooters | None:
        """Load the scooters for these streets. None if nothing was snapped, or only a sample on other streets."""
        if not self.scooters_path.exists():
            return None
        snapped = read_snapped(self.scooters_path)
        if snapped.network != streets.id:
            if snapped.sample:
                return None
            raise InputError(
                "The scooters were snapped to other streets than those fetched since. Run `scootroute snap` again, "
                "with your scooters or with --random N."
            )
        if streets.map is None:  # streets of format 1 have no footpaths
            return replace(snapped, settings=replace(snapped.settings, walks="straight"))
        return snapped

    def save_plan(self, plan: Plan) -> None:
        """Write plan.json, and remove the map, which shows the plan before."""
        write_text(self.plan_path, as_json(plan))
        self.map_path.unlink(missing_ok=True)

    def load_plan(self, path: Path | None = None) -> Plan:
        """Load the present plan, or the one in this file."""
        if path is None and not self.plan_path.exists():
            message = "There is no plan for the present streets and scooters. Run `scootroute plan` first."
            if self.history.is_dir():
                message += " `scootroute restore` brings back the one that was retired."
            raise InputError(message)
        return read_plan(path or self.plan_path)

    def streets_of(self, plan: StreetPlan) -> FetchedStreets:
        """Load the streets, and refuse them unless the plan was made on them."""
        streets = self.load_streets()
        if streets.id != plan.network:
            raise InputError(
                f"This plan was made on other streets ({plan.place}). Fetch those, or run `scootroute plan` again."
            )
        return streets

    def copy_plan_to_history(self) -> Path | None:
        """Copy the present plan, if there is one, into the history. Returns the copy's path."""
        if not self.plan_path.is_file():
            return None
        number = max(self._earlier_plans_by_number(), default=0) + 1
        kept = self.history / f"plan-{number}.json"
        with write_atomically(kept) as file:
            file.write(read_bytes(self.plan_path, MAX_BYTES))
        return kept

    def _earlier_plans_by_number(self) -> dict[int, Path]:
        plans = {}
        for path in self.history.glob("plan-*.json"):
            match = re.fullmatch(r"plan-([0-9]+)\.json", path.name)
            if match:
                plans[int(match[1])] = path
        return plans

    @property
    def earlier_plans(self) -> list[Path]:
        """The plans in the history, the latest first."""
        plans = self._earlier_plans_by_number()
        return [plans[number] for number in sorted(plans, reverse=True)]

    @property
    def plan_has_done_work(self) -> bool:
        """Whether plan.json marks any stop as done. It searches the text, which also works on a damaged file."""
        return self.plan_path.is_file() and b'"done": true' in read_bytes(self.plan_path, MAX_BYTES)

    def remove_plan(self) -> None:
        self.plan_path.unlink(missing_ok=True)
        self.map_path.unlink(missing_ok=True)

    def run_sheets(self, suffixes: Container[str]) -> list[Path]:
        """The files named van-N that have one of these suffixes."""
        paths = (path for path in self.folder.glob("van-*") if path.suffix in suffixes)
        return sorted(path for path in paths if re.fullmatch("van-[0-9]+", path.stem))

    def shelve_run_sheets(self, night: int, suffixes: Container[str]) -> int:
        """Move a retired night's run sheets into the history, so that none is handed out. Returns their number."""
        sheets = self.run_sheets(suffixes)
        shelf = self.history / f"night-{night}"
        for path in sheets:
            move_into(path, shelf)
        return len(sheets)

    def unshelve_run_sheets(self, night: int) -> None:
        """Bring a restored night's run sheets back from the history."""
        for path in (self.history / f"night-{night}").glob("van-*"):
            move_into(path, self.folder)

    # Caches may be deleted at any time, and a damaged one counts as missing.

    def load_arrays(self, name: str, key: str) -> Mapping[str, Ints] | None:
        with suppress(*DAMAGE_ERRORS):
            header, arrays = read_arrays(self.folder / "cache" / f"{name}.npz")
            return arrays if header == {"format": FORMAT, "key": key} else None
        return None

    def save_arrays(self, name: str, key: str, arrays: Mapping[str, Ints]) -> None:
        with suppress(InputError):
            write_arrays(self.folder / "cache" / f"{name}.npz", {"format": FORMAT, "key": key}, arrays)

    def load_reply(self, key: str) -> bytes | None:
        with suppress(OSError):
            return self._reply_path(key).read_bytes()
        return None

    def save_reply(self, key: str, compressed: bytes) -> None:
        with write_atomically(self._reply_path(key)) as file:
            file.write(compressed)

    def _reply_path(self, key: str) -> Path:
        digest = hashlib.sha256(key.encode(errors="replace")).hexdigest()
        return self.folder / "cache" / f"reply-{digest[:REPLY_NAME_DIGITS]}.gz"
