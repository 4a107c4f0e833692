"""An instance that is ready for any method, and the plan that its solution becomes. It has no map and no times."""

from dataclasses import dataclass

from scootroute.errors import InputError
from scootroute.instances.instance import Instance
from scootroute.model.plan import InstanceDepot, InstancePlan
from scootroute.model.scooters import SkippedScooter
from scootroute.model.settings import PlanSettings
from scootroute.model.trips import InstanceStop, InstanceTrip
from scootroute.solve.methods import solve
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Problem
from scootroute.solve.strategy.one_trip_each import fits_in_own_trip
from scootroute.solve.trips import Visit, trip_costs


@dataclass(frozen=True)
class PreparedInstance:
    """The counterpart of `PreparedProblem` for a VRPLIB file or a graph."""

    instance: Instance
    name: str
    settings: PlanSettings
    vehicle_count: int | None = None  # each makes one trip

    def __post_init__(self) -> None:
        if len(self.instance.task_vertices) == 0:
            raise InputError(f"{self.name} has no scooters. Give some vertex a demand or weight above 0.")

    @property
    def default_capacity(self) -> int | None:
        """The file's capacity. Vehicles or time windows without one, as in a TSP, mean that there is no limit."""
        instance = self.instance
        if instance.k is None and (self.vehicle_count or instance.schedule):
            return max(1, int(abs(instance.weights).sum()))
        return instance.k

    def problem(self, k: int) -> Problem:
        """The solver's problem for vans that hold k scooters."""
        settings = self.settings
        return self.instance.problem(
            k,
            settings.full_trips,
            settings.whole_piles,
            vehicle_count=self.vehicle_count,
            vans=settings.vans,
            max_trips=settings.max_trips,
        )

    def plan(self, method: str, k: int, options: SolverOptions) -> InstancePlan:
        """Solve with the named method, and name the solution's vertices."""
        problem = self.problem(k)
        solution = solve(problem, method, options)
        labels = [str(label) for label in self.instance.task_labels]

        def as_stop(visit: Visit) -> InstanceStop:
            if problem.tasks.is_drop[visit.task]:
                return InstanceStop(scooters=(), dropped=visit.quantity, target=labels[visit.task])
            return InstanceStop(scooters=(labels[visit.task],) * visit.quantity)

        trips = tuple(
            InstanceTrip(
                van=trip.van + 1,
                distance=cost,
                duration=None,
                start_load=problem.start_load(trip) if problem.tasks.is_drop.any() else None,
                stops=tuple(map(as_stop, trip.visits)),
            )
            for trip, cost in zip(solution.trips, trip_costs(problem.costs, solution.trips), strict=True)
        )
        skipped = [SkippedScooter(str(label), "unreachable") for label in self.instance.unreachable]
        quantities_left = problem.tasks.quantity - problem.served(solution.trips)
        if quantities_left.any():
            for label, quantity, reason in zip(labels, quantities_left, _reasons_for_leaving(problem), strict=True):
                skipped += [SkippedScooter(label, reason)] * quantity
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


def _reasons_for_leaving(problem: Problem) -> list[str]:
    """For each task, why a solution would leave it: no vehicle could serve it in time, or the vehicles are too few."""
    if not problem.tasks.has_windows:
        return ["over-trip-limit"] * len(problem.tasks)
    return ["over-trip-limit" if fits else "past-due" for fits in fits_in_own_trip(problem)]
