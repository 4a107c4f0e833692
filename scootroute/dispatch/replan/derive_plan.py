"""Derive a plan from a night's log: what has happened, and the rest from where the vans are."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from scootroute.dispatch.replan.executed import ExecutedRoute, continued, executed_routes
from scootroute.dispatch.replan.pending_tasks import pending_scooters, planned_stops
from scootroute.dispatch.replan.residual import residual_problem
from scootroute.dispatch.state.checklist import Checklist
from scootroute.dispatch.state.night import Night
from scootroute.dispatch.state.route_steps import Item, Step, steps_of
from scootroute.model import events
from scootroute.model.clock import seconds_between
from scootroute.model.plan import StreetPlan
from scootroute.model.scooters import SkippedScooter
from scootroute.model.settings import PlanSettings
from scootroute.model.snapped import SnappedScooters
from scootroute.model.tasks import TaskKind
from scootroute.model.trips import StreetTrip
from scootroute.model.vehicles import Van
from scootroute.planning.build_problem import build_problem
from scootroute.planning.previous_stops import ReplanContext
from scootroute.planning.street_matrix import ArrayCache
from scootroute.planning.work_totals import with_gains, with_trips
from scootroute.solve.options import SolverOptions
from scootroute.solve.reoptimisation import reoptimise
from scootroute.streets.fetched_streets import FetchedStreets


def replan(streets: FetchedStreets, night: Night, now: float, cache: ArrayCache, options: SolverOptions) -> StreetPlan:
    deciding_events, gains, crew, vans_out = night.deciding_events(), night.gains(), night.crew, night.vans_out
    waiting, settings = pending_scooters(night, deciding_events), night.settings
    waiting = replace(waiting, targets=with_gains(waiting.targets, gains))
    if (
        settings.whole_piles
        and max(Counter((s.lat, s.lon) for s in waiting.scooters).values(), default=0) > night.first.k
    ):
        options.reporter.warn("A pile no longer fits a van, so the rest of the night is planned without --whole-piles.")
        settings = replace(settings, whole_piles=False)
    pasts, working = (
        executed_routes(night, streets, now, cache, options),
        [van for van in crew if van.van not in vans_out],
    )
    if working:
        rest = _planned(streets, night, waiting, settings, working, pasts, now, cache, options)
    else:
        options.reporter.warn(f"No van is left, so nothing more is planned. --vans {len(crew) + 1} adds one.")
        rest = _abandoned(night, waiting, settings)

    trips: list[StreetTrip] = []
    for van in crew:
        past, ahead = pasts[van.van], rest.trips_of(van.van)
        if past.under_way:
            ahead[0] = continued(past.under_way, ahead[0])
        trips += [*past.finished, *ahead]
        if ahead and van.shift and ahead[-1].end > seconds_between(settings.start, van.start) + van.shift + 1:
            options.reporter.warn(f"Van {van.van} cannot be back within its shift, so it drives straight to the depot.")
    sought = (it.scooter for it in deciding_events.values() if it.scooter and (it.kind in events.SERVED or it.place))
    plan = replace(
        rest,
        k=night.first.k,
        settings=replace(rest.settings, vans=len(crew)),
        fleet=_fleet(night, rest, now),
        vans_out=tuple(sorted(vans_out)),
        scooters=(*sought, *rest.scooters),
        targets=with_gains(rest.targets, gains, -1),
    )
    return with_trips(plan, trips)


def _planned(
    streets: FetchedStreets,
    night: Night,
    waiting: SnappedScooters,
    settings: PlanSettings,
    working: Sequence[Van],
    pasts: Mapping[int, ExecutedRoute],
    now: float,
    cache: ArrayCache,
    options: SolverOptions,
) -> StreetPlan:
    """The solver knows only the vans that work, by their places among those."""
    crew = (
        [replace(van, van=place) for place, van in enumerate(working, 1)] if not night.first.is_plain_collection else []
    )
    vans_out = [(van.vehicle, spot) for van in working if (spot := pasts[van.van].spot)]
    lists = [Checklist(night, van.van) for van in working]
    under_way = ReplanContext(vans_out, planned_stops(night, working, lists))
    job = build_problem(
        streets, waiting, replace(settings, vans=len(working)), cache, options, listed_vans=crew, replan=under_way
    )
    rest = residual_problem(job, night, working, lists, pasts, now)
    solution = reoptimise(rest.problem, rest.promises, options)
    plan = job.trace(
        rest.problem,
        solution,
        method="search",
        k=night.first.k,
        reporter=options.reporter,
        committed_vans=rest.promised,
    )
    trips = []
    for trip, solved in zip(plan.trips, solution.trips, strict=True):
        promise = rest.promises.get(solved.van)
        if promise and trip.start_load is not None and solved.visits[:1] == promise.trips[0].visits[:1] != ():
            trip = replace(trip, start_load=max(trip.start_load, promise.start_load))  # it may have left with them
        trips.append(replace(trip, van=working[solved.van].van))
    fleet = tuple(replace(van, van=its.van) for van, its in zip(plan.fleet, working, strict=False))
    return replace(plan, trips=tuple(trips), fleet=fleet)


def _abandoned(night: Night, waiting: SnappedScooters, settings: PlanSettings) -> StreetPlan:
    left = (
        SkippedScooter(it.id, "stays" if it.task == TaskKind.SURPLUS else "no-van-for-it", it.lat, it.lon)
        for it in waiting.scooters
    )
    unproved = replace(night.plan, lower_bound=None, optimal=False, driving_time_bound=None, work_bound=None)
    found = {"scooters": waiting.scooters, "skipped": (*waiting.skipped, *left), "targets": waiting.targets}
    return replace(unproved, trips=(), fleet=(), settings=settings, roads=waiting.roads, **found)  # type: ignore[arg-type]


def _fleet(night: Night, rest: StreetPlan, now: float) -> tuple[Van, ...]:
    """A break that has begun stays as it was."""
    if not (rest.fleet or night.plan.fleet):
        return ()
    planned = {van.van: van for van in rest.fleet}

    def as_now(van: Van) -> Van:
        new = planned.get(van.van, replace(van, break_at=None))
        return replace(new, break_at=van.break_at) if van.break_at is not None and van.break_at < now else new

    return tuple(map(as_now, night.crew))


def changed_routes(night: Night, new: StreetPlan) -> tuple[int, ...]:
    """The vans that have other work ahead of them in the new plan, or the same in another order."""

    def route(pairs: Iterable[tuple[Step, Item]]) -> list[list[object]]:
        work = (
            (step.trip_index, night.present_name(it.scooter.id) if it.scooter else (stop.target, stop.dropped))
            for step, it in pairs
            if (stop := step.stop)
        )
        return [[name for _, name in trip] for _, trip in groupby(work, key=lambda pair: pair[0])]

    placed, changed = new.scooters_by_id(), []
    for van in range(1, new.van_count + 1):
        ahead = ((step, it) for step in steps_of(new, van, placed) if not step.is_done for it in step.items)
        changed += [van] if route(ahead) != route(Checklist(night, van).ahead()) else []
    return tuple(changed)
