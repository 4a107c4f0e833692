"""First trips that move surplus scooters to the targets that lack them.

The search inserts one task at a time, and neither a pickup nor a drop is of use without the other. By itself it would
move only a few more scooters in each iteration. So `shipments.py` chooses the tasks, and each van in turn drives to the
nearest of them that it can serve, until its night is full. The search's own repairs settle what this rule only
estimates, such as the effect of a break on a deadline.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from scootroute.arrays import Floats, Ints, ranges
from scootroute.model.vehicles import Vehicle
from scootroute.solve.limits import DRIVING_RANGE, LIMITS, SHIFT_LENGTH, remaining_trips
from scootroute.solve.problem import Problem
from scootroute.solve.sisr.region_tables import is_nearest_choice
from scootroute.solve.strategy.regions import partition
from scootroute.solve.strategy.shipments import pair_surplus
from scootroute.solve.strategy.task_estimates import TaskEstimates
from scootroute.solve.timing import leg_seconds, work_seconds
from scootroute.solve.trips import Trip, Visit, way_home

SHIPMENTS_PER_CLUSTER = 800  # a trip stays within one cluster, which bounds the time to find the nearest task
MAX_TRIP_VISITS = 200
PAIRING_PASSES = 2  # clusters share tasks, so one cluster may use up what another's shipments had counted on
MARGIN_SECONDS = 5.0  # the search rounds the time of every leg up
MARGIN_METRES = 5.0
MIN_WORK_SECONDS = 1e-6  # avoids a division by zero


def add_rebalancing_trips(
    problem: Problem,
    vehicles: Sequence[Vehicle],
    trips: Sequence[Trip],
    *,
    estimates: TaskEstimates,
    rng: np.random.Generator,
) -> list[Trip]:
    """Return these trips, with more at the end of the vans' nights for the drops that they leave unserved."""
    tasks = problem.tasks
    fleet = problem.require_fleet()
    if not tasks.is_optional.any():
        return list(trips)
    unserved = tasks.quantity - problem.served(trips)
    # Scooters from the stock need no pickup, and the search inserts such drops well by itself.
    spare_stock = max(0.0, fleet.stock - problem.stock_used(trips))
    drops_wanted = unserved[tasks.is_drop].sum() - spare_stock
    if drops_wanted <= 0 or not unserved[tasks.is_optional].any():
        return list(trips)

    nights = [_Night.after(problem, van, vehicle, trips) for van, vehicle in enumerate(vehicles)]
    free_seconds = sum(max(0.0, SHIFT_LENGTH.remaining(night.vehicle)) for night in nights)
    work = _Work(unserved, int(drops_wanted), free_seconds - _seconds_for_better_work(problem, unserved, estimates))
    # Each pass is paired only once the trips of the one before are built.
    clusters = (cluster for _ in range(PAIRING_PASSES) for cluster in _clusters(problem, unserved, rng))
    for cluster in clusters:
        for night in nights:
            while night.can_go_on(problem) and work.drops_wanted > 0 and work.seconds_allowed > 0:
                trip = _TripBuilder(problem, night.vehicle, cluster, work).build()
                if not trip.visits:
                    break
                night.add(problem, trip)
    return [trip for night in nights for trip in night.trips]


def _seconds_for_better_work(problem: Problem, unserved: Ints, estimates: TaskEstimates) -> float:
    """Estimate the time to leave for the other tasks that are worth more for each second than a typical drop."""
    tasks = problem.tasks
    value_rates = tasks.value / estimates.seconds_per_scooter
    drop_rate = np.median(value_rates[tasks.is_drop]) / 2  # a drop takes a pickup too
    is_better = ~tasks.is_drop & ~tasks.is_optional & (value_rates >= drop_rate) & estimates.is_reachable
    return float(estimates.seconds_per_scooter[is_better] @ unserved[is_better])


