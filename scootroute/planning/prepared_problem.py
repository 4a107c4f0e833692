"""A problem on real streets that is ready for any method, and the plan that its solution becomes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from scootroute.model.plan import StreetPlan
from scootroute.model.scooters import PlacedScooter, SkippedScooter, skip
from scootroute.model.settings import PlanSettings
from scootroute.model.snapped import SnappedScooters
from scootroute.model.targets import Target
from scootroute.model.trips import StreetTrip
from scootroute.model.vehicles import Van
from scootroute.planning.fleet import identical_vans
from scootroute.planning.fleet_matrix import FleetMatrix
from scootroute.planning.itinerary import Itinerary
from scootroute.planning.piles import Piles
from scootroute.planning.task_table import ServablePiles
from scootroute.planning.work_totals import with_trips
from scootroute.reporting import Reporter
from scootroute.solve.methods import solve
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Fleet, Problem, Solution
from scootroute.solve.timing import with_working_time_as_cost
from scootroute.solve.unserved_reasons import unserved_reasons
from scootroute.streets.fetched_streets import FetchedStreets

BOUND_MARGIN = 2e-4  # relative; routing keeps each link's cost in whole hundredths, so a bound is lowered by this much


@dataclass(frozen=True, kw_only=True)
class PreparedProblem:
    """Everything about planning for these scooters that does not depend on the method or on k."""

    streets: FetchedStreets
    snapped: SnappedScooters
    settings: PlanSettings
    listed_vans: tuple[Van, ...]  # empty if the settings describe all vans
    matrix: FleetMatrix
    piles: Piles
    servable: Sequence[ServablePiles]  # for each vehicle profile
    base: Problem  # with no k yet, and with driving as its cost

    def problem(self, k: int, fleet: Fleet | None = None) -> Problem:
        """The solver's problem for vans that hold k scooters, optionally with the fleet as it stands in a replan."""
        fleet = fleet or self.base.require_fleet()
        if not self.base.is_plain_collection:
            # Each vehicle gets a capacity of its own. The problem's k then only bounds the scooters served in a trip.
            vehicles = tuple(
                vehicle.with_type(capacity=k) if vehicle.type.capacity is None else vehicle
                for vehicle in fleet.vehicles
            )
            fleet = replace(fleet, vehicles=vehicles)
            k = max(1, *((vehicle.type.capacity or 0) + vehicle.type.batteries for vehicle in vehicles))
        problem = replace(self.base, k=k, fleet=fleet)
        return with_working_time_as_cost(problem) if self.settings.chooses_parking else problem

    def plan(self, method: str, k: int, options: SolverOptions) -> StreetPlan:
        """Solve with the named method, and trace the solution on the streets."""
        problem = self.problem(k)
        solution = solve(problem, method, options)
        return self.trace(problem, solution, method=method, k=k, reporter=options.reporter)

    def trace(
        self,
        problem: Problem,
        solution: Solution,
        *,
        method: str,
        k: int,
        reporter: Reporter,
        committed_vans: Mapping[str, int] | None = None,
    ) -> StreetPlan:
        """Turn a solution into a plan with paths, times and scooter ids. `Itinerary` explains `committed_vans`."""
        reporter.step("Tracing the paths")
        snapped = self.snapped
        settings = self.settings
        itinerary = Itinerary(
            self.matrix, problem, self.piles, self.servable, clock=settings.clock, committed_vans=committed_vans or {}
        )
        trips = itinerary.drive(solution.trips)
        bound = _traced_bound(problem, solution, trips, settings)
        task_reasons = unserved_reasons(problem, solution.trips)
        vans = self.listed_vans
        if not vans and (settings.break_time or not problem.is_plain_collection):
            vans = identical_vans(settings, k, settings.vans or max((trip.van for trip in trips), default=1))
        plan = StreetPlan(
            method=method,
            k=max(van.k for van in vans) if vans else k,
            total_distance=0,
            total_duration=0,
            lower_bound=bound if settings.objective == "distance" else None,
            optimal=solution.optimal,
            driving_time_bound=bound if settings.objective == "time" else None,
            work_bound=bound if settings.chooses_parking else None,
            sample=snapped.sample,
            place=self.matrix.network.name,
            traffic=self.matrix.traffic,
            timezone=settings.timezone,
            network=snapped.network,
            roads=snapped.roads,
            settings=settings,
            snap_settings=snapped.settings,
            depot=snapped.depots[0],
            depots=snapped.depots,
            fleet=tuple(replace(van, break_at=itinerary.breaks.get(van.van)) for van in vans),
            targets=tuple(map(itinerary.target_as_served, snapped.targets)),
            trips=(),
            skipped=(*snapped.skipped, *self._scooters_left(trips, task_reasons)),
            scooters=tuple(map(itinerary.scooter_as_served, snapped.scooters)),
        )
        plan = with_trips(plan, trips)
        return replace(plan, targets=self._targets_with_reasons(plan, task_reasons))

    def _scooters_left(self, trips: Sequence[StreetTrip], task_reasons: Mapping[int, str]) -> list[SkippedScooter]:
        """The snapped scooters that the trips do not serve, each with the reason."""
        served_ids = {scooter_id for trip in trips for stop in trip.stops for scooter_id in stop.served}
        task_by_key = self.piles.task_by_key()

        def reason(scooter: PlacedScooter) -> str:
            if scooter.task.effects.is_optional:
                return "battery-not-low" if self.snapped.settings.has_thresholds else "stays"
            return task_reasons[task_by_key[scooter.key]] if scooter.key in task_by_key else "no-van-for-it"

        return [skip(scooter, reason(scooter)) for scooter in self.snapped.scooters if scooter.id not in served_ids]

    def _targets_with_reasons(self, plan: StreetPlan, task_reasons: Mapping[int, str]) -> tuple[Target, ...]:
        """The plan's targets, of which each that stays short has the reason."""
        tasks_by_target = self.piles.tasks_by_target()
        has_room = plan.k > 0

        def reason(target: Target) -> str | None:
            if target.after >= target.target:
                return None
            if not target.is_open:
                return "station-closed"
            if target.shortage and target.id not in tasks_by_target:
                return "unreachable" if has_room else "no-van-for-it"
            tasks_left = [task for task in tasks_by_target.get(target.id, ()) if task in task_reasons]
            return task_reasons[tasks_left[0]] if tasks_left else "no-free-dock"

        return tuple(replace(target, reason=reason(target)) for target in plan.targets)


def _traced_bound(
    problem: Problem, solution: Solution, trips: Sequence[StreetTrip], settings: PlanSettings
) -> float | None:
    """Restate the solver's lower bound in terms of the traced trips, and check that those cost what the solver said."""
    fixed_cost = 0.0  # what every plan has, and the solver's cost leaves out
    has_uncounted_time = False
    if settings.chooses_parking:
        total = sum(trip.duration for trip in trips)
        fixed_cost = settings.scooter_time * sum(trip.load for trip in trips)
        has_uncounted_time = bool(settings.break_time) or not problem.is_plain_collection
    elif settings.objective == "time":
        total = sum(trip.driving_time for trip in trips)
    else:
        total = sum(trip.distance for trip in trips)

    agrees = math.isclose(total, solution.cost + fixed_cost, rel_tol=1e-3, abs_tol=1 + 0.02 * problem.size)
    if not (agrees or has_uncounted_time):
        raise RuntimeError(f"The paths add up to {total}, but the solver was told {solution.cost}.")
    if solution.lower_bound is None:
        return None
    if solution.optimal:
        return round(total, 2)
    return round(min(total, solution.lower_bound * (1 - BOUND_MARGIN) + fixed_cost), 2)
