"""Plan for an instance, which has costs but no map and no times."""

from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from scootroute.errors import InputError
from scootroute.instances.instance import Instance
from scootroute.planning.plan import Plan, PlannedTrip, PlanSettings, Stop
from scootroute.scooters.snapped import Depot, Skipped
from scootroute.solve.methods import solve
from scootroute.solve.options import Options
from scootroute.solve.problem import Fleet, Problem, route_total


@dataclass(frozen=True)
class InstanceJob:
    instance: Instance
    name: str
    settings: PlanSettings

    def __post_init__(self) -> None:
        if self.settings.shift is not None or self.settings.value or self.settings.objective != "distance":
            raise InputError("An instance has only costs. Drop --shift, --value and --objective, or plan on streets.")
        if self.size == 0:
            raise InputError(f"{self.name} has no scooters. Give some vertex a demand or weight above 0.")

    @property
    def size(self) -> int:
        return int(self.instance.weights.sum())

    def problem(self, k: int) -> Problem:
        problem = self.instance.problem(k, self.settings.full_trips)
        vans, max_trips = self.settings.vans or 1, self.settings.max_trips
        # Cost stands in for time when trips are dealt out.
        fleet = Fleet(problem.costs, np.zeros(self.size), np.ones(self.size), vans=vans, max_trips=max_trips)
        return replace(problem, fleet=fleet if vans > 1 or max_trips else None)

    def plan(self, method: str, k: int, options: Options) -> Plan:
        problem, ids = self.problem(k), [str(label) for label in self.instance.scooter_labels]
        solution = solve(problem, method, options)
        trips = tuple(
            PlannedTrip(
                van=trip.van + 1,
                distance=route_total(problem.costs, trip.route),
                duration=None,
                stops=tuple(Stop(scooters=tuple(pile)) for _, pile in groupby(ids[s] for s in trip.scooters)),
            )
            for trip in solution.trips
        )
        left = sorted(set(range(self.size)).difference(*(trip.scooters for trip in solution.trips)))
        skipped = [Skipped(str(label), "unreachable") for label in self.instance.unreachable]
        depot = Depot(id=str(self.instance.labels[self.instance.depot]))
        return Plan(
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
            skipped=(*skipped, *(Skipped(ids[scooter], "over-trip-limit") for scooter in left)),
        )
