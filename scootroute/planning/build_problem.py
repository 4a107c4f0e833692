"""From snapped scooters and the settings to the solver's problem."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scootroute.arrays import Floats
from scootroute.errors import InputError
from scootroute.model.plan import StreetPlan
from scootroute.model.settings import PlanSettings
from scootroute.model.snapped import SnappedScooters
from scootroute.model.vehicles import Van
from scootroute.planning.clear_surplus import clear_surplus, stock_needed
from scootroute.planning.driving_conditions import traffic_factor
from scootroute.planning.fleet import DEFAULT_BATTERIES, build_vehicle, identical_vans, profile_names, settings_for_van
from scootroute.planning.fleet_matrix import FleetMatrix
from scootroute.planning.piles import group_into_piles
from scootroute.planning.prepared_problem import PreparedProblem
from scootroute.planning.previous_stops import ReplanContext
from scootroute.planning.reach_by_profile import ProfileView, merge_snapped, profile_views, servable_sites
from scootroute.planning.street_matrix import ArrayCache, StreetMatrix
from scootroute.planning.task_table import ServablePiles, build_tasks
from scootroute.reporting import Reporter
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Fleet, Problem, WorkTimes
from scootroute.streets.fetched_streets import FetchedStreets

TOLERATED_WAIT_SECONDS = 1800.0


def build_problem(
    streets: FetchedStreets,
    snapped: SnappedScooters,
    settings: PlanSettings,
    cache: ArrayCache,
    options: SolverOptions,
    *,
    listed_vans: Sequence[Van] = (),
    replan: ReplanContext | None = None,
) -> PreparedProblem:
    """Prepare all that does not depend on the method or on k: each profile's stops, the matrix, tasks and fleet.

    `listed_vans` are vans that may differ from each other. Without them, all vans are as the settings describe.
    """
    reporter = options.reporter
    if not listed_vans:
        settings = _with_default_batteries(settings, snapped, reporter)
    vans = listed_vans or identical_vans(settings, k=1, count=settings.vans or 1)

    views = profile_views(streets, snapped, settings, vans, replan=replan, reporter=reporter)
    snapped = merge_snapped(views)
    sites = servable_sites(snapped, views, reporter)
    if settings.clear_surplus:
        snapped, sites = clear_surplus(snapped, sites, healthy_aboard=replan.healthy_aboard if replan else 0)
    piles = group_into_piles(sites, settings, reporter, is_replan=replan is not None)
    servable = [view.servable_piles(piles, reporter) for view in views]
    matrix = FleetMatrix(
        [_street_matrix(view, own, replan, cache, options) for view, own in zip(views, servable, strict=True)]
    )
    fleet = _build_fleet(vans, settings, views, matrix, has_own_capacities=bool(listed_vans))
    if settings.clear_surplus:
        fleet = replace(fleet, stock=stock_needed(sites, settings.stock))
    problem = Problem(
        costs=matrix.metres if settings.routed_by == "distance" else matrix.seconds,
        tasks=build_tasks(piles, servable, matrix, settings),
        k=1,
        full_trips=settings.full_trips,
        whole_piles=settings.whole_piles,
        fleet=fleet,
        name_of=piles.name_of,
    )
    return PreparedProblem(
        streets=streets,
        snapped=snapped,
        settings=settings,
        listed_vans=tuple(listed_vans),
        matrix=matrix,
        piles=piles,
        servable=servable,
        base=problem,
    )


def _with_default_batteries(settings: PlanSettings, snapped: SnappedScooters, reporter: Reporter) -> PlanSettings:
    if settings.batteries is not None or not any(scooter.task.effects.batteries for scooter in snapped.scooters):
        return settings
    batteries = DEFAULT_BATTERIES[settings.vehicle]
    reporter.warn(f"Each {settings.vehicle} carries {batteries} batteries; --batteries says otherwise.")
    return replace(settings, batteries=batteries)


def _street_matrix(
    view: ProfileView, servable: ServablePiles, replan: ReplanContext | None, cache: ArrayCache, options: SolverOptions
) -> StreetMatrix:
    vans_on_road = replan.vans_on_road if replan else ()
    return StreetMatrix(
        view.network,
        depots=view.snapped.depot_nodes,
        stops=np.unique(servable.stops.node).tolist(),
        vans_on_road=[spot for profile, spot in vans_on_road if profile == view.settings.vehicle],
        objective=view.settings.routed_by,
        u_turns=view.settings.u_turns,
        profile=view.settings.vehicle,
        traffic=traffic_factor(view.settings),
        threads=options.workers,
        cache=cache,
        reporter=options.reporter,
    )


def _build_fleet(
    vans: Sequence[Van],
    settings: PlanSettings,
    views: Sequence[ProfileView],
    matrix: FleetMatrix,
    *,
    has_own_capacities: bool,
) -> Fleet:
    profiles = profile_names(vans)
    vehicles = []
    for van in vans:
        vehicle = build_vehicle(van, settings, home=matrix.depot_spot(profiles.index(van.vehicle), van.depot))
        vehicles.append(vehicle.with_type(capacity=van.k) if has_own_capacities else vehicle)
    times = WorkTimes(
        driving=matrix.seconds,
        parking=np.array([view.settings.stop_time for view in views])[matrix.profile_of],
        service=settings.service_seconds,
        unloading=settings.unload_time,
    )
    depot_count = len(views[0].snapped.depots)
    return Fleet(
        times=times,
        vehicles=tuple(vehicles),
        depots=tuple(
            matrix.depot_spot(profile, depot) for profile in range(len(views)) for depot in range(depot_count)
        ),
        stock=settings.stock,
        distances=matrix.metres,
        tolerated_wait=TOLERATED_WAIT_SECONDS,
        minimise_fleet=settings.vans is None and settings.shift is not None,
        minimise_makespan=settings.objective == "finish",
    )


def collected_matrix(streets: FetchedStreets, plan: StreetPlan, cache: ArrayCache, reporter: Reporter) -> Floats:
    """The costs between the first depot and a plan's collected scooters in order, each pair in its best headings."""
    placed = plan.scooters_by_id()
    scooters = tuple(placed[scooter_id] for trip in plan.trips for stop in trip.stops for scooter_id in stop.scooters)
    snapped = SnappedScooters(
        network=streets.id,
        sample=plan.sample,
        settings=plan.snap_settings,
        depots=plan.depots,
        scooters=scooters,
        skipped=(),
        roads=plan.roads,
    )
    # The plan has chosen its stops, so the objective must not offer others.
    settings = replace(
        plan.settings, value=None, clear_surplus=False, objective=plan.settings.routed_by, break_time=None
    )
    if plan.fleet:
        settings = settings_for_van(settings, plan.fleet[0])
    prepared = build_problem(streets, snapped, settings, cache, SolverOptions(reporter=reporter))
    task_by_key = prepared.piles.task_by_key()
    if len(task_by_key) < len(scooters):
        raise InputError("Some of this plan's scooters are out of reach by today's rules. Run `scootroute plan` again.")
    rows = np.array([0, *(task_by_key[scooter.key] + 1 for scooter in scooters)])
    return prepared.base.task_matrix()[np.ix_(rows, rows)]
