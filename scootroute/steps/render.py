"""A plan as text, in any format."""

from collections.abc import Iterator
from dataclasses import replace

from scootroute.errors import InputError
from scootroute.output import geojson, gpx, run_sheet
from scootroute.output.driver import RunSheets
from scootroute.planning.driving import driving_for
from scootroute.planning.plan import Plan, Stop, StreetPlan
from scootroute.reporting import SILENT, Reporter
from scootroute.streets.fetched import Streets
from scootroute.workspace import RUN_SHEET, Workspace, on_streets, write_text


def render_plan(
    workspace: Workspace, plan: Plan, kind: str, van: int | None, tiles: str | None, reporter: Reporter
) -> tuple[str, ...]:
    """One text, or for VRPLIB the problem and its solution."""
    if van is not None and van not in plan.vans:
        raise InputError(f"Van {van} has no trips in this plan. Choose from: {', '.join(map(str, plan.vans))}.")
    if van is not None and kind in ("graphml", "vrplib"):
        raise InputError(f"{kind} holds the whole problem. Drop --van.")
    vans = [van] if van else plan.vans
    if kind == "csv":
        return (run_sheet.run_sheet_csv(plan, vans),)
    plan = on_streets(plan)
    streets = workspace.streets_of(plan)
    if kind in ("geojson", "gpx"):
        return ((gpx.gpx_text if kind == "gpx" else geojson.geojson_text)(plan, vans),)
    if kind == "graphml":
        from scootroute.output.graphml import graphml_text

        return (graphml_text(plan, streets.network(driving_for(plan.settings))),)
    if kind == "vrplib":
        return _vrplib(workspace, plan, streets, reporter)
    if van:
        return (RunSheets(plan, streets).saved_page(van),)
    from scootroute.output.map import map_page

    return (map_page(plan, streets, tiles),)


def render_for_each_van(workspace: Workspace, plan: Plan, kind: str, reporter: Reporter) -> Iterator[tuple[int, str]]:
    if kind != "html":
        return ((van, render_plan(workspace, plan, kind, van, None, reporter)[0]) for van in plan.vans)
    sheets = RunSheets(on_streets(plan), workspace.streets_of(on_streets(plan)))
    return ((van, sheets.saved_page(van)) for van in plan.vans)


def refresh_run_sheets(workspace: Workspace, plan: StreetPlan, streets: Streets) -> None:
    """Write again those that lie in the workspace, so that none is handed out stale."""
    sheets = RunSheets(plan, streets) if workspace.run_sheets else None
    for path in workspace.run_sheets:
        match = RUN_SHEET.fullmatch(path.name)
        assert match is not None and sheets is not None
        van, kind = int(match[1]), match[2]
        if van not in plan.vans:
            path.unlink()
        else:
            text = (
                sheets.saved_page(van) if kind == "html" else render_plan(workspace, plan, kind, van, None, SILENT)[0]
            )
            write_text(path, text)


def _vrplib(workspace: Workspace, plan: StreetPlan, streets: Streets, reporter: Reporter) -> tuple[str, str]:
    from scootroute.output.vrplib import MOST_SCOOTERS, vrplib_texts
    from scootroute.planning.setting_up import collected_matrix

    if plan.is_mixed:
        plan = _collection_in(plan)
        reporter.warn(
            "VRPLIB holds only the scooters that are collected: no swaps, drops, deadlines or second vehicle."
        )
    if not plan.collected:
        raise InputError(
            "This plan collects nothing, and VRPLIB holds only that. Use --format csv, geojson or graphml."
        )
    if plan.collected > MOST_SCOOTERS:
        raise InputError(
            f"VRPLIB is written for up to {MOST_SCOOTERS:,} scooters. Snap fewer, or use --format graphml."
        )
    return vrplib_texts(plan, collected_matrix(streets, plan, workspace, reporter))


def _collection_in(plan: StreetPlan) -> StreetPlan:
    wanted = {scooter.id for scooter in plan.scooters if scooter.task is None}

    def collecting(stop: Stop) -> Stop:
        return replace(stop, scooters=tuple(name for name in stop.scooters if name in wanted))

    trips = tuple(replace(trip, stops=tuple(map(collecting, trip.stops))) for trip in plan.trips)
    return replace(plan, trips=trips, fleet=tuple(van for van in plan.fleet if van.k))
