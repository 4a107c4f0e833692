"""The replies that are large, and change only with the plan: the base map, all routes, and each van's sheet."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from scootroute.model.plan import StreetPlan
from scootroute.model.scooters import PlacedScooter
from scootroute.model.sites import Depot
from scootroute.model.targets import Target
from scootroute.storage.workspace import Workspace
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.web.pages.board.page import routes_data
from scootroute.web.pages.driver.page import RunSheets
from scootroute.web.pages.shared.base_map import base_map
from scootroute.web.server.live_night import ServedPlans
from scootroute.web.server.responses import compress, json_text

# After each sheet. Python favours a thread of small numpy calls, so a hundred sheets in a row would hold the taps up.
PAUSE_SECONDS = 0.02


@dataclass(frozen=True)
class _PlanCache:
    """What has been built for one plan."""

    document: int
    sheets: RunSheets
    replies: dict[str, bytes] = field(default_factory=dict)


class PlanViews:
    """Builds each reply once, as gzipped JSON. Only one thread may use it."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._streets: FetchedStreets | None = None
        self._base_map_id = ""
        self._base_map = b""
        self._cache: _PlanCache | None = None

    def base_map(self, plans: ServedPlans) -> bytes:
        """The streets around the first plan's work. A replan leaves them alone, so that phones need not load them."""
        first_plan = plans.first_plan
        map_id = _base_map_id(first_plan)
        if self._base_map_id != map_id:
            places: list[Depot | PlacedScooter | Target] = [*first_plan.depots, *first_plan.scooters]
            places += first_plan.targets
            points = np.array([(place.lon, place.lat) for place in places])
            self._base_map = compress(json_text(base_map(self._streets_of(first_plan), points) | {"id": map_id}))
            self._base_map_id = map_id
        return self._base_map

    def routes(self, plans: ServedPlans) -> bytes:
        return self._cached_reply(plans, "routes", routes_data)

    def sheet(self, plans: ServedPlans, van: int) -> bytes:
        return self._cached_reply(plans, f"sheet {van}", lambda sheets: sheets.sheet(van))

    def _cached_reply(self, plans: ServedPlans, key: str, build: Callable[[RunSheets], dict[str, Any]]) -> bytes:
        if self._cache is None or self._cache.document != plans.document:
            self._cache = _PlanCache(plans.document, RunSheets(plans.plan, self._streets_of(plans.plan)))
        cache = self._cache
        if key not in cache.replies:
            reply = build(cache.sheets) | {"number": plans.document, "streets": _base_map_id(plans.first_plan)}
            cache.replies[key] = compress(json_text(reply))
            time.sleep(PAUSE_SECONDS)
        return cache.replies[key]

    def _streets_of(self, plan: StreetPlan) -> FetchedStreets:
        if self._streets is None or self._streets.id != plan.network:
            self._streets = self._workspace.streets_of(plan)
        return self._streets


def _base_map_id(first_plan: StreetPlan) -> str:
    """Tells a page whether the base map that it has kept is still the right one."""
    return f"{first_plan.network} {len(first_plan.scooters)} {first_plan.total_distance}"
