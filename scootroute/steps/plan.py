"""Plan for the workspace's scooters or for an instance, and store the plan."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scootroute.errors import InputError
from scootroute.instances import read_instance
from scootroute.model.choices import DEFAULT_CAPACITY, MethodName
from scootroute.model.plan import InstancePlan, Plan, StreetPlan
from scootroute.model.snapped import SnappedScooters
from scootroute.model.tasks import TaskKind
from scootroute.model.vehicles import Van
from scootroute.planning.build_problem import build_problem
from scootroute.planning.compare import Prepared
from scootroute.planning.fleet import cover_all_shifts, expand_van_groups
from scootroute.planning.prepared_instance import PreparedInstance
from scootroute.planning.prepared_problem import PreparedProblem
from scootroute.planning.street_matrix import ArrayCache
from scootroute.reporting import Reporter, counted, short_list
from scootroute.snapping.sample import DEFAULT_SAMPLE_SCOOTERS
from scootroute.snapping.snap import no_scooters_error
from scootroute.solve.limits import SHIFT_LENGTH, is_limited, limits_within_trips
from scootroute.solve.methods import validate_request, validate_size
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Fleet
from scootroute.steps.night import retire_night
from scootroute.steps.plan_clock import with_zone_and_date
from scootroute.steps.plan_request import PlanRequest
from scootroute.storage.workspace import Workspace
from scootroute.storage.writing import write_text
from scootroute.streets.fetched_streets import FIRST_FORMAT_WARNING, FetchedStreets
from scootroute.wording.target_phrases import describe_restrictions, describe_surplus_left
from scootroute.wording.work_left import required_work_left


def plan_trips(
    workspace: Workspace,
    request: PlanRequest,
    options: SolverOptions,
    *,
    tiles: str | None = None,
    snapped: SnappedScooters | None = None,
) -> Plan:
    """Plan, and store the plan and its map. `snapped` takes the place of the workspace's scooters."""
    validate_tiles(tiles)
    validate_plan_request(request, options)
    with workspace.locked(options.reporter):
        prepared = prepare(workspace, request, options, snapped)
        plan = solve_prepared(prepared, request, options)
        retire_night(workspace, options.reporter, keeps_any_plan=False)
        if isinstance(plan, StreetPlan) and isinstance(prepared, PreparedProblem):
            save_with_map(workspace, plan, prepared.streets, tiles)
        else:
            workspace.save_plan(plan)
    return plan


def validate_plan_request(request: PlanRequest, options: SolverOptions) -> None:
    """Refuse options that cannot work together, before anything is read."""
    settings = request.settings
    k = request.k
    # On streets, swaps and inspections need no capacity. `solve_prepared` checks that there is such work.
    allows_zero_capacity = request.instance is None
    if k is None or (k == 0 and allows_zero_capacity):
        k = DEFAULT_CAPACITY  # there is no capacity to check, so any valid one will do
    validate_request(request.method, k, options, full_trips=settings.full_trips, whole_piles=settings.whole_piles)


def prepare(
    workspace: Workspace, request: PlanRequest, options: SolverOptions, snapped: SnappedScooters | None = None
) -> Prepared:
    """Load the instance, or the workspace's streets and scooters, and make them ready for any method."""
    reporter = options.reporter
    if request.instance is not None:
        instance = read_instance(request.instance.path, request.instance.depot, reporter, request.instance.rounding)
        return PreparedInstance(instance, request.instance.path.name, request.settings)
    streets = workspace.load_streets()
    if streets.map is None:
        reporter.warn(FIRST_FORMAT_WARNING)
    snapped = snapped or workspace.load_snapped(streets) or _snap_sample(workspace, reporter)
    return prepare_on_streets(streets, snapped, request, workspace, options)


def prepare_on_streets(
    streets: FetchedStreets, snapped: SnappedScooters, request: PlanRequest, cache: ArrayCache, options: SolverOptions
) -> PreparedProblem:
    """Complete the settings from the streets, the scooters and the fleet, and build the problem."""
    settings = request.settings
    listed_vans = expand_van_groups(request.van_groups, snapped.depots)
    if listed_vans:
        _require_work_for_each_van(listed_vans, snapped)
        settings = cover_all_shifts(settings, listed_vans)
    settings = with_zone_and_date(settings, streets)
    if listed_vans:
        settings = cover_all_shifts(settings, listed_vans)  # again, since that date may have a clock change
    validate_size(request.method, np.ones(len(snapped.scooters), np.int64))
    prepared = build_problem(streets, snapped, settings, cache, options, listed_vans=listed_vans)
    if not (prepared.snapped.scooters or prepared.snapped.targets):
        raise no_scooters_error(prepared.snapped.skipped)
    return prepared


def _require_work_for_each_van(vans: Sequence[Van], snapped: SnappedScooters) -> None:
    """Refuse a van with no capacity and no batteries, unless some task needs neither."""
    kinds = {scooter.task for scooter in snapped.scooters}
    for van in vans:
        if van.k == 0 and van.batteries == 0 and not any(van.can_do(kind) for kind in kinds):
            raise InputError(f"Van {van.van} ({van.name!r}) could do nothing. Give it a k or batteries above 0.")


def _snap_sample(workspace: Workspace, reporter: Reporter) -> SnappedScooters:
    from scootroute.steps.snap import snap_scooters
    from scootroute.steps.snap_request import Sample, SnapRequest

    reporter.warn(f"No scooters are snapped, so {DEFAULT_SAMPLE_SCOOTERS} sample ones are generated.")
    return snap_scooters(workspace, SnapRequest(scooters=Sample(DEFAULT_SAMPLE_SCOOTERS)), reporter)


