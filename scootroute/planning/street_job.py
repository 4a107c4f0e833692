"""Plan on real streets."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from scootroute.arrays import Floats
from scootroute.errors import InputError
from scootroute.planning.driving import driving_for, traffic_for
from scootroute.planning.itinerary import Itinerary
from scootroute.planning.matrix import ArrayCache, StreetMatrix
from scootroute.planning.piles import Piles, piles_of, walking_seconds
from scootroute.planning.plan import PlanSettings, StreetPlan, StreetTrip
from scootroute.reporting import Reporter
from scootroute.scooters.alternatives import alternatives
from scootroute.scooters.parking import served_from
from scootroute.scooters.resnap import fitted
from scootroute.scooters.snapped import Skipped, Snapped
from scootroute.solve.methods import solve
from scootroute.solve.options import Options
from scootroute.solve.problem import Fleet, Problem, Solution, Van, WorkTimes
from scootroute.solve.timing import for_least_work
from scootroute.streets.fetched import Streets
from scootroute.streets.routing.spots import Spot

DRIVING_SAVED = 40.0  # seconds; about the most that leaving out a stop saves, beside its parking
ROUNDING = 2e-4  # relative; covers costs being kept in whole hundredths for each link


@dataclass(frozen=True)
class StreetJob:
    """Everything about planning for these scooters that does not depend on the method or k."""

    streets: Streets
    snapped: Snapped
    settings: PlanSettings
    matrix: StreetMatrix
    piles: Piles
    base: Problem

    def problem(self, k: int, fleet: Fleet | None = None) -> Problem:
        problem = replace(self.base, k=k, fleet=fleet or self.base.fleet)
        return for_least_work(problem) if self.settings.chooses_parking else problem

    def plan(self, method: str, k: int, options: Options) -> StreetPlan:
        return self.solved(self.problem(k), method, options)

    def solved(self, problem: Problem, method: str, options: Options) -> StreetPlan:
        solution = solve(problem, method, options)
        options.reporter.step("Tracing the paths")
        snapped, objective = self.snapped, self.settings.objective
        itinerary = Itinerary(self.matrix, problem, self.piles, self.settings.start)
        trips = itinerary.drive(solution.trips)
        bound = _bound(problem, solution, trips, self.settings)
        plan = StreetPlan(
            method=method,
            k=problem.k,
            total_distance=0,
            total_duration=0,
            lower_bound=bound if objective == "distance" else None,
            optimal=solution.optimal,
            driving_time_bound=bound if objective == "time" else None,
            work_bound=bound if self.settings.chooses_parking else None,
            sample=snapped.sample,
            place=self.matrix.network.name,
            traffic=self.matrix.traffic,
            network=snapped.network,
            roads=snapped.roads,
            settings=self.settings,
            snap_settings=snapped.settings,
            depot=snapped.depots[0],
            depots=snapped.depots,
            trips=(),
            skipped=(*snapped.skipped, *self._left_by(trips, problem)),
            scooters=tuple(itinerary.fetched.get(scooter.id, scooter) for scooter in snapped.scooters),
        )
        return with_trips(plan, trips)

    def _left_by(self, trips: Sequence[StreetTrip], problem: Problem) -> list[Skipped]:
        assert problem.fleet is not None
        collected = {name for trip in trips for stop in trip.stops for name in stop.scooters}
        vans = math.inf if problem.fleet.grows else len(problem.fleet.vans)
        room = vans * (self.settings.max_trips or math.inf) * problem.k
        reason = "over-trip-limit" if self.settings.shift is None or len(collected) >= room else "does-not-fit-shift"
        return [Skipped(s.id, reason, s.lat, s.lon) for s in self.snapped.scooters if s.id not in collected]


def _bound(problem: Problem, solution: Solution, trips: Sequence[StreetTrip], settings: PlanSettings) -> float | None:
    """The solver's bound, in terms of the traced paths."""
    measure = {"distance": "distance", "time": "driving_time"}.get(settings.objective, "duration")
    driven = sum(getattr(trip, measure) for trip in trips)
    loading = settings.chooses_parking * settings.scooter_time * sum(trip.load for trip in trips)
    if not math.isclose(driven, solution.cost + loading, rel_tol=1e-3, abs_tol=1 + 0.02 * problem.size):
        raise RuntimeError(f"The paths add up to {driven}, but the solver was told {solution.cost}.")
    if solution.lower_bound is None:
        return None
    return round(driven if solution.optimal else min(driven, solution.lower_bound * (1 - ROUNDING) + loading), 2)


