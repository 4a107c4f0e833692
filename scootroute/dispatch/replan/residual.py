"""The problem that is left of a night: where each van stands with what aboard, and its old trips as a draft."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from scootroute.arrays import Bools
from scootroute.dispatch.replan.executed import ExecutedRoute
from scootroute.dispatch.replan.head_start import setting_off, with_head_start
from scootroute.dispatch.state.checklist import Checklist
from scootroute.dispatch.state.night import Night
from scootroute.dispatch.state.route_steps import Item, Step
from scootroute.model.clock import seconds_between
from scootroute.model.scooters import ScooterKey
from scootroute.model.targets import TargetKey
from scootroute.model.trips import Stop
from scootroute.model.vehicles import Van, Vehicle
from scootroute.planning.fleet import build_vehicle, profile_names
from scootroute.planning.prepared_problem import PreparedProblem
from scootroute.solve.problem import Problem
from scootroute.solve.reoptimisation import Commitment
from scootroute.solve.spot_selection import choose_best_spots
from scootroute.solve.trips import Trip


@dataclass(frozen=True)
class Rest:
    problem: Problem
    promises: dict[int, Commitment]  # by a van's place among those that work
    promised: dict[str, int]  # that place, for each scooter at a next stop


def residual_problem(
    job: PreparedProblem,
    night: Night,
    crew: Sequence[Van],
    lists: Sequence[Checklist],
    pasts: Mapping[int, ExecutedRoute],
    now: float,
) -> Rest:
    """`crew` has the vans that work, and `lists` their checklists."""
    k, settings = night.first.k, job.settings
    problem = job.problem(k)
    assert problem.fleet is not None
    stock = settings.stock - sum(
        (outing.start_load or 0) - outing.healthy * outing.is_over for past in pasts.values() for outing in past.outings
    )
    drafter, vehicles, vans_out = _Drafter(job, problem, night, max(0, stock)), profile_names(crew), Counter[str]()
    vans, firsts = list[Vehicle](), list[int]()
    for its, usual in zip(crew, problem.fleet.vehicles, strict=True):
        past, first = pasts[its.van], int(job.matrix.first_spot[vehicles.index(its.vehicle)])
        van = build_vehicle(its, settings, first + its.depot, now)
        van = van.with_type(capacity=usual.type.capacity, batteries=usual.type.batteries)
        van = van.with_state(trips_done=sum(bool(it.stops) for it in past.finished))
        if past.under_way:
            aboard, room = past.outings[-1], problem.capacity_of(van)
            load = min(room, aboard.healthy + aboard.others)  # over that, a drop has gone unreported
            spot = first + len(night.first.depots) + vans_out[its.vehicle]
            healthy = max(0, load - aboard.others)
            van = van.with_state(spot=spot, load=load, healthy=healthy, batteries_used=aboard.swapped)
            vans_out[its.vehicle] += 1
        elif past.finished:
            van = van.with_state(spot=first + past.finished[-1].to_depot)
        vans.append(van)
        firsts.append(first)
    draft, promises = drafter.drafts(crew, lists, vans, firsts, now if now > 0 or night.ledger.has_work else -1)
    standing = job.problem(k, replace(problem.fleet, vehicles=tuple(vans)))
    for number, its in enumerate(crew):
        kept, rest = drafter.next_stops.get(number), settings.break_time or 0.0
        if (set_off := setting_off(its, lists[number], pasts[its.van], kept, rest)) is not None:
            way_home = Commitment(tuple(trip for trip in draft if trip.van == number)[:1])
            vans[number] = with_head_start(standing, vans[number], promises.setdefault(number, way_home), set_off)
    fleet = replace(
        problem.fleet, vehicles=tuple(vans), is_under_way=True, initial_solution=tuple(draft), stock=max(0, stock)
    )
    return Rest(job.problem(k, fleet), promises, drafter.promised)


@dataclass(frozen=True)
class _Work:
    task: int
    quantity: int
    stop: Stop
    names: tuple[str, ...]


class _Drafter:
    """Keeps of each van's route what is still there, and still fits aboard."""

    def __init__(self, job: PreparedProblem, problem: Problem, night: Night, stock: int) -> None:
        self.job, self.problem, self.night, self.stock = job, problem, night, stock
        self.task_by_key, self.left = job.piles.task_by_key(), problem.tasks.quantity.tolist()
        self.promised: dict[str, int] = {}
        self.next_stops: dict[int, Stop] = {}

    def drafts(
        self,
        crew: Sequence[Van],
        lists: Sequence[Checklist],
        vans: Sequence[Vehicle],
        firsts: Sequence[int],
        now: float,
    ) -> tuple[list[Trip], dict[int, Commitment]]:
        """A van that has not set off by `now` is promised nothing."""
        draft, promises = list[Trip](), {}
        for number, (its, van, first) in enumerate(zip(crew, vans, firsts, strict=True)):
            trips, promise = self._trips(number, van, first, lists[number].ahead())
            draft += trips
            if promise and (van.is_away or seconds_between(self.job.settings.start, its.start) <= now):
                promises[number] = promise
        return draft, promises

    def _trips(
        self, number: int, van: Vehicle, first: int, ahead: Sequence[tuple[Step, Item]]
    ) -> tuple[list[Trip], Commitment | None]:
        assert self.problem.fleet is not None
        trips, promise, here = list[Trip](), None, van.state.spot
        for _, group in groupby(ahead, key=lambda pair: pair[0].trip_index):
            pairs = list(group)
            old, is_out = pairs[0][0].trip, here not in self.problem.fleet.depots
            start_load = 0 if is_out else min(old.start_load or 0, self.stock)
            aboard = van if is_out else replace(van, state=van.state.loaded_with(start_load))
            work = self._fitting(pairs, aboard, first)
            if not (work or is_out):
                continue
            jobs, among = [(it.task, it.quantity) for it in work], [self._choices(it, first) for it in work]
            trips.append(replace(choose_best_spots(self.problem, jobs, here, first + old.to_depot, among), van=number))
            here, self.stock = trips[-1].end, self.stock - start_load
            if work and promise is None:
                at_next = [it for it in work if it.stop is work[0].stop]
                promise = Commitment(
                    (*trips[:-1], replace(trips[-1], visits=trips[-1].visits[: len(at_next)])), start_load
                )
                self.next_stops[number] = work[0].stop
                self.promised |= {name: number for it in at_next for name in it.names}
        return trips, promise

    def _fitting(self, pairs: Sequence[tuple[Step, Item]], van: Vehicle, depot: int) -> list[_Work]:
        tasks, profile_of = self.problem.tasks, self.job.matrix.profile_of
        load, healthy, swapped, work = van.state.load, van.state.healthy, van.state.batteries_used, []
        room = self.problem.capacity_of(van)
        for _, group in groupby(pairs, key=lambda pair: id(pair[0])):
            wanted = self._at_one_stop(list(group))
            drops_last = any(tasks.is_drop[it.task] and it.quantity > healthy for it in wanted)
            for it in wanted[::-1] if drops_last else wanted:
                effects = tasks.kind_of(it.task).effects
                quantity = min(it.quantity, self.left[it.task])
                if effects.healthy < 0:
                    quantity = min(quantity, healthy)
                if effects.load > 0:
                    quantity = min(quantity, room - load)
                if effects.batteries > 0:
                    quantity = min(quantity, van.type.batteries - swapped)
                least = tasks.quantity[it.task] if self.problem.whole_piles and not effects.is_optional else 1
                if quantity >= least and profile_of[depot] in profile_of[tasks.spots_of(it.task)]:
                    self.left[it.task] -= quantity
                    load += quantity * effects.load
                    healthy += quantity * effects.healthy
                    swapped += quantity * effects.batteries
                    work.append(replace(it, quantity=int(quantity), names=it.names[:quantity]))
        return work

    def _at_one_stop(self, pairs: Sequence[tuple[Step, Item]]) -> list[_Work]:
        stop, names = pairs[0][0].stop, dict[int, list[str]]()
        if stop is None:
            return []
        for name in (self.night.present_name(item.scooter.id) for _, item in pairs if item.scooter):
            if ScooterKey(name) in self.task_by_key:
                names.setdefault(self.task_by_key[ScooterKey(name)], []).append(name)
        work = [_Work(task, len(its), stop, tuple(its)) for task, its in names.items()]
        drop = self.task_by_key.get(TargetKey(stop.target or "")) if pairs[0][1].scooter is None else None
        return work if drop is None else [_Work(drop, stop.dropped, stop, ()), *work]

    def _choices(self, work: _Work, depot: int) -> Bools:
        """The van's own spots, and of those the ones where it was to park, if they are still on offer."""
        matrix, spots = self.job.matrix, self.problem.tasks.spots_of(work.task)
        network, is_own = (
            matrix.parts[matrix.profile_of[depot]].network,
            matrix.profile_of[spots] == matrix.profile_of[depot],
        )
        nodes = np.array([matrix.spots[spot].node for spot in spots]) * is_own
        is_there = is_own & (network.lon[nodes] == work.stop.lon) & (network.lat[nodes] == work.stop.lat)
        return is_there if is_there.any() else is_own
