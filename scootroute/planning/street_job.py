"""Plan on real streets."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from scootroute.arrays import Floats
from scootroute.errors import InputError
from scootroute.planning.itinerary import drive
from scootroute.planning.matrix import ArrayCache, StreetMatrix
from scootroute.planning.plan import Plan, PlannedTrip, PlanSettings
from scootroute.reporting import Reporter, counted, some
from scootroute.scooters.snapped import Placed, Skipped, Snapped, SnapSettings
from scootroute.solve.methods import solve
from scootroute.solve.options import Options
from scootroute.solve.problem import Fleet, Problem
from scootroute.streets.network import StreetNetwork
from scootroute.streets.routing.spots import Spot

WALKING_SPEED = 1.3  # metres a second
ROUNDING = 2e-4  # relative; covers costs being kept in whole hundredths for each link


@dataclass(frozen=True)
class StreetJob:
    """Everything about planning for these scooters that does not depend on the method or k."""

    snapped: Snapped
    settings: PlanSettings
    matrix: StreetMatrix
    base: Problem

    @property
    def size(self) -> int:
        return self.base.size

    def problem(self, k: int) -> Problem:
        return replace(self.base, k=k)

    def plan(self, method: str, k: int, options: Options) -> Plan:
        return self.solved(self.problem(k), method, options)

    def solved(self, problem: Problem, method: str, options: Options) -> Plan:
        solution = solve(problem, method, options)
        options.reporter.step("Tracing the paths")
        snapped, by_time = self.snapped, self.settings.objective == "time"
        assert problem.fleet is not None
        trips = drive(self.matrix, problem.fleet, snapped.scooters, solution.trips, self.settings.start)
        total = sum((trip.driving_time or 0) if by_time else trip.distance for trip in trips)
        if not math.isclose(total, solution.cost, rel_tol=1e-3, abs_tol=1 + 0.02 * self.size):
            raise RuntimeError(f"The paths add up to {total}, but the solver was told {solution.cost}.")
        collected = {scooter for trip in solution.trips for scooter in trip.scooters}
        left = [scooter for index, scooter in enumerate(snapped.scooters) if index not in collected]
        room = (problem.fleet.vans or math.inf) * (self.settings.max_trips or math.inf) * problem.k
        reason = "over-trip-limit" if self.settings.shift is None or len(collected) >= room else "does-not-fit-shift"
        bound = None
        if solution.lower_bound is not None:
            bound = round(total if solution.optimal else min(total, solution.lower_bound * (1 - ROUNDING)), 2)
        plan = Plan(
            method=method,
            k=problem.k,
            total_distance=0,
            total_duration=0,
            lower_bound=None if by_time else bound,
            optimal=solution.optimal,
            driving_time_bound=bound if by_time else None,
            sample=snapped.sample,
            place=self.matrix.network.name,
            network=snapped.network,
            settings=self.settings,
            snap_settings=snapped.settings,
            depot=snapped.depots[0],
            depots=snapped.depots,
            trips=(),
            skipped=(*snapped.skipped, *(Skipped(scooter.id, reason, scooter.lat, scooter.lon) for scooter in left)),
            scooters=snapped.scooters,
        )
        return with_trips(plan, trips)


def with_trips(plan: Plan, trips: Sequence[PlannedTrip]) -> Plan:
    distance, duration = sum(trip.distance for trip in trips), sum(trip.duration or 0 for trip in trips)
    return replace(plan, trips=tuple(trips), total_distance=round(distance, 2), total_duration=round(duration, 2))


def street_job(
    network: StreetNetwork,
    snapped: Snapped,
    settings: PlanSettings,
    cache: ArrayCache,
    options: Options,
    vans_out: Sequence[Spot] = (),
) -> StreetJob:
    values = _values(snapped.scooters, settings.value, options.reporter)
    stops, site_of = np.unique(np.array([scooter.node for scooter in snapped.scooters], int), return_inverse=True)
    matrix = StreetMatrix(
        network,
        snapped.depot_nodes,
        stops.tolist(),
        vans_out=vans_out,
        objective=settings.objective,
        u_turns=settings.u_turns,
        threads=options.workers,
        cache=cache,
        reporter=options.reporter,
    )
    fleet = Fleet(
        seconds=matrix.seconds,
        handling=np.array([settings.scooter_time + 2 * scooter.walk / WALKING_SPEED for scooter in snapped.scooters]),
        values=values,
        stop_time=settings.stop_time,
        unload_time=settings.unload_time,
        vans=settings.vans or (None if settings.shift is not None else 1),
        shift=settings.shift,
        max_trips=settings.max_trips,
        stations=tuple(range(len(snapped.depots))),
    )
    problem = Problem(matrix.costs, site_of + matrix.first_stop, matrix.first_spot, 1, settings.full_trips, fleet)
    return StreetJob(snapped, settings, matrix, problem)


def _values(scooters: Sequence[Placed], column: str | None, reporter: Reporter) -> Floats:
    if column is None or not scooters:
        return np.ones(len(scooters))
    wanted = column.casefold()
    if wanted == "battery":
        values = np.array([np.nan if scooter.battery is None else 100 - scooter.battery for scooter in scooters])
    else:
        rows = ({key.casefold(): value for key, value in (scooter.numbers or {}).items()} for scooter in scooters)
        values = np.array([row.get(wanted, np.nan) for row in rows], float)
    if np.isnan(values).all():
        columns = sorted({key for scooter in scooters for key in scooter.numbers or ()})
        columns += ["battery"] * any(scooter.battery is not None for scooter in scooters)
        raise InputError(
            f"No scooter has a number under {column!r}. --value can be: {some(columns, 12) or 'nothing here'}."
        )
    if missing := int(np.count_nonzero(~(values >= 0))):
        reporter.warn(f"{column} is missing or negative for {counted(missing, 'scooter')}; those are collected last.")
    return np.where(values >= 0, values, 0)


def collected_matrix(network: StreetNetwork, plan: Plan, cache: ArrayCache, reporter: Reporter) -> Floats:
    """Costs between the first depot and the plan's scooters in its order, each pair in its best headings."""
    placed = plan.scooters_by_id()
    scooters = tuple(placed[name] for trip in plan.trips for stop in trip.stops for name in stop.scooters)
    snapped = Snapped(network.id, plan.sample, SnapSettings(), plan.depots, scooters, ())
    job = street_job(network, snapped, replace(plan.settings, value=None), cache, Options(reporter=reporter))
    return job.base.scooter_matrix()
