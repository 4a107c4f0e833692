"""Solve again for vehicles that are already driving, keeping the stop that each one is heading for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from scootroute.model.vehicles import Vehicle
from scootroute.solve.limits import LIMITS, SHIFT_LENGTH, limits_of
from scootroute.solve.options import SolverOptions
from scootroute.solve.plan_stability import solve_with_stable_routes
from scootroute.solve.problem import Problem, Solution, renumbered
from scootroute.solve.timing import timetable, with_working_time_as_cost
from scootroute.solve.trips import Trip, visit_columns
from scootroute.solve.validation import validate_solution

MARGIN_SECONDS = 0.001  # for errors in floating-point sums; a plan may well end within a second of its limit


@dataclass(frozen=True)
class Commitment:
    """The part of a vehicle's old route that a replan keeps: everything up to and including its next stop.

    The last trip goes on from that stop. With no stop ahead, the commitment is only the way to the depot.
    """

    trips: tuple[Trip, ...]
    start_load: int = 0  # of the last trip, if that trip begins at a depot

    @property
    def has_stop(self) -> bool:
        return bool(self.trips[-1].visits)


def reoptimise(problem: Problem, commitments: Mapping[int, Commitment], options: SolverOptions) -> Solution:
    """Solve a problem in which vans have commitments.

    A commitment is dropped if it breaks a limit or a deadline, or if it would keep the vehicle waiting for long. The
    committed work is cut out before the search and put back afterwards, so the search needs no constraint for it.
    """
    vehicles = problem.require_fleet().vehicles
    advanced = {}
    for van, commitment in commitments.items():
        if (vehicle := vehicle_after(problem, vehicles[van], commitment)) is not None:
            advanced[van] = vehicle
    uncommitted = _UncommittedProblem(problem, {van: commitments[van] for van in advanced}, advanced)
    solution = problem.solution(uncommitted.restore(solve_with_stable_routes(uncommitted.problem, options)))
    validate_solution(problem, solution)
    return solution


def vehicle_after(problem: Problem, vehicle: Vehicle, commitment: Commitment) -> Vehicle | None:
    """The vehicle's state once it has kept its commitment, or None if it cannot. The caller sets a stop's spot."""
    *finished, last = commitment.trips
    if not commitment.has_stop:
        for limit in LIMITS:
            vehicle = limit.after(problem, vehicle, [last], None)
        return replace(vehicle, state=vehicle.state.unloaded_at(last.end))

    then_home = replace(last, end=vehicle.type.home)
    if not _is_feasible(problem, vehicle, [*finished, then_home]):
        return None
    for limit in LIMITS:
        vehicle = limit.after(problem, vehicle, finished, then_home)
    state = vehicle.state
    if last.start in problem.require_fleet().depots:
        state = state.loaded_with(commitment.start_load)
    tasks, quantities, _ = visit_columns([last])
    state = replace(
        state,
        load=state.load + int(problem.tasks.load_change[tasks] @ quantities),
        healthy=state.healthy + int(problem.tasks.healthy_change[tasks] @ quantities),
        batteries_used=state.batteries_used + int(problem.tasks.batteries_used[tasks] @ quantities),
        has_worked=True,
    )
    return replace(vehicle, state=state)


def _is_feasible(problem: Problem, vehicle: Vehicle, trips: Sequence[Trip]) -> bool:
    """Whether the vehicle can drive these trips within its limits and the last trip's deadlines, with no long wait."""
    timelines, break_began = timetable(problem, vehicle, trips)
    if timelines[-1].postponement + sum(timelines[-1].waits) > problem.require_fleet().tolerated_wait:
        return False
    work_ends = np.array(timelines[-1].departures[:-1])
    if (work_ends + MARGIN_SECONDS > problem.tasks.due[[visit.task for visit in trips[-1].visits]]).any():
        return False
    # The shift is judged by the timetable, which also counts waiting.
    paused = 0.0 if break_began is None else vehicle.type.break_seconds
    shift_end = vehicle.type.shift_end
    if shift_end is not None and timelines[-1].ended - paused + MARGIN_SECONDS > shift_end:
        return False
    # Judged as if at home, since the right to one more trip is for driving back and not for more work.
    at_home = vehicle.with_state(spot=vehicle.type.home)
    other_limits = [limit for limit in limits_of(vehicle) if limit is not SHIFT_LENGTH]
    return all(sum(limit.usage(problem, trips)) + limit.rounding <= limit.remaining(at_home) for limit in other_limits)


class _UncommittedProblem:
    """The problem that is left once the commitments are kept.

    A vehicle with a committed stop stands on a new spot, which is a copy of that stop's spot.
    """

    def __init__(self, whole: Problem, commitments: Mapping[int, Commitment], advanced: Mapping[int, Vehicle]) -> None:
        self.whole_fleet = fleet = whole.require_fleet()
        self.commitments = commitments

        committed_trips = [trip for commitment in commitments.values() for trip in commitment.trips]
        quantity_left = whole.tasks.quantity - whole.served(committed_trips)
        self.original_tasks = np.flatnonzero(quantity_left)

        vehicle_spots = [vehicle.state.spot for vehicle in fleet.vehicles]
        spot_count = 1 + max(*fleet.depots, *vehicle_spots, int(whole.tasks.spots.max(initial=0)))
        stops = {van: kept.trips[-1].visits[-1].spot for van, kept in commitments.items() if kept.has_stop}
        self.new_spot_of_van = {van: spot_count + order for order, van in enumerate(stops)}
        original_spots = np.array([*range(spot_count), *stops.values()])

        vehicles = [advanced.get(van, vehicle) for van, vehicle in enumerate(fleet.vehicles)]
        for van, spot in self.new_spot_of_van.items():
            vehicles[van] = vehicles[van].with_state(spot=spot)
        remaining_fleet = replace(
            fleet.with_spots(original_spots),
            vehicles=tuple(vehicles),
            initial_solution=tuple(trip for van in range(len(vehicles)) for trip in self._uncommitted_trips(van)),
            stock=max(0, fleet.stock - sum(commitment.start_load for commitment in commitments.values())),
        )
        problem = replace(
            whole,
            costs=renumbered(whole.costs, original_spots),
            tasks=whole.tasks.take(self.original_tasks, quantity_left[self.original_tasks]),
            fleet=remaining_fleet,
        )
        self.problem = with_working_time_as_cost(problem) if whole.counts_walks else problem

    def _uncommitted_trips(self, van: int) -> list[Trip]:
        """The rest of the van's old route after its commitment, with this problem's task numbers."""
        trips = [trip for trip in self.whole_fleet.initial_solution if trip.van == van]
        if commitment := self.commitments.get(van):
            current, *trips = trips[len(commitment.trips) - 1 :]
            if commitment.has_stop:
                later_visits = current.visits[len(commitment.trips[-1].visits) :]
                trips.insert(0, replace(current, visits=later_visits, start=self.new_spot_of_van[van]))
        return [trip.with_tasks(self.original_tasks.searchsorted) for trip in trips]

    def restore(self, trips: Sequence[Trip]) -> list[Trip]:
        """Turn this problem's trips into the whole problem's, with each commitment in front."""
        restored = [trip for kept in self.commitments.values() if not kept.has_stop for trip in kept.trips]
        for trip in trips:
            trip = trip.with_tasks(self.original_tasks.__getitem__)
            if trip.start == self.new_spot_of_van.get(trip.van):
                *finished, begun = self.commitments[trip.van].trips
                restored += finished
                trip = replace(trip, visits=begun.visits + trip.visits, start=begun.start)
            restored.append(trip)
        return sorted(restored, key=lambda trip: trip.van)
