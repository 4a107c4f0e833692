"""Plan on real streets."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from scootroute.model.plan import PlanSettings, StreetPlan, StreetTrip, Van
from scootroute.model.snapped import PlacedScooter, SkippedScooter, SnappedScooters, Target
from scootroute.planning.fleet import identical_vans
from scootroute.planning.fleet_matrix import FleetMatrix
from scootroute.planning.itinerary import Itinerary
from scootroute.planning.piles import Piles, Reach, window_of
from scootroute.reporting import Reporter
from scootroute.solve.methods import solve
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Fleet, Problem, Solution
from scootroute.solve.timing import with_working_time_as_cost
from scootroute.streets.fetched_streets import FetchedStreets

ROUNDING = 2e-4  # relative; covers costs being kept in whole hundredths for each link


@dataclass(frozen=True)
class PreparedProblem:
    """Everything about planning for these scooters that does not depend on the method or k."""

    streets: FetchedStreets
    snapped: SnappedScooters
    settings: PlanSettings
    crew: tuple[Van, ...]  # empty if the vans are as the settings say
    matrix: FleetMatrix
    piles: Piles
    reaches: Sequence[Reach]  # for each vehicle
    base: Problem

    def problem(self, k: int, fleet: Fleet | None = None) -> Problem:
        fleet = fleet or self.base.fleet
        assert fleet is not None
        if self.base.is_mixed:  # the problem's k then only says how long a trip may be
            fleet = replace(fleet, vans=tuple(van if van.k is not None else replace(van, k=k) for van in fleet.vans))
            k = max(1, *((van.k or 0) + van.batteries for van in fleet.vans))
        problem = replace(self.base, k=k, fleet=fleet)
        return with_working_time_as_cost(problem) if self.settings.chooses_parking else problem

    def plan(self, method: str, k: int, options: SolverOptions) -> StreetPlan:
        problem = self.problem(k)
        return self.traced(problem, solve(problem, method, options), method, k, options.reporter, {})

    def traced(
        self, problem: Problem, solution: Solution, method: str, k: int, reporter: Reporter, promised: Mapping[str, int]
    ) -> StreetPlan:
        reporter.step("Tracing the paths")
        snapped, settings = self.snapped, self.settings
        itinerary = Itinerary(self.matrix, problem, self.piles, self.reaches, settings.start, promised)
        trips = itinerary.drive(solution.trips)
        bound, crew = _bound(problem, solution, trips, settings), self.crew
        if not crew and (problem.is_mixed or settings.break_time):
            crew = identical_vans(settings, k, settings.vans or max((trip.van for trip in trips), default=1))
        plan = StreetPlan(
            method=method,
            k=max(van.k for van in crew) if crew else k,
            total_distance=0,
            total_duration=0,
            lower_bound=bound if settings.objective == "distance" else None,
            optimal=solution.optimal,
            driving_time_bound=bound if settings.objective == "time" else None,
            work_bound=bound if settings.chooses_parking else None,
            sample=snapped.sample,
            place=self.matrix.network.name,
            traffic=self.matrix.traffic,
            network=snapped.network,
            roads=snapped.roads,
            settings=settings,
            snap_settings=snapped.settings,
            depot=snapped.depots[0],
            depots=snapped.depots,
            fleet=tuple(replace(van, break_at=itinerary.breaks.get(van.van)) for van in crew),
            targets=tuple(itinerary.with_walk(target) for target in snapped.targets),
            trips=(),
            skipped=(*snapped.skipped, *self._left_by(trips, problem)),
            scooters=tuple(itinerary.served.get((False, scooter.id), scooter) for scooter in snapped.scooters),
        )
        return with_trips(plan, trips)

    def _left_by(self, trips: Sequence[StreetTrip], problem: Problem) -> list[SkippedScooter]:
        assert problem.fleet is not None
        settings, served = self.settings, {name for trip in trips for stop in trip.stops for name in stop.served}
        vans = math.inf if problem.fleet.minimise_fleet else len(problem.fleet.vans)
        room, planned = vans * (settings.max_trips or math.inf) * problem.k, self.piles.task_by_key()
        has_shifts = any(van.shift is not None for van in problem.fleet.vans)
        has_room = any(van.k != 0 for van in problem.fleet.vans)
        usual = "does-not-fit-shift" if has_shifts and len(served) < room else "over-trip-limit"

        def reason(it: PlacedScooter) -> str:
            if it.task == "move":
                return "battery-not-low" if self.snapped.settings.has_thresholds else "stays"
            if (False, it.id) not in planned or not (has_room or it.task == "swap"):
                return "no-van-for-it"
            return "past-due" if window_of(it, settings)[1] < (settings.shift or math.inf) else usual

        return [
            SkippedScooter(it.id, reason(it), it.lat, it.lon) for it in self.snapped.scooters if it.id not in served
        ]


def _bound(problem: Problem, solution: Solution, trips: Sequence[StreetTrip], settings: PlanSettings) -> float | None:
    """The solver's bound, in terms of the traced paths."""
    if settings.chooses_parking:  # the cost leaves out only what every plan has
        total = sum(trip.duration for trip in trips)
        fixed = settings.scooter_time * sum(trip.load for trip in trips)
    else:
        total, fixed = sum(trip.driving_time if settings.objective == "time" else trip.distance for trip in trips), 0
    is_comparable = not (settings.chooses_parking and (problem.is_mixed or settings.break_time))
    if is_comparable and not math.isclose(total, solution.cost + fixed, rel_tol=1e-3, abs_tol=1 + 0.02 * problem.size):
        raise RuntimeError(f"The paths add up to {total}, but the solver was told {solution.cost}.")
    if solution.lower_bound is None:
        return None
    return round(total if solution.optimal else min(total, solution.lower_bound * (1 - ROUNDING) + fixed), 2)


def with_trips(plan: StreetPlan, trips: Sequence[StreetTrip]) -> StreetPlan:
    distance, duration = sum(trip.distance for trip in trips), sum(trip.duration for trip in trips)
    gains = target_gains(plan.scooters, trips) if plan.targets else Counter[str]()
    targets = tuple(replace(target, after=target.before + gains[target.id]) for target in plan.targets)
    return replace(
        plan, trips=tuple(trips), targets=targets, total_distance=round(distance, 2), total_duration=round(duration, 2)
    )


def target_gains(scooters: Sequence[PlacedScooter], trips: Sequence[StreetTrip]) -> Counter[str]:
    """For each target's id, the scooters put down there less those taken away."""
    home_of, gains = {scooter.id: scooter.target for scooter in scooters if scooter.target}, Counter[str]()
    for stop in (stop for trip in trips for stop in trip.stops):
        gains.subtract(home_of[name] for name in stop.scooters if name in home_of)
        gains[stop.target or ""] += stop.dropped
    return gains


def present(targets: Sequence[Target], gains: Counter[str], sign: int = 1) -> tuple[Target, ...]:
    return tuple(replace(it, before=max(0, it.before + sign * gains[it.id])) for it in targets)
