"""The problem that is left of a night: where each van stands with what aboard, and its old trips as a draft."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from scootroute.dispatch.progress import Done
from scootroute.planning.crew import van_for, vehicle_names
from scootroute.planning.plan import FleetVan, StreetPlan, StreetTrip
from scootroute.planning.street_job import StreetJob
from scootroute.solve.headings import best_trip
from scootroute.solve.problem import Problem, Trip


def rest_of_night(
    job: StreetJob,
    old: StreetPlan,
    crew: Sequence[FleetVan],
    done: Sequence[Done],
    now: float,
    names: Mapping[str, str],
) -> Problem:
    """`names` has the new id of each scooter that is still waiting."""
    problem, movable = job.problem(old.k), {scooter.id for scooter in old.scooters if scooter.task == "move"}
    assert problem.fleet is not None
    drafter, vehicles, vans_out = _Drafter(job, problem, names), vehicle_names(crew), Counter[str]()
    vans, draft, stock = [], list[Trip](), old.settings.stock
    for number, (its, so_far) in enumerate(zip(crew, done, strict=True)):
        first = int(job.matrix.first[vehicles.index(its.vehicle)])
        van = van_for(its, old.settings, first + its.depot, now)
        van = replace(van, k=problem.fleet.vans[number].k, trips_done=len(so_far.finished))
        van = replace(van, batteries=problem.fleet.vans[number].batteries)
        stock -= sum((trip.start_load or 0) - _healthy_aboard(trip, movable) for trip in so_far.finished)
        if trip := so_far.under_way:
            healthy, others = _healthy_aboard(trip, movable), trip.load - _moved(trip, movable)
            spot = first + len(old.depots) + vans_out[its.vehicle]
            van = replace(van, spot=spot, load=healthy + others, healthy=healthy, swapped=trip.swaps)
            if van.k is not None and van.load > van.k:  # a drop was passed over, so it cannot have taken it all
                van = replace(van, load=van.k, healthy=max(0, van.k - others))
            stock -= trip.start_load or 0
            vans_out[its.vehicle] += 1
        elif so_far.finished:
            van = replace(van, spot=first + so_far.finished[-1].to_depot)
        vans.append(van)
        here = van.spot
        for order, later in enumerate(old.trips_of(its.van)[so_far.trips_passed :]):
            if (work := drafter.work_of(later, first)) or (order == 0 and van.is_out):
                draft.append(replace(best_trip(problem, work, here, first + later.to_depot), van=number))
                here = first + later.to_depot
    fleet = replace(problem.fleet, vans=tuple(vans), under_way=True, draft=tuple(draft), stock=max(0, stock))
    return job.problem(old.k, fleet)


def _moved(trip: StreetTrip, movable: set[str]) -> int:
    return sum(name in movable for stop in trip.stops for name in stop.scooters)


def _healthy_aboard(trip: StreetTrip, movable: set[str]) -> int:
    return max(0, (trip.start_load or 0) + _moved(trip, movable) - sum(stop.dropped for stop in trip.stops))


class _Drafter:
    def __init__(self, job: StreetJob, problem: Problem, names: Mapping[str, str]) -> None:
        self.task_by_key, self.problem, self.names = job.piles.task_by_key(), problem, names
        self.left, self.vehicle_of = problem.tasks.quantity.tolist(), job.matrix.vehicle_of

    def work_of(self, trip: StreetTrip, depot: int) -> list[tuple[int, int]]:
        """Its tasks and quantities, as far as they are still there for the vehicle with this depot."""
        keys = [
            key
            for stop in trip.stops
            for key in (*[(True, stop.target)] * stop.dropped, *((False, self.names.get(it)) for it in stop.served))
        ]
        tasks, work = self.problem.tasks, []
        for task, quantity in Counter(self.task_by_key[key] for key in keys if key in self.task_by_key).items():
            quantity = min(quantity, self.left[task])
            is_in_reach = self.vehicle_of[depot] in self.vehicle_of[tasks.spots_of(task)]
            if is_in_reach and quantity >= (tasks.quantity[task] if self.problem.whole_piles else 1):
                self.left[task] -= quantity
                work.append((task, quantity))
        return work
