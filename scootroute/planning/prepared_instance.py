"""An instance that is ready for any method, and the plan that its solution becomes. It has no map and no times."""

from dataclasses import dataclass, replace

from scootroute.errors import InputError
from scootroute.instances.instance import Instance
from scootroute.model.plan import InstanceDepot, InstancePlan
from scootroute.model.scooters import SkippedScooter
from scootroute.model.settings import PlanSettings
from scootroute.model.trips import InstanceStop, InstanceTrip
from scootroute.model.vehicles import Vehicle, VehicleType
from scootroute.solve.methods import solve
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Fleet, Problem, WorkTimes
from scootroute.solve.trips import Visit, trip_costs


@dataclass(frozen=True)
class PreparedInstance:
    """The counterpart of `PreparedProblem` for a VRPLIB file or a graph."""

    instance: Instance
    name: str
    settings: PlanSettings

    def __post_init__(self) -> None:
        if not self.instance.weights.any():
            raise InputError(f"{self.name} has no scooters. Give some vertex a demand or weight above 0.")

    def problem(self, k: int) -> Problem:
        """The solver's problem for vans that hold k scooters."""
        problem = self.instance.problem(k, self.settings.full_trips, self.settings.whole_piles)
        vans = self.settings.vans or 1
        if vans == 1 and not self.settings.max_trips:
            return problem
        vehicle = Vehicle(VehicleType(max_trips=self.settings.max_trips))
        # Cost stands in for time when trips are assigned to vans.
        return replace(problem, fleet=Fleet(WorkTimes(driving=problem.costs), vehicles=(vehicle,) * vans))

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
                start_load=None if problem.is_plain_collection else problem.start_load(trip),
                stops=tuple(map(as_stop, trip.visits)),
            )
            for trip, cost in zip(solution.trips, trip_costs(problem.costs, solution.trips), strict=True)
        )
        skipped = [SkippedScooter(str(label), "unreachable") for label in self.instance.unreachable]
        quantities_left = problem.tasks.quantity - problem.served(solution.trips)
        for label, quantity in zip(labels, quantities_left, strict=True):
            skipped += [SkippedScooter(label, "over-trip-limit")] * quantity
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