def _clusters(problem: Problem, unserved: Ints, rng: np.random.Generator) -> list[Ints]:
    """Group the tasks that take part in shipments, so that each group has the surplus for its own drops."""
    shipments = pair_surplus(problem, unserved, rng)
    if not shipments:
        return []
    pairs = np.array([(shipment.source, shipment.drop) for shipment in shipments])
    spots = problem.tasks.first_spots[pairs[:, 0]]
    parts = partition(problem, spots, len(pairs) // SHIPMENTS_PER_CLUSTER + 1, rng)
    from_depot = problem.costs(np.array([0]), spots)[0]
    return [np.unique(pairs[part]) for part in sorted(parts, key=lambda part: from_depot[part].mean())]


@dataclass
class _Work:
    """What is still to be done, by all vans together."""

    unserved: Ints  # [task]
    drops_wanted: int  # scooters
    seconds_allowed: float


@dataclass
class _Night:
    """One van's trips so far, and the state in which they leave its vehicle."""

    van: int
    vehicle: Vehicle
    trips: list[Trip]

    @classmethod
    def after(cls, problem: Problem, van: int, vehicle: Vehicle, all_trips: Sequence[Trip]) -> "_Night":
        night = cls(van, vehicle, [])
        trips = [trip for trip in all_trips if trip.van == van]
        if vehicle.is_away and not trips:
            trips = [way_home(vehicle)]
        for trip in trips:
            night.add(problem, trip)
        return night

    def add(self, problem: Problem, trip: Trip) -> None:
        self.trips.append(replace(trip, van=self.van))
        vehicle = self.vehicle
        for limit in LIMITS:
            vehicle = limit.after(problem, vehicle, [trip], None)
        # A break is not part of a shift here, so it must not be counted again for every later trip.
        self.vehicle = replace(vehicle.with_type(break_seconds=0.0), state=vehicle.state.unloaded_at(trip.end))

    def can_go_on(self, problem: Problem) -> bool:
        has_room = problem.capacity_of(self.vehicle) > 0
        return has_room and not self.vehicle.is_away and remaining_trips(self.vehicle) > 0


class _TripBuilder:
    """Builds one round trip by the nearest-neighbour rule. Its arrays have an entry for each choice on offer."""

    def __init__(self, problem: Problem, vehicle: Vehicle, cluster: Ints, work: _Work) -> None:
        tasks = problem.tasks
        self.problem = problem
        self.fleet = problem.require_fleet()
        self.vehicle = vehicle
        self.work = work

        choices = ranges(tasks.first_choice[cluster], tasks.first_choice[cluster + 1])
        choices = choices[is_nearest_choice(tasks)[choices]]
        self.tasks = tasks.task_of_choice[choices]
        self.spots = tasks.spots[choices]
        self.is_drop = tasks.is_drop[self.tasks]
        self.work_seconds = np.maximum(work_seconds(self.fleet, tasks)[choices], MIN_WORK_SECONDS)
        self.home = np.array([vehicle.type.home])
        self.seconds_home = leg_seconds(self.fleet, self.spots, self.home)[:, 0]

        self.visits: list[Visit] = []
        self.spot = vehicle.type.home
        self.clock = vehicle.state.elapsed
        self.end = self.clock + min(SHIFT_LENGTH.remaining(vehicle) - MARGIN_SECONDS, work.seconds_allowed)
        self.metres_left = DRIVING_RANGE.remaining(vehicle) - MARGIN_METRES
        self.load = 0

    def build(self) -> Trip:
        """Drive until nothing more fits, and take the trip's tasks and time off the work."""
        while len(self.visits) < MAX_TRIP_VISITS and self._visit_nearest():
            pass
        self._return_unused_scooters()
        if self.visits:
            self.work.seconds_allowed -= self.clock - self.vehicle.state.elapsed
        return Trip(tuple(self.visits), start=self.vehicle.type.home, end=self.vehicle.type.home)

    def _visit_nearest(self) -> bool:
        """Go where the most can be done for the least driving and waiting. False if nothing can be done."""
        here = np.array([self.spot])
        arrivals = self.clock + leg_seconds(self.fleet, here, self.spots)[0]
        starts = np.maximum(arrivals, self.problem.tasks.ready[self.tasks])
        metres = np.zeros(len(self.spots))
        is_possible = np.isfinite(starts + self.seconds_home)
        if self.fleet.distances is not None and self.metres_left < math.inf:
            metres = self.fleet.distances(here, self.spots)[0]
            is_possible &= metres + self.fleet.distances(self.spots, self.home)[:, 0] <= self.metres_left
        options = np.flatnonzero(is_possible & (self.work.unserved[self.tasks] > 0))
        quantities = self._quantities(options, starts[options])
        options = options[quantities > 0]
        quantities = quantities[quantities > 0]
        if len(options) == 0:
            return False

        best = int(np.argmin((starts[options] - self.clock) / np.sqrt(quantities)))
        option = options[best]
        quantity = int(quantities[best])
        self.spot = int(self.spots[option])
        self.visits.append(Visit(int(self.tasks[option]), quantity, self.spot))
        self.clock = starts[option] + quantity * self.work_seconds[option]
        self.metres_left -= metres[option]
        self.work.unserved[self.tasks[option]] -= quantity
        if self.is_drop[option]:
            self.load -= quantity
            self.work.drops_wanted -= quantity
        else:
            self.load += quantity
        return True

    def _quantities(self, options: Ints, starts: Floats) -> Ints:
        """How many scooters the van could take or put down at each of these choices, if it went there next."""
        is_drop = self.is_drop[options]
        if not is_drop.any():
            return np.zeros(len(options), np.int64)
        tasks = self.tasks[options]
        unserved = self.work.unserved[tasks]
        own_work = self.work_seconds[options]
        until_due = self.problem.tasks.due[tasks] - starts
        until_end = self.end - self.seconds_home[options] - starts
        drops = np.minimum(np.minimum(until_due, until_end) / own_work, self.load)

        # A pickup must leave the time to put everything down again.
        drop_work = own_work[is_drop].mean()
        pickups = (until_end - self.load * drop_work) / (own_work + drop_work)
        room = min(self.problem.capacity_of(self.vehicle), self.work.drops_wanted) - self.load
        pickups = np.minimum(np.minimum(pickups, until_due / own_work), room)

        quantities = np.floor(np.minimum(np.where(is_drop, drops, pickups), unserved)).astype(np.int64)
        if self.problem.whole_piles:
            quantities[is_drop & (quantities < unserved)] = 0
        return quantities

    def _return_unused_scooters(self) -> None:
        """Undo the last pickups, as far as their scooters are still aboard."""
        for position in reversed(range(len(self.visits))):
            visit = self.visits[position]
            if self.load > 0 and not self.problem.tasks.is_drop[visit.task]:
                returned = min(self.load, visit.quantity)
                self.visits[position] = visit._replace(quantity=visit.quantity - returned)
                self.work.unserved[visit.task] += returned
                self.load -= returned
        self.visits = [visit for visit in self.visits if visit.quantity > 0]
