"""Plan for the workspace's scooters, or for an instance."""

from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np

from scootroute.instances import read_instance
from scootroute.planning.instance_job import InstanceJob
from scootroute.planning.plan import InstancePlan, Plan, PlanSettings, StreetPlan
from scootroute.planning.street_job import StreetJob, street_job
from scootroute.reporting import Reporter, counted, some
from scootroute.scooters.snap import SAMPLE_SIZE, nothing_left
from scootroute.scooters.snapped import Snapped, SnapSettings
from scootroute.solve.methods import validate, validate_size
from scootroute.solve.options import Options
from scootroute.streets.fetched import OLD_STREETS, Streets
from scootroute.workspace import Workspace, write_text

DEFAULT_K = 15


@dataclass(frozen=True)
class InstanceFile:
    path: Path
    depot: str | None = None


def plan_trips(
    workspace: Workspace,
    method: str,
    k: int | None,
    settings: PlanSettings,
    options: Options,
    *,
    instance: InstanceFile | None = None,
    tiles: str | None = None,
) -> Plan:
    """Plan, and store the plan and its map."""
    vet_tiles(tiles)
    validate(method, DEFAULT_K if k is None else k, settings.full_trips, settings.whole_piles, options)
    if settings.value and settings.shift is None and settings.max_trips is None:
        options.reporter.warn("Every scooter is collected, so --value changes nothing without --shift or --max-trips.")
    job, default_k = open_job(workspace, instance, method, settings, options)
    with options.reporter.solving(options.interrupted):
        plan = job.plan(method, k or default_k, options)
    workspace.keep_plan(only_if_under_way=True)
    if isinstance(plan, InstancePlan):
        workspace.save_plan(plan)
        if shared := plan.shared_piles:
            options.reporter.warn(
                f"This plan is no CVRP result: it has {counted(len(shared), 'pile')} shared between trips or visits "
                f"(at vertex {some(shared)}). --whole-piles keeps each pile whole."
            )
    elif isinstance(job, StreetJob):
        save_with_map(workspace, plan, job.streets, tiles)
    return plan


def open_job(
    workspace: Workspace, instance: InstanceFile | None, method: str, settings: PlanSettings, options: Options
) -> tuple[StreetJob | InstanceJob, int]:
    """The job and its default k."""
    if instance is not None:
        found = read_instance(instance.path, instance.depot, options.reporter)
        return InstanceJob(found, instance.path.name, settings), found.k or DEFAULT_K
    streets = workspace.load_streets()
    if streets.map is None:
        options.reporter.warn(OLD_STREETS)
    if settings.date is None and streets.has_timed_rules:
        settings = replace(settings, date=date.today().isoformat())
    snapped = workspace.load_snapped(streets) or _sample(workspace, options.reporter)
    validate_size(method, np.ones(len(snapped.scooters), np.int64))
    job = street_job(streets, snapped, settings, workspace, options)
    if not job.snapped.scooters:
        raise nothing_left(job.snapped.skipped)
    return job, DEFAULT_K


def _sample(workspace: Workspace, reporter: Reporter) -> Snapped:
    from scootroute.steps.snap import Scatter, snap_scooters

    reporter.warn(f"No scooters are snapped, so {SAMPLE_SIZE} sample ones are generated.")
    return snap_scooters(workspace, Scatter(SAMPLE_SIZE), [], SnapSettings(), reporter)


def save_with_map(workspace: Workspace, plan: StreetPlan, streets: Streets, tiles: str | None) -> None:
    from scootroute.output.map import map_page

    workspace.save_plan(plan)
    write_text(workspace.map_path, map_page(plan, streets, tiles))


def vet_tiles(tiles: str | None) -> None:
    """Refuse a wrong --tiles before the solving rather than after it."""
    if tiles:
        from scootroute.output.map import tile_layer

        tile_layer(tiles)
