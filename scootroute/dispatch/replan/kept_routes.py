"""Carry the vans' old routes over into the residual problem, as its initial solution."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from scootroute.arrays import Bools
from scootroute.dispatch.state.night import Night
from scootroute.dispatch.state.route_steps import Item, StepItem
from scootroute.model.scooters import ScooterKey
from scootroute.model.trips import Stop
from scootroute.model.vehicles import Vehicle
from scootroute.planning.prepared_problem import PreparedProblem
from scootroute.solve.problem import Problem
from scootroute.solve.reoptimisation import Commitment
from scootroute.solve.spot_selection import choose_best_spots
from scootroute.solve.trips import Trip


@dataclass(frozen=True)
class NextStop:
    """The first stop of a van's old route that still has work for it."""

    stop: Stop
    scooter_ids: list[str]
    commitment: Commitment  # the way there


@dataclass(frozen=True)
class KeptRoute:
    """What is left of one van's old route."""

    trips: list[Trip]
    next_stop: NextStop | None


@dataclass(frozen=True)
class _Work:
    """Some quantity of one task of the residual problem, at a stop of the old plan."""

    task: int
    quantity: int
    stop: Stop
    scooter_ids: tuple[str, ...] = ()  # empty for a drop


class RouteKeeper:
    """Keeps as much of each old route as is still pending and still fits aboard. Earlier vans have the first choice."""

    def __init__(self, night: Night, prepared: PreparedProblem, problem: Problem, stock: int) -> None:
        self._night = night
        self._matrix = prepared.matrix
        self._task_by_key = prepared.piles.task_by_key()
        self._tasks_by_target = prepared.piles.tasks_by_target()
        self._problem = problem
        self._unassigned = problem.tasks.quantity.tolist()
        self._stock = stock

    def keep(self, ahead: Sequence[StepItem], vehicle: Vehicle, *, van_index: int, first_spot: int) -> KeptRoute:
        """Turn the items ahead of a van into the solver's trips. Its vehicle profile's spots begin at `first_spot`."""
        depots = self._problem.require_fleet().depots
        profile = self._matrix.profile_of[first_spot]
        trips: list[Trip] = []
        next_stop = None
        spot = vehicle.state.spot
        for _, group in groupby(ahead, key=lambda step_item: step_item[0].trip_index):
            step_items = list(group)
            old_trip = step_items[0][0].trip
            is_on_road = spot not in depots
            start_load = 0 if is_on_road else min(old_trip.start_load or 0, self._stock)
            loaded = vehicle if is_on_road else replace(vehicle, state=vehicle.state.loaded_with(start_load))
            kept_work = self._work_that_fits(step_items, loaded, profile)
            if not kept_work and not is_on_road:
                continue

            trip = self._trip_through(kept_work, profile, start=spot, end=first_spot + old_trip.to_depot)
            trips.append(replace(trip, van=van_index))
            spot = trip.end
            self._stock -= start_load
            if kept_work and next_stop is None:
                next_stop = _next_stop(trips, kept_work, start_load)
        return KeptRoute(trips, next_stop)

    def _work_that_fits(self, step_items: Sequence[StepItem], vehicle: Vehicle, profile: int) -> list[_Work]:
        """Go through one trip's stops, and assign the vehicle as much of their work as it can do."""
        tasks = self._problem.tasks
        kept_work = []
        for _, group in groupby(step_items, key=lambda step_item: id(step_item[0])):
            steps, items = zip(*group, strict=True)
            if steps[0].stop is None:
                continue
            pending = self._pending_at(steps[0].stop, items)
            drops = [work for work in pending if tasks.is_drop[work.task]]
            if sum(work.quantity for work in drops) > vehicle.state.healthy:
                pending = pending[len(drops) :] + drops  # the drops need scooters that are taken at this very stop
            for work in pending:
                quantity = self._quantity_that_fits(work, vehicle)
                if quantity > 0 and profile in self._matrix.profile_of[tasks.spots_of(work.task)]:
                    self._unassigned[work.task] -= quantity
                    vehicle = self._after_serving(vehicle, work.task, quantity)
                    kept_work.append(replace(work, quantity=quantity, scooter_ids=work.scooter_ids[:quantity]))
        return kept_work

    def _pending_at(self, stop: Stop, items: Sequence[Item]) -> list[_Work]:
        """The work of a stop's open items that the residual problem still has, with the drops first."""
        pending = self._drops_at(stop) if items[0].scooter is None else []
        ids_by_task: dict[int, list[str]] = {}
        for scooter_id in (self._night.present_id(item.scooter.id) for item in items if item.scooter):
            task = self._task_by_key.get(ScooterKey(scooter_id))
            if task is not None:
                ids_by_task.setdefault(task, []).append(scooter_id)
        return pending + [_Work(task, len(ids), stop, tuple(ids)) for task, ids in ids_by_task.items()]

    def _drops_at(self, stop: Stop) -> list[_Work]:
        """Share the scooters that a stop puts down among its target's tasks."""
        drops = []
        remaining = stop.dropped
        for task in self._tasks_by_target.get(stop.target or "", ()):
            quantity = min(remaining, self._unassigned[task])
            if quantity > 0:
                drops.append(_Work(task, quantity, stop))
                remaining -= quantity
        return drops

    def _quantity_that_fits(self, work: _Work, vehicle: Vehicle) -> int:
        tasks = self._problem.tasks
        effects = tasks.kind_of(work.task).effects
        state = vehicle.state
        quantity = min(work.quantity, self._unassigned[work.task])
        if effects.healthy < 0:
            quantity = min(quantity, state.healthy)
        if effects.load > 0:
            quantity = min(quantity, self._problem.capacity_of(vehicle) - state.load)
        if effects.batteries > 0:
            quantity = min(quantity, vehicle.type.batteries - state.batteries_used)
        must_be_whole = self._problem.whole_piles and not effects.is_optional
        return 0 if must_be_whole and quantity < tasks.quantity[work.task] else int(quantity)

    def _after_serving(self, vehicle: Vehicle, task: int, quantity: int) -> Vehicle:
        effects = self._problem.tasks.kind_of(task).effects
        state = vehicle.state
        return vehicle.with_state(
            load=state.load + quantity * effects.load,
            healthy=state.healthy + quantity * effects.healthy,
            batteries_used=state.batteries_used + quantity * effects.batteries,
        )

    def _trip_through(self, kept_work: Sequence[_Work], profile: int, *, start: int, end: int) -> Trip:
        quantities = [(work.task, work.quantity) for work in kept_work]
        allowed = [self._allowed_choices(work, profile) for work in kept_work]
        return choose_best_spots(self._problem, quantities, start, end, allowed)

    def _allowed_choices(self, work: _Work, profile: int) -> Bools:
        """Which of a task's spots the van may use: those at the old stop, or if none is left, all of its profile."""
        matrix = self._matrix
        spots = self._problem.tasks.spots_of(work.task)
        is_own_profile = matrix.profile_of[spots] == profile
        # Another profile's node may not exist on this network, so node 0 stands in for it.
        nodes = np.where(is_own_profile, [matrix.spots[spot].node for spot in spots], 0)
        network = matrix.parts[profile].network
        is_at_old_stop = is_own_profile & (network.lon[nodes] == work.stop.lon) & (network.lat[nodes] == work.stop.lat)
        return is_at_old_stop if is_at_old_stop.any() else is_own_profile


def _next_stop(trips: Sequence[Trip], last_trips_work: Sequence[_Work], start_load: int) -> NextStop:
    """The first stop of the last of these trips. The trips before it only lead to a depot."""
    stop = last_trips_work[0].stop
    work_there = [work for work in last_trips_work if work.stop is stop]
    up_to_stop = replace(trips[-1], visits=trips[-1].visits[: len(work_there)])
    return NextStop(
        stop=stop,
        scooter_ids=[scooter_id for work in work_there for scooter_id in work.scooter_ids],
        commitment=Commitment((*trips[:-1], up_to_stop), start_load),
    )