def default_capacity(prepared: Prepared) -> int:
    """The k to use when none is given."""
    if isinstance(prepared, PreparedInstance) and prepared.default_capacity:
        return prepared.default_capacity
    return DEFAULT_CAPACITY


def solve_prepared(prepared: Prepared, request: PlanRequest, options: SolverOptions) -> Plan:
    """Run the requested method. A plan that does nothing is an error, which says what would help."""
    reporter = options.reporter
    settings = prepared.settings
    if isinstance(prepared, PreparedInstance):
        prepared = _with_vehicles(prepared, request, reporter)
    k = default_capacity(prepared) if request.k is None else request.k
    problem = prepared.problem(1)
    if problem.is_plain_collection:
        if settings.value and not is_limited(problem.require_fleet()):
            reporter.warn("Every scooter is collected, so --value changes nothing without --shift or --max-trips.")
        if k == 0:
            raise InputError(
                "With --k 0 a van only swaps and inspects, and there is no such work. "
                "Give a --k above 0, or run `scootroute snap --swap-below`."
            )

    with reporter.solving(options.interrupted):
        plan = prepared.plan(request.method, k, options)
    if isinstance(plan, StreetPlan) and not plan.trips:
        raise _empty_plan_error(plan, problem.require_fleet())
    if isinstance(plan, InstancePlan) and plan.shared_piles:
        shared = plan.shared_piles
        reporter.warn(
            f"This plan is no CVRP result: it has {counted(len(shared), 'pile')} shared between trips or visits "
            f"(at vertex {short_list(shared)}). --whole-piles keeps each pile whole."
        )
    return plan


def _with_vehicles(prepared: PreparedInstance, request: PlanRequest, reporter: Reporter) -> PreparedInstance:
    """Limit the trips to the vehicles asked for, or else to the file's, unless the request changes its problem."""
    if request.vehicle_count is not None:
        return replace(prepared, vehicle_count=request.vehicle_count)
    own_count = prepared.instance.vehicle_count
    settings = request.settings
    if own_count is None or settings.vans or settings.max_trips:
        return prepared
    if request.k not in (None, prepared.instance.k):
        reporter.warn(f"VEHICLES : {own_count} is not applied, since --k changes the capacity. --vehicles applies it.")
        return prepared
    if request.method != MethodName.SEARCH or settings.full_trips:
        reporter.warn(f"VEHICLES : {own_count} is not applied, since only search without --full-trips can plan for it.")
        return prepared
    return replace(prepared, vehicle_count=own_count)


def _empty_plan_error(plan: StreetPlan, fleet: Fleet) -> InputError:
    reasons = {scooter.reason for scooter in plan.skipped} | {target.reason for target in plan.targets}
    shortage = sum(target.shortage for target in plan.targets)
    has_spare_scooters = plan.settings.stock > 0 or any(scooter.task == TaskKind.SURPLUS for scooter in plan.scooters)

    causes = []
    if "no-van-for-it" in reasons or (plan.k == 0 and shortage):
        causes.append("No van carries what the work needs. Give --batteries for swaps, and a --k above 0 for the rest.")
    if shortage and not has_spare_scooters:
        causes.append(f"The targets lack {shortage:,} scooters and none is spare. Give the depot's --stock.")
    if "past-due" in reasons:
        causes.append("The deadlines cannot be met. Give an earlier --start.")
    if "ready-after-shift" in reasons:
        causes.append("The work is ready too late for the shifts. Give a longer --shift or a later --start.")
    if any(target.reason == "unreachable" for target in plan.targets):
        causes.append("Some targets are out of reach. Raise --max-walk, or fetch a larger area.")
    limits = limits_within_trips(fleet) or [SHIFT_LENGTH]
    if any(limit.skip_reason in reasons for limit in limits) or (shortage and has_spare_scooters and not causes):
        shorter_break = ", or a shorter --break" if plan.settings.break_time else ""
        causes.append(f"No trip fits. Give a longer {' or '.join(limit.option for limit in limits)}{shorter_break}.")
    if "no-van-in-time" in reasons and not causes:
        causes.append("The deadlines leave too little time. Give an earlier --start, or a shorter --break.")
    if not causes:
        causes.append("No target has room and need for another scooter; raise them, or --fill.")
    causes += describe_restrictions(plan.targets)
    if surplus := describe_surplus_left(plan):
        causes.append(surplus)
    return InputError(" ".join(filter(None, ["Nothing is planned.", required_work_left(plan), *causes])))


def save_with_map(workspace: Workspace, plan: StreetPlan, streets: FetchedStreets, tiles: str | None) -> None:
    """Write plan.json and map.html."""
    from scootroute.web.pages.map.page import map_page

    workspace.save_plan(plan)
    write_text(workspace.map_path, map_page(plan, streets, tiles))


def save_as_workspace(
    workspace: Workspace,
    plan: StreetPlan,
    *,
    streets: FetchedStreets,
    snapped: SnappedScooters,
    tiles: str | None,
    reporter: Reporter,
) -> None:
    """Store a plan that was made in Python, as if `fetch`, `snap` and `plan` had been run in the workspace."""
    assert streets.map is not None
    with workspace.locked(reporter):
        retire_night(workspace, reporter)
        workspace.save_streets(streets.map, streets.given_timezone)
        workspace.save_snapped(snapped)
        save_with_map(workspace, plan, streets, tiles)


def validate_tiles(tiles: str | None) -> None:
    """Refuse a wrong --tiles before the solving rather than after it."""
    if tiles:
        from scootroute.web.pages.map.page import tile_layer

        tile_layer(tiles)
