"""Plan for the workspace's scooters, or for an instance."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from scootroute.instances import read_instance
from scootroute.planning.instance_job import InstanceJob
from scootroute.planning.plan import InstancePlan, Plan, PlanSettings, StreetPlan
from scootroute.planning.street_job import StreetJob, street_job
from scootroute.reporting import Reporter, counted, some
from scootroute.scooters.snapped import Snapped, SnapSettings
from scootroute.solve.methods import validate, validate_size
from scootroute.solve.options import Options
from scootroute.streets.network import StreetNetwork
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
        save_with_map(workspace, plan, job.matrix.network, tiles)
    return plan


def open_job(
    workspace: Workspace, instance: InstanceFile | None, method: str, settings: PlanSettings, options: Options
) -> tuple[StreetJob | InstanceJob, int]:
    """The job and its default k."""
    if instance is not None:
        found = read_instance(instance.path, instance.depot, options.reporter)
        return InstanceJob(found, instance.path.name, settings), found.k or DEFAULT_K
    network = workspace.load_network()
    snapped = workspace.load_snapped(network) or _sample(workspace, options.reporter)
    validate_size(method, np.ones(len(snapped.scooters), np.int64))
    return street_job(network, snapped, settings, workspace, options), DEFAULT_K


def _sample(workspace: Workspace, reporter: Reporter) -> Snapped:
    from scootroute.scooters.snap import SAMPLE_SIZE
    from scootroute.steps.snap import Scatter, snap_scooters

    reporter.warn(f"No scooters are snapped, so {SAMPLE_SIZE} sample ones are generated.")
    return snap_scooters(workspace, Scatter(SAMPLE_SIZE), [], SnapSettings(), reporter)


def save_with_map(workspace: Workspace, plan: StreetPlan, network: StreetNetwork, tiles: str | None) -> None:
    from scootroute.output.map import map_page

    workspace.save_plan(plan)
    write_text(workspace.map_path, map_page(plan, network, tiles))


def vet_tiles(tiles: str | None) -> None:
    """Refuse a wrong --tiles before the solving rather than after it."""
    if tiles:
        from scootroute.output.map import tile_layer

        tile_layer(tiles)
