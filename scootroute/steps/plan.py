"""Plan for the workspace's scooters, or for an instance."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np

from scootroute.errors import InputError
from scootroute.instances import read_instance
from scootroute.model.plan import InstancePlan, Plan, StreetPlan
from scootroute.model.scooters import PlacedScooter
from scootroute.model.settings import PlanSettings, SnapSettings
from scootroute.model.snapped import SnappedScooters
from scootroute.model.targets import Target
from scootroute.model.tasks import TaskKind
from scootroute.model.vehicles import VanGroup
from scootroute.planning.build_problem import build_problem
from scootroute.planning.fleet import DEFAULT_CAPACITY, cover_all_shifts, expand_van_groups
from scootroute.planning.prepared_instance import PreparedInstance
from scootroute.planning.prepared_problem import PreparedProblem
from scootroute.planning.street_matrix import ArrayCache
from scootroute.reporting import Reporter, counted, short_list
from scootroute.snapping.snap import SAMPLE_SIZE, no_scooters_error
from scootroute.solve.methods import validate_request, validate_size
from scootroute.solve.options import SolverOptions
from scootroute.steps.night import retire_night
from scootroute.storage.workspace import Workspace, write_text
from scootroute.streets.fetched_streets import OLD_STREETS, FetchedStreets


@dataclass(frozen=True)
class InstanceFile:
    path: Path
    depot: str | None = None


def plan_trips(
    workspace: Workspace,
    method: str,
    k: int | None,
    settings: PlanSettings,
    options: SolverOptions,
    *,
    instance: InstanceFile | None = None,
    tiles: str | None = None,
    kinds: Sequence[VanGroup] = (),
    snapped: SnappedScooters | None = None,
) -> Plan:
    """Plan, and store the plan and its map. `kinds` are the vans, and `snapped` replaces the stored scooters."""
    vet_tiles(tiles)
    vet_request(method, k, settings, kinds, options)
    with workspace.held(options.reporter):
        job, default_k = open_job(workspace, instance, method, settings, options, kinds, snapped)
        plan = solved(job, method, default_k if k is None else k, options)
        retire_night(workspace, options.reporter, keeps_any_plan=False)
        if isinstance(plan, StreetPlan) and isinstance(job, PreparedProblem):
            save_with_map(workspace, plan, job.streets, tiles)
        else:
            workspace.save_plan(plan)
    return plan


def vet_request(
    method: str, k: int | None, settings: PlanSettings, kinds: Sequence[VanGroup], options: SolverOptions
) -> None:
    only_swaps = k == 0 and bool(settings.batteries or kinds)
    k = DEFAULT_CAPACITY if k is None or only_swaps else k
    validate_request(method, k, options, full_trips=settings.full_trips, whole_piles=settings.whole_piles)


def solved(job: PreparedProblem | PreparedInstance, method: str, k: int, options: SolverOptions) -> Plan:
    is_mixed, settings, warn = not job.problem(1).is_plain_collection, job.settings, options.reporter.warn
    if settings.value and settings.shift is None and settings.max_trips is None and not is_mixed:
        warn("Every scooter is collected, so --value changes nothing without --shift or --max-trips.")
    if k == 0 and not is_mixed:
        raise InputError(
            "With --k 0 a van only swaps, and there is nothing to swap. Run `scootroute snap --swap-below`."
        )
    with options.reporter.solving(options.interrupted):
        plan = job.plan(method, k, options)
    if isinstance(plan, StreetPlan) and not plan.trips:
        raise _nothing_done(plan)
    if isinstance(plan, InstancePlan) and (shared := plan.shared_piles):
        warn(
            f"This plan is no CVRP result: it has {counted(len(shared), 'pile')} shared between trips or visits "
            f"(at vertex {short_list(shared)}). --whole-piles keeps each pile whole."
        )
    return plan


def open_job(
    workspace: Workspace,
    instance: InstanceFile | None,
    method: str,
    settings: PlanSettings,
    options: SolverOptions,
    kinds: Sequence[VanGroup] = (),
    snapped: SnappedScooters | None = None,
) -> tuple[PreparedProblem | PreparedInstance, int]:
    """The job and its default k."""
    if instance is not None:
        found = read_instance(instance.path, instance.depot, options.reporter)
        return PreparedInstance(found, instance.path.name, settings), found.k or DEFAULT_CAPACITY
    streets = workspace.load_streets()
    if streets.map is None:
        options.reporter.warn(OLD_STREETS)
    snapped = snapped or workspace.load_snapped(streets) or _sample(workspace, options.reporter)
    return job_on_streets(streets, snapped, method, settings, workspace, options, kinds), DEFAULT_CAPACITY


def job_on_streets(
    streets: FetchedStreets,
    snapped: SnappedScooters,
    method: str,
    settings: PlanSettings,
    cache: ArrayCache,
    options: SolverOptions,
    kinds: Sequence[VanGroup],
) -> PreparedProblem:
    timed: list[PlacedScooter | Target] = [*snapped.scooters, *snapped.targets]
    if settings.date is None and (streets.has_timed_rules or any("T" in f"{it.ready}{it.due}" for it in timed)):
        settings = replace(settings, date=date.today().isoformat())
    if crew := expand_van_groups(kinds, snapped.depots):
        settings = cover_all_shifts(settings, crew)
    validate_size(method, np.ones(len(snapped.scooters), np.int64))
    job = build_problem(streets, snapped, settings, cache, options, listed_vans=crew)
    if not (job.snapped.scooters or job.snapped.targets):
        raise no_scooters_error(job.snapped.skipped)
    return job


def _nothing_done(plan: StreetPlan) -> InputError:
    reasons, short = {it.reason for it in plan.skipped}, sum(it.shortage for it in plan.targets)
    has_scooters = plan.settings.stock or any(it.task == TaskKind.SURPLUS for it in plan.scooters)
    hindrances = {
        "No van carries what the work needs. Give --batteries for swaps, and a --k above 0 for the rest.": (
            "no-van-for-it" in reasons or plan.k == 0
        ),
        f"The targets lack {short:,} scooters and none is spare. Give the depot's --stock.": short and not has_scooters,
        "The deadlines cannot be met. Give an earlier --start.": "past-due" in reasons,
        "No trip fits. Give a longer --shift.": "does-not-fit-shift" in reasons or (short and has_scooters),
    }
    found = [sentence for sentence, holds in hindrances.items() if holds]
    return InputError(" ".join(["Nothing is planned.", *(found or ["Every target is met; raise them, or --fill."])]))


def _sample(workspace: Workspace, reporter: Reporter) -> SnappedScooters:
    from scootroute.steps.snap import Scatter, snap_scooters

    reporter.warn(f"No scooters are snapped, so {SAMPLE_SIZE} sample ones are generated.")
    return snap_scooters(workspace, Scatter(SAMPLE_SIZE), [], SnapSettings(), reporter)


def save_with_map(workspace: Workspace, plan: StreetPlan, streets: FetchedStreets, tiles: str | None) -> None:
    from scootroute.web.pages.map.page import map_page

    workspace.save_plan(plan)
    write_text(workspace.map_path, map_page(plan, streets, tiles))


def store_whole(
    workspace: Workspace,
    streets: FetchedStreets,
    snapped: SnappedScooters,
    plan: StreetPlan,
    tiles: str | None,
    reporter: Reporter,
) -> None:
    """As if the three commands had been run there."""
    assert streets.map is not None
    with workspace.held(reporter):
        retire_night(workspace, reporter)
        workspace.save_streets(streets.map)
        workspace.save_snapped(snapped)
        save_with_map(workspace, plan, streets, tiles)


def vet_tiles(tiles: str | None) -> None:
    """Refuse a wrong --tiles before the solving rather than after it."""
    if tiles:
        from scootroute.web.pages.map.page import tile_layer

        tile_layer(tiles)
