"""A plan as text, in any format."""

from scootroute.errors import InputError
from scootroute.output import geojson, gpx, run_sheet
from scootroute.planning.driving import driving_for
from scootroute.planning.plan import Plan, StreetPlan
from scootroute.reporting import Reporter
from scootroute.streets.fetched import Streets
from scootroute.workspace import Workspace, on_streets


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
        return (run_sheet.driver_page(plan, van),)
    from scootroute.output.map import map_page

    return (map_page(plan, streets, tiles),)


def _vrplib(workspace: Workspace, plan: StreetPlan, streets: Streets, reporter: Reporter) -> tuple[str, str]:
    from scootroute.output.vrplib import MOST_SCOOTERS, vrplib_texts
    from scootroute.planning.setting_up import collected_matrix

    if (
        any(stop.swapped or stop.dropped for trip in plan.trips for stop in trip.stops)
        or len({van.vehicle for van in plan.fleet}) > 1
    ):
        raise InputError("VRPLIB holds only collection by one type of vehicle. Use --format csv, geojson or graphml.")
    if plan.collected > MOST_SCOOTERS:
        raise InputError(
            f"VRPLIB is written for up to {MOST_SCOOTERS:,} scooters. Snap fewer, or use --format graphml."
        )
    return vrplib_texts(plan, collected_matrix(streets, plan, workspace, reporter))
