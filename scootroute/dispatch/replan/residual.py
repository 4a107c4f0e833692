"""The residual problem of a night: the pending tasks, each van's present state, and its old route to start from."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from scootroute.dispatch.replan.executed import ExecutedRoute
from scootroute.dispatch.replan.kept_routes import KeptRoute, RouteKeeper
from scootroute.dispatch.replan.time_since_tap import set_off_time, with_head_start
from scootroute.dispatch.replan.van_progress import VanProgress
from scootroute.dispatch.state.actual_trips import ActualTrip
from scootroute.dispatch.state.night import Night
from scootroute.model.vehicles import Vehicle, VehicleState
from scootroute.planning.fleet import build_vehicle, profile_names
from scootroute.planning.prepared_problem import PreparedProblem
from scootroute.solve.problem import Problem
from scootroute.solve.reoptimisation import Commitment


@dataclass(frozen=True)
class ResidualProblem:
    """What `reoptimise` and the tracing of its solution need. A van is an index among the vans in service."""

    problem: Problem
    commitments: dict[int, Commitment]  # by van
    committed_vans: dict[str, int]  # the van for the id of each scooter at a next stop


def remaining_stock(first_stock: int, executed_routes: Iterable[ExecutedRoute]) -> int:
    """The healthy scooters at the depots now. Vans have taken their start loads, and brought back what was left."""
    stock = first_stock
    for executed in executed_routes:
        for trip in executed.actual_trips:
            stock -= trip.start_load or 0
            if trip.is_over:
                stock += trip.healthy
    return max(0, stock)


def residual_problem(
    prepared: PreparedProblem, night: Night, in_service: Sequence[VanProgress], *, stock: int, now: float
) -> ResidualProblem:
    """Put the vans, as they stand now, into a problem that has been prepared for the pending tasks."""
    k = night.first_plan.k
    settings = prepared.settings
    from_depots = prepared.problem(k)  # with every van still empty and at home
    first_spots = _first_spots(prepared, in_service)
    vehicles = _present_vehicles(prepared, from_depots, in_service, now)
    fleet = replace(from_depots.require_fleet(), vehicles=tuple(vehicles))
    without_head_starts = prepared.problem(k, fleet)
    night_has_begun = now > 0 or night.event_index.has_work

    keeper = RouteKeeper(night, prepared, from_depots, stock)
    routes = []
    commitments = {}
    for index, progress in enumerate(in_service):
        route = keeper.keep(progress.checklist.ahead(), vehicles[index], van_index=index, first_spot=first_spots[index])
        routes.append(route)
        next_stop = route.next_stop

        # A van is committed to nothing until it has set off.
        shift_has_begun = night_has_begun and settings.clock.seconds_until(progress.van.start) <= now
        if next_stop and (vehicles[index].is_away or shift_has_begun):
            commitments[index] = next_stop.commitment

        set_off = set_off_time(
            progress, next_kept_stop=next_stop.stop if next_stop else None, break_seconds=settings.break_time or 0.0
        )
        if set_off is not None:
            way_to_depot = Commitment(tuple(route.trips[:1]))
            commitment = commitments.setdefault(index, way_to_depot)
            vehicles[index] = with_head_start(without_head_starts, vehicles[index], commitment, set_off)

    initial_solution = tuple(trip for route in routes for trip in route.trips)
    fleet = replace(fleet, vehicles=tuple(vehicles), is_under_way=True, initial_solution=initial_solution, stock=stock)
    return ResidualProblem(prepared.problem(k, fleet), commitments, _committed_vans(routes))


def _first_spots(prepared: PreparedProblem, in_service: Sequence[VanProgress]) -> list[int]:
    """For each van, where the spots of its vehicle profile begin: first the depots, then the vans on the road."""
    profiles = profile_names([progress.van for progress in in_service])
    return [int(prepared.matrix.first_spot[profiles.index(progress.van.vehicle)]) for progress in in_service]


def _present_vehicles(
    prepared: PreparedProblem, from_depots: Problem, in_service: Sequence[VanProgress], now: float
) -> list[Vehicle]:
    """The solver's vehicle for each van, at the end of its executed route."""
    first_spots = _first_spots(prepared, in_service)
    depot_count = len(prepared.snapped.depots)
    on_road_by_profile: Counter[str] = Counter()
    vehicles = []
    for index, progress in enumerate(in_service):
        van = progress.van
        executed = progress.executed
        home = first_spots[index] + van.depot
        if executed.under_way:
            spot = first_spots[index] + depot_count + on_road_by_profile[van.vehicle]
            on_road_by_profile[van.vehicle] += 1
        elif executed.trips:
            spot = first_spots[index] + executed.trips[-1].to_depot
        else:
            spot = home

        prepared_type = from_depots.require_fleet().vehicles[index].type
        vehicle = build_vehicle(van, prepared.settings, home, now)
        vehicle = vehicle.with_type(capacity=prepared_type.capacity, batteries=prepared_type.batteries)
        capacity = from_depots.capacity_of(vehicle)
        state = _vehicle_state(executed, spot=spot, elapsed=vehicle.state.elapsed, capacity=capacity)
        vehicles.append(replace(vehicle, state=state))
    return vehicles


def _vehicle_state(executed: ExecutedRoute, *, spot: int, elapsed: float, capacity: int) -> VehicleState:
    """What a van has aboard after its executed route, and how much of its limits that route has used."""
    aboard = executed.actual_trips[-1] if executed.under_way else ActualTrip()
    load = min(capacity, aboard.healthy + aboard.collected)  # any more means that a drop has gone unreported
    return VehicleState(
        spot=spot,
        load=load,
        healthy=max(0, load - aboard.collected),
        batteries_used=aboard.batteries_used,
        has_worked=bool(executed.under_way and executed.under_way.stops),
        elapsed=elapsed,
        trips_done=sum(1 for trip in executed.finished if trip.stops),
        distance=sum(trip.distance for trip in executed.trips),
    )


def _committed_vans(routes: Sequence[KeptRoute]) -> dict[str, int]:
    committed_vans = {}
    for index, route in enumerate(routes):
        if route.next_stop:
            committed_vans.update(dict.fromkeys(route.next_stop.scooter_ids, index))
    return committed_vans
