"""A plan in any format."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from scootroute.errors import InputError
from scootroute.export import geojson, gpx, run_sheet
from scootroute.export.registry import write_rendered
from scootroute.model.plan import Plan, StreetPlan
from scootroute.model.tasks import TaskKind
from scootroute.model.trips import Stop
from scootroute.planning.driving_conditions import driving_conditions
from scootroute.planning.street_matrix import ArrayCache
from scootroute.reporting import SILENT, Reporter
from scootroute.storage.workspace import Workspace, require_street_plan
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.web.pages.driver.page import RunSheets


@dataclass(frozen=True)
class Renderer:
    plan: Plan
    streets_of: Callable[[StreetPlan], FetchedStreets]  # asked only by formats that draw them
    cache: ArrayCache
    reporter: Reporter

    @cached_property
    def _streets(self) -> FetchedStreets:
        return self.streets_of(require_street_plan(self.plan))

    @cached_property
    def _sheets(self) -> RunSheets:
        return RunSheets(require_street_plan(self.plan), self._streets)

    def render(self, kind: str, van: int | None, tiles: str | None = None) -> tuple[bytes, ...]:
        """One file's content, or for VRPLIB the problem and its solution."""
        if van is not None and van not in self.plan.vans:
            raise InputError(
                f"Van {van} has no trips in this plan. Choose from: {', '.join(map(str, self.plan.vans))}."
            )
        if van is not None and kind in ("graphml", "vrplib"):
            raise InputError(f"{kind} holds the whole problem. Drop --van.")
        if kind == "xlsx":
            return (run_sheet.run_sheet_xlsx(self.plan, [van] if van else self.plan.vans),)
        return tuple(text.encode(errors="replace") for text in self._texts(kind, van, tiles))

    def _texts(self, kind: str, van: int | None, tiles: str | None) -> tuple[str, ...]:
        vans = [van] if van else self.plan.vans
        if kind == "csv":
            return (run_sheet.run_sheet_csv(self.plan, vans),)
        plan = require_street_plan(self.plan)
        if kind in ("geojson", "gpx"):
            return ((gpx.gpx_text if kind == "gpx" else geojson.geojson_text)(plan, vans),)
        if kind == "graphml":
            from scootroute.export.graphml import graphml_text

            return (graphml_text(plan, self._streets.network(driving_conditions(plan.settings))),)
        if kind == "vrplib":
            return _vrplib(self.cache, plan, self._streets, self.reporter)
        if van:
            return (self._sheets.saved_page(van),)
        from scootroute.web.pages.map.page import map_page

        return (map_page(plan, self._streets, tiles),)


def refresh_run_sheets(workspace: Workspace, plan: StreetPlan, streets: FetchedStreets) -> None:
    """Write again those that lie in the workspace, so that none is handed out stale."""
    renderer = Renderer(plan, lambda _plan: streets, workspace, SILENT)
    for path in workspace.run_sheets:
        if (van := int(path.stem.removeprefix("van-"))) in plan.vans:
            write_rendered(path, renderer.render(path.suffix[1:], van))
        else:
            path.unlink()


def _vrplib(cache: ArrayCache, plan: StreetPlan, streets: FetchedStreets, reporter: Reporter) -> tuple[str, str]:
    from scootroute.export.vrplib import MAX_SCOOTERS, vrplib_texts
    from scootroute.planning.build_problem import collected_matrix

    if not plan.is_plain_collection:
        plan = _collection_in(plan)
        reporter.warn(
            "VRPLIB holds only the scooters that are collected: no swaps, drops, deadlines or second vehicle."
        )
    if not plan.collected:
        raise InputError(
            "This plan collects nothing, and VRPLIB holds only that. Use --format csv, geojson or graphml."
        )
    if plan.collected > MAX_SCOOTERS:
        raise InputError(f"VRPLIB is written for up to {MAX_SCOOTERS:,} scooters. Snap fewer, or use --format graphml.")
    return vrplib_texts(plan, collected_matrix(streets, plan, cache, reporter))


def _collection_in(plan: StreetPlan) -> StreetPlan:
    wanted = {scooter.id for scooter in plan.scooters if scooter.task == TaskKind.COLLECT}

    def collecting(stop: Stop) -> Stop:
        return replace(stop, scooters=tuple(name for name in stop.scooters if name in wanted))

    trips = tuple(replace(trip, stops=tuple(map(collecting, trip.stops))) for trip in plan.trips)
    return replace(plan, trips=trips, fleet=tuple(van for van in plan.fleet if van.k))
