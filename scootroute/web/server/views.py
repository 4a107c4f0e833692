"""What is large and changes only with the plan: base map, routes and sheets. A thread of its own makes them."""

import gzip
import json
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from scootroute.model.plan import StreetPlan
from scootroute.model.scooters import PlacedScooter
from scootroute.model.sites import Depot
from scootroute.model.targets import Target
from scootroute.storage.workspace import Workspace
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.web.pages.board.page import routes
from scootroute.web.pages.driver.page import RunSheets
from scootroute.web.pages.shared.base_map import base_map

# Seconds after each sheet. Python favours a thread of small numpy calls, so a hundred in a row would hold the taps up.
BREATH = 0.02


def zipped(text: str) -> bytes:
    return gzip.compress(text.encode(), 5)


def as_text(document: Any) -> str:
    return json.dumps(document, separators=(",", ":"), allow_nan=False)


class PlanViews:
    """Each method takes `LiveNight.plans`, and returns gzipped JSON."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self._streets: FetchedStreets | None = None
        self._base_map = ("", b"")
        self._sheets: tuple[int, RunSheets, dict[int | None, bytes]] | None = None

    def _streets_of(self, plan: StreetPlan) -> FetchedStreets:
        if self._streets is None or self._streets.id != plan.network:
            self._streets = self.workspace.streets_of(plan)
        return self._streets

    def base_map(self, _number: int, _plan: StreetPlan, first: StreetPlan) -> bytes:
        if self._base_map[0] != (name := _base_map_id(first)):
            places: list[Depot | PlacedScooter | Target] = [*first.depots, *first.scooters, *first.targets]
            shown = np.array([(it.lon, it.lat) for it in places])
            self._base_map = (name, zipped(as_text(base_map(self._streets_of(first), shown) | {"id": name})))
        return self._base_map[1]

    def routes(self, number: int, plan: StreetPlan, first: StreetPlan) -> bytes:
        return self._kept(number, plan, first, None, routes)

    def sheet(self, number: int, plan: StreetPlan, first: StreetPlan, van: int) -> bytes:
        return self._kept(number, plan, first, van, lambda sheets: sheets.sheet(van))

    def _kept(
        self,
        number: int,
        plan: StreetPlan,
        first: StreetPlan,
        key: int | None,
        make: Callable[[RunSheets], dict[str, Any]],
    ) -> bytes:
        if self._sheets is None or self._sheets[0] != number:
            self._sheets = (number, RunSheets(plan, self._streets_of(plan)), {})
        _, sheets, made = self._sheets
        if key not in made:
            made[key] = zipped(as_text(make(sheets) | {"number": number, "streets": _base_map_id(first)}))
            time.sleep(BREATH)
        return made[key]


def _base_map_id(first: StreetPlan) -> str:
    return f"{first.network} {len(first.scooters)} {first.total_distance}"