def with_trips(plan: StreetPlan, trips: Sequence[StreetTrip]) -> StreetPlan:
    distance, duration = sum(trip.distance for trip in trips), sum(trip.duration for trip in trips)
    return replace(plan, trips=tuple(trips), total_distance=round(distance, 2), total_duration=round(duration, 2))


def street_job(
    streets: Streets,
    snapped: Snapped,
    settings: PlanSettings,
    cache: ArrayCache,
    options: Options,
    vans_out: Sequence[Spot] = (),
) -> StreetJob:
    network = streets.network(driving_for(settings))
    snapped = fitted(snapped, streets, network, settings.u_turns, options.reporter)
    piles = piles_of(snapped.scooters, settings, options.reporter)
    if settings.chooses_parking and snapped.scooters:
        options.reporter.step("Finding places to park")
        parking = served_from(streets, network, snapped.depots[0].node, settings.u_turns)
        worth = (settings.stop_time + DRIVING_SAVED) / walking_seconds(1)
        firsts = [pile[0] for pile in piles.members]
        piles = replace(piles, stops=alternatives(parking, firsts, snapped.settings, worth))
    matrix = StreetMatrix(
        network,
        snapped.depot_nodes,
        np.unique(piles.stops.node).tolist(),
        vans_out=vans_out,
        objective="distance" if settings.objective == "distance" else "time",
        u_turns=settings.u_turns,
        vehicle=settings.vehicle,
        traffic=traffic_for(settings),
        threads=options.workers,
        cache=cache,
        reporter=options.reporter,
    )
    fleet = Fleet(
        WorkTimes(matrix.seconds, settings.stop_time, settings.scooter_time, settings.unload_time),
        vans=(Van(settings.shift, settings.max_trips),) * (settings.vans or 1),
        grows=settings.vans is None and settings.shift is not None,
        depots=tuple(range(len(snapped.depots))),
        hurries=settings.objective == "finish",
    )
    tasks = piles.tasks(matrix)
    problem = Problem(matrix.costs, tasks, 1, settings.full_trips, settings.whole_piles, fleet, piles.name_of)
    return StreetJob(streets, snapped, settings, matrix, piles, problem)


def collected_matrix(streets: Streets, plan: StreetPlan, cache: ArrayCache, reporter: Reporter) -> Floats:
    """Costs between the first depot and the plan's scooters in its order, each pair in its best headings."""
    placed = plan.scooters_by_id()
    scooters = tuple(placed[name] for trip in plan.trips for stop in trip.stops for name in stop.scooters)
    snapped = Snapped(streets.id, plan.sample, plan.snap_settings, plan.depots, scooters, (), plan.roads)
    objective = "time" if plan.settings.chooses_parking else plan.settings.objective  # the stops are settled
    settings = replace(plan.settings, value=None, objective=objective)
    job = street_job(streets, snapped, settings, cache, Options(reporter=reporter))
    task_by_id = job.piles.task_by_id()
    if len(task_by_id) < len(scooters):
        raise InputError("Some of this plan's scooters are out of reach by today's rules. Run `scootroute plan` again.")
    rows = np.array([0, *(task_by_id[scooter.id] + 1 for scooter in scooters)])
    return job.base.task_matrix()[np.ix_(rows, rows)]
