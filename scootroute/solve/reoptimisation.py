"""Solve for vans that are already driving: keep what each is heading for, and change no more than pays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from scootroute.solve.options import SolverOptions
from scootroute.solve.plan_stability import solve_with_stable_routes
from scootroute.solve.problem import (
    CHANGE_OF_HEALTHY,
    CHANGE_OF_LOAD,
    SWAP,
    Costs,
    Fleet,
    Problem,
    Solution,
    Trip,
    Vehicle,
    visit_columns,
)
from scootroute.solve.timing import timelines, with_working_time_as_cost
from scootroute.solve.validation import validate_solution

MARGIN = 1.0  # seconds; the search rounds times up


@dataclass(frozen=True)
class Commitment:
    """The beginning of a van's draft, up to and with its next stop. The last trip goes on from there.

    With no stop ahead, it is only the way to the depot.
    """

    trips: tuple[Trip, ...]
    start_load: int = 0  # of the last trip, if that begins at a depot


def reoptimise(problem: Problem, promises: Mapping[int, Commitment], options: SolverOptions) -> Solution:
    """`promises` is by van. One that its shift or a deadline no longer allows is dropped."""
    assert problem.fleet is not None
    ahead = {number: van_after(problem, problem.fleet.vans[number], promise) for number, promise in promises.items()}
    vans = {number: van for number, van in ahead.items() if van is not None}
    rest = _Rest(problem, problem.fleet, {number: promises[number] for number in vans}, vans)
    solution = problem.solution(rest.restored(solve_with_stable_routes(rest.problem, options)))
    validate_solution(problem, solution)
    return solution


def van_after(problem: Problem, van: Vehicle, promise: Commitment) -> Vehicle | None:
    """The van as it will stand once it has kept its promise, or None if it cannot."""
    *finished, last = promise.trips
    if not last.visits:
        back = timelines(problem, van, [last])[0][0].departures[-1]
        return replace(van.unloaded_at(last.end), elapsed=back, trips_done=van.trips_done + 1)
    lines, rested = timelines(problem, van, [*finished, replace(last, end=van.home)])
    tasks, quantities, _ = visit_columns([last])
    ends, rest = np.array(lines[-1].departures), van.rest * (rested is not None)
    is_late = (ends[:-1] + MARGIN > problem.tasks.due[tasks]).any()
    is_late |= van.shift is not None and ends[-1] - rest + MARGIN > van.shift
    trips_done = van.trips_done + len(finished)
    if is_late or (van.max_trips is not None and trips_done >= van.max_trips):
        return None
    if problem.fleet is not None and last.start in problem.fleet.depots:
        van = replace(van, load=promise.start_load, healthy=promise.start_load, swapped=0)
    kinds = problem.tasks.kind[tasks]
    return replace(
        van,
        load=van.load + int(CHANGE_OF_LOAD[kinds] @ quantities),
        healthy=van.healthy + int(CHANGE_OF_HEALTHY[kinds] @ quantities),
        swapped=van.swapped + int(quantities[kinds == SWAP].sum()),
        elapsed=float(ends[-2]) - rest,
        trips_done=trips_done,
        has_worked=True,
    )


class _Rest:
    """The problem that the promises leave. A van that promised a stop stands on a new spot, a copy of that stop's."""

    def __init__(
        self, whole: Problem, fleet: Fleet, promises: Mapping[int, Commitment], vans: Mapping[int, Vehicle]
    ) -> None:
        self.fleet, self.promises = fleet, promises
        left = whole.tasks.quantity - whole.served([trip for promise in promises.values() for trip in promise.trips])
        self.tasks = np.flatnonzero(left)
        count = 1 + max(*fleet.depots, *(van.spot for van in fleet.vans), int(whole.tasks.spots.max(initial=0)))
        stops = {number: it.trips[-1].visits[-1].spot for number, it in promises.items() if it.trips[-1].visits}
        self.spot_of_van = {number: count + order for order, number in enumerate(stops)}
        real = np.array([*range(count), *stops.values()])

        def with_copies(costs: Costs) -> Costs:
            return lambda rows, columns: costs(real[rows], real[columns])

        times = replace(fleet.times, driving=with_copies(fleet.times.driving), parking=fleet.times.parking_at(real))
        moved = {number: replace(van, spot=self.spot_of_van.get(number, van.spot)) for number, van in vans.items()}
        rest = replace(
            fleet,
            times=times,
            vans=tuple(moved.get(number, van) for number, van in enumerate(fleet.vans)),
            draft=tuple(trip for number in range(len(fleet.vans)) for trip in self._draft_of(number)),
            stock=max(0, fleet.stock - sum(promise.start_load for promise in promises.values())),
        )
        tasks = whole.tasks.take(self.tasks, left[self.tasks])
        problem = replace(whole, costs=with_copies(whole.costs), tasks=tasks, fleet=rest)
        self.problem = with_working_time_as_cost(problem) if whole.counts_walks else problem

    def _draft_of(self, van: int) -> list[Trip]:
        trips = [trip for trip in self.fleet.draft if trip.van == van]
        if promise := self.promises.get(van):
            first, *later = trips[len(promise.trips) - 1 :]
            visits = first.visits[len(promise.trips[-1].visits) :]
            going_on = [replace(first, visits=visits, start=self.spot_of_van[van])] if van in self.spot_of_van else []
            trips = going_on + later
        return [
            replace(trip, visits=tuple(it._replace(task=int(self.tasks.searchsorted(it.task))) for it in trip.visits))
            for trip in trips
        ]

    def restored(self, trips: Sequence[Trip]) -> list[Trip]:
        whole = [trip for van, it in self.promises.items() if van not in self.spot_of_van for trip in it.trips]
        for trip in trips:
            trip = replace(trip, visits=tuple(it._replace(task=int(self.tasks[it.task])) for it in trip.visits))
            if trip.start == self.spot_of_van.get(trip.van):
                *finished, last = self.promises[trip.van].trips
                whole += finished
                trip = replace(trip, visits=last.visits + trip.visits, start=last.start)
            whole.append(trip)
        return sorted(whole, key=lambda trip: trip.van)
