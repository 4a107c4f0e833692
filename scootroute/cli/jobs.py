"""What `plan`, `compare` and `replan` share: finding the input, and putting a plan in the workspace."""

import sys
from collections.abc import Callable
from pathlib import Path

from scootroute.cli.summaries import show_plan
from scootroute.cli.terminal import say
from scootroute.instances import read_instance
from scootroute.planning.instance_job import InstanceJob
from scootroute.planning.plan import Plan, PlanSettings
from scootroute.planning.street_job import StreetJob, street_job
from scootroute.reporting import Reporter
from scootroute.scooters.snapped import Snapped, SnapSettings
from scootroute.solve.options import Options
from scootroute.streets.network import StreetNetwork
from scootroute.workspace import Workspace, write_text

DEFAULT_K = 15


def open_job(
    workspace: Workspace,
    instance: Path | None,
    depot_node: str | None,
    settings: PlanSettings,
    options: Options,
    vet: Callable[[int], None],
) -> tuple[StreetJob | InstanceJob, int]:
    """The job and its default k. `vet` gets the number of scooters before any matrix is made for them."""
    if instance is not None:
        found = read_instance(instance, depot_node, options.reporter)
        job = InstanceJob(found, instance.name, settings)
        vet(job.size)
        return job, found.k or DEFAULT_K
    network = workspace.load_network()
    snapped = workspace.load_snapped(network) or _sample(workspace, network, options.reporter)
    vet(len(snapped.scooters))
    return street_job(network, snapped, settings, workspace, options), DEFAULT_K


def _sample(workspace: Workspace, network: StreetNetwork, reporter: Reporter) -> Snapped:
    from scootroute.scooters.snap import SAMPLE_SIZE, place_depots, sample_scooters, snap

    reporter.warn(f"No scooters are snapped, so {SAMPLE_SIZE} sample ones are generated.")
    settings, (parking, depots) = SnapSettings(), place_depots(network, [], reporter)
    snapped = snap(
        parking, depots, [sample_scooters(parking, SAMPLE_SIZE, 0, settings.max_walk)], settings, reporter, sample=True
    )
    workspace.save_snapped(snapped)
    return snapped


def network_in(job: StreetJob | InstanceJob) -> StreetNetwork | None:
    return job.matrix.network if isinstance(job, StreetJob) else None


def publish(workspace: Workspace, plan: Plan, network: StreetNetwork | None, tiles: str | None, as_json: bool) -> None:
    text = workspace.save_plan(plan)
    if network is not None:
        from scootroute.output.map import map_page

        write_text(workspace.map_path, map_page(plan, network, tiles))
    if as_json:
        sys.stdout.write(text)
    else:
        show_plan(plan)
    say(f"Plan: {workspace.plan_path.resolve()}", stderr=as_json)
    if network is not None:
        say(f"Map: {workspace.map_path.resolve()}", stderr=as_json)


def vet_tiles(tiles: str | None) -> None:
    """Refuse a wrong --tiles before the solving rather than after it."""
    if tiles:
        from scootroute.output.map import tile_layer

        tile_layer(tiles)
