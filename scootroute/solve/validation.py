"""The independent check that every solution passes before it is used.

It shares no logic with the methods, `limits.py` or `timing.py`, and works out loads and times again by itself.
"""

import math
from collections import Counter
from functools import cache

import numpy as np

from scootroute.model.vehicles import Vehicle, VehicleState
from scootroute.solve.problem import Fleet, Problem, Solution
from scootroute.solve.trips import Costs, Trip, Visit

LEGS_PER_BLOCK = 100
TOLERANCE = 1e-6  # seconds or metres
CENTIMETRE = 0.01  # the search rounds the way home up to this


class InvalidSolutionError(RuntimeError):
    """A method broke a constraint, which is a bug."""


def validate_solution(problem: Problem, solution: Solution) -> None:
    """Raise InvalidSolutionError, naming the fault, unless the solution is feasible and its cost is right."""
    _check_visits(problem, [visit for trip in solution.trips for visit in trip.visits])
    if problem.full_trips:
        short_trips = [trip for trip in solution.trips if trip.load < problem.k]
        _require(len(short_trips) <= 1, "more than one trip is not full")
    _check_cost(problem, solution)
    if problem.fleet is not None:
        _check_fleet(problem, problem.fleet, solution.trips)
        return
    _require(all(trip.start == trip.end == 0 for trip in solution.trips), "a trip misses the depot")
    distinct_trips = {id(trip): trip for trip in solution.trips}  # a large pile repeats one trip many times
    for trip in distinct_trips.values():
        _check_loads(problem, Vehicle(), trip, is_from_depot=True)


def _check_visits(problem: Problem, visits: list[Visit]) -> None:
    tasks = problem.tasks
    served: Counter[int] = Counter()
    for visit, repeats in Counter(visits).items():
        _require(0 <= visit.task < len(tasks) and visit.quantity > 0, "a visit collects nothing")
        _require(visit.spot in tasks.spots_of(visit.task).tolist(), "the van is not where the scooter is")
        may_share = not problem.whole_piles or tasks.kind_of(visit.task).effects.is_optional
        _require(may_share or visit.quantity == tasks.quantity[visit.task], "a pile is shared")
        served[visit.task] += repeats * visit.quantity
    _require(all(count <= tasks.quantity[task] for task, count in served.items()), "a scooter is collected twice")
    _require(_may_leave_work(problem) or served.total() == problem.size, "a scooter is left")


def _may_leave_work(problem: Problem) -> bool:
    """Whether a limit on the night, a deadline, or a lack of batteries or stock can excuse work that is not done."""
    fleet = problem.fleet
    if fleet is None:
        return False
    for vehicle in fleet.vehicles:
        nightly_limits = (vehicle.type.shift_end, vehicle.type.max_trips, vehicle.type.max_distance)
        if any(limit is not None for limit in nightly_limits):
            return True
    return problem.tasks.has_windows or (not problem.is_plain_collection and fleet.stock < math.inf)


def _check_cost(problem: Problem, solution: Solution) -> None:
    route_cost = cache(lambda route: math.fsum(_legs(problem.costs, route)))
    cost = sum(route_cost(trip.route) for trip in solution.trips)
    if problem.counts_walks:
        cost += sum(visit.quantity * _walk(problem, visit) for trip in solution.trips for visit in trip.visits)
    _require(math.isclose(cost, solution.cost, rel_tol=1e-9, abs_tol=1e-9), "the cost is wrong")
    _require(solution.lower_bound is None or solution.lower_bound <= solution.cost, "the bound is above the cost")


def _check_fleet(problem: Problem, fleet: Fleet, trips: tuple[Trip, ...]) -> None:
    trips_by_van: dict[int, list[Trip]] = {van: [] for van in range(len(fleet.vehicles))}
    for trip in trips:
        is_added_copy = fleet.minimise_fleet and trip.van > 0
        _require(trip.van in trips_by_van or is_added_copy, "there is no such van")
        trips_by_van.setdefault(trip.van, []).append(trip)
    stock_used = 0
    for van, own_trips in trips_by_van.items():
        stock_used += _check_night(problem, fleet, fleet.vehicle(van), own_trips)
    _require(stock_used <= fleet.stock, "the stock is overdrawn")


def _check_night(problem: Problem, fleet: Fleet, vehicle: Vehicle, trips: list[Trip]) -> int:
    """Check one vehicle's trips, and return the number of scooters that they take from the stock."""
    stock_used = 0
    spot = vehicle.state.spot
    for trip in trips:
        _require(trip.start == spot and trip.end in fleet.depots, "a van's trips do not join up")
        stock_used += _check_loads(problem, vehicle, trip, is_from_depot=spot in fleet.depots)
        spot = trip.end
    _require(spot == vehicle.type.home, "a van does not finish at its depot")

    if not any(trip.visits for trip in trips):
        return stock_used  # a vehicle that is already over a limit may still drive home
    if vehicle.type.max_trips is not None:
        is_only_way_home = vehicle.is_away and len(trips) == 1
        _require(is_only_way_home or vehicle.state.trips_done + len(trips) <= vehicle.type.max_trips, "too many trips")
    if vehicle.type.shift_end is not None or problem.tasks.has_windows:
        _check_times(problem, fleet, vehicle, trips)
    if vehicle.type.max_distance is not None and fleet.distances is not None:
        _check_distance(fleet.distances, vehicle, vehicle.type.max_distance, trips)
    return stock_used


