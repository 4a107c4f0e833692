"""Plan for an instance, which has costs but no map and no times."""

from dataclasses import dataclass, replace

from scootroute.errors import InputError
from scootroute.instances.instance import Instance
from scootroute.model.plan import InstanceDepot, InstancePlan, InstanceStop, InstanceTrip, PlanSettings
from scootroute.model.snapped import SkippedScooter
from scootroute.solve.methods import solve
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import DROP, Fleet, Problem, Vehicle, Visit, WorkTimes, trip_costs


@dataclass(frozen=True)
class PreparedInstance:
    instance: Instance
    name: str
    settings: PlanSettings

    def __post_init__(self) -> None:
        if self.settings.shift is not None or self.settings.value or self.settings.objective != "distance":
            raise InputError("An instance has only costs. Drop --shift, --value and --objective, or plan on streets.")
        if self.settings.vehicle != "van" or self.settings.date or self.settings.avoid or self.settings.traffic:
            raise InputError("An instance has no streets. Drop --vehicle, --date, --avoid and --traffic.")
        if self.settings.stock or self.settings.batteries or self.settings.break_time:
            raise InputError(
                "An instance has any stock, and no batteries or times. Drop --stock, --batteries and --break."
            )
        if not self.instance.weights.any():
            raise InputError(f"{self.name} has no scooters. Give some vertex a demand or weight above 0.")

    def problem(self, k: int) -> Problem:
        problem = self.instance.problem(k, self.settings.full_trips, self.settings.whole_piles)
        vans, max_trips = self.settings.vans or 1, self.settings.max_trips
        # Cost stands in for time when trips are dealt out.
        fleet = Fleet(WorkTimes(problem.costs), (Vehicle(max_trips=max_trips),) * vans)
        return replace(problem, fleet=fleet if vans > 1 or max_trips else None)

    def plan(self, method: str, k: int, options: SolverOptions) -> InstancePlan:
        problem, ids = self.problem(k), [str(label) for label in self.instance.task_labels]
        solution = solve(problem, method, options)

        def stop_for(visit: Visit) -> InstanceStop:
            if problem.tasks.kind[visit.task] == DROP:
                return InstanceStop((), visit.quantity, ids[visit.task])
            return InstanceStop((ids[visit.task],) * visit.quantity)

        trips = tuple(
            InstanceTrip(
                van=trip.van + 1,
                distance=cost,
                duration=None,
                start_load=problem.start_load(trip) if problem.is_mixed else None,
                stops=tuple(map(stop_for, trip.visits)),
            )
            for trip, cost in zip(solution.trips, trip_costs(problem.costs, solution.trips), strict=True)
        )
        skipped = [SkippedScooter(str(label), "unreachable") for label in self.instance.unreachable]
        for name, left in zip(ids, problem.tasks.quantity - problem.served(solution.trips), strict=True):
            skipped += [SkippedScooter(name, "over-trip-limit")] * left
        depot = InstanceDepot(str(self.instance.labels[self.instance.depot]))
        return InstancePlan(
            method=method,
            k=k,
            total_distance=solution.cost,
            total_duration=None,
            lower_bound=solution.lower_bound,
            optimal=solution.optimal,
            place=self.name,
            settings=self.settings,
            depot=depot,
            depots=(depot,),
            trips=trips,
            skipped=tuple(skipped),
        )
