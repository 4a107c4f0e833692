"""Derive a plan for the whole night from its log: each van's executed route, followed by a newly planned one."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from scootroute.dispatch.replan.executed import ExecutedRoute, executed_routes
from scootroute.dispatch.replan.pending_tasks import pending_tasks, previous_stops
from scootroute.dispatch.replan.residual import remaining_stock, residual_problem
from scootroute.dispatch.replan.van_progress import VanProgress
from scootroute.dispatch.state.checklist import Checklist
from scootroute.dispatch.state.known_scooters import is_wanted
from scootroute.dispatch.state.night import Night
from scootroute.model.events import NotFound, ScooterServed
from scootroute.model.local_clock import LocalClock
from scootroute.model.plan import StreetPlan
from scootroute.model.scooters import PlacedScooter, skip
from scootroute.model.settings import PlanSettings
from scootroute.model.snapped import SnappedScooters
from scootroute.model.targets import Target
from scootroute.model.trips import StreetTrip
from scootroute.model.vehicles import Van
from scootroute.planning.build_problem import build_problem
from scootroute.planning.prepared_problem import PreparedProblem
from scootroute.planning.previous_stops import ReplanContext
from scootroute.planning.street_matrix import ArrayCache
from scootroute.planning.work_totals import with_trips
from scootroute.reporting import Reporter
from scootroute.solve.options import SolverOptions
from scootroute.solve.reoptimisation import Commitment, reoptimise
from scootroute.solve.trips import Trip
from scootroute.streets.fetched_streets import FetchedStreets

ROUNDING_SECONDS = 1  # by which a van may overrun its shift without a warning


def derive_plan(
    night: Night, streets: FetchedStreets, *, now: float, cache: ArrayCache, options: SolverOptions
) -> StreetPlan:
    """Plan the pending tasks from where the vans are, and return a plan that also holds all that has been done."""
    pending = pending_tasks(night)
    settings = _residual_settings(night, pending, options.reporter)
    executed = executed_routes(night, streets, now=now, cache=cache, options=options)
    vans = night.vans
    vans_out = night.vans_out
    in_service = [
        VanProgress(van, executed[van.van], Checklist(night, van.van)) for van in vans if van.van not in vans_out
    ]

    if in_service:
        prepared = build_problem(
            streets,
            pending,
            replace(settings, vans=len(in_service)),
            cache,
            options,
            listed_vans=_listed_vans(night, in_service),
            replan=_replan_context(night, in_service),
        )
        stock = remaining_stock(prepared.settings.stock, executed.values())
        residual_plan = _solve_residual(prepared, night, in_service, stock=stock, now=now, options=options)
    else:
        options.reporter.warn(f"No van is left, so nothing more is planned. --vans {len(vans) + 1} adds one.")
        residual_plan = _plan_without_vans(night, pending, settings)

    plan = replace(
        residual_plan,
        k=night.first_plan.k,
        settings=replace(residual_plan.settings, vans=len(vans)),
        fleet=_whole_fleet(night, residual_plan, now),
        vans_out=tuple(sorted(vans_out)),
        scooters=(*_visited_scooters(night), *residual_plan.scooters),
        targets=_with_starting_counts(residual_plan.targets, night),
    )
    return with_trips(plan, _whole_routes(vans, executed, residual_plan, settings.clock, options.reporter))


# The residual plan


def _residual_settings(night: Night, pending: SnappedScooters, reporter: Reporter) -> PlanSettings:
    settings = night.settings
    if settings.whole_piles:
        pile_sizes = Counter((scooter.lat, scooter.lon) for scooter in pending.scooters)
        if max(pile_sizes.values(), default=0) > night.first_plan.k:
            reporter.warn("A pile no longer fits a van, so the rest of the night is planned without --whole-piles.")
            return replace(settings, whole_piles=False)
    return settings


def _listed_vans(night: Night, in_service: Sequence[VanProgress]) -> list[Van]:
    """The vans in service, numbered without gaps. Plain collection lists none, since the settings describe them."""
    if night.first_plan.is_plain_collection:
        return []
    return [replace(progress.van, van=number) for number, progress in enumerate(in_service, start=1)]


def _replan_context(night: Night, in_service: Sequence[VanProgress]) -> ReplanContext:
    vans_on_road = [(progress.van.vehicle, progress.executed.spot) for progress in in_service if progress.executed.spot]
    healthy = sum(progress.executed.actual_trips[-1].healthy for progress in in_service if progress.executed.under_way)
    return ReplanContext(vans_on_road, previous_stops(night, in_service), healthy_aboard=healthy)


def _solve_residual(
    prepared: PreparedProblem,
    night: Night,
    in_service: Sequence[VanProgress],
    *,
    stock: int,
    now: float,
    options: SolverOptions,
) -> StreetPlan:
    """Plan the pending tasks. In the result, the vans have their own numbers again."""
    residual = residual_problem(prepared, night, in_service, stock=stock, now=now)
    solution = reoptimise(residual.problem, residual.commitments, options)
    plan = prepared.trace(
        residual.problem,
        solution,
        method="search",
        k=night.first_plan.k,
        reporter=options.reporter,
        committed_vans=residual.committed_vans,
    )
    van_numbers = [progress.van.van for progress in in_service]
    trips = []
    for traced, solved in zip(plan.trips, solution.trips, strict=True):
        start_load = _start_load(traced, solved, residual.commitments.get(solved.van))
        trips.append(replace(traced, van=van_numbers[solved.van], start_load=start_load))
    fleet = tuple(replace(van, van=number) for van, number in zip(plan.fleet, van_numbers, strict=False))
    return replace(plan, trips=tuple(trips), fleet=fleet)


def _start_load(traced: StreetTrip, solved: Trip, commitment: Commitment | None) -> int | None:
    """A trip to a committed stop keeps at least its old start load, since the van may already have left with it."""
    if commitment is None or traced.start_load is None or not solved.visits:
        return traced.start_load
    if solved.visits[:1] != commitment.trips[0].visits[:1]:
        return traced.start_load
    return max(traced.start_load, commitment.start_load)


def _plan_without_vans(night: Night, pending: SnappedScooters, settings: PlanSettings) -> StreetPlan:
    """A plan with no trips, which skips every pending scooter."""
    left = [skip(scooter, "no-van-for-it" if is_wanted(scooter) else "stays") for scooter in pending.scooters]
    return replace(
        night.plan,
        lower_bound=None,
        optimal=False,
        driving_time_bound=None,
        work_bound=None,
        settings=settings,
        roads=pending.roads,
        fleet=(),
        trips=(),
        scooters=pending.scooters,
        skipped=(*pending.skipped, *left),
        targets=tuple(
            replace(target, reason="no-van-for-it" if target.shortage else None) for target in pending.targets
        ),
    )


# Joining it to what has been executed


def _whole_routes(
    vans: Sequence[Van],
    executed: Mapping[int, ExecutedRoute],
    residual_plan: StreetPlan,
    clock: LocalClock,
    reporter: Reporter,
) -> list[StreetTrip]:
    """All vans' trips for the whole night. Warns of each van that will overrun its shift or its range."""
    all_trips = []
    for van in vans:
        planned = residual_plan.trips_of(van.van)
        trips = executed[van.van].followed_by(planned)
        if planned and van.shift and trips[-1].end > clock.seconds_until(van.start) + van.shift + ROUNDING_SECONDS:
            reporter.warn(f"Van {van.van} cannot be back within its shift, so it drives straight to the depot.")
        if planned and van.max_distance and sum(trip.distance for trip in trips) > van.max_distance:
            reporter.warn(f"Van {van.van} cannot be back within its range, so it drives straight to the depot.")
        all_trips += trips
    return all_trips


def _with_starting_counts(targets: Sequence[Target], night: Night) -> tuple[Target, ...]:
    """The residual plan's targets, with the counts that they had before tonight's work."""
    return tuple(
        replace(target, before=known.before, ridden_away=known.ridden_away)
        for target, known in zip(targets, night.known_scooters.snapped.targets, strict=True)
    )


def _visited_scooters(night: Night) -> list[PlacedScooter]:
    """The scooters that the executed stops name: those served, and those that were not found at their stops."""
    return [
        event.scooter
        for event in night.deciding_events().values()
        if isinstance(event, ScooterServed | NotFound) and event.place is not None
    ]


def _whole_fleet(night: Night, residual_plan: StreetPlan, now: float) -> tuple[Van, ...]:
    """The new plan's list of vans, with those out of service. A break that has begun keeps its time."""
    if not residual_plan.fleet and not night.plan.fleet:
        return ()
    replanned = {van.van: van for van in residual_plan.fleet}
    fleet = []
    for van in night.vans:
        new_van = replanned.get(van.van, replace(van, break_at=None))
        if van.break_at is not None and van.break_at < now:
            new_van = replace(new_van, break_at=van.break_at)
        fleet.append(new_van)
    return tuple(fleet)