def _check_loads(problem: Problem, vehicle: Vehicle, trip: Trip, *, is_from_depot: bool) -> int:
    """Check the room and the batteries along one trip, and return what the trip takes from the stock."""
    aboard = VehicleState() if is_from_depot else vehicle.state
    load = peak_load = aboard.load
    healthy = fewest_healthy = aboard.healthy
    batteries_used = aboard.batteries_used
    for visit in trip.visits:
        effects = problem.tasks.kind_of(visit.task).effects
        load += visit.quantity * effects.load
        healthy += visit.quantity * effects.healthy
        batteries_used += visit.quantity * effects.batteries
        peak_load = max(peak_load, load)
        fewest_healthy = min(fewest_healthy, healthy)
    from_stock = max(0, -fewest_healthy)
    capacity = problem.k if vehicle.type.capacity is None else vehicle.type.capacity
    _require(is_from_depot or from_stock == 0, "a van puts down what it does not have")
    _require(peak_load + from_stock <= capacity, "a van is over capacity")
    _require(batteries_used <= vehicle.type.batteries, "a van runs out of batteries")
    return from_stock


def _check_times(problem: Problem, fleet: Fleet, vehicle: Vehicle, trips: list[Trip]) -> None:
    """Check that some moment for the break, within its window, lets the vehicle keep the deadlines and its shift."""
    times = fleet.times
    tasks = problem.tasks
    clocks = _Clocks(vehicle)
    for trip in trips:
        spot = trip.start
        legs = _legs(times.driving, trip.route)
        for visit, leg in zip(trip.visits, legs, strict=False):
            parking = float(times.parking_at(np.array(visit.spot))) if visit.spot != spot else 0.0
            spot = visit.spot
            service = times.service.get(tasks.kind_of(visit.task), 0.0)
            clocks.spend(leg + parking)
            clocks.wait_until(tasks.ready[visit.task])
            clocks.spend(visit.quantity * (service + _walk(problem, visit)))
            _require(clocks.meet(tasks.due[visit.task]), "a deadline is missed")
        unloads = bool(trip.visits) or (trip.start not in fleet.depots and vehicle.state.needs_unloading)
        clocks.spend(legs[-1] + (times.unloading if unloads else 0.0))
    end = min(clocks.before_break, clocks.after_break - vehicle.type.break_seconds)
    _require(end <= (vehicle.type.shift_end or math.inf) + TOLERANCE, "a shift is overrun")


class _Clocks:
    """The earliest time at a point of the night, for a vehicle that owes its break and for one that has had it.

    The break may interrupt anything. A time is infinite if the vehicle cannot be at that point in that condition.
    """

    def __init__(self, vehicle: Vehicle) -> None:
        limits = vehicle.type
        self._break_seconds = limits.break_seconds
        self._window_opens = limits.break_start - limits.break_advance
        self._window_closes = max(limits.break_start + limits.break_delay, vehicle.state.elapsed)
        self.before_break = vehicle.state.elapsed if limits.break_seconds else math.inf
        self.after_break = math.inf if limits.break_seconds else vehicle.state.elapsed

    def spend(self, seconds: float) -> None:
        with_break = max(self.before_break + seconds, self._window_opens) + self._break_seconds
        self._advance(self.before_break + seconds, min(self.after_break + seconds, with_break))

    def wait_until(self, moment: float) -> None:
        self._advance(max(self.before_break, moment), max(self.after_break, moment))

    def meet(self, deadline: float) -> bool:
        """Rule out the times that are past the deadline, and say whether any is left."""
        if self.before_break > deadline + TOLERANCE:
            self.before_break = math.inf
        if self.after_break > deadline + TOLERANCE:
            self.after_break = math.inf
        return min(self.before_break, self.after_break) < math.inf

    def _advance(self, before_break: float, after_break: float) -> None:
        self.before_break = before_break if before_break <= self._window_closes + TOLERANCE else math.inf
        self.after_break = after_break


def _check_distance(distances: Costs, vehicle: Vehicle, max_distance: float, trips: list[Trip]) -> None:
    """A vehicle that cannot get home within its range may still serve what adds nothing to that drive."""
    metres = math.fsum(leg for trip in trips for leg in _legs(distances, trip.route))
    (metres_home,) = _legs(distances, (vehicle.state.spot, vehicle.type.home))
    allowed = max(max_distance - vehicle.state.distance, metres_home + CENTIMETRE)
    _require(metres <= allowed + TOLERANCE, "a van's range is exceeded")


def _walk(problem: Problem, visit: Visit) -> float:
    tasks = problem.tasks
    return tasks.walks_of(visit.task)[tasks.spots_of(visit.task).tolist().index(visit.spot)]


def _legs(costs: Costs, route: tuple[int, ...]) -> list[float]:
    legs = []
    for low in range(0, len(route) - 1, LEGS_PER_BLOCK):
        piece = np.array(route[low : low + LEGS_PER_BLOCK + 1])
        legs += costs(piece[:-1], piece[1:]).diagonal().tolist()
    return legs


def _require(condition: bool, fault: str) -> None:
    if not condition:
        raise InvalidSolutionError(f"The plan failed its check: {fault}.")
